import { z } from 'zod';
import { derivedId } from '../events/trade.js';
import { day, freeText, id, instantInput, nonNegativeDecimal } from '../primitives.js';
import { command } from './command.js';
import { INVESTIGATION_COMMANDS } from './investigations.js';

export const alertOutcome = z.enum([
  'false-alert',
  'explained',
  'warned',
  'sanctioned',
  'reported',
  'duplicate',
]);

export const severity = z.enum(['low', 'medium', 'high']);
export type Severity = z.infer<typeof severity>;

export const ruleName = z
  .string()
  .regex(/^[a-z][a-z0-9-]{0,63}$/, 'must be lower-case letters, digits and "-", such as "front-running"');

export const parameterValues = z.record(z.string().max(64), z.union([z.number(), z.boolean()]));
export type ParameterValues = z.infer<typeof parameterValues>;

const expectedVersion = z.int().min(0).describe('The version that the caller last saw.');

export const raiseAlert = command('raiseAlert', {
  alertId: id.describe('Chosen by the caller.'),
  rule: ruleName,
  severity,
  summary: freeText,
  members: z.array(id).max(100).describe('Those under suspicion.'),
  product: id,
  score: z.int().min(0).max(100).optional().describe('Default: 25, 55 or 85, by severity.'),
  detector: id.optional().describe('The outside system that found it. Default: "tip".'),
  instrument: id.optional(),
  tradingDay: day.optional().describe('Default: today.'),
  tradeIds: z.array(derivedId).max(500).optional().describe('Kept as given.'),
  value: nonNegativeDecimal.optional().describe("What is at stake, in the product's currency."),
  clause: freeText.optional(),
  actor: id,
});

const onlyIfFree = z.boolean().optional().describe('Refuses the step if it would replace another.');

const step = { alertId: derivedId, actor: id, expectedVersion };

export const assignAlert = command('assignAlert', {
  ...step,
  assignee: id.nullable().describe('Null gives the alert back to the queue.'),
  onlyIfFree,
});

export const commentOnAlert = command('commentOnAlert', {
  ...step,
  expectedVersion: expectedVersion.optional(),
  comment: freeText,
  commentId: id.optional().describe('Tells a retry from the same words said again.'),
});

export const escalateAlert = command('escalateAlert', { ...step, reason: freeText });

export const groupAlert = command('groupAlert', {
  ...step,
  investigationId: id
    .nullable()
    .describe('Chosen by the caller. Null takes the alert out of its investigation.'),
  onlyIfFree,
});

export const closeAlert = command('closeAlert', {
  ...step,
  outcome: alertOutcome,
  reason: freeText,
  expectedFindings: z.int().positive().optional().describe('The `findingCount` that the caller last saw.'),
  asSupervisor: z.boolean().optional(),
});

export const reopenAlert = command('reopenAlert', { ...step, reason: freeText });

export const setDetectorParameters = command('setDetectorParameters', {
  product: id.optional(),
  group: id.optional().describe('Instead of a product. With neither, they are for the whole venue.'),
  detector: id,
  parameters: parameterValues.describe('Only those that change.'),
  inherit: z.array(id).max(100).optional().describe('Those that are to follow the wider scope again.'),
  backTestId: id.optional().describe('The back-test that tried them.'),
  actor: id,
  reason: freeText,
  expectedVersion,
});

export const announcement = z.strictObject({
  product: id,
  announcedAt: instantInput.describe('When it became public.'),
  headline: freeText.max(500, 'must have at most 500 characters'),
});
export type Announcement = z.infer<typeof announcement>;

export const noteAnnouncement = command('noteAnnouncement', { ...announcement.shape, actor: id });

export const SURVEILLANCE_COMMANDS = [
  raiseAlert,
  assignAlert,
  commentOnAlert,
  escalateAlert,
  groupAlert,
  closeAlert,
  reopenAlert,
  setDetectorParameters,
  noteAnnouncement,
  ...INVESTIGATION_COMMANDS,
] as const;
