import { type FactOf, opposite, type Phase, type Side, UNKNOWN_MEMBER } from '#lib/contracts';
import { scaled } from '../book/price-grid.js';
import { idOf } from '../trades/terms.js';
import { nameParty } from './amendments.js';
import { joinEntry } from './entries.js';
import type { MirroredBook, MirroredOrder } from './mirrored-book.js';
import type { Observation } from './observation.js';
import { about, cancel, expireLeftOver, shortest } from './orders.js';
import { memberOf, orderIdOf, partyOf } from './parties.js';
import { feeTermsOf, legsAt } from './trade-terms.js';
import type { ObservedTrade, RegisteredTrade } from './trade-register.js';

type Fill = FactOf<'trade'>;
type Orders = Record<Side, MirroredOrder | undefined>;

const SIDES = ['buy', 'sell'] as const;
const AUCTIONS: Partial<Record<Phase, Fill['origin']>> = {
  opening: 'opening-auction',
  'closing-auction': 'closing-auction',
};

const isBooked = ({ imported }: Pick<ObservedTrade, 'imported'>): boolean => imported?.booked !== false;

/** A trade is taken as told, whatever the book says. Its orders add what their own rows said. */
export function recordFill(seen: Observation, book: MirroredBook, fact: Fill): void {
  const { state } = seen;
  const { name: source, lacks, receivedAt, imported } = seen.origin;
  const { product, id: instrument } = book;
  const { time: at, quantity, tradeId } = fact;
  const market = state.market(product);
  const tradingDay = at < market.clock ? state.catalogue.timeZone.dayOf(at) : market.day;
  const price = shortest(fact.price);
  const orderOn = (side: Side): MirroredOrder | undefined => {
    const orderId = orderIdOf(fact, side);
    return orderId === undefined || fact.origin === 'reported'
      ? undefined
      : book.named(orderId, side, memberOf(fact, side), market.day);
  };
  const orders = { buy: orderOn('buy'), sell: orderOn('sell') };

  const known =
    tradeId === undefined ? undefined : state.trades.lookUp({ product, instrument, tradingDay, tradeId });
  // A copy that another source brought without booking must not keep the trade from being booked.
  const earlier = known?.namesakes.find(
    ({ trade }) =>
      isSameTrade(trade, fact) &&
      (trade.observed?.source === source || isBooked(trade) || !isBooked({ imported })),
  );
  if (earlier) {
    takeAgain(seen, earlier, fact, orders);
    return;
  }
  if (known?.namesakes.some(({ trade }) => trade.at !== at)) seen.note('reused-id', fact);

  const origin = fact.origin ?? AUCTIONS[market.phase] ?? 'continuous';
  const aggressor = origin === 'continuous' ? (fact.aggressor ?? laterSide(orders, fact)) : undefined;
  if (aggressor) expireTradedThrough(seen, book, fact, opposite(aggressor), orders);
  if (origin !== 'reported') noteOddities(seen, book, fact, orders, aggressor);
  const deal = {
    price,
    quantity,
    buy: partyOf(seen, fact, 'buy', orders.buy),
    sell: partyOf(seen, fact, 'sell', orders.sell),
  };
  const tradeSequence = state.nextTradeNumber(product);
  const trade: ObservedTrade = {
    type: 'TradeExecuted',
    at,
    product,
    tradeId: known?.freeId ?? idOf('T', product, tradeSequence),
    tradeSequence,
    matchId: idOf('M', product, tradeSequence),
    entryId: idOf('E', product, tradeSequence),
    entryTrades: 1,
    kind: 'regular',
    origin,
    tradingDay,
    instrument,
    ...deal,
    aggressor,
    ...feeTermsOf(state.termsAt(market, at), deal),
    legs: legsAt(state, { product, instrument, at }, deal),
    fastMarket: state.listing.markets.get(product)?.isFast ? true : undefined,
    imported,
    observed: {
      source,
      receivedAt,
      line: fact.line,
      tradeId,
      fillId: fact.fillId,
      aliases: fact.aliases,
      lacks: origin === 'reported' ? [...new Set([...lacks, 'book' as const])] : lacks,
    },
  };
  joinEntry(seen, book, trade);
  seen.record(trade);
}

