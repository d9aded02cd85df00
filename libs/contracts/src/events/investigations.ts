import { z } from 'zod';
import { attachment, investigationOutcome } from '../commands/investigations.js';
import { id } from '../primitives.js';
import { event } from './envelope.js';

const step = {
  investigationId: id,
  actor: id,
  version: z.int().min(0).describe('Notes and attachments do not raise it.'),
};

/** They lie on the venue's own stream, as an investigation can span products. */
export const INVESTIGATION_EVENTS = [
  event('InvestigationOpened', { ...step, title: id, owner: id }),
  event('InvestigationRenamed', { ...step, title: id }),
  event('InvestigationAssigned', { ...step, owner: id.nullable() }),
  event('InvestigationNoted', { ...step, note: z.string() }),
  event('InvestigationAttachmentAdded', { ...step, ...attachment.shape }),
  event('InvestigationClosed', { ...step, outcome: investigationOutcome, reason: z.string() }),
  event('InvestigationReopened', { ...step, reason: z.string() }),
] as const;
export type InvestigationEvent = z.infer<(typeof INVESTIGATION_EVENTS)[number]>;

export const isInvestigationEvent = <Candidate extends { type: string }>(
  candidate: Candidate,
): candidate is Extract<Candidate, { type: InvestigationEvent['type'] }> =>
  candidate.type.startsWith('Investigation');
