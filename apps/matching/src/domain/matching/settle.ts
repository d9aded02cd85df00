import type { Book } from '../book/book.js';
import { byRank, type Order } from '../book/order.js';
import type { Recorder } from '../state/recorder.js';
import { networkOf } from '../strategies/network.js';
import { uncross } from '../strategies/uncross.js';
import { Entry } from './entry.js';
import { pairMarketOrders, serveMarketOrders } from './market-orders.js';

/**
 * Finishes an entry once its incoming order is done. Waiting orders trade where they now can. Then, by trading
 * conditions (2008) 3.5 (1), the stops that its trades reached become market orders, one by one in order of entry.
 */
export function settle(entry: Entry, book: Book): void {
  settleBooks(entry, book);
  if (entry.trades.some(({ instrument }) => entry.state.book(instrument).hasStops)) triggerStops(entry);
  entry.close();
}

function triggerStops(entry: Entry): void {
  const stops = new Set(stopsReached(entry, 0));
  const triggeredBy = entry.trades[0]?.entryId;
  // The set grows while it is walked: a stop's trades may reach further stops, which queue behind.
  for (const stop of stops) {
    if (stop.remaining === 0) continue;
    const seen = entry.trades.length;
    entry.recorder.record({
      type: 'OrderTriggered',
      ...entry.recorder.about(stop),
      price: undefined,
      triggeredBy,
    });
    (entry.triggered ??= new Set()).add(stop);
    entry.incoming = stop;
    settleBooks(entry, entry.state.book(stop.instrument));
    for (const further of stopsReached(entry, seen)) stops.add(further);
  }
}

/** For a change that is no incoming order, such as a cancellation that unblocks a path. */
export function settleAfterChange(recorder: Recorder, book: Book): void {
  if (!isPlain(book) && recorder.state.canMatch(book)) settle(new Entry(recorder, book.market), book);
}

/** With no waiting market orders and no paths, only an order that reaches the other side can make a trade. */
export const isPlain = (book: Book): boolean => !book.hasMarketOrders && !book.isLinked;

function stopsReached({ state, trades }: Entry, fromTrade: number): Order[] {
  const reached = new Set<Order>();
  for (const { instrument, price, madeUpPrice } of trades.slice(fromTrade)) {
    if (madeUpPrice) continue;
    const { buy, sell, market } = state.book(instrument);
    const traded = market.grid.read(price);
    for (const stop of buy.stopsReachedBy(traded)) reached.add(stop);
    for (const stop of sell.stopsReachedBy(traded)) reached.add(stop);
  }
  return [...reached].sort(byRank);
}

function settleBooks(entry: Entry, first: Book): void {
  settleBook(entry, first);
  // Each synthetic match adds its books to the set again.
  for (const book of entry.unsettled ?? []) {
    entry.unsettled?.delete(book);
    settleBook(entry, book);
  }
}

function settleBook(entry: Entry, book: Book): void {
  serveWaiting(entry, book);
  if (!book.isLinked || !entry.reachesLinkedBooks) return;
  for (const outright of networkOf(book).outrights)
    if (outright !== book && outright.isTrading) serveWaiting(entry, outright);
  uncross(entry, book);
}

function serveWaiting(entry: Entry, book: Book): void {
  if (!book.hasMarketOrders) return;
  const before = entry.recorder.events.length;
  const { contractPrice, market } = book;
  if (entry.repriced?.delete(book) && contractPrice && market.product.kind === 'future') {
    pairMarketOrders(entry, book, contractPrice);
  }
  serveMarketOrders(entry, book);
  if (entry.recorder.events.length > before) entry.unsettle(book);
}
