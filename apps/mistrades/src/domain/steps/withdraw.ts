import type { CommandOf } from '#lib/contracts';
import { type Decision, Refusal } from '#lib/kernel';
import { allStanding, judge } from '../judging/judge.js';
import { invalid, partiesTo, tradesOf } from '../judging/scope.js';
import { type MistradeCase, noLongerOpen } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { dispositionsMade } from './adjust.js';

type Withdrawing = CommandOf<'withdrawMistrade'>;

/** A withdrawn case costs nothing. Objections and reference prices stay with its trades. */
export function withdraw(
  desk: Desk,
  mistradeCase: MistradeCase,
  command: Withdrawing,
): Decision<'mistrades'> | Refusal {
  const { at, caseId, member, actor, reason } = command;
  const refusal = notTheirs(mistradeCase, command) ?? noLongerOpen(mistradeCase);
  if (refusal) return refusal;
  const trades = tradesOf(desk, mistradeCase);
  const { dispositions } = judge(desk, mistradeCase, trades).reasoning;
  const parties = partiesTo(trades.all);
  return {
    events: [
      { type: 'MistradeWithdrawn', at, product: desk.product, caseId, member, actor, reason, parties },
      ...dispositionsMade(desk, caseId, allStanding(dispositions, 'withdrawn'), at),
    ],
    result: { caseId },
  };
}

function notTheirs({ applicant }: MistradeCase, { member, actor }: Withdrawing): Refusal | undefined {
  if (member === undefined && actor === undefined) return invalid('member: give "member" or "actor"');
  if (member === applicant?.member) return undefined;
  const message = applicant
    ? 'Only the applicant can withdraw its application. The exchange can reject it.'
    : 'Only the exchange can withdraw a case ex officio.';
  return new Refusal('not-your-case', message, 'forbidden');
}
