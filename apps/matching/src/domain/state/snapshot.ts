import type { ModelInputs, Phase } from '#lib/contracts';
import { type Day, type Instant, present } from '#lib/values';
import type { StoredPrices } from '../book/last-prices.js';
import { type Halt, Market } from '../book/market.js';
import { Order, type OrderTerms } from '../book/order.js';
import type { StoredCatalogue } from '../venue/catalogue.js';
import { type CrossRequest, EngineState } from './engine-state.js';
import { admit } from './evolve.js';
import { markUsed } from './mark-used.js';

export const SNAPSHOT_FORMAT = 3;

type StoredOrder = OrderTerms & {
  remaining: number;
  enteredAt: Instant;
  rank: number;
  placedOn: Day;
  triggeredBy?: string;
};

interface StoredMarket {
  product: string;
  day: Day;
  phase: Phase;
  isInSession: boolean;
  isFast: boolean;
  tradeCount: number;
  halt?: Halt;
  modelInputs?: ModelInputs[];
  haltedBooks?: { instrument: string; halt?: Halt }[];
  books: { instrument: string; prices: StoredPrices; orders: StoredOrder[] }[];
}

export interface Snapshot {
  clock: Instant;
  lastRank: number;
  venue: StoredCatalogue;
  markets: StoredMarket[];
  crossRequests: CrossRequest[];
}

export function snapshotOf(state: EngineState): Snapshot {
  const markets = state.allMarkets().map((market) => {
    const { product, day, phase, isInSession, isFast, tradeCount, halt } = market;
    const haltedBooks = state
      .booksOf(market)
      .flatMap((book) => (book.halt ? { instrument: book.id, halt: book.halt } : []));
    const books = state
      .booksOf(market)
      .filter(({ isUsed }) => isUsed)
      .map((book) => ({
        instrument: book.id,
        prices: book.prices.stored(),
        orders: book.orders().map(stored),
      }));
    const modelInputs = market.models.stored();
    return {
      product: product.id,
      day,
      phase,
      isInSession,
      isFast,
      tradeCount,
      halt,
      haltedBooks,
      modelInputs,
      books,
    };
  });
  const { clock, lastRank, catalogue, crossRequests } = state;
  return {
    clock,
    lastRank,
    venue: catalogue.stored(),
    markets,
    crossRequests: [...crossRequests],
  };
}

function stored(order: Order): StoredOrder {
  // eslint-disable-next-line @typescript-eslint/no-misused-spread -- an order has no methods
  const { queue, ahead, behind, limit, stop, isDormant, ...terms } = { ...order };
  return {
    ...terms,
    price: limit?.text,
    stopPrice: stop?.text,
    dormant: isDormant || undefined,
  };
}

export function restored({ clock, lastRank, venue, markets, crossRequests }: Snapshot): EngineState {
  const state = Object.assign(new EngineState(), { clock, lastRank, crossRequests: [...crossRequests] });
  state.catalogue.restore(venue);
  for (const { product, books, haltedBooks, modelInputs = [], ...status } of markets) {
    const definition = present(state.catalogue.products.get(product), "a market's product");
    state.markets.set(product, Object.assign(new Market(definition, status.day), status));
    for (const inputs of modelInputs) state.market(product).models.add(inputs);
  }
  for (const { instrument, halt } of markets.flatMap(({ haltedBooks = [] }) => haltedBooks))
    state.book(instrument).halt = halt;
  for (const { instrument, prices, orders } of markets.flatMap(({ books }) => books)) {
    const book = state.book(instrument);
    markUsed(state, book);
    book.prices.restore(prices, (text) => book.market.grid.read(text));
    for (const terms of orders) {
      const order = new Order(terms, terms.enteredAt, terms.rank, terms.placedOn);
      order.remaining = terms.remaining;
      order.triggeredBy = terms.triggeredBy;
      admit(state, book, terms, order);
    }
  }
  return state;
}
