import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { MirroredOrder } from '../mirror/mirrored-book.js';
import { byId } from '../state/engine-state.js';
import type { ObserverState } from './observer-state.js';

type Entries<Field> = Field extends Map<infer Key, infer Value> ? [Key, Value][] : never;

export interface ObserverSnapshot extends Pick<ObserverState, 'closedCount' | 'lastRank' | 'changes'> {
  markets: {
    market: MirroredMarket;
    books: { instrument: string; lastPrice?: string; orders: MirroredOrder[] }[];
  }[];
  /** The ring of closed orders, by rank; 0 for one that no book has any more. */
  closed: number[];
  tradeCounts: Entries<ObserverState['tradeCounts']>;
  sources: Entries<ObserverState['sources']>;
  amendedByVenue: Entries<ObserverState['amendedByVenue']>;
  retired: string[];
}

const copyOf = (market: MirroredMarket): MirroredMarket => ({
  ...market,
  crossRequests: [...market.crossRequests],
  side: market.side && { ...market.side },
});

export function snapshotOf(state: ObserverState): ObserverSnapshot {
  const { closedCount, lastRank, changes } = state;
  const markets = Array.from(state.markets.values(), (market) => ({
    market: copyOf(market),
    books: [...state.booksOf(market.product).values()]
      .sort(byId)
      .map((book) => ({
        instrument: book.id,
        lastPrice: book.lastPrice,
        orders: book.orders().map((order) => ({ ...order })),
      }))
      // A fact that came to nothing may have made an empty book, of which no event tells.
      .filter(({ lastPrice, orders }) => market.side ?? lastPrice ?? orders.length > 0),
  }));
  const ranks = new Set(
    markets.flatMap(({ books }) => books.flatMap(({ orders }) => orders.map(({ rank }) => rank))),
  );
  return {
    markets,
    closed: Array.from(state.closed, (order?: MirroredOrder) =>
      order && ranks.has(order.rank) ? order.rank : 0,
    ),
    ...{ closedCount, lastRank, changes },
    tradeCounts: [...state.tradeCounts],
    sources: [...state.sources],
    amendedByVenue: [...state.amendedByVenue],
    retired: [...state.retired],
  };
}

export function restore(state: ObserverState, snapshot: ObserverSnapshot): void {
  const { closedCount, lastRank, changes } = snapshot;
  Object.assign(state, { closedCount, lastRank, changes });
  const byRank = new Map<number, MirroredOrder>();
  for (const { market, books } of snapshot.markets) {
    state.markets.set(market.product, copyOf(market));
    for (const { instrument, lastPrice, orders } of books) {
      const book = Object.assign(state.book(market.product, instrument), { lastPrice });
      for (const order of orders.map((stored) => ({ ...stored }))) {
        book.admit(order);
        byRank.set(order.rank, order);
      }
    }
  }
  snapshot.closed.forEach((rank, place) => {
    const order = byRank.get(rank);
    if (order) state.closed[place] = order;
  });
  for (const [stream, count] of snapshot.tradeCounts) state.tradeCounts.set(stream, count);
  for (const [source, heard] of snapshot.sources) state.sources.set(source, heard);
  for (const [tradeId, price] of snapshot.amendedByVenue) state.amendedByVenue.set(tradeId, price);
  for (const stream of snapshot.retired) state.retired.add(stream);
}
