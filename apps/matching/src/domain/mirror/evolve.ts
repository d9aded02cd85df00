import { type Draft, type EventOf, type Party, productBehind } from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import type { MarketEvent } from '../state/evolve.js';
import type { MirroredMarket, MirrorState } from './mirror-state.js';
import type { Accepted, MirroredBook, MirroredOrder } from './mirrored-book.js';
import type { ObservedTrade } from './trade-register.js';

type OrderEvent = Draft<EventOf<'OrderModified' | 'OrderCancelled' | 'OrderReduced' | 'OrderActivated'>>;

/** The effect of one event. The mirror runs it on each event it records, and recovery on each one in the journal. */
export function evolve(state: MirrorState, event: MarketEvent): void {
  if (event.type === 'TradeExecuted') {
    state.tradeCounts.set(event.product, event.tradeSequence);
    state.trades.evolve(event);
  }
  // A side stream may have been let go, or come from before there were mirrors.
  const market = state.markets.get(event.product);
  if (!market) return;
  if (event.at > market.clock && isBySourcesClock(event)) market.clock = event.at;
  switch (event.type) {
    case 'VenueDefined':
      noteAnnounced(state, market, event);
      return;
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
      if (!event.provisional) market.isInSession = market.phase === 'trading';
      return;
    case 'DayStarted':
      market.day = event.tradingDay;
      return;
    default:
  }
}

/** What Fairtape itself does to a stream bears Fairtape's time. */
const isBySourcesClock = (event: MarketEvent): boolean =>
  event.type === 'TradeExecuted'
    ? event.kind === 'regular'
    : !('caseId' in event) && event.type !== 'VenueDefined';

export function newMarket(state: MirrorState, product: string, at: Instant): MirroredMarket {
  const day = state.catalogue.timeZone.dayOf(at);
  const market: MirroredMarket = {
    product,
    day,
    phase: 'closed',
    arePhasesTold: false,
    isInSession: false,
    clock: state.catalogue.timeZone.instantAt(day),
    crossRequests: [],
  };
  state.markets.set(product, market);
  return market;
}

function noteAnnounced(
  state: MirrorState,
  { product, side }: MirroredMarket,
  event: Draft<EventOf<'VenueDefined'>>,
): void {
  if (!side) return;
  for (const instrument of event.instruments ?? [])
    if (instrument.product === product) state.book(product, instrument.id);
  const terms = event.products?.find(({ id }) => id === product);
  if (!terms) return;
  side.knowsTerms = true;
  side.assumed = state.catalogue.products.has(productBehind(product)) ? undefined : terms;
}

function accept(state: MirrorState, { day, side }: MirroredMarket, terms: Accepted): void {
  if (side) side.hasOrders = true;
  state.book(terms.product, terms.instrument).admit({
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
  const book = state.book(event.product, event.instrument);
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
  if (trade.kind !== 'regular') return;
  const book = state.book(trade.product, trade.instrument);
  book.lastPrice = trade.price;
  const fill = ({ orderId = '', serial, remaining = 0 }: Party): void => {
    // One that was closed long ago may have been forgotten in this very step.
    const order = book.withId(orderId).find(({ terms }) => terms.serial === serial);
    if (!order) return;
    order.day = market.day;
    shrink(state, book, order, remaining);
  };
  fill(trade.buy);
  fill(trade.sell);
}

function rememberRequest({ crossRequests }: MirroredMarket, event: Draft<EventOf<'CrossRequested'>>): void {
  const { product, requestId, member, trader, instrument, quantity, counterparty, at, expiresAt } = event;
  const terms = { product, requestId, member, trader, instrument, quantity, counterparty, requestedAt: at };
  const place = crossRequests.findLastIndex((other) => other.expiresAt <= expiresAt) + 1;
  crossRequests.splice(place, 0, { expiresAt, terms });
}
