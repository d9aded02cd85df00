import {
  type FactOf,
  isStrategy,
  opposite,
  type Party,
  type Phase,
  type Side,
  type TradeLeg,
  UNKNOWN_MEMBER,
} from '#lib/contracts';
import { present } from '#lib/values';
import { scaled } from '../book/price-grid.js';
import { legPrices, legsOf } from '../strategies/leg-prices.js';
import { idOf, termsOf } from '../trades/terms.js';
import type { MirrorState } from './mirror-state.js';
import type { MirroredBook, MirroredOrder } from './mirrored-book.js';
import type { Observation } from './observation.js';
import { about, cancel, expireLeftOver, shortest } from './orders.js';
import type { ObservedTrade } from './trade-register.js';

type Fill = FactOf<'trade'>;
type Orders = Record<Side, MirroredOrder | undefined>;

const SIDES = ['buy', 'sell'] as const;
const AUCTIONS: Partial<Record<Phase, Fill['origin']>> = {
  opening: 'opening-auction',
  'closing-auction': 'closing-auction',
};

const orderIdOf = (fact: Fill, side: Side) => (side === 'buy' ? fact.buyOrderId : fact.sellOrderId);
const memberOf = (fact: Fill, side: Side) => (side === 'buy' ? fact.buyer : fact.seller);

/** A trade is taken as told, whatever the book says. Its orders add what their own rows said. */
export function recordFill(seen: Observation, book: MirroredBook, fact: Fill): void {
  const { state, source } = seen;
  const { product, id: instrument } = book;
  const { time: at, quantity, tradeId } = fact;
  const market = state.market(product);
  const tradingDay = at < market.clock ? state.catalogue.timeZone.dayOf(at) : market.day;
  const price = shortest(fact.price);
  const orderOn = (side: Side): MirroredOrder | undefined => {
    const orderId = orderIdOf(fact, side);
    return orderId === undefined ? undefined : book.named(orderId, side, memberOf(fact, side), market.day);
  };
  const orders = { buy: orderOn('buy'), sell: orderOn('sell') };

  const known =
    tradeId === undefined ? undefined : state.trades.lookUp({ product, instrument, tradingDay, tradeId });
  const earlier = known?.namesakes.find(({ trade }) => isSameTrade(trade, fact, price));
  if (earlier) {
    takeAgain(seen, earlier.trade, fact, orders);
    return;
  }
  if (known?.namesakes.some(({ trade }) => trade.at !== at)) seen.note('reused-id', fact);

  const origin = fact.origin ?? AUCTIONS[market.phase] ?? 'continuous';
  const aggressor = origin === 'continuous' ? (fact.aggressor ?? laterSide(orders, fact)) : undefined;
  if (aggressor) expireTradedThrough(seen, book, fact, opposite(aggressor), orders);
  noteOddities(seen, book, fact, orders, aggressor);
  const deal = {
    price,
    quantity,
    buy: partyOf(seen, fact, 'buy', orders.buy),
    sell: partyOf(seen, fact, 'sell', orders.sell),
  };
  const tradeSequence = market.tradeCount + 1;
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
    ...termsOf(present(state.catalogue.productAt(product, at), "a trade's product"), deal),
    legs: legsAt(state, instrument, deal),
    observed: { source: source.name, line: fact.line, tradeId, fillId: fact.fillId, lacks: source.lacks },
  };
  joinEntry(seen, trade);
  seen.record(trade);
}

/** Nothing that both say differs. A copy that is sent again may have another time, unless nothing else tells. */
function isSameTrade(trade: ObservedTrade, fact: Fill, price: string): boolean {
  const agrees = (side: Side): boolean => {
    const { orderId, member } = trade[side];
    const isSameMember = member === UNKNOWN_MEMBER[side] || (memberOf(fact, side) ?? member) === member;
    return orderId === undefined ? isSameMember : (orderIdOf(fact, side) ?? orderId) === orderId;
  };
  const sharesOrder = SIDES.some(
    (side) => trade[side].orderId !== undefined && orderIdOf(fact, side) !== undefined,
  );
  if (sharesOrder && (fact.fillId ?? trade.observed?.fillId) !== trade.observed?.fillId) return false;
  const namesOrders = fact.buyOrderId !== undefined || fact.sellOrderId !== undefined;
  return (
    trade.price === price &&
    trade.quantity === fact.quantity &&
    SIDES.every(agrees) &&
    (namesOrders || trade.at === fact.time)
  );
}

