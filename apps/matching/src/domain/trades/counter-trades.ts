import type { EventOf, Trade } from '#lib/contracts';
import { present } from '#lib/values';
import { settleAfterChange } from '../matching/settle.js';
import type { Recorder } from '../state/recorder.js';
import { legPrices } from '../strategies/leg-prices.js';
import { idOf } from './terms.js';

type Ordered = EventOf<'AdjustmentOrdered'>;

/**
 * Trading conditions (2025) 2.9.9 (2): a counter-trade, and for a correction or a takeover a new trade too.
 * The reversed trade stops being a last price, so that an error does not go on steering market orders and stops.
 */
export function enterAdjustment(recorder: Recorder, { caseId, trade, adjustment }: Ordered): void {
  const book = recorder.state.book(trade.instrument);
  const { market } = book;
  const first = market.tradeCount + 1;
  const replacement = replacementOf(recorder, trade, adjustment);
  const enter = (kind: 'reversal' | 'replacement', { sequence, aggressor, ...terms }: Trade): void =>
    recorder.record({
      type: 'TradeExecuted',
      ...terms,
      at: recorder.at,
      tradeId: idOf('T', trade.product, market.tradeCount + 1),
      tradeSequence: market.tradeCount + 1,
      matchId: idOf('M', trade.product, first),
      entryId: idOf('E', trade.product, first),
      entryTrades: replacement ? 2 : 1,
      kind,
      origin: 'adjustment',
      tradingDay: market.day,
      originalTradeId: trade.tradeId,
      caseId,
    });
  enter('reversal', reversalOf(trade));
  if (replacement) enter('replacement', replacement);
  settleAfterChange(recorder, book);
}

/** A member's report stream is read from this journal, where the confirmation now follows its counter-trades. */
export function passOnConfirmation(recorder: Recorder, issued: EventOf<'ConfirmationIssued'>): void {
  const { product, caseId, member, clause, trades } = issued;
  recorder.record({ type: 'MistradeConfirmed', at: recorder.at, product, caseId, member, clause, trades });
}

const swapped = <Value>({ buy, sell }: { buy: Value; sell: Value }) => ({ buy: sell, sell: buy });

export const reversalOf = (trade: Trade): Trade => ({
  ...trade,
  ...swapped(trade),
  feePerContract: swapped(trade.feePerContract),
  legs: trade.legs?.map((leg) => ({ ...leg, feePerContract: swapped(leg.feePerContract) })),
});

function replacementOf(
  { state }: Recorder,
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
  const { strategy } = state.book(trade.instrument);
  // Near the last prices as they stood at the trade, not as they stand now.
  const near = trade.legs?.map((leg) => leg.lastPrice ?? leg.price);
  const prices = strategy ? legPrices(state, strategy, price, near) : [];
  const legs = trade.legs?.map((leg, index) => ({ ...leg, price: present(prices[index], "a leg's price") }));
  return { ...trade, price, legs };
}
