import type { Book } from '../book/book.js';
import type { Level } from '../book/book-side.js';
import type { Order } from '../book/order.js';
import { proRata } from '../matching/allocation.js';
import { takeLevel } from '../matching/direct-path.js';
import type { Entry } from '../matching/entry.js';
import { networkOf } from './network.js';
import { byPrice, type Category, type Offer, offerOf } from './paths.js';
import { matchAlong } from './synthetic-match.js';

/** The costs at which an order may trade, bounds included. */
export interface Reach {
  from: number;
  to: number;
}

/**
 * Trading conditions (2025) 2.5 (2): trades at the best price within reach, on the path whose turn it is.
 * False if there is none.
 */
export function takeBestPath(entry: Entry, book: Book, order: Order, reach: Reach): boolean {
  const level = book.facing(order).bestFrom(reach.from);
  const direct = level && level.cost <= reach.to ? level : undefined;
  if (book.isLinked && takeSynthetic(entry, book, order, direct, reach)) return true;
  if (direct) takeLevel(entry, book, order, direct, order.remaining);
  return direct !== undefined;
}

/** False if it is the turn of the book itself, or of nothing. */
function takeSynthetic(
  entry: Entry,
  book: Book,
  order: Order,
  direct: Level | undefined,
  reach: Reach,
): boolean {
  const offersUpTo = (category: Category, atMost: number): Offer[] =>
    networkOf(book)
      .offers(book, order.side, category, atMost)
      .filter(({ path, cost }) => cost >= reach.from && path.own.lots <= order.remaining);
  const take = (offer: Offer): boolean => takeOffer(entry, order, offer, order.remaining);
  const published = byPrice(entry.state, offersUpTo(1, direct?.cost ?? reach.to)).next().value ?? [];
  const shownCost = published[0]?.cost ?? direct?.cost;

  // At an equal price category 2 always comes last.
  const better = offersUpTo(2, shownCost ?? reach.to).filter(({ cost }) => cost !== shownCost);
  for (const offers of byPrice(entry.state, better)) if (offers.some(take)) return true;
  if (published.length === 0) return false;

  const rival = direct?.cost === shownCost ? direct : undefined;
  const priority = book.market.product.pathPriority ?? 'direct';
  if (priority === 'pro-rata' && shareOut(entry, book, order, rival, published)) return true;
  return (!rival || priority === 'synthetic') && published.some(take);
}

function takeOffer(entry: Entry, order: Order, offer: Offer, quantity: number): boolean {
  const { lots } = offer.path.own;
  const rounds = Math.min(offer.rounds, Math.floor(Math.min(quantity, order.remaining) / lots));
  return rounds > 0 && matchAlong(entry, offer, rounds, [{ order, quantity: rounds * lots }]);
}

/** Paths may share a book side, so each is looked at again when its turn comes. False if no share could be taken. */
function shareOut(
  entry: Entry,
  book: Book,
  order: Order,
  direct: Level | undefined,
  offers: Offer[],
): boolean {
  const before = entry.recorder.events.length;
  const volumes = [direct?.quantity ?? 0, ...offers.map(({ path, rounds }) => rounds * path.own.lots)];
  const [directShare = 0, ...shares] = proRata(volumes, order.remaining, entry.lotSeed());
  if (direct && directShare > 0) takeLevel(entry, book, order, direct, directShare);
  for (const [index, { path, cost }] of offers.entries()) {
    const offer = offerOf(path);
    if (offer?.cost === cost) takeOffer(entry, order, offer, shares[index] ?? 0);
  }
  return entry.recorder.events.length > before;
}
