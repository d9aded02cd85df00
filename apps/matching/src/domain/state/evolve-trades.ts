import { type Draft, type Party, type Side, type TradeExecuted, undoesOriginal } from '#lib/contracts';
import type { Book } from '../book/book.js';
import type { EngineState } from './engine-state.js';
import { markUsed } from './mark-used.js';

export function recordTrade(state: EngineState, trade: Draft<TradeExecuted>): void {
  const book = state.book(trade.instrument);
  book.market.tradeCount = trade.tradeSequence;
  markUsed(state, book);
  if (undoesOriginal(trade)) book.prices.forget(trade.originalTradeId);
  if (trade.origin === 'reported' || trade.origin === 'adjustment') return;
  const isContractPrice = trade.origin !== 'continuous' || (hasLimit(trade.buy) && hasLimit(trade.sell));
  if (!trade.madeUpPrice)
    recordPrice(state, book, trade.price, isContractPrice, trade.tradeId, quoteRanksOf(state, trade));
  fill(state, trade.buy, 'buy');
  fill(state, trade.sell, 'sell');
}

function quoteRanksOf(state: EngineState, trade: Draft<TradeExecuted>): number[] | undefined {
  if (!trade.aggressor || (trade.buy.orderType !== 'quote' && trade.sell.orderType !== 'quote'))
    return undefined;
  return (['buy', 'sell'] as const).flatMap((side) => {
    const { orderType, member, orderId = '' } = trade[side];
    return orderType === 'quote' ? (state.order(member, orderId, side)?.rank ?? []) : [];
  });
}

const hasLimit = (party: Party): boolean => party.limit !== undefined;

/** A strategy order is filled by the first trade of its match, and may be gone by the second. */
function fill(
  state: EngineState,
  { member, orderId = '', remaining = 0, orderSide }: Party,
  side: Side,
): void {
  const order = state.order(member, orderId, orderSide ?? side);
  if (order) state.shrink(order, remaining);
}

export function recordPrice(
  state: EngineState,
  book: Book,
  text: string,
  isContractPrice: boolean,
  tradeId?: string,
  quoteRanks?: number[],
): void {
  const { grid, day } = book.market;
  if (state.undo) {
    const before = book.prices.stored();
    state.undo.push(() => book.prices.restore(before, (price) => grid.read(price)));
  }
  book.prices.record({ price: grid.read(text), day, tradeId, isContractPrice, quoteRanks });
}
