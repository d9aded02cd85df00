import { z } from 'zod';
import { day, decimalText, id } from '../primitives.js';
import { edition } from '../venue/index.js';
import { event } from './envelope.js';
import { venueChange } from './market.js';
import { modelInputs } from './model-inputs.js';
import { derivedId, trade, tradePart } from './trade.js';

export { type ModelInputs, modelInputs } from './model-inputs.js';

/** All that is needed to work a model price out again. */
const modelPrice = z.object({
  instrument: id,
  model: z.enum(['black-76', 'american-binomial']),
  inputs: modelInputs,
  daysToExpiry: z.int(),
  price: decimalText.describe('Before rounding to a tick.'),
});
export type ModelPrice = z.infer<typeof modelPrice>;

export const referenceMethod = z.enum([
  'trade-before',
  'trade-before-outlier',
  'mean-of-trades',
  'trade-after',
  'model',
  'legs',
  'poll',
  'discretion',
  'none',
]);

/** `referencePrice`, `range` and `outside` are all null for a trade that cannot be assessed. */
export const assessment = z.object({
  referencePrice: decimalText.nullable(),
  range: decimalText.nullable(),
  outside: z.boolean().nullable(),
  method: referenceMethod,
  notAssessable: z.enum(['no-reference', 'no-range']).optional(),
  edition,
  clause: z.string().describe('For the reference price.'),
  rangeClause: z.string().optional(),
  referenceTradeIds: z.array(derivedId).optional(),
  modelPrices: z.array(modelPrice).optional(),
});
export type Assessment = z.infer<typeof assessment>;

const sharedReference = z
  .object({ entryId: derivedId, tradeId: derivedId.describe("That entry's first fill in the instrument.") })
  .describe(
    "An earlier entry whose reference it shares, as a stop's late fill or a reported order's further one.",
  );
export type SharedReference = z.infer<typeof sharedReference>;

const tradeAssessed = event('TradeAssessed', {
  tradeId: derivedId,
  ...assessment.shape,
  trade,
  sharesReferenceOf: sharedReference.optional(),
  revision: z
    .object({ by: z.enum(['next-trade', 'late-trade', 'supervisor']), wasOutside: z.boolean().nullable() })
    .optional()
    .describe('Present when the trade has been assessed before. The latest assessment holds.'),
  caseId: id.optional(),
});

const modelInputsSet = event('ModelInputsSet', { inputs: modelInputs, actor: id.optional() });

// The rest repeat what matching said, so that this topic can be read alone and in one order.

const venueNoted = event('VenueNoted', venueChange.shape);

const tradingEndNoted = event('TradingEndNoted', { tradingDay: day });

const tradingResumptionNoted = event('TradingResumptionNoted', { tradingDay: day });

const fastMarketNoted = event('FastMarketNoted', { active: z.boolean() });

const adjustmentNoted = event('AdjustmentNoted', {
  tradeId: derivedId,
  kind: z.enum(['reversal', 'replacement']),
  originalTradeId: derivedId,
  part: tradePart.optional(),
  caseId: id,
});

export const ASSESSMENT_EVENTS = [
  tradeAssessed,
  modelInputsSet,
  venueNoted,
  tradingEndNoted,
  tradingResumptionNoted,
  fastMarketNoted,
  adjustmentNoted,
] as const;
