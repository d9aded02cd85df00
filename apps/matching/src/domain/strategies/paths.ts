import { type Instrument, isStrategy, type StrategyKind } from '#lib/contracts';
import type { Book } from '../book/book.js';
import type { BookSide } from '../book/book-side.js';
import type { EngineState } from '../state/engine-state.js';

/** A book side in a path, and how many of its lots one round of the path takes. */
export interface PathSide {
  book: Book;
  orders: BookSide;
  lots: number;
}

/** Book sides whose legs cancel out: `own` is the incoming order's, and `others` together stand in for its opposite. */
export interface Path {
  own: PathSide;
  others: PathSide[];
}

/** Trading conditions (2025) 2.5 (2). */
export const MAX_OTHER_SIDES = 3;

/** Category 2 paths have three other sides, and category 1 paths fewer. */
export type Category = 1 | 2;

const COMPLEXITY: Partial<Record<StrategyKind, number>> = { calendar: 1, butterfly: 2, condor: 2 };
const complexityOf = ({ strategy }: Book): number => (strategy && COMPLEXITY[strategy.strategy]) ?? 0;

export const linksItsLegs = (book: Book): boolean => complexityOf(book) > 0;

export const legRatios = (instrument: Instrument): { instrument: string; ratio: number }[] =>
  isStrategy(instrument) ? instrument.legs : [{ instrument: instrument.id, ratio: 1 }];

/** What a path offers now, from the best level of each of its other sides. */
export interface Offer {
  path: Path;
  /** For one lot of the incoming order; a fraction of a step where a round takes several. */
  cost: number;
  rounds: number;
}

export function offerOf(path: Path): Offer | undefined {
  let total = 0;
  let rounds = Infinity;
  for (const { orders, lots } of path.others) {
    const level = orders.best;
    if (!level || level.quantity < lots) return undefined;
    total += level.cost * lots;
    rounds = Math.min(rounds, Math.floor(level.quantity / lots));
  }
  const { book, orders, lots } = path.own;
  const cost = total / lots;
  const isPositive = (orders.side === 'buy' ? cost : -cost) >= 1;
  return isPositive || book.strategy ? { path, cost, rounds } : undefined;
}

/** Offers of one category, a list for each price, the best price first and each list in order of priority. */
export function* byPrice(state: EngineState, offers: Offer[]): Generator<Offer[], undefined> {
  for (let left = offers; left.length > 0;) {
    const best = left.reduce((lowest, { cost }) => Math.min(lowest, cost), Infinity);
    yield inPriority(
      state,
      left.filter(({ cost }) => cost === best),
    );
    left = left.filter(({ cost }) => cost > best);
  }
}

function inPriority(state: EngineState, offers: Offer[]): Offer[] {
  if (offers.length === 1) return offers;
  return offers
    .map((offer) => ({ offer, key: priorityKey(state, offer.path) }))
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .map(({ offer }) => offer);
}

/** The most complex instrument, then the length, then the nearest expiries. */
function priorityKey(state: EngineState, { others }: Path): string {
  const books = others.map(({ book }) => book);
  const legs = new Set(books.flatMap((book) => legRatios(book.instrument).map((leg) => leg.instrument)));
  const expiries = [...legs].map((leg) => state.book(leg).expiry).sort();
  const ids = books.map(({ id }) => id).sort();
  return [Math.max(...books.map(complexityOf)), books.length, expiries.join(), ...ids].join('\u0000');
}
