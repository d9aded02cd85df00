import type { Draft, EventOf, TradeExecuted } from '#lib/contracts';
import { decimal, moneyText } from '#lib/values';
import { fillsOf } from './fills.js';

type FeeDraft = Draft<EventOf<'FeeBooked'>>;

const TRADING_INCOME = 'income:trading-fees';
const HANDLING_INCOME = 'income:handling-fees';

export const memberAccount = (member: string): string => `member:${member}`;

/**
 * Each side pays per contract. Mistrade regulations 4.2: a reversal is free and gives back what the trade cost.
 * Nothing is rounded, so the two always cancel.
 */
export function tradingFees(trade: TradeExecuted): FeeDraft[] {
  const { at, product, tradeId, tradingDay, originalTradeId, caseId } = trade;
  const givenBack = trade.kind === 'reversal';
  const laterPart = trade.part?.after ? `+${trade.part.after}` : '';
  return fillsOf(trade).map(({ name, party, instrument, quantity, currency, feePerContract }) => {
    const fee = decimal(feePerContract).times(quantity);
    const owing = memberAccount(party.member);
    return {
      type: 'FeeBooked',
      // Named after the contracts it undoes, so the database itself refuses to give a fee back twice.
      eventId: givenBack
        ? `refund:${originalTradeId ?? tradeId}/${name}${laterPart}`
        : `fee:${tradeId}/${name}`,
      at,
      product,
      member: party.member,
      kind: givenBack ? 'trading-reversal' : 'trading',
      amount: moneyText(givenBack ? decimal(0).minus(fee) : fee),
      currency,
      debit: givenBack ? TRADING_INCOME : owing,
      credit: givenBack ? owing : TRADING_INCOME,
      tradingDay,
      tradeId,
      originalTradeId,
      caseId,
      instrument,
      account: party.account,
      quantity,
      feePerContract,
    };
  });
}

/** Mistrade regulations 4.2. The mistrade service has already settled whether one is due, and how much. */
export function handlingFee(decision: EventOf<'MistradeDecided'>): FeeDraft[] {
  const { at, product, caseId, tradingDay, handlingFee: fee } = decision;
  if (!fee) return [];
  return [
    {
      type: 'FeeBooked',
      eventId: `handling-fee:${caseId}`,
      at,
      product,
      member: fee.member,
      kind: 'handling',
      amount: moneyText(decimal(fee.amount)),
      currency: fee.currency,
      debit: memberAccount(fee.member),
      credit: HANDLING_INCOME,
      tradingDay,
      caseId,
    },
  ];
}
