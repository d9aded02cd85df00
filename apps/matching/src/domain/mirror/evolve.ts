import { type Draft, type EventOf, isVenueStream, type Party, type Side } from '#lib/contracts';
import { present } from '#lib/values';
import { evolve as evolveEngine, type MarketEvent } from '../state/evolve.js';
import type { MirroredMarket, MirrorState } from './mirror-state.js';
import type { Accepted, MirroredBook, MirroredOrder } from './mirrored-book.js';
import type { ObservedTrade } from './trade-register.js';

type OrderEvent = Draft<EventOf<'OrderModified' | 'OrderCancelled' | 'OrderReduced' | 'OrderActivated'>>;

/** The effect of one event. The mirror runs it on each event it records, and recovery on each one in the journal. */
export function evolve(state: MirrorState, event: MarketEvent): void {
  if (event.type === 'VenueDefined') {
    redefine(state, event);
    return;
  }
  const market = state.market(event.product);
  if (event.at > market.clock) market.clock = event.at;
  switch (event.type) {
    case 'OrderAccepted':
      accept(state, market, event);
      return;
    case 'OrderModified':
    case 'OrderCancelled':
    case 'OrderReduced':
    case 'OrderActivated':
      change(state, market, event);
      return;
    case 'TradeExecuted':
      recordTrade(state, market, event);
      return;
    case 'CrossRequested':
      rememberRequest(market, event);
      return;
    case 'CrossRequestExpired':
      market.crossRequests.shift();
      return;
    case 'PhaseChanged':
      market.phase = event.phase;
      market.arePhasesTold ||= event.actor !== undefined;
      market.isInSession ||= event.phase === 'trading';
      return;
    case 'TradingEnded':
      market.isInSession = market.phase === 'trading';
      return;
    case 'DayStarted':
      market.day = event.tradingDay;
      return;
    default:
  }
}

function redefine({ listing, markets }: MirrorState, event: Draft<EventOf<'VenueDefined'>>): void {
  const { product, at } = event;
  evolveEngine(listing, event);
  if (isVenueStream(product) || markets.has(product)) return;
  markets.set(product, {
    product,
    day: listing.catalogue.timeZone.dayOf(at),
    phase: 'closed',
    arePhasesTold: false,
    isInSession: false,
    tradeCount: 0,
    clock: at,
    crossRequests: [],
  });
}

function accept(state: MirrorState, { day }: MirroredMarket, terms: Accepted): void {
  state.book(terms.instrument).admit({
    terms,
    price: terms.price,
    quantity: terms.quantity,
    remaining: terms.quantity,
    enteredAt: terms.at,
    isEntryKnown: !terms.unknown?.includes('enteredAt'),
    bookAtEntry: terms.bookAtEntry,
    rank: ++state.lastRank,
    isDormant: terms.dormant === true,
    wasCancelled: false,
    changedAt: terms.at,
    day,
  });
}

function change(state: MirrorState, { day }: MirroredMarket, event: OrderEvent): void {
  const book = state.book(event.instrument);
  const order = present(
    book.exactly(event.orderId, event.side, event.member),
    'the order that an event names',
  );
  const { at, price, quantity, remaining } = event;
  order.changedAt = at;
  order.day = day;
  order.quantity = quantity;
  if (event.type === 'OrderCancelled') {
    order.wasCancelled = true;
    shrink(state, book, order, 0);
  } else if (event.type === 'OrderActivated') {
    requeue(state, book, order, { remaining, isDormant: false });
  } else if (event.type === 'OrderModified' && event.newEntry) {
    const entry = { enteredAt: at, isEntryKnown: true, bookAtEntry: event.bookAtEntry };
    requeue(state, book, order, { price, remaining, ...entry });
  } else shrink(state, book, order, remaining);
}

function requeue(
  state: MirrorState,
  book: MirroredBook,
  order: MirroredOrder,
  anew: Partial<MirroredOrder>,
): void {
  book.resize(order, 0);
  book.queue(Object.assign(order, anew, { rank: ++state.lastRank }));
}

function shrink(state: MirrorState, book: MirroredBook, order: MirroredOrder, remaining: number): void {
  const wasOpen = order.remaining > 0;
  book.resize(order, remaining);
  if (wasOpen && remaining === 0) state.noteClosed(order);
}

function recordTrade(state: MirrorState, market: MirroredMarket, trade: ObservedTrade): void {
  market.tradeCount = trade.tradeSequence;
  state.trades.evolve(trade);
  if (trade.kind !== 'regular') return;
  const book = state.book(trade.instrument);
  book.lastPrice = trade.price;
  const fill = ({ orderId, member, remaining }: Party, side: Side): void => {
    if (orderId === undefined || remaining === undefined) return;
    const order = present(book.named(orderId, side, member, market.day), 'the order that a trade fills');
    order.day = market.day;
    shrink(state, book, order, remaining);
  };
  fill(trade.buy, 'buy');
  fill(trade.sell, 'sell');
}

function rememberRequest({ crossRequests }: MirroredMarket, event: Draft<EventOf<'CrossRequested'>>): void {
  const { product, requestId, member, trader, instrument, quantity, counterparty, at, expiresAt } = event;
  const terms = { product, requestId, member, trader, instrument, quantity, counterparty, requestedAt: at };
  const place = crossRequests.findLastIndex((other) => other.expiresAt <= expiresAt) + 1;
  crossRequests.splice(place, 0, { expiresAt, terms });
}
