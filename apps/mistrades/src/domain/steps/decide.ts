import type { CommandOf, Draft, EventOf } from '#lib/contracts';
import { type Decision, Refusal } from '#lib/kernel';
import { addSeconds } from '#lib/values';
import { exOfficioClause } from '../judging/conditions.js';
import { feeDue } from '../judging/handling-fee.js';
import { allStanding, judge, type Reasoning } from '../judging/judge.js';
import { completeTradesOf, partiesTo, type TradesInScope } from '../judging/scope.js';
import { type MistradeCase, noLongerOpen } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';
import { dispositionsMade, orderAdjustments } from './adjust.js';
import { offerChoices } from './choose.js';

type Deciding = CommandOf<'decideMistrade'>;

/** Mistrade regulations 1.3. The rules give the outcome, and nobody's consent is needed. */
export function decide(
  desk: Desk,
  mistradeCase: MistradeCase,
  command: Deciding,
): Decision<'mistrades'> | Refusal {
  const { at, caseId, actor } = command;
  const trades = tradesToDecide(desk, mistradeCase, actor);
  if (trades instanceof Refusal) return trades;
  const judgement = judge(desk, mistradeCase, trades, command.remedy);
  const { reasoning, first } = judgement;
  const unfit = unfitRemedy(mistradeCase, reasoning, command);
  if (unfit) return unfit;
  const { outcome, reason, dispositions } = reasoning;
  if (outcome === 'needs-reference') return referenceNeeded(reasoning);
  const fee = feeDue(desk, mistradeCase, judgement, command.handlingFee);
  if (fee instanceof Refusal) return fee;

  const choiceUntil = addSeconds(at, first.rules.figure('choiceSeconds'));
  const takeoverUntil = addSeconds(at, first.rules.figure('takeoverSeconds'));
  const deadlines = outcome === 'upheld' && { choiceUntil, takeoverUntil };
  return {
    events: [
      { ...decided(desk, command, trades, { ...reasoning, outcome }), ...fee, ...deadlines },
      ...dispositionsMade(desk, caseId, dispositions, at),
      ...orderAdjustments(desk, caseId, dispositions, at),
      ...offerChoices(dispositions, { at, product: desk.product, caseId, until: choiceUntil }),
    ],
    result: { caseId, outcome, reason, handlingFee: fee.handlingFee },
  };
}

/** For what no figure shows: the case names the wrong trade, or the entry was no error (mistrade regulations 1.2). */
export function reject(
  desk: Desk,
  mistradeCase: MistradeCase,
  command: CommandOf<'rejectMistrade'>,
): Decision<'mistrades'> | Refusal {
  const { at, caseId, actor } = command;
  const trades = tradesToDecide(desk, mistradeCase, actor);
  if (trades instanceof Refusal) return trades;
  const { reasoning, first } = judge(desk, mistradeCase, trades);
  const { clauses } = first.rules;
  const clause = mistradeCase.applicant
    ? clauses.applicant.clause
    : exOfficioClause(first.rules, mistradeCase.cause);
  const rejection = { outcome: 'rejected', reason: 'by-exchange' } as const;
  return {
    events: [
      { ...decided(desk, command, trades, { ...reasoning, ...rejection, clause }), grounds: command.reason },
      ...dispositionsMade(desk, caseId, allStanding(reasoning.dispositions, 'by-exchange'), at),
    ],
    result: { caseId, ...rejection },
  };
}

function decided(
  { product, venue }: Desk,
  { at, caseId, actor }: Deciding | CommandOf<'rejectMistrade'>,
  { all }: TradesInScope,
  { outcome, reason, edition, clause, conditions }: Reasoning & { outcome: 'upheld' | 'rejected' },
): Draft<EventOf<'MistradeDecided'>> {
  const [parties, tradingDay] = [partiesTo(all), venue.dayOf(at)];
  const why = { outcome, reason, actor, edition, clause, conditions };
  return { type: 'MistradeDecided', at, product, caseId, ...why, parties, tradingDay };
}

function tradesToDecide(desk: Desk, mistradeCase: MistradeCase, actor: string): TradesInScope | Refusal {
  const trades = noLongerOpen(mistradeCase) ?? completeTradesOf(desk, mistradeCase);
  return trades instanceof Refusal
    ? trades
    : (secondSupervisorNeeded(mistradeCase, trades.all, actor) ?? trades);
}

const valuersOf = ({ valuedBy }: MistradeCase, trades: KnownTrade[]): string[] => [
  ...valuedBy,
  ...trades.flatMap((known) => known.valuedBy ?? []),
];

/** The supervisors who have had a hand in the case, and so leave its decision to another. */
export const mayNotDecide = (mistradeCase: MistradeCase, trades: KnownTrade[]): string[] => [
  ...new Set([mistradeCase.openedBy ?? [], valuersOf(mistradeCase, trades)].flat()),
];

function secondSupervisorNeeded(
  mistradeCase: MistradeCase,
  trades: KnownTrade[],
  actor: string,
): Refusal | undefined {
  if (!mayNotDecide(mistradeCase, trades).includes(actor)) return undefined;
  const hasValued = valuersOf(mistradeCase, trades).includes(actor);
  const message = `${actor} ${hasValued ? 'set the reference price' : 'opened the case'}, so another supervisor must decide.`;
  return new Refusal('second-supervisor', message, 'forbidden');
}

function unfitRemedy(
  { applicant }: MistradeCase,
  { outcome, dispositions }: Reasoning,
  { remedy }: Deciding,
): Refusal | undefined {
  if (applicant && remedy) {
    return new Refusal(
      'no-choice',
      'On an application the rules give the remedy. The exchange chooses only ex officio.',
    );
  }
  if (
    remedy !== 'correct' ||
    outcome !== 'upheld' ||
    dispositions.some((disposition) => disposition.remedy === 'correct')
  )
    return undefined;
  return new Refusal(
    'no-correction',
    'Only a trade outside its range that involves more than two legs can be corrected, and only in an edition with price corrections.',
  );
}

function referenceNeeded({ conditions: [reference] }: Reasoning): Refusal {
  return reference?.result === 'not-met'
    ? new Refusal('no-reference', 'The case cannot be decided until its trades have a reference price.')
    : new Refusal(
        'objection-open',
        'A counterparty objects. Set the reference price by model, poll or discretion first.',
      );
}
