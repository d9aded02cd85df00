import {
  restored as restoredEngine,
  type Snapshot,
  snapshotOf as snapshotOfEngine,
} from '../state/snapshot.js';
import { type MirroredMarket, MirrorState } from './mirror-state.js';
import type { MirroredOrder } from './mirrored-book.js';
import type { TradeRegister } from './trade-register.js';

/** Trades are not in it: they pile up with history, and lie on their shelf. */
export interface MirrorSnapshot {
  listing: Snapshot;
  markets: MirroredMarket[];
  books: { instrument: string; lastPrice?: string; orders: MirroredOrder[] }[];
  /** The ring of closed orders, by rank. */
  closed: number[];
  closedCount: number;
  lastRank: number;
}

export function snapshotOf({
  listing,
  markets,
  books,
  closed,
  closedCount,
  lastRank,
}: MirrorState): MirrorSnapshot {
  return {
    listing: snapshotOfEngine(listing),
    markets: Array.from(markets.values(), (market) => ({
      ...market,
      crossRequests: [...market.crossRequests],
    })),
    books: Array.from(books.values(), (book) => ({
      instrument: book.id,
      lastPrice: book.lastPrice,
      orders: book.orders().map((order) => ({ ...order })),
    })),
    closed: Array.from(closed, (order?: MirroredOrder) => order?.rank ?? 0),
    closedCount,
    lastRank,
  };
}

export function restored(snapshot: MirrorSnapshot, trades: TradeRegister): MirrorState {
  const { closedCount, lastRank } = snapshot;
  const state = Object.assign(new MirrorState(trades, restoredEngine(snapshot.listing)), {
    closedCount,
    lastRank,
  });
  for (const market of snapshot.markets)
    state.markets.set(market.product, { ...market, crossRequests: [...market.crossRequests] });
  const byRank = new Map<number, MirroredOrder>();
  for (const { instrument, lastPrice, orders } of snapshot.books) {
    const book = Object.assign(state.book(instrument), { lastPrice });
    for (const order of orders.map((stored) => ({ ...stored }))) {
      book.admit(order);
      byRank.set(order.rank, order);
    }
  }
  snapshot.closed.forEach((rank, place) => {
    const order = byRank.get(rank);
    if (order) state.closed[place] = order;
  });
  return state;
}
