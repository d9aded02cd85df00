import type {
  CaseCondition,
  CaseScope,
  Disposition,
  HandlingFee,
  MistradeCause,
  RejectionReason,
  Remedy,
  Valuation,
} from '#lib/contracts';
import { Refusal, type Shelf, type Shelves } from '#lib/kernel';
import type { Citation } from '#lib/rulebook';
import type { Instant } from '#lib/values';
import type { Trades } from './trades.js';

export interface CaseDecision extends Citation {
  outcome: 'upheld' | 'rejected';
  reason?: RejectionReason;
  grounds?: string;
  at: Instant;
  actor: string;
  conditions: CaseCondition[];
  /** The dispositions, under the name that stored cases have for them. */
  findings: Disposition[];
  handlingFee?: HandlingFee;
  choiceUntil: Instant;
  takeoverUntil: Instant;
}

export interface Withdrawal {
  at: Instant;
  member?: string;
  actor?: string;
  reason: string;
  dispositions: Disposition[];
}

/** A case as it is opened. */
export interface CaseOrigin {
  caseId: string;
  product: string;
  openedAt: Instant;
  /** A case has an applicant, or was opened ex officio. */
  applicant?: { member: string; trader: string };
  /** The supervisor who opened it, or recorded the application. */
  openedBy?: string;
  receivedAt?: Instant;
  firstReceivedAt?: Instant;
  cause: MistradeCause;
  reason?: string;
  scope: CaseScope;
}

export interface MistradeCase extends CaseOrigin {
  objectors: string[];
  valuedBy: string[];
  valuations?: (Valuation & { at: Instant })[];
  /** The words of the latest accepted `setReferencePrice`, to know its retry by. */
  lastValuation?: string;
  decision?: CaseDecision;
  withdrawal?: Withdrawal;
  choices: { member: string; remedy: Remedy; bySilence: boolean }[];
  refusedTakeovers?: { member: string; reason: string }[];
}

export const casesIn = (shelves: Shelves): Shelf<MistradeCase> => shelves.shelf('cases');

export const newCase = (origin: CaseOrigin): MistradeCase => ({
  ...origin,
  objectors: [],
  valuedBy: [],
  choices: [],
});

export const wordsOf = ({
  actor,
  method,
  price,
  prices,
  reason,
  range,
  instrument,
  tradeIds,
}: Valuation): string => JSON.stringify([actor, method, price, prices, reason, range, instrument, tradeIds]);

/** Nothing while the case is open, since its trades can still change. */
export const finalDispositions = ({ decision, withdrawal }: MistradeCase): Disposition[] | undefined =>
  decision?.findings ?? withdrawal?.dispositions;

export function lacksTrades(trades: Trades, mistradeCase: MistradeCase): boolean {
  const tradeIds = new Set(finalDispositions(mistradeCase)?.map(({ tradeId }) => tradeId));
  return trades.withIds([...tradeIds]).length < tradeIds.size;
}

/** The members who have yet to choose, each with the number of its trades. */
export function openChoices(dispositions: readonly Disposition[] = []): Map<string, number> {
  const open = new Map<string, number>();
  for (const { remedy, benefitingMember: member } of dispositions) {
    if (remedy === 'choice' && member !== undefined) open.set(member, (open.get(member) ?? 0) + 1);
  }
  return open;
}

export const awaitsChoiceOf = (member: string, { remedy, benefitingMember }: Disposition): boolean =>
  remedy === 'choice' && benefitingMember === member;

/** Also the answer to a member who has no part in the case, who must not learn anything of it. */
export const unknownCase = (caseId: string): Refusal =>
  new Refusal('unknown-case', `There is no case "${caseId}".`, 'not-found');

/** Why a case takes no more steps towards a decision, if it takes none. */
export function noLongerOpen({ caseId, decision, withdrawal }: MistradeCase): Refusal | undefined {
  if (decision) return new Refusal('already-decided', `Case "${caseId}" has been decided.`, 'conflict');
  return withdrawal && new Refusal('withdrawn', `Case "${caseId}" has been withdrawn.`, 'conflict');
}
