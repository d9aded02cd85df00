import type { Assessment, Draft, EventOf, SharedReference, Trade } from '#lib/contracts';

export type TradeAssessed = Draft<EventOf<'TradeAssessed'>>;

export const tradeAssessed = (
  trade: Trade,
  assessment: Assessment,
  sharesReferenceOf?: SharedReference,
  at = trade.at,
): TradeAssessed => ({
  type: 'TradeAssessed',
  at,
  product: trade.product,
  tradeId: trade.tradeId,
  ...assessment,
  trade,
  sharesReferenceOf,
});
