import type { Draft, EventOf, MissingData, Party, TradeEvidence, TradeExecuted } from '#lib/contracts';
import type { Venue } from '#lib/kernel';
import { laterOf, present } from '#lib/values';
import { missingFrom } from '../trade-facts.js';
import type { CrossRequests } from './cross-requests.js';
import { type Crossing, type CrossingOrder, type Ruling, withWindow } from './crossing.js';
import { gapOrRequestRule } from './gap-or-request-rule.js';
import { requestRule } from './request-rule.js';

export type Verdict = Draft<EventOf<'CrossingChecked'>>;

export function crossingOf(trade: TradeExecuted, venue: Venue, made: CrossRequests): Crossing {
  const { at, instrument, buy, sell } = trade;
  const product = present(venue.product(trade.product, at), `product ${trade.product}`);
  const rules = venue.rulesAt(at, product.id);
  const orderOf = ({ enteredAt = at, orderQuantity = trade.quantity }: Party): CrossingOrder => ({
    enteredAt,
    quantity: orderQuantity,
  });
  const orders: Crossing['orders'] = [orderOf(buy), orderOf(sell)];
  const laterEntry = laterOf(orders[0].enteredAt, orders[1].enteredAt);
  const members = buy.member === sell.member ? [buy.member] : [buy.member, sell.member];
  const requests = made
    .before(laterEntry, rules.figure('crossRequestLifeSeconds'), instrument, members)
    .map((request) => withWindow(request, product, rules));
  return { trade, product, rules, orders, requests };
}

const rulingOn = (crossing: Crossing): Ruling | undefined =>
  crossing.rules.figure('crossingRule') === 'request' ? requestRule(crossing) : gapOrRequestRule(crossing);

/** Whether the trade would stand even if it had been agreed beforehand. */
export const keptCrossingRule = (crossing: Crossing): boolean =>
  (rulingOn(crossing)?.reasons.length ?? 0) === 0;

/**
 * Only for a trade with one member on both sides, or whose request names the other side.
 * Under the gap-or-request rule such a trade uses up its request.
 */
export function verdictOn(
  crossing: Crossing,
  evidence: TradeEvidence,
  made: CrossRequests,
): Verdict | undefined {
  const { trade, rules, requests } = crossing;
  const { at, product, tradeId, tradingDay, buy, sell } = trade;
  const isCross = buy.member === sell.member;
  const isDeclared = requests.some(
    ({ member, counterparty }) => counterparty === (member === buy.member ? sell : buy).member,
  );
  if (!isCross && !isDeclared) return undefined;

  const isExempt = trade.origin === 'opening-auction' && rules.figure('openingAuctionExempt');
  const ruling = isExempt ? undefined : rulingOn(crossing);
  if (ruling?.request && rules.figure('crossingRule') === 'gap-or-request')
    made.noteTraded(ruling.request, trade.quantity);
  const missing = ruling ? missingFor(crossing, ruling, evidence) : [];
  return {
    type: 'CrossingChecked',
    at,
    product,
    tradeId,
    tradingDay,
    kind: isCross ? 'cross' : 'pre-arranged',
    ...(ruling
      ? { ...ruling, verdict: ruling.reasons.length > 0 ? 'breach' : 'permitted' }
      : { verdict: 'exempt', reasons: [], exemption: isExempt ? 'opening-auction' : 'not-covered' }),
    ...rules.cite(isExempt ? 'openingAuctionExempt' : 'crossingRule'),
    incomplete: missing.length > 0,
    missing,
    trade: evidence,
  };
}

/** Of what the trade lacks, the part that could have changed the verdict. */
function missingFor({ rules }: Crossing, { request }: Ruling, trade: TradeEvidence): MissingData[] {
  const relevant: MissingData[] = ['entry-times', 'order-sizes'];
  if (rules.figure('crossingRule') === 'gap-or-request') relevant.push('accounts');
  if (!request) relevant.push('requests');
  return missingFrom(trade).filter((data) => relevant.includes(data));
}
