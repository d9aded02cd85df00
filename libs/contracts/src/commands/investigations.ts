import { z } from 'zod';
import { freeText, id } from '../primitives.js';
import { command } from './command.js';

export const ATTACHMENT_LIMITS = { bytes: 10 << 20, perInvestigation: 100 };

export const investigationOutcome = z.enum(['no-action', 'warned', 'sanctioned', 'reported']);

export const attachment = z.object({
  sha256: z
    .string()
    .regex(/^[0-9a-f]{64}$/, 'must be a SHA-256 hash in hexadecimal')
    .describe('Of its content, and its id.'),
  name: id,
  bytes: z.int().positive().max(ATTACHMENT_LIMITS.bytes),
});
export type Attachment = z.infer<typeof attachment>;

const about = { investigationId: id, actor: id };
const change = {
  ...about,
  expectedVersion: z.int().min(0).describe('The version that the caller last saw.'),
};

export const openInvestigation = command('openInvestigation', {
  ...about,
  title: id,
  owner: id.optional().describe('Default: the caller.'),
});

export const renameInvestigation = command('renameInvestigation', { ...change, title: id });

export const assignInvestigation = command('assignInvestigation', { ...change, owner: id.nullable() });

export const noteOnInvestigation = command('noteOnInvestigation', {
  ...about,
  note: freeText,
  noteId: id.optional().describe('Tells a retry from the same words said again.'),
});

export const attachToInvestigation = command('attachToInvestigation', { ...about, ...attachment.shape });

export const closeInvestigation = command('closeInvestigation', {
  ...change,
  outcome: investigationOutcome,
  reason: freeText,
});

export const reopenInvestigation = command('reopenInvestigation', { ...change, reason: freeText });

export const INVESTIGATION_COMMANDS = [
  openInvestigation,
  renameInvestigation,
  assignInvestigation,
  noteOnInvestigation,
  attachToInvestigation,
  closeInvestigation,
  reopenInvestigation,
] as const;
export type InvestigationCommand = z.infer<(typeof INVESTIGATION_COMMANDS)[number]>;

export const isInvestigationCommand = (candidate: { type: string }): candidate is InvestigationCommand =>
  candidate.type.endsWith('Investigation');