/** Nothing that both say differs. A copy that is sent again may have another time, unless nothing else tells. */
function isSameTrade(trade: ObservedTrade, fact: Fill): boolean {
  const agrees = (side: Side): boolean => {
    const { orderId, member } = trade[side];
    const isSameMember = member === UNKNOWN_MEMBER[side] || (memberOf(fact, side) ?? member) === member;
    return orderId === undefined ? isSameMember : (orderIdOf(fact, side) ?? orderId) === orderId;
  };
  const sharesOrder = SIDES.some(
    (side) => trade[side].orderId !== undefined && orderIdOf(fact, side) !== undefined,
  );
  if (sharesOrder && (fact.fillId ?? trade.observed?.fillId) !== trade.observed?.fillId) return false;
  const namesOrders = fact.origin !== 'reported' && (fact.buyOrderId ?? fact.sellOrderId) !== undefined;
  return (
    trade.price === shortest(fact.price) &&
    trade.quantity === fact.quantity &&
    SIDES.every(agrees) &&
    (namesOrders || trade.at === fact.time)
  );
}

/** Another source's or the other side's report of a known trade makes no second one, but its orders must not stay in the book. */
function takeAgain(seen: Observation, earlier: RegisteredTrade, fact: Fill, orders: Orders): void {
  const { trade } = earlier;
  if (trade.observed?.source !== seen.origin.name) {
    seen.note('repeat', fact);
    for (const side of SIDES) takeOff(seen, orders[side], fact);
    return;
  }
  const side = SIDES.find((one) => trade[one].orderId === undefined && orderIdOf(fact, one) !== undefined);
  const order = side && orders[side];
  const isRepeat = !side || (order && order.changedAt >= fact.time && order.changedAt !== order.enteredAt);
  seen.note(isRepeat ? 'repeat' : 'late-side', fact);
  if (isRepeat) return;
  nameParty(seen, earlier, side, partyOf(seen, fact, side, order), fact);
  takeOff(seen, order, fact);
}

function takeOff(seen: Observation, order: MirroredOrder | undefined, { time, quantity }: Fill): void {
  if (!order || order.remaining === 0) return;
  const remaining = order.remaining - quantity;
  if (remaining <= 0) cancel(seen, order, time, 'replaced');
  else seen.record({ type: 'OrderReduced', ...about(seen, order, time), remaining, reducedBy: quantity });
}

/** The incoming order is the one entered later. Beside an unknown order, only one entered just now is sure to be it. */
function laterSide({ buy, sell }: Orders, { time }: Fill): Side | undefined {
  const later = buy && sell ? (buy.rank > sell.rank ? buy : sell) : (buy ?? sell);
  if (!later) return undefined;
  return later.enteredAt === time || (buy && sell && later.isEntryKnown) ? later.terms.side : undefined;
}

/** An order of an earlier day that would have traded first, at a better price, is no longer there. */
function expireTradedThrough(
  seen: Observation,
  book: MirroredBook,
  fact: Fill,
  side: Side,
  orders: Orders,
): void {
  const { day } = seen.state.market(book.product);
  for (let best = book[side].best; best && best.price !== fact.price; best = book[side].best) {
    const isBetter = side === 'buy' ? best.value > scaled(fact.price) : best.value < scaled(fact.price);
    const [first] = best.orders;
    if (!isBetter || !first || first.day === day || first === orders[side]) return;
    expireLeftOver(seen, first, fact);
  }
}

function noteOddities(
  seen: Observation,
  book: MirroredBook,
  fact: Fill,
  orders: Orders,
  aggressor?: Side,
): void {
  if (SIDES.some((side) => !orders[side] && orderIdOf(fact, side) !== undefined))
    seen.note('unknown-order', fact);
  if (SIDES.some((side) => (orders[side]?.remaining ?? Infinity) < fact.quantity))
    seen.note('hidden-size', fact);

  const resting = aggressor && orders[opposite(aggressor)];
  if (!resting?.isEntryKnown || resting.remaining === 0 || resting.price === undefined) return;
  const queue = book[resting.terms.side].best?.orders;
  const goesByTime = seen.state.termsAt(seen.state.market(book.product), fact.time).allocation === 'time';
  const isInTurn = goesByTime ? queue?.values().next().value === resting : queue?.has(resting);
  if (!isInTurn) seen.note('out-of-turn', fact);
}
