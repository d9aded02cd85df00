import type { Side } from '#lib/contracts';
import type { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import { byId, type EngineState } from '../state/engine-state.js';
import { Circuits } from './circuits.js';
import { Loops } from './loops.js';
import { type Category, legRatios, linksItsLegs, type Offer, offerOf, type Path } from './paths.js';

/**
 * The books of one product that synthetic paths link (trading conditions (2025) 2.5 (2)). A strategy joins with its legs
 * when it is first used, so listing one costs nothing. No result depends on the order in which books joined.
 */
class Network {
  /** By id. Only these can hold market orders. */
  readonly outrights: Book[] = [];
  private readonly loops = new Loops();
  private readonly circuits = new Circuits();

  add(book: Book): void {
    book.isLinked = true;
    this.circuits.add(book, !this.loops.add(book));
    if (book.strategy) return;
    this.outrights.push(book);
    this.outrights.sort(byId);
  }

  /** What the paths of one category offer an order of this side at no more than a cost, in no order. */
  offers(book: Book, side: Side, category: Category, atMost: number): Offer[] {
    // An empty side costs Infinity, which even an order without a bound must not reach.
    const bound = Math.min(atMost, Number.MAX_VALUE);
    const loops = this.loops.search(book.side(side), category, bound);
    return offersOf(loops.concat(this.circuits.search(book, side, category, bound)));
  }

  /** The same without loops. They take one lot a side, so only an incoming order can cross one, and it takes it. */
  blockableOffers(book: Book, side: Side, category: Category, atMost: number): Offer[] {
    return offersOf(this.circuits.search(book, side, category, atMost));
  }
}

const offersOf = (paths: Path[]): Offer[] => paths.map(offerOf).filter((offer) => offer !== undefined);

const networks = new WeakMap<Market, Network>();

export function networkOf({ market }: Book): Network {
  let network = networks.get(market);
  if (!network) networks.set(market, (network = new Network()));
  return network;
}

export function link(state: EngineState, book: Book): void {
  if (book.isLinked || !linksItsLegs(book)) return;
  const legs = legRatios(book.instrument).map(({ instrument }) => state.book(instrument));
  for (const joining of [...legs, book]) if (!joining.isLinked) networkOf(book).add(joining);
}

/** For when a strategy has new legs. It is unused then, and was linked only to show its depth. */
export function linkAnew(state: EngineState, market: Market): void {
  const books = state.booksOf(market);
  networks.delete(market);
  for (const book of books) book.isLinked = false;
  for (const book of books) if (book.isUsed) link(state, book);
}
