import type { OrderFact } from '#lib/contracts';
import type { Catalogue } from '../venue/catalogue.js';
import { amendTrade } from './amendments.js';
import { recordFill } from './fills.js';
import type { MirroredMarket } from './mirror-state.js';
import type { MirroredBook } from './mirrored-book.js';
import type { Observation } from './observation.js';
import { cancelOrder, changeOrder, clearBook, enterOrder, noteRejection } from './orders.js';
import { advanceMarket, changePhase, requestCross } from './trading-day.js';

/** The product of the venue that a fact is about. */
export function productOf(fact: OrderFact, { products, instruments }: Catalogue): string | undefined {
  if (fact.event === 'phase' && products.has(fact.product ?? '')) return fact.product;
  return instruments.get(fact.instrument ?? '')?.product;
}

/** Time is the source's, and passes for each stream with that stream's facts. */
export function takeFact(seen: Observation, market: MirroredMarket, fact: OrderFact): void {
  if (fact.time < market.clock) seen.note('out-of-order', fact);
  advanceMarket(seen, market, fact.time);
  if (fact.event === 'phase') changePhase(seen, market, fact.phase, fact.time, seen.origin.name);
  else apply(seen, seen.state.book(market.product, fact.instrument), fact);
  if (fact.event === 'phase' || fact.event === 'cross-request') seen.state.deadlines.delete(market.product);
}

function apply(seen: Observation, book: MirroredBook, fact: Exclude<OrderFact, { event: 'phase' }>): void {
  switch (fact.event) {
    case 'new':
      enterOrder(seen, book, fact);
      return;
    case 'change':
      changeOrder(seen, book, fact);
      return;
    case 'cancel':
      cancelOrder(seen, book, fact);
      return;
    case 'reject':
      noteRejection(seen, book, fact);
      return;
    case 'trade':
      recordFill(seen, book, fact);
      return;
    case 'trade-cancel':
    case 'trade-correct':
      amendTrade(seen, book.product, fact);
      return;
    case 'cross-request':
      requestCross(seen, book, fact);
      return;
    case 'clear':
      clearBook(seen, book, fact);
      return;
  }
}
