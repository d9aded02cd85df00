import { z } from 'zod';
import { alertOutcome, parameterValues, ruleName, severity } from '../commands/surveillance.js';
import { currency, day, decimalText, id, instant } from '../primitives.js';
import { edition } from '../venue/index.js';
import { event } from './envelope.js';
import { oddityCounts } from './observing.js';
import { evidence, requestEvidence, tradeEvidence } from './evidence.js';
import { INVESTIGATION_EVENTS } from './investigations.js';
import { SUMMARY_EVENTS } from './summaries.js';
import { derivedId } from './trade.js';

export * from './evidence.js';
export * from './investigations.js';
export * from './summaries.js';

export const crossingVerdict = z.enum(['permitted', 'breach', 'exempt']);

export const breachReason = z.enum([
  'no-request',
  'request-not-by-buyer',
  'too-early',
  'too-late',
  'below-minimum-size',
  'gap-too-short',
  'request-required',
  'own-account',
]);
export type BreachReason = z.infer<typeof breachReason>;

export const missingData = z.enum([
  'owners',
  'traders',
  'accounts',
  'entry-times',
  'order-sizes',
  'book',
  'requests',
]);
export type MissingData = z.infer<typeof missingData>;

export const crossingChecked = event('CrossingChecked', {
  tradeId: derivedId,
  tradingDay: day,
  kind: z.enum(['cross', 'pre-arranged']).describe('One member on both sides, or two that a request names.'),
  verdict: crossingVerdict,
  reasons: z.array(breachReason),
  exemption: z.enum(['opening-auction', 'not-covered']).optional(),
  edition,
  clause: z.string(),
  incomplete: z.boolean().describe('Whether the verdict rests on incomplete data.'),
  missing: z.array(missingData),
  trade: tradeEvidence,
  request: requestEvidence.optional().describe('The one that permits the trade, or else the latest.'),
  alertId: derivedId.optional().describe('The alert that a breach belongs to.'),
});

export const alertRule = z.enum([
  'cross-trade',
  'pre-arranged',
  'wash-trade',
  'spoofing',
  'marking-the-close',
  'unused-cross-request',
  'front-running',
  'momentum-ignition',
  'quote-stuffing',
  'money-pass',
  'insider-dealing',
  'behaviour-change',
]);

export const alertStatus = z.enum(['open', 'escalated', 'closed']);
export type AlertStatus = z.infer<typeof alertStatus>;

const score = z.int().min(0).max(100);

export const factor = z.object({ name: z.string(), points: score, outOf: score, detail: z.string() });
export type Factor = z.infer<typeof factor>;

export const stake = z
  .object({
    currency: currency.optional().describe('Of `value` and `gain`.'),
    value: decimalText.optional().describe('Price x quantity x multiplier of the trades.'),
    gain: decimalText.optional().describe('What the suspects made, as far as the trades show it.'),
    volumeShare: z.number().min(0).max(1).optional().describe("Of the instrument's volume that day so far."),
    priceImpactPercent: z.number().optional(),
  })
  .describe('What is at stake in the finding.');
export type Stake = z.infer<typeof stake>;

const parameterSource = z.object({
  group: id.optional().describe('None for the venue.'),
  version: z.int().positive(),
});
export type ParameterSource = z.infer<typeof parameterSource>;

/** The alert as it now ranks, which is as its strongest finding does, and the finding that is new. */
const finding = {
  alertId: derivedId,
  rule: ruleName.describe(`Built in: ${alertRule.options.join(', ')}.`),
  severity,
  score,
  summary: z.string(),
  factors: z.array(factor).describe("Their points add up to the finding's score."),
  stake: stake.optional(),
  edition: edition.optional().describe('If the clause is one of the trading conditions.'),
  clause: z.string(),
  parameterVersion: z.int().min(0).describe("The product's own; 0 if it has none."),
  inherits: z.array(parameterSource).optional().describe('The versions of the venue and the group under it.'),
  members: z.array(id).describe('Those under suspicion.'),
  products: z.array(id).optional().describe("On the venue's own stream: those of the evidence."),
  isRollUp: z.literal(true).optional().describe("It gathers a member's incidental findings of a day."),
  tradeIds: z.array(derivedId),
  evidence,
};

