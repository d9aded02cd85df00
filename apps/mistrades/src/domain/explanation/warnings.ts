import { moneyText, sumOf } from '#lib/values';
import { caseTradeOf } from '../judging/case-trade.js';
import { tradesOf } from '../judging/scope.js';
import type { CaseOrigin } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';
import type { Explanation } from './schema.js';

/** Trading conditions (2025) 2.9.4a (3): only the fills that an application names count towards its loss. */
export function fillsLeftOut(desk: Desk, origin: CaseOrigin, named: readonly KnownTrade[]): string[] {
  const { applicant, scope } = origin;
  if (!applicant || !('tradeIds' in scope)) return [];
  const isNamed = new Set(scope.tradeIds);
  const orderIds = new Set(named.flatMap((known) => caseTradeOf(desk, origin, known).erroneousOrderId ?? []));

  return [...orderIds].flatMap((orderId) => {
    const wholeOrder = { ...origin, scope: { member: applicant.member, orderId } };
    const fills = tradesOf(desk, wholeOrder)
      .named.map((known) => caseTradeOf(desk, wholeOrder, known))
      .filter(({ loss, adjustedIn }) => loss && adjustedIn === undefined);
    const counted = fills.filter(({ trade }) => isNamed.has(trade.tradeId));
    if (counted.length === fills.length) return [];
    const lossOf = (some: typeof fills): string =>
      `${fills[0]?.trade.currency ?? ''} ${moneyText(sumOf(some.flatMap(({ loss }) => loss ?? [])))}`;
    return (
      `The application names ${counted.length} of the ${fills.length} fills of order "${orderId}" that are outside ` +
      `their range. The others stand, and the loss that counts is ${lossOf(counted)} of ${lossOf(fills)}. ` +
      'Apply for the order to name them all.'
    );
  });
}

/** Mistrade regulations 2.1.2: the applicant may be left with a position that it never ordered. */
export const legsToTakeOver = ({ trades }: Desk, takeovers: Explanation['takeovers']): string[] =>
  takeovers.map(({ tradeId, quantity, until }) => {
    const { instrument, price } = trades.byId([tradeId])(tradeId).trade;
    const when = until === undefined ? 'If the case is upheld' : `Until ${until}`;
    return (
      `The other side traded a spread. ${when}, its owner can have the applicant take over the other leg: ` +
      `${quantity} ${instrument} at ${price}.`
    );
  });
