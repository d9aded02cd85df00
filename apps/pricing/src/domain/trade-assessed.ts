import type { Assessment, Draft, EventOf, SharedReference, Trade } from '#lib/contracts';

export type TradeAssessed = Draft<EventOf<'TradeAssessed'>>;

/** Spelt out, as a spread would treble its cost. */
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
  referencePrice: assessment.referencePrice,
  range: assessment.range,
  outside: assessment.outside,
  method: assessment.method,
  notAssessable: assessment.notAssessable,
  edition: assessment.edition,
  clause: assessment.clause,
  rangeClause: assessment.rangeClause,
  referenceTradeIds: assessment.referenceTradeIds,
  modelPrices: assessment.modelPrices,
  trade,
  sharesReferenceOf,
});
