import { z } from 'zod';
import { decimal } from '#lib/values';
import { currency, id, nonNegativeDecimal, positiveDecimal } from '../primitives.js';

const seconds = z.int().min(0).max(604_800);
const percentByLegs = z.strictObject({ two: positiveDecimal, three: positiveDecimal, more: positiveDecimal });
const feeByCurrency = z.record(currency, nonNegativeDecimal);

export const mistradeFigures = z.strictObject({
  referenceRule: z.enum(['trade-before', 'mean-of-trades']),
  referenceSkipsOutlier: z.boolean().describe("Whether the market's return is judged by where it left."),
  optionStrategiesGoStraightToPoll: z.boolean(),
  pollSize: z.int().min(1).max(20),

  futureRangePercentOfMargin: positiveDecimal,
  futureRangeMinimumTicks: z.int().min(0).max(10_000).describe('0 for no floor.'),
  futureOnRangeIsOutside: z.boolean(),
  lepoPercentOfRange: positiveDecimal,
  lepoPercentOfReference: nonNegativeDecimal,
  optionStrategyRangePercent: percentByLegs,
  futureStrategyRangePercent: percentByLegs,
  volatilityStrategyRangePercent: positiveDecimal,
  fastMarketRangePercent: positiveDecimal,

  applicationSeconds: seconds,
  lateApplicationSeconds: seconds.describe('From the trade. 0 for no late applications.'),
  lateApplicationAfterTradingSeconds: seconds,
  minimumLoss: nonNegativeDecimal,
  closingAuctionFuturesStand: z.boolean(),
  priceCorrection: z.boolean().describe('Whether prices are ever corrected.'),
  choiceAfterOptionAuction: z.boolean(),
  choiceSeconds: seconds,
  correctionOnlyAboveLegs: z.int().min(1).max(40),
  takeoverSeconds: seconds,
  optionHandlingFee: feeByCurrency,
  futureHandlingFee: feeByCurrency,
});

const rangeClass = z.union([z.int().positive(), id]);

const rangeCell = z
  .string()
  .regex(/^\d{1,18}(\.\d{1,12})?%?$/, 'must be an amount such as "0.15" or a share such as "10%"');

/** One grid of mistrade ranges: a row for each band of reference prices, and a column for each term. */
export const rangeTable = z
  .strictObject({
    table: id,
    class: rangeClass.optional().describe('Left out, it serves every class.'),
    currency: currency.optional().describe('Left out, it serves every currency.'),
    termsUpToMonths: z
      .array(z.int().min(1).max(1200))
      .max(20)
      .optional()
      .describe('Where each column but the last ends.'),
    bands: z
      .array(z.strictObject({ upTo: positiveDecimal.optional(), ranges: z.array(rangeCell).min(1) }))
      .min(1)
      .max(100),
  })
  .superRefine(
    ({ termsUpToMonths: terms = [], bands }, context) => {
      const fault = (message: string, ...path: PropertyKey[]): void =>
        context.addIssue({ code: 'custom', path, message });
      terms.forEach((months, index) => {
        if (months <= (terms[index - 1] ?? 0))
          fault('must be above the one before', 'termsUpToMonths', index);
      });
      bands.forEach(({ upTo, ranges }, index) => {
        if ((upTo === undefined) !== (index === bands.length - 1)) {
          fault('every band but the last needs one', 'bands', index, 'upTo');
        } else if (upTo !== undefined && decimal(upTo).lte(bands[index - 1]?.upTo ?? 0)) {
          fault('must be above the band before', 'bands', index, 'upTo');
        }
        if (ranges.length !== terms.length + 1) {
          fault(`must have ${terms.length + 1}, one for each term`, 'bands', index, 'ranges');
        }
      });
    },
    { when: ({ issues }) => issues.length === 0 },
  );
export type RangeTable = z.infer<typeof rangeTable>;

export const rangeClassList = z.strictObject({
  table: id,
  class: rangeClass,
  products: z.array(id).min(1).max(10_000),
});
export type RangeClassList = z.infer<typeof rangeClassList>;

/** How a product's mistrade range is found. */
export const mistradeRange = z.union([
  z.strictObject({ marginParameter: positiveDecimal }),
  z.strictObject({
    table: id.describe('"equity", "index", "interest-rate", or a table of the venue\'s own.'),
    class: rangeClass.optional(),
  }),
  z.strictObject({ fixed: positiveDecimal }),
  z.strictObject({ percent: positiveDecimal }),
]);
