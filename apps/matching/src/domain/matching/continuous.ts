import type { Book } from '../book/book.js';
import { costTo } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import type { Price } from '../book/price-grid.js';
import type { Recorder } from '../state/recorder.js';
import { takeBestPath } from '../strategies/path-priority.js';
import { Entry } from './entry.js';
import { priceMarketOrders, serveMarketOrders } from './market-orders.js';
import { isPlain, settle } from './settle.js';

/**
 * Matches an order that has just taken its place in the book, and then all that it sets off. The book may be
 * crossed until this returns.
 */
export function matchIncoming(recorder: Recorder, book: Book, order: Order): void {
  if (!book.isTrading || !order.queue || simplyRests(book, order)) return;
  const entry = new Entry(recorder, book.market, order);
  if (book.hasMarketOrders) entry.found = book.prices.printsOn(book.market.day);
  if (order.restriction === 'fok') {
    entry.allOrNothing(() => {
      const start = recorder.events.length;
      execute(entry, book, order);
      return order.remaining === 0 && !wasCutBack(recorder, order, start);
    });
  } else {
    execute(entry, book, order);
  }
  const isImmediate = order.restriction === 'ioc' || order.restriction === 'fok';
  if (isImmediate && order.remaining > 0) recorder.cancel(order, 'not-filled');
  settle(entry, book);
}

function simplyRests(book: Book, order: Order): boolean {
  if (!order.limit || order.restriction !== undefined) return false;
  const best = book.facing(order).best;
  return (!best || best.cost > costTo(order.side, order.limit.steps)) && isPlain(book);
}

function execute(entry: Entry, book: Book, order: Order): void {
  if (order.limit) executeLimit(entry, book, order, order.limit);
  else serveMarketOrders(entry, book);
}

/** Trading conditions 2.2 (5): market orders first, then the best price. */
function executeLimit(entry: Entry, book: Book, order: Order, limit: Price): void {
  const reach = { from: -Infinity, to: costTo(order.side, limit.steps) };
  for (;;) {
    if (book.hasMarketOrders) serveMarketOrders(entry, book);
    if (order.remaining === 0) return;
    if (book.hasMarketOrders && priceMarketOrders(entry, book, order, limit)) continue;
    if (!takeBestPath(entry, book, order, reach)) return;
  }
}

/** What self-match prevention takes away is not filled. */
function wasCutBack({ events }: Recorder, { member, orderId }: Order, since: number): boolean {
  return events
    .slice(since)
    .some(
      (event) =>
        (event.type === 'OrderReduced' || event.type === 'OrderCancelled') &&
        event.member === member &&
        event.orderId === orderId,
    );
}
