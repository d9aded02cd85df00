import type { Assessment, Trade } from '#lib/contracts';
import { losingSide } from '#lib/valuation';
import { type Instant, moneyText } from '#lib/values';
import { applicationDeadlines } from '../judging/deadlines.js';
import { lossOf } from '../judging/loss.js';
import type { Desk, Drafts } from '../records/desk.js';

/** Tells of a trade outside its range before anyone applies, and takes that back if the reference moves. */
export function suspicion(
  { venue, product }: Desk,
  trade: Trade,
  { outside, referencePrice, range }: Assessment,
  wasOutside: boolean | null | undefined,
  at: Instant,
): Drafts {
  const { tradeId, tradingDay, instrument, price, quantity, currency } = trade;
  if (!outside || referencePrice === null || range === null) {
    return wasOutside ? [{ type: 'SuspicionLifted', at, product, tradeId }] : [];
  }
  const rules = venue.rulesAt(trade.at, product);
  const side = losingSide(trade, referencePrice);
  return [
    {
      type: 'MistradeSuspected',
      at,
      product,
      tradeId,
      tradedAt: trade.at,
      tradingDay,
      instrument,
      price,
      quantity,
      referencePrice,
      range,
      member: trade[side].member,
      side,
      orderId: trade[side].orderId,
      loss: moneyText(lossOf(trade, side, referencePrice)),
      currency,
      ...applicationDeadlines(rules, trade.at),
      edition: rules.edition,
      clause: rules.clauses.significantDeviation.clause,
    },
  ];
}
