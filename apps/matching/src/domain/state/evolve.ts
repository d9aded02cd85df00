import { type Draft, type EventOf, isVenueStream, type Side } from '#lib/contracts';
import type { DraftFrom } from '#lib/kernel';
import { present } from '#lib/values';
import type { Book } from '../book/book.js';
import { Market } from '../book/market.js';
import { Order, type OrderTerms } from '../book/order.js';
import { linkAnew } from '../strategies/network.js';
import type { EngineState } from './engine-state.js';
import { recordPrice, recordTrade } from './evolve-trades.js';
import { markUsed } from './mark-used.js';

export type MarketEvent = DraftFrom<'matching'>;

/** The effect of one event. The engine runs it on each event it makes, and recovery on each one in the journal. */
export function evolve(state: EngineState, event: MarketEvent): void {
  state.clock = event.at;
  switch (event.type) {
    case 'OrderAccepted': {
      accept(state, event, state.book(event.instrument));
      return;
    }
    case 'OrderCancelled': {
      state.close(orderOf(state, event), state.book(event.instrument));
      return;
    }
    case 'OrderReduced': {
      state.shrink(orderOf(state, event), event.remaining, event.quantity);
      return;
    }
    case 'OrderModified': {
      modify(state, event);
      return;
    }
    case 'OrderTriggered': {
      requeue(state, orderOf(state, event), {
        limit: undefined,
        stop: undefined,
        triggeredBy: event.triggeredBy,
      });
      return;
    }
    case 'OrderActivated': {
      requeue(state, orderOf(state, event), { isDormant: false });
      return;
    }
    case 'TradeExecuted': {
      recordTrade(state, event);
      return;
    }
    case 'ContractPriceSet': {
      recordPrice(state, state.book(event.instrument), event.price, true);
      return;
    }
    case 'CrossRequested':
      rememberRequest(state, event);
      return;
    case 'CrossRequestExpired':
      state.crossRequests.shift();
      return;
    case 'PhaseChanged': {
      changePhase(state, event);
      return;
    }
    case 'TradingHalted':
    case 'TradingResumed': {
      switchHalt(state, event);
      return;
    }
    case 'TradingEnded': {
      const market = state.market(event.product);
      market.isInSession = market.phase === 'trading';
      return;
    }
    case 'DayStarted':
      state.market(event.product).startDay(event.tradingDay);
      return;
    case 'ClockSetBack':
      if (!isVenueStream(event.product)) returnToTrueTime(state, event);
      return;
    case 'ModelInputsNoted':
      state.market(event.product).models.add(event.inputs);
      return;
    case 'FastMarketChanged':
      state.market(event.product).isFast = event.active;
      return;
    case 'VenueDefined': {
      redefine(state, event);
      return;
    }
    default:
  }
}

export function accept(state: EngineState, event: Draft<EventOf<'OrderAccepted'>>, book: Book): Order {
  const order = new Order(event, event.at, ++state.lastRank, book.market.day);
  admit(state, book, event, order);
  return order;
}

export function admit(state: EngineState, book: Book, { price, stopPrice }: OrderTerms, order: Order): void {
  if (price !== undefined) order.limit = book.market.grid.read(price);
  if (stopPrice !== undefined) order.stop = book.market.grid.read(stopPrice);
  markUsed(state, book);
  state.open(order, book);
}

const orderOf = (state: EngineState, event: { member: string; orderId: string; side: Side }): Order =>
  present(state.order(event.member, event.orderId, event.side), 'the order that an event names');

function requeue(state: EngineState, order: Order, change: Partial<Order>): void {
  const book = state.book(order.instrument);
  book.remove(order);
  book.add(Object.assign(order, change, { rank: ++state.lastRank }));
}

