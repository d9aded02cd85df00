import { opposite, type Side } from '#lib/contracts';
import type { Book } from '../book/book.js';
import { costTo, type Level } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import type { Price } from '../book/price-grid.js';
import { type Reach, takeBestPath } from '../strategies/path-priority.js';
import { meet, takeAmong } from './direct-path.js';
import type { Entry } from './entry.js';
import { farOffQuotes } from './far-off-quotes.js';
import { isSelfMatch } from './self-match.js';

const isOption = (book: Book): boolean => book.market.product.kind === 'option';

/** Trading conditions (2008) 3.2 (3): within the range around the last contract price. */
function futureReach({ contractPrice, market }: Book, side: Side): Reach | undefined {
  if (!contractPrice) return undefined;
  const cost = costTo(side, contractPrice.steps);
  return { from: cost - market.marketOrderRange, to: cost + market.marketOrderRange };
}

/** Lets a book's market orders trade as far as they may, the oldest first. */
export function serveMarketOrders(entry: Entry, book: Book): void {
  // The incoming market order goes first: in options it meets waiting ones at the best limit on their side.
  const first = entry.incoming?.side === 'sell' && !entry.incoming.limit ? 'sell' : 'buy';
  for (const side of [first, opposite(first)] as const) {
    const queue = book.side(side).marketOrders;
    for (let order = queue.first; order; order = queue.first) {
      if (isOption(book)) sweepOption(entry, book, order);
      else sweepFuture(entry, book, order);
      if (order.remaining > 0) break;
    }
  }
}

function sweepFuture(entry: Entry, book: Book, order: Order): void {
  const reach = futureReach(book, order.side);
  while (reach && order.remaining > 0) if (!takeBestPath(entry, book, order, reach)) return;
}

/** Trading conditions (2008) 3.2 (2): from the best price up to the worst quote, far-off quotes aside. */
function sweepOption(entry: Entry, book: Book, order: Order): void {
  const facing = book.facing(order);
  const quotes = book.quotesOn(facing.side);
  const farOff = farOffQuotes(entry, book, quotes);
  const bound = quotes
    .filter((quote) => !farOff.has(quote))
    .reduce((worst, { limit }) => Math.max(worst, costTo(order.side, limit?.steps ?? NaN)), -Infinity);
  for (let level = facing.best; level && level.cost <= bound && order.remaining > 0;) {
    const eligible = eligibleIn(level, farOff);
    const waiting = facing.marketOrders.first;
    if (eligible.length === 0) level = facing.bestFrom(level.cost + 1);
    else if (waiting) meet(entry, book, order, waiting, level.price);
    else takeAmong(entry, book, order, eligible, level.price);
  }
}

const eligibleIn = (level: Level, farOff: Set<Order>): Order[] =>
  level.orders().filter((one) => !farOff.has(one));

export function pairMarketOrders(entry: Entry, book: Book, price: Price): void {
  const [buys, sells] = [book.buy.marketOrders, book.sell.marketOrders];
  while (buys.first && sells.first) meet(entry, book, buys.first, sells.first, price);
}

/**
 * Where no range or quote gives market orders a price, two limit orders that could trade do. The market orders of
 * both sides then go first, at that price. False if this incoming order gives them none.
 */
export function priceMarketOrders(entry: Entry, book: Book, incoming: Order, limit: Price): boolean {
  const facing = book.facing(incoming);
  const level = facing.best;
  const cost = costTo(incoming.side, limit.steps);
  if (!level?.first || level.cost > cost || isSelfMatch(incoming, level.first)) return false;
  const { price } = level;
  const farOff = isOption(book) ? farOffQuotes(entry, book, [incoming, ...level.orders()]) : new Set<Order>();
  if (farOff.has(incoming) || farOff.has(level.first)) return false;
  if (!isOption(book)) {
    const reach = futureReach(book, incoming.side);
    if (reach && cost >= reach.from && cost <= reach.to) return false;
    const { at } = entry.recorder;
    const product = book.market.product.id;
    entry.recorder.record({ type: 'ContractPriceSet', at, product, instrument: book.id, price: price.text });
  }

  pairMarketOrders(entry, book, price);
  while (facing.marketOrders.first && incoming.remaining > 0) {
    meet(entry, book, incoming, facing.marketOrders.first, price);
  }
  const ahead = book.side(incoming.side).marketOrders;
  for (
    let eligible = eligibleIn(level, farOff);
    ahead.first && eligible.length > 0;
    eligible = eligibleIn(level, farOff)
  )
    takeAmong(entry, book, ahead.first, eligible, price);
  return true;
}
