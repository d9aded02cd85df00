import { type FactOf, shortened, type Trade } from '#lib/contracts';
import { reversalOf } from '../trades/counter-trades.js';
import { idOf } from '../trades/terms.js';
import { legsAt } from './fills.js';
import type { MirroredBook } from './mirrored-book.js';
import type { Observation } from './observation.js';
import { shortest } from './orders.js';
import type { ObservedTrade } from './trade-register.js';

type Amendment = FactOf<'trade-cancel' | 'trade-correct'>;

/** The venue's own cancellation or correction: a counter-trade, and for a correction a new trade. No order comes back. */
export function amendTrade(seen: Observation, book: MirroredBook, fact: Amendment): void {
  const { state } = seen;
  const { tradeId, fillId, time } = fact;
  const tradingDay = state.catalogue.timeZone.dayOf(time);
  const all = state.trades.latest({ product: book.product, instrument: book.id, tradingDay, tradeId });
  const meant = all.filter(({ trade }) => fillId === undefined || trade.observed?.fillId === fillId);
  // One right quantity cannot be shared out among several fills.
  const isUnclear = meant.length > 1 && fact.event === 'trade-correct' && fact.quantity !== undefined;
  if (meant.length === 0 || isUnclear) {
    seen.note('unknown-trade', fact);
    return;
  }

  const standing = meant.filter(({ trade, isReversed }) => !isReversed && changes(fact, trade));
  if (standing.length === 0) seen.note('repeat', fact);
  for (const { trade } of standing) adjust(seen, trade, fact);
}

function changes(fact: Amendment, trade: ObservedTrade): boolean {
  if (fact.event === 'trade-cancel') return true;
  const { price = trade.price, quantity = trade.quantity } = fact;
  const isOverruled = trade.kind === 'replacement' && fact.time < trade.at;
  return !isOverruled && (shortest(price) !== trade.price || quantity !== trade.quantity);
}

function adjust(seen: Observation, original: ObservedTrade, fact: Amendment): void {
  const { state, source } = seen;
  const { type, eventId, ...stored } = original;
  const trade: Trade = { ...stored, sequence: 0 };
  const { product, tradeId } = trade;
  const market = state.market(product);
  const first = market.tradeCount + 1;
  const enter = (kind: 'reversal' | 'replacement', { sequence, aggressor, ...terms }: Trade): void =>
    seen.record({
      type,
      ...terms,
      at: fact.time,
      tradeId: idOf('T', product, market.tradeCount + 1),
      tradeSequence: market.tradeCount + 1,
      matchId: idOf('M', product, first),
      entryId: idOf('E', product, first),
      entryTrades: fact.event === 'trade-correct' ? 2 : 1,
      kind,
      origin: 'adjustment',
      tradingDay: market.day,
      observed: { ...trade.observed, source: source.name, line: fact.line, lacks: source.lacks },
      originalTradeId: tradeId,
      caseId: `by-venue:${shortened(tradeId, 119)}`,
    });
  enter('reversal', reversalOf(trade));
  if (fact.event === 'trade-cancel') return;
  const right = {
    ...trade,
    price: shortest(fact.price ?? trade.price),
    quantity: fact.quantity ?? trade.quantity,
  };
  enter('replacement', { ...right, legs: legsAt(state, trade.instrument, right) });
}
