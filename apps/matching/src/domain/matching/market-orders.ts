import { isStrategy, opposite, type Side } from '#lib/contracts';
import { outrightMistradeRange } from '#lib/valuation';
import { decimal } from '#lib/values';
import type { Book } from '../book/book.js';
import { costTo } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import type { Price } from '../book/price-grid.js';
import { type Reach, takeBestPath } from '../strategies/path-priority.js';
import { meet, takeLevel } from './direct-path.js';
import type { Entry } from './entry.js';
import { isSelfMatch } from './self-match.js';

const isOption = (book: Book): boolean => book.market.product.kind === 'option';

/** Trading conditions (2008) 3.2 (3): within the range around the last contract price. */
function futureReach({ contractPrice, market }: Book, side: Side): Reach | undefined {
  if (!contractPrice) return undefined;
  const cost = costTo(side, contractPrice.steps);
  return { from: cost - market.marketOrderRange, to: cost + market.marketOrderRange };
}

/** Trading conditions (2008) 3.2 (2): up to the worst quote that is not obviously off the market. */
function optionReach(entry: Entry, book: Book, side: Side): Reach | undefined {
  const quoted = book.quotesOn(opposite(side)).flatMap(({ limit }) => limit ?? []);
  if (quoted.length === 0) return undefined;
  const costs = quoted.filter(withinMistradeRange(entry, book)).map(({ steps }) => costTo(side, steps));
  return costs.length > 0
    ? { from: -Infinity, to: costs.reduce((one, other) => Math.max(one, other)) }
    : undefined;
}

/**
 * Around the day's last trade before the incoming order, whose own fills must not pull a quote into range.
 * With no such trade, or no range for the product, every quote counts.
 */
function withinMistradeRange(
  { state, found }: Entry,
  { market, instrument, prices }: Book,
): (price: Price) => boolean {
  const { product, day, isFast } = market;
  const last = found ? found.last : prices.lastOn(day);
  if (!last || isStrategy(instrument)) return () => true;
  const terms = {
    product,
    rules: state.catalogue.rulesOn(day, product),
    tradingDay: day,
    fastMarket: isFast,
  };
  const range = outrightMistradeRange(terms, instrument, decimal(last.text));
  const widest = range ? market.grid.stepsIn(range.size.toFixed()) : Infinity;
  return ({ steps }) => Math.abs(steps - last.steps) <= widest;
}

/** Lets a book's market orders trade as far as they may, the oldest first. */
export function serveMarketOrders(entry: Entry, book: Book): void {
  // The incoming market order goes first: in options it meets waiting ones at the best limit on their side.
  const first = entry.incoming?.side === 'sell' && !entry.incoming.limit ? 'sell' : 'buy';
  for (const side of [first, opposite(first)] as const) {
    const queue = book.side(side).marketOrders;
    for (let order = queue.first; order; order = queue.first) {
      const reach = isOption(book) ? optionReach(entry, book, side) : futureReach(book, side);
      if (reach) sweep(entry, book, order, reach);
      if (order.remaining > 0) break;
    }
  }
}

function sweep(entry: Entry, book: Book, order: Order, reach: Reach): void {
  const facing = book.facing(order);
  while (order.remaining > 0) {
    const waiting = facing.marketOrders.first;
    const { best } = facing;
    if (isOption(book) && waiting && best && best.cost <= reach.to)
      meet(entry, book, order, waiting, best.price);
    else if (!takeBestPath(entry, book, order, reach)) return;
  }
}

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
  while (facing.best === level && ahead.first)
    takeLevel(entry, book, ahead.first, level, ahead.first.remaining);
  return true;
}
