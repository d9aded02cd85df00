import type { Book } from '../book/book.js';
import { type BookSide, costTo } from '../book/book-side.js';
import { allocate } from '../matching/allocation.js';
import type { Entry } from '../matching/entry.js';
import { networkOf } from './network.js';
import { byPrice, type Offer, offerOf, type Path, type PathSide } from './paths.js';
import { matchAlong } from './synthetic-match.js';

/**
 * A path that takes two lots from a level is blocked while the level has one, and may open with no new order
 * to take it. The side with the newest order then counts as the incoming one. Makes one match at most.
 */
export function uncross(entry: Entry, book: Book): void {
  for (const orders of [book.buy, book.sell]) {
    for (const { path } of crossingOffers(entry, book, orders)) {
      if (match(entry, turnedToNewest(path)) || match(entry, path)) return;
    }
  }
}

/** The best price first, then by category and priority. */
function crossingOffers({ state }: Entry, book: Book, { best, side }: BookSide): Offer[] {
  if (!best) return [];
  const network = networkOf(book);
  const limit = costTo(side, best.price.steps);
  const published = network.blockableOffers(book, side, 1, limit);
  const hidden = network.blockableOffers(book, side, 2, limit);
  if (published.length + hidden.length === 0) return [];
  return [...byPrice(state, published), ...byPrice(state, hidden)]
    .flat()
    .filter(({ path }) => path.own.lots <= best.quantity)
    .sort((one, other) => one.cost - other.cost);
}

const newestRank = ({ orders }: PathSide): number => orders.best?.last?.rank ?? 0;

function turnedToNewest({ own, others }: Path): Path {
  const sides = [own, ...others];
  const newest = sides.reduce((one, other) => (newestRank(one) > newestRank(other) ? one : other));
  return { own: newest, others: sides.filter((side) => side !== newest) };
}

function match(entry: Entry, path: Path): boolean {
  const { orders, lots } = path.own;
  const offer = offerOf(path);
  if (!offer || !orders.best) return false;
  const rounds = Math.min(offer.rounds, Math.floor(orders.best.quantity / lots));
  return matchAlong(entry, offer, rounds, allocate(entry, orders.best, rounds * lots));
}