export const alertRaised = event('AlertRaised', {
  ...finding,
  detector: id,
  tradingDay: day,
  subject: z.array(z.string()).describe("With product, detector and day: what the alert's findings share."),
  continues: derivedId.optional().describe('An alert on the same subject that is full or was closed.'),
  tip: z
    .object({ by: id, instrument: id.optional() })
    .optional()
    .describe('Marks what a person or an outside system raised.'),
  queuedAt: instant.optional().describe('On an imported day: when the alert was made.'),
});

export const alertExtended = event('AlertExtended', {
  ...finding,
  findingScore: score,
  findingCount: z.int().positive().optional().describe('With this one.'),
  headline: z.string().optional().describe('Of a roll-up: the sentence for all its findings.'),
  ...alertRaised.pick({ detector: true, tradingDay: true, subject: true }).partial().shape,
});

const step = { alertId: derivedId, actor: id, version: z.int().positive() };

const alertAssigned = event('AlertAssigned', { ...step, assignee: id.nullable() });
const alertCommented = event('AlertCommented', { ...step, comment: z.string() });
const alertEscalated = event('AlertEscalated', { ...step, reason: z.string() });
const alertGrouped = event('AlertGrouped', { ...step, investigationId: id.nullable() });
const alertClosed = event('AlertClosed', {
  ...step,
  outcome: alertOutcome,
  reason: z.string(),
  closedBy: z.enum(['analyst', 'supervisor', 'rule']).optional(),
});
const alertReopened = event('AlertReopened', {
  ...step,
  reason: z.string(),
  needsSupervisor: z.literal(true).optional().describe('A supervisor had closed it, and must do so again.'),
});

export const ALERT_STEP_EVENTS = [
  alertAssigned,
  alertCommented,
  alertEscalated,
  alertGrouped,
  alertClosed,
  alertReopened,
] as const;

/** What happens to one alert. */
export type AlertEvent = z.infer<
  typeof alertRaised | typeof alertExtended | (typeof ALERT_STEP_EVENTS)[number]
>;

export const isAlertEvent = (candidate: { type: string }): candidate is AlertEvent =>
  candidate.type.startsWith('Alert');

/** For a group or for the whole venue, it lies on the venue's own stream. */
export const detectorParametersSet = event('DetectorParametersSet', {
  group: id.optional(),
  detector: id,
  version: z.int().positive(),
  parameters: parameterValues.describe('All of them, changed or not.'),
  overrides: parameterValues.optional().describe('Those that this scope sets itself. Without it: all.'),
  previous: parameterValues.optional().describe('All of them, before the change.'),
  backTestId: id.optional(),
  actor: id,
  reason: z.string(),
});

/** When a product is first seen, and when a release changes them. They hold from the next event. */
const detectorDefaultsSet = event('DetectorDefaultsSet', {
  defaults: z.record(id, parameterValues).describe('By detector.'),
});

/** The detector threw. It is off in this product until its parameters are next set. */
const detectorFailed = event('DetectorFailed', { detector: id, message: z.string() });

const count = z.int().min(0);

export const examination = z.object({
  tradingDay: day,
  trades: count.describe('Regular trades.'),
  adjustments: count.describe('Reversals and replacements, which no detector looks at.'),
  examined: z.record(id, count).describe('By detector.'),
  missing: z.partialRecord(missingData, count).describe('Trades that lack the data on at least one side.'),
  forgotten: z.record(z.string(), count).describe('Entries that a full window dropped early, by window.'),
});
export type Examination = z.infer<typeof examination>;

/** Counts since the product's last such event. */
const tradesExamined = event('TradesExamined', examination.shape);

/** What was untidy in one batch of a source's facts. */
const odditiesCounted = event('OdditiesCounted', {
  tradingDay: day,
  streams: z.array(z.object({ stream: id, oddities: oddityCounts })),
});

export const ALERT_EVENTS = [
  crossingChecked,
  alertRaised,
  alertExtended,
  ...ALERT_STEP_EVENTS,
  detectorParametersSet,
  detectorDefaultsSet,
  detectorFailed,
  tradesExamined,
  odditiesCounted,
  ...SUMMARY_EVENTS,
  ...INVESTIGATION_EVENTS,
] as const;
