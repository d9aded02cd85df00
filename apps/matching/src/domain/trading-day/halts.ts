import type { CommandOf } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import { observedRefusal } from '../orders/admission.js';
import type { EngineState } from '../state/engine-state.js';
import type { Recorder } from '../state/recorder.js';
import { open, unknownProduct } from './phases.js';

// A halt lasts through every phase and day until it is lifted. That of a product and that of one of its instruments
// are apart: each has its own reason, and lifting one leaves the other.

interface Scope {
  market: Market;
  book?: Book;
}

export function haltTrading(recorder: Recorder, command: CommandOf<'haltTrading'>): object | Refusal {
  const scope = scopeOf(recorder.state, command);
  if (scope instanceof Refusal) return scope;
  const { halt } = scope.book ?? scope.market;
  if (!halt) return record(recorder, 'TradingHalted', scope, command);
  if (halt.actor === command.actor && halt.reason === command.reason) return outcomeOf(scope, false);
  const name = scope.book?.id ?? scope.market.product.id;
  return new Refusal(
    'already-halted',
    `${halt.actor} has halted "${name}" already: ${halt.reason}`,
    'conflict',
  );
}

export function resumeTrading(recorder: Recorder, command: CommandOf<'resumeTrading'>): object | Refusal {
  const scope = scopeOf(recorder.state, command);
  if (scope instanceof Refusal) return scope;
  const { market, book } = scope;
  if (!(book ?? market).halt) return outcomeOf(scope, false);
  const outcome = record(recorder, 'TradingResumed', scope, command);
  if (market.phase === 'trading') open(recorder, market, book ? [book] : recorder.state.booksOf(market));
  return outcome;
}

function record(
  recorder: Recorder,
  type: 'TradingHalted' | 'TradingResumed',
  scope: Scope,
  { reason, actor }: { reason: string; actor: string },
): object {
  const { market, book } = scope;
  recorder.record({ type, at: recorder.at, product: market.product.id, instrument: book?.id, reason, actor });
  return outcomeOf(scope, true);
}

const outcomeOf = ({ market, book }: Scope, changed: boolean): object => ({
  product: market.product.id,
  instrument: book?.id,
  halted: book ? book.isHalted : market.halt !== undefined,
  changed,
});

function scopeOf(
  state: EngineState,
  { product, instrument }: { product?: string; instrument?: string },
): Scope | Refusal {
  if (product !== undefined && instrument === undefined) {
    const market = state.markets.get(product);
    return market ? (observedRefusal(market) ?? { market }) : unknownProduct(product);
  }
  if (product !== undefined || instrument === undefined)
    return new Refusal('invalid-command', 'Name either a product or an instrument.', 'invalid');
  const book = state.findBook(instrument);
  if (book) return observedRefusal(book.market) ?? { market: book.market, book };
  return new Refusal(
    'unknown-instrument',
    `"${instrument}" is not an instrument of this venue.`,
    'not-found',
  );
}
