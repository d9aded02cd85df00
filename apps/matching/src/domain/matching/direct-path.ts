import type { Book } from '../book/book.js';
import type { Level } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import type { Price } from '../book/price-grid.js';
import { shareAmong } from './allocation.js';
import type { Entry } from './entry.js';
import { isSelfMatch, modeOf, preventSelfMatch } from './self-match.js';

/** Two orders of one book trade as much as they can, unless that would be a self-match. */
export function meet(
  entry: Entry,
  book: Book,
  one: Order,
  other: Order,
  price: Price,
  atMost = Infinity,
): void {
  const quantity = Math.min(one.remaining, other.remaining, atMost);
  if (isSelfMatch(one, other)) preventSelfMatch(entry.recorder, one, other, quantity);
  else entry.trade(book, one, other, price.text, quantity);
}

/** An order takes up to `quantity` from one price level, at that level's price. */
export function takeLevel(entry: Entry, book: Book, order: Order, level: Level, quantity: number): void {
  if (book.market.product.allocation !== 'time') {
    takeProRata(entry, book, order, level.orders(), level.price, quantity);
    return;
  }
  const leaves = order.remaining - quantity;
  while (level.first && order.remaining > leaves) {
    meet(entry, book, order, level.first, level.price, order.remaining - leaves);
    // Each step may give waiting market orders a price, and they go before a limit order.
    if (book.hasMarketOrders && order.limit && leaves === 0) return;
  }
}

/** A market order takes all that it can from some of a level's orders. */
export function takeAmong(entry: Entry, book: Book, order: Order, resting: Order[], price: Price): void {
  if (book.market.product.allocation !== 'time')
    takeProRata(entry, book, order, resting, price, order.remaining);
  else for (const other of resting) if (order.remaining > 0) meet(entry, book, order, other, price);
}

/** The whole level is checked for self-matches before anything trades there. */
function takeProRata(
  entry: Entry,
  book: Book,
  order: Order,
  resting: Order[],
  price: Price,
  quantity: number,
): void {
  if (order.smpId !== undefined && modeOf(entry.recorder, order) !== 'cancel-both') {
    for (const own of resting.filter((other) => isSelfMatch(order, other))) {
      meet(entry, book, order, own, price);
      if (order.remaining === 0) return;
    }
  }
  const fills = shareAmong(
    entry,
    resting.filter(({ remaining }) => remaining > 0),
    quantity,
  );
  const ownFirst = fills.sort(
    (one, other) => Number(isSelfMatch(order, other.order)) - Number(isSelfMatch(order, one.order)),
  );
  for (const fill of ownFirst) meet(entry, book, order, fill.order, price, fill.quantity);
}
