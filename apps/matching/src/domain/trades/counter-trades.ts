import type { Draft, EventOf, Trade, TradeExecuted } from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import { settleAfterChange } from '../matching/settle.js';
import type { EngineState } from '../state/engine-state.js';
import type { Recorder } from '../state/recorder.js';
import { legPrices } from '../strategies/leg-prices.js';
import { idOf } from './terms.js';

type Ordered = EventOf<'AdjustmentOrdered'>;

export interface CounterTrades extends Pick<Trade, 'at' | 'tradingDay'> {
  /** The number of the first of them among the stream's trades. */
  first: number;
  originalTradeId: string;
  caseId: string;
  reversal?: Trade;
  replacement?: Trade;
}

/** Trading conditions (2025) 2.9.9 (2): a counter-trade, and for a correction or a takeover a new trade too. */
export function counterTrades({
  first,
  reversal,
  replacement,
  ...entry
}: CounterTrades): Draft<TradeExecuted>[] {
  const trades = [reversal ?? [], replacement ?? []].flat();
  return trades.map((trade, index) => {
    const { sequence, aggressor, ...terms } = trade;
    return {
      type: 'TradeExecuted',
      ...terms,
      ...entry,
      tradeId: idOf('T', trade.product, first + index),
      tradeSequence: first + index,
      matchId: idOf('M', trade.product, first),
      entryId: idOf('E', trade.product, first),
      entryTrades: trades.length,
      kind: trade === reversal ? 'reversal' : 'replacement',
      origin: 'adjustment',
    };
  });
}

export const orderedTrades = (state: EngineState, { caseId, trade, adjustment }: Ordered) => ({
  originalTradeId: trade.tradeId,
  caseId,
  reversal: reversalOf(trade),
  replacement: replacementOf(state, trade, adjustment),
});

/** The reversed trade stops being a last price, so that an error does not go on steering market orders and stops. */
export function enterAdjustment(recorder: Recorder, ordered: Ordered): void {
  const { state, at } = recorder;
  const book = state.book(ordered.trade.instrument);
  const { day: tradingDay, tradeCount } = book.market;
  for (const trade of counterTrades({
    at,
    tradingDay,
    first: tradeCount + 1,
    ...orderedTrades(state, ordered),
  }))
    recorder.record(trade);
  settleAfterChange(recorder, book);
}

/** A member's report stream is read from this journal, where the confirmation now follows its counter-trades. */
export function confirmationOf(
  issued: EventOf<'ConfirmationIssued'>,
  at: Instant,
): Draft<EventOf<'MistradeConfirmed'>> {
  const { product, caseId, member, clause, trades } = issued;
  return { type: 'MistradeConfirmed', at, product, caseId, member, clause, trades };
}

const swapped = <Value>({ buy, sell }: { buy: Value; sell: Value }) => ({ buy: sell, sell: buy });

export const reversalOf = (trade: Trade): Trade => ({
  ...trade,
  ...swapped(trade),
  feePerContract: swapped(trade.feePerContract),
  legs: trade.legs?.map((leg) => ({ ...leg, feePerContract: swapped(leg.feePerContract) })),
});

function replacementOf(
  state: EngineState,
  trade: Trade,
  adjustment: Ordered['adjustment'],
): Trade | undefined {
  if (adjustment.remedy === 'annul') return undefined;
  if (adjustment.remedy === 'takeover') {
    const { side, by, feePerContract } = adjustment;
    return {
      ...trade,
      [side]: { ...by, replacesLinks: trade[side].clearingChain.length },
      feePerContract: { ...trade.feePerContract, [side]: feePerContract },
    };
  }
  const { price } = adjustment;
  const strategy = state.findBook(trade.instrument)?.strategy;
  // Near the last prices as they stood at the trade, not as they stand now.
  const near = trade.legs?.map((leg) => leg.lastPrice ?? leg.price);
  const prices = strategy ? legPrices(state, strategy, price, near) : [];
  const legs = trade.legs?.map((leg, index) => ({ ...leg, price: present(prices[index], "a leg's price") }));
  return { ...trade, price, legs };
}
