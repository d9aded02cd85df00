import type { CommandOf } from '#lib/contracts';
import { type Decision, Refusal } from '#lib/kernel';
import { hasParty, tradesOf } from '../judging/scope.js';
import { type MistradeCase, noLongerOpen } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { inPortions } from '../records/portions.js';

/** Mistrade regulations 1.5.2 and 1.5.3. An objection is no veto: it calls for a better reference price. */
export function object(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, member, reason }: CommandOf<'objectToMistrade'>,
): Decision<'mistrades'> | Refusal {
  const closed = noLongerOpen(mistradeCase);
  if (closed) return closed;
  if (member === mistradeCase.applicant?.member) {
    return new Refusal(
      'not-a-counterparty',
      'An applicant cannot object to its own application.',
      'forbidden',
    );
  }
  if (mistradeCase.objectors.includes(member)) {
    return new Refusal('already-objected', `${member} has already objected to case "${caseId}".`, 'conflict');
  }
  const own = tradesOf(desk, mistradeCase).all.filter(({ trade }) => hasParty(trade, member));
  const about = { at, product: desk.product, caseId, member };
  return {
    events: [
      { type: 'ObjectionRaised', ...about, reason },
      ...inPortions(own.map(({ trade }) => trade.tradeId)).map(
        (tradeIds) => ({ type: 'TradesDisputed', ...about, tradeIds }) as const,
      ),
    ],
    result: { caseId },
  };
}