/** The other side's report of a known trade makes no second one, but its order must not stay in the book. */
function takeAgain(seen: Observation, trade: ObservedTrade, fact: Fill, orders: Orders): void {
  const side = SIDES.find((one) => trade[one].orderId === undefined && orderIdOf(fact, one) !== undefined);
  const order = side && orders[side];
  if (!side || (order && order.changedAt >= fact.time && order.changedAt !== order.enteredAt)) {
    seen.note('repeat', fact);
    return;
  }
  seen.note('late-side', fact);
  if (!order || order.remaining === 0) return;
  const remaining = order.remaining - fact.quantity;
  if (remaining <= 0) cancel(seen, order, fact.time, 'replaced');
  else seen.record({ type: 'OrderReduced', ...about(order, fact.time), remaining, reducedBy: fact.quantity });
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
  const goesByTime = seen.state.catalogue.products.get(book.product)?.allocation === 'time';
  const isInTurn = goesByTime ? queue?.values().next().value === resting : queue?.has(resting);
  if (!isInTurn) seen.note('out-of-turn', fact);
}

function partyOf(
  { state, source }: Observation,
  fact: Fill,
  side: Side,
  order: MirroredOrder | undefined,
): Party {
  const member = memberOf(fact, side) ?? order?.terms.member ?? UNKNOWN_MEMBER[side];
  const clearingChain = state.catalogue.clearingChainAt(member, fact.time);
  const told = fact[side];
  if (!order) return { member, ...told, orderId: orderIdOf(fact, side), clearingChain };
  const { terms, isEntryKnown } = order;
  const ifKnown = <Field extends 'trader' | 'account' | 'openClose'>(field: Field) =>
    terms.unknown?.includes(field) ? undefined : terms[field];
  return {
    member,
    trader: ifKnown('trader') ?? told?.trader,
    orderId: terms.orderId,
    account: ifKnown('account') ?? told?.account,
    openClose: ifKnown('openClose'),
    owner: terms.owner ?? told?.owner,
    orderType: terms.orderType,
    orderQuantity: Math.max(order.quantity, fact.quantity),
    limit: order.price,
    remaining: Math.max(0, order.remaining - fact.quantity),
    enteredAt: isEntryKnown ? order.enteredAt : told?.enteredAt,
    bookAtEntry: isEntryKnown && !source.lacks.includes('book') ? order.bookAtEntry : undefined,
    clearingChain,
  };
}

/** A log gives a strategy's price alone. It is split as the engine would, near the legs' last prices. */
export function legsAt(
  state: MirrorState,
  instrument: string,
  deal: Parameters<typeof legsOf>[2],
): TradeLeg[] | undefined {
  const strategy = state.catalogue.instruments.get(instrument);
  if (!strategy || !isStrategy(strategy)) return undefined;
  const near = strategy.legs.map((leg) => state.book(leg.instrument).lastPrice);
  const prices = legPrices(state.listing, strategy, deal.price, near);
  return legsOf(state.listing, strategy, deal).map((leg, index) => ({
    ...leg,
    price: present(prices[index], "a leg's price"),
    lastPrice: near[index],
  }));
}

function joinEntry(seen: Observation, trade: ObservedTrade): void {
  const open = seen.entries.get(trade.instrument);
  const last = open?.at(-1);
  if (!open || !last || !continues(last, trade)) {
    seen.openEntry(trade.instrument).push(trade);
    return;
  }
  trade.entryId = last.entryId;
  const incoming = trade.aggressor && trade[trade.aggressor];
  if (incoming?.orderType === 'stop') Object.assign(incoming, { triggered: true, triggeredBy: last.entryId });
  open.push(trade);
}

/** The fills of one auction, or of one incoming order and of the stops and waiting market orders that it sets off. */
function continues(last: ObservedTrade, trade: ObservedTrade): boolean {
  const isAtOnce = last.at === trade.at;
  if (last.origin !== trade.origin || last.tradingDay !== trade.tradingDay) return false;
  if (trade.origin !== 'continuous') return isAtOnce;
  if (!trade.aggressor) return false;
  const { orderId, orderType } = trade[trade.aggressor];
  if (isAtOnce && (orderType === 'stop' || orderType === 'market')) return true;
  if (last.aggressor !== trade.aggressor || last[trade.aggressor].orderId !== orderId) return false;
  return isAtOnce || orderId !== undefined;
}
