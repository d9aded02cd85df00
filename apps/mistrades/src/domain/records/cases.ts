import { z } from 'zod';
import {
  assessment,
  type CaseCondition,
  type CaseScope,
  decimalText,
  derivedId,
  edition,
  type HandlingFee,
  id,
  type Recommendation,
  rejectionReason,
  type Remedy,
} from '#lib/contracts';
import { type Shelves, Refusal, type Shelf } from '#lib/kernel';
import type { Citation } from '#lib/rulebook';
import type { Instant } from '#lib/values';

/** What a case does with one trade, and by which clause. */
export const finding = z.object({
  tradeId: derivedId,
  role: z.enum(['named', 'stop-follow-on', 'other-leg']),
  assessment,
  loss: decimalText
    .optional()
    .describe("The applicant's, if the trade is outside its range. A gain is negative."),
  remedy: z.enum(['annul', 'correct', 'choice', 'takeover', 'stands']),
  standsBecause: z.enum([...rejectionReason.options, 'no-reference', 'cause-stands']).optional(),
  benefitingMember: id.optional(),
  correctedPrice: decimalText.optional(),
  edition,
  clause: z.string(),
});
export type Finding = z.infer<typeof finding>;

export interface Verdict extends Recommendation, Citation {
  conditions: CaseCondition[];
  findings: Finding[];
}

export interface CaseDecision extends Verdict {
  outcome: 'upheld' | 'rejected';
  at: Instant;
  actor: string;
  handlingFee?: HandlingFee;
  choiceUntil: Instant;
  takeoverUntil: Instant;
}

export interface MistradeCase {
  caseId: string;
  product: string;
  openedAt: Instant;
  /** A case has an applicant, or was opened ex officio by a supervisor. */
  applicant?: { member: string; trader: string };
  openedBy?: string;
  cause: 'price' | 'system-fault';
  reason?: string;
  scope: CaseScope;
  objectors: string[];
  valuedBy: string[];
  /** The latest accepted `setReferencePrice`, to know its retry by. */
  lastValuation?: string;
  decision?: CaseDecision;
  choices: { member: string; remedy: Remedy; bySilence: boolean }[];
}

export const casesIn = (shelves: Shelves): Shelf<MistradeCase> => shelves.shelf('cases');

/** Also the answer to a member who has no part in the case, who must not learn anything of it. */
export const unknownCase = (caseId: string): Refusal =>
  new Refusal('unknown-case', `There is no case "${caseId}".`, 'not-found');

export const alreadyDecided = (caseId: string): Refusal =>
  new Refusal('already-decided', `Case "${caseId}" has been decided.`, 'conflict');
