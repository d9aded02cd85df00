import type { CommandOf, Disposition } from '#lib/contracts';
import { type Decision, type DraftFrom, Refusal } from '#lib/kernel';
import { judge } from '../judging/judge.js';
import { tradesOf } from '../judging/scope.js';
import { possibleTakeovers, type Takeover } from '../judging/takeovers.js';
import { finalDispositions, type MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { type AdjustmentOrdered, contractsOf, dispositionsMade } from './adjust.js';
import { confirmations } from './confirm.js';

// Mistrade regulations 2.1.2: the exchange may put the applicant in the place of a spread's owner.

type Step = Decision<'mistrades'> | Refusal;

const noTakeover = (caseId: string, member: string): Refusal =>
  new Refusal(
    'no-takeover',
    `Case "${caseId}" has left no spread of ${member} with a leg that the applicant could take over.`,
  );

const takeoversOf = (desk: Desk, mistradeCase: MistradeCase, member: string): Takeover[] =>
  possibleTakeovers(desk, mistradeCase, mistradeCase.decision?.findings ?? []).filter(
    (one) => one.member === member,
  );

function refusedBefore({ refusedTakeovers = [] }: MistradeCase, member: string): Refusal | undefined {
  const refused = refusedTakeovers.find((one) => one.member === member);
  return (
    refused &&
    new Refusal('takeover-refused', `The exchange has refused the takeover: ${refused.reason}`, 'conflict')
  );
}

export function requestTakeover(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, member }: CommandOf<'requestTakeover'>,
): Step {
  const { decision } = mistradeCase;
  const takeovers = takeoversOf(desk, mistradeCase, member);
  if (!decision || takeovers.length === 0) return noTakeover(caseId, member);
  if (at > decision.takeoverUntil) {
    return new Refusal(
      'takeover-lapsed',
      `A takeover had to be asked for by ${decision.takeoverUntil}.`,
      'conflict',
    );
  }
  return (
    refusedBefore(mistradeCase, member) ??
    takeOver(desk, takeovers, { type: 'TakeoverRequested', at, product: desk.product, caseId, member })
  );
}

/** The exchange needs no request, and is bound neither by the owner's deadline nor by its own refusal. */
export function orderTakeover(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, actor, member, reason }: CommandOf<'orderTakeover'>,
): Step {
  const takeovers = takeoversOf(desk, mistradeCase, member);
  if (takeovers.length === 0) return noTakeover(caseId, member);
  return takeOver(desk, takeovers, {
    type: 'TakeoverOrdered',
    at,
    product: desk.product,
    caseId,
    actor,
    member,
    reason,
  });
}

/** A request is granted at once, so a refusal has to come first, and may come before the decision. */
export function refuseTakeover(
  desk: Desk,
  mistradeCase: MistradeCase,
  { at, caseId, actor, member, reason }: CommandOf<'refuseTakeover'>,
): Step {
  const dispositions =
    finalDispositions(mistradeCase) ??
    judge(desk, mistradeCase, tradesOf(desk, mistradeCase)).reasoning.dispositions;
  const ifAnnulled = dispositions.map((one): Disposition =>
    one.remedy === 'choice' ? { ...one, remedy: 'annul' } : one,
  );
  if (!possibleTakeovers(desk, mistradeCase, ifAnnulled).some((one) => one.member === member))
    return noTakeover(caseId, member);
  return (
    refusedBefore(mistradeCase, member) ?? {
      events: [{ type: 'TakeoverRefused', at, product: desk.product, caseId, actor, member, reason }],
      result: { caseId },
    }
  );
}

function takeOver(
  desk: Desk,
  takeovers: Takeover[],
  cause: Extract<DraftFrom<'mistrades'>, { type: 'TakeoverRequested' | 'TakeoverOrdered' }>,
): Step {
  const { at, product, caseId, member } = cause;
  const orders: AdjustmentOrdered[] = [];
  const dispositions: Disposition[] = [];
  const takenNow = new Map<string, number>();
  for (const { otherLeg, quantity, adjustment } of takeovers) {
    const { trade: whole, assessment, valuation } = otherLeg;
    const takenOver = takenNow.get(whole.tradeId) ?? otherLeg.takenOver ?? 0;
    takenNow.set(whole.tradeId, takenOver + quantity);
    const trade = contractsOf({ ...otherLeg, takenOver }, quantity);
    const citation = desk.venue.rulesAt(trade.at, product).cite('takeoverSeconds');
    orders.push({ type: 'AdjustmentOrdered', at, product, caseId, trade, adjustment, ...citation });
    dispositions.push({
      tradeId: trade.tradeId,
      role: 'other-leg',
      quantity: trade.part && quantity,
      assessment,
      valuation,
      remedy: 'takeover',
      releasedMember: member,
      ...citation,
    });
  }
  return {
    events: [
      cause,
      ...dispositionsMade(desk, caseId, dispositions, at),
      ...orders,
      ...confirmations(desk, orders),
    ],
    result: { caseId, tradeIds: [...takenNow.keys()] },
  };
}
