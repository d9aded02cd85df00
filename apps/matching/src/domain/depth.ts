import type { Phase, Side } from '#lib/contracts';
import type { Book } from './book/book.js';
import { type BookSide, costTo } from './book/book-side.js';
import { unscaled } from './book/price-grid.js';
import type { EngineState } from './state/engine-state.js';
import { link, networkOf } from './strategies/network.js';
import { byPrice } from './strategies/paths.js';

interface DepthLevel {
  price: string;
  quantity: number;
  syntheticQuantity: number;
}

export interface Depth {
  instrument: string;
  phase: Phase;
  halted: boolean;
  idleLeg?: string;
  lastPrice?: string;
  marketOrders: Record<Side, number>;
  bids: DepthLevel[];
  asks: DepthLevel[];
}

/** What anyone may see of a book: no names, no stops, no dormant orders and no category 2 paths. */
export function depthOf(state: EngineState, book: Book, levels: number): Depth {
  return {
    instrument: book.id,
    phase: book.market.phase,
    halted: book.isHalted,
    idleLeg: book.isTrading ? state.idleLegOf(book)?.id : undefined,
    lastPrice: book.prices.last?.text,
    marketOrders: { buy: book.buy.marketOrders.quantity, sell: book.sell.marketOrders.quantity },
    bids: levelsFor(state, book, 'sell', levels),
    asks: levelsFor(state, book, 'buy', levels),
  };
}

function levelsFor(state: EngineState, book: Book, taker: Side, count: number): DepthLevel[] {
  const synthetic = syntheticVolumes(state, book, taker);
  const levels = book.facing({ side: taker }).levels.slice(-count);
  const direct = new Map(levels.map(({ cost, quantity }) => [cost, quantity]));
  const costs = [...new Set([...direct.keys(), ...synthetic.keys()])].sort((one, other) => one - other);
  return costs.slice(0, count).map((cost) => ({
    price: unscaled(BigInt(costTo(taker, cost)) * book.market.grid.step),
    quantity: direct.get(cost) ?? 0,
    syntheticQuantity: synthetic.get(cost) ?? 0,
  }));
}

/** By cost, rounded to the worse tick. Orders that lie in several paths count once, in the best. */
function syntheticVolumes(state: EngineState, book: Book, taker: Side): Map<number, number> {
  if (!state.canMatch(book)) return new Map();
  link(state, book);
  const offers = [...byPrice(state, networkOf(book).offers(book, taker, 1, Infinity))].flat();
  const unclaimed = new Map<BookSide, number>();
  const left = (orders: BookSide): number => unclaimed.get(orders) ?? orders.best?.quantity ?? 0;
  const volumes = new Map<number, number>();
  for (const { path, cost } of offers) {
    const rounds = Math.min(...path.others.map(({ orders, lots }) => Math.floor(left(orders) / lots)));
    for (const { orders, lots } of path.others) unclaimed.set(orders, left(orders) - rounds * lots);
    const shown = Math.ceil(cost);
    if (rounds > 0) volumes.set(shown, (volumes.get(shown) ?? 0) + rounds * path.own.lots);
  }
  return volumes;
}
