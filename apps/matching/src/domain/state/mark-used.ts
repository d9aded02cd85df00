import type { Book } from '../book/book.js';
import { link } from '../strategies/network.js';
import type { EngineState } from './engine-state.js';

/** A book's first order or trade fixes its terms and those of its legs, and ties it to them. */
export function markUsed(state: EngineState, book: Book): void {
  if (book.isUsed) return;
  book.isUsed = true;
  for (const { instrument } of book.strategy?.legs ?? []) {
    const leg = state.book(instrument);
    leg.isUsed = true;
    if (leg.market !== book.market) leg.market.foreignStrategies.add(book.id);
  }
  link(state, book);
}