function modify(state: EngineState, event: Draft<EventOf<'OrderModified'>>): void {
  const { price, quantity, remaining, bookAtEntry, at } = event;
  const order = orderOf(state, event);
  if (!event.newEntry) {
    state.shrink(order, remaining, quantity);
    return;
  }
  const limit = price === undefined ? undefined : state.market(event.product).grid.read(price);
  requeue(state, order, { limit, quantity, remaining, bookAtEntry, enteredAt: at, triggeredBy: undefined });
}

function rememberRequest({ crossRequests }: EngineState, event: Draft<EventOf<'CrossRequested'>>): void {
  const { product, requestId, member, trader, instrument, quantity, counterparty, at, expiresAt } = event;
  const terms = { product, requestId, member, trader, instrument, quantity, counterparty, requestedAt: at };
  const place = crossRequests.findLastIndex((other) => other.expiresAt <= expiresAt) + 1;
  crossRequests.splice(place, 0, { expiresAt, terms });
}

function changePhase(state: EngineState, { product, phase }: Draft<EventOf<'PhaseChanged'>>): void {
  const market = state.market(product);
  market.phase = phase;
  market.isInSession ||= phase === 'trading';
  if (phase !== 'trading') putStrategiesToSleep(state, market);
}

/** What was stamped ahead has really happened by now, and on this day as far as anyone can tell. */
function returnToTrueTime(
  state: EngineState,
  { product, at, tradingDay }: Draft<EventOf<'ClockSetBack'>>,
): void {
  const market = state.market(product);
  market.day = tradingDay;
  for (const book of state.booksOf(market)) {
    book.prices.setDayBack(tradingDay);
    for (const order of book.orders()) if (order.enteredAt > at) order.enteredAt = at;
  }
}

function switchHalt(state: EngineState, event: Draft<EventOf<'TradingHalted' | 'TradingResumed'>>): void {
  const { type, product, instrument, reason, actor } = event;
  const market = state.market(product);
  const halted = instrument === undefined ? market : state.book(instrument);
  halted.halt = type === 'TradingHalted' ? { reason, actor } : undefined;
  if (halted.halt) putStrategiesToSleep(state, market);
}

/** While a strategy cannot match, its orders lie dormant in their order of entry. So no path leads through it. */
function putStrategiesToSleep(state: EngineState, market: Market): void {
  for (const book of state
    .booksOf(market)
    .filter((one) => one.strategy && one.isUsed && !state.canMatch(one))) {
    for (const order of [...book.buy.ranked(), ...book.sell.ranked()]) {
      book.remove(order);
      order.isDormant = true;
      book.add(order);
    }
  }
}

function redefine(state: EngineState, event: Draft<EventOf<'VenueDefined'>>): void {
  const { catalogue, markets } = state;
  catalogue.apply(event);
  state.venueVersion++;
  if (isVenueStream(event.product)) return;
  const product = event.products?.find(({ id }) => id === event.product);
  const market = markets.get(event.product);
  if (!market) {
    const day = catalogue.timeZone.dayOf(event.at);
    markets.set(event.product, new Market(present(product, "a new stream's product"), day));
    return;
  }
  if (product) market.redefine(product);
  if (product?.observed) market.phase = 'closed';
  let hasNewLinks = false;
  for (const book of state.booksOf(market)) {
    const instrument = present(catalogue.instruments.get(book.id), "a book's instrument");
    if (book.strategy && book.isLinked && !book.isUsed && instrument !== book.instrument) hasNewLinks = true;
    book.redefine(instrument, catalogue.expiryOf(instrument));
    if (product) regrid(book);
  }
  if (hasNewLinks) linkAnew(state, market);
}

/** A new tick changes what a step is. */
function regrid(book: Book): void {
  const read = (text: string) => book.market.grid.read(text);
  const orders = book.orders();
  for (const order of orders) book.remove(order);
  for (const order of orders) {
    order.limit &&= read(order.limit.text);
    order.stop &&= read(order.stop.text);
    book.add(order);
  }
  book.prices.restore(book.prices.stored(), read);
}
