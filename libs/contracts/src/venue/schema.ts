import { z } from 'zod';
import { isDay, parseInstant, TimeZone } from '#lib/values';
import {
  currency,
  day,
  decimalInput,
  id,
  nonNegativeDecimal,
  phase,
  positiveDecimal,
  quantity,
} from '../primitives.js';
import { shardName } from '../shards.js';
import { mistradeRange } from './mistrade-figures.js';
import { overrides, rulebookSetting } from './rulebook.js';
import { source } from './source.js';
import { isin, lei, mic } from './standard-codes.js';

export const holdsFrom = z
  .string()
  .refine(
    (text) => isDay(text) || parseInstant(text) !== undefined,
    'must be a date such as "2026-03-02", or a time with an offset such as "2026-03-02T10:00:00+01:00"',
  )
  .describe("A day, from the venue's midnight, or an instant. It may lie ahead or in the past.");

/** Of one member or product, in one definition. */
export const MAX_CHANGES = 5000;

const clearing = { clearing: z.enum(['general', 'direct', 'link']).optional(), clearedBy: id.optional() };

export const clearingChange = z
  .strictObject({ from: holdsFrom, ...clearing })
  .refine(
    (change) => (change.clearing === undefined) !== (change.clearedBy === undefined),
    'give either "clearing" or "clearedBy"',
  );

export const member = z.strictObject({
  id,
  name: id.optional(),
  lei: lei.optional(),
  ...clearing,
  changes: z.array(clearingChange).max(MAX_CHANGES).optional(),
});
export type Member = z.infer<typeof member>;

const tick = z.union([
  positiveDecimal,
  z
    .array(z.strictObject({ upTo: positiveDecimal.optional(), tick: positiveDecimal }))
    .min(1)
    .max(100),
]);

const timeOfDay = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/, 'must be a time such as "09:00"');

const schedule = z.strictObject({
  phases: z
    .array(z.strictObject({ from: timeOfDay, phase }))
    .min(1)
    .max(100),
  weekdays: z.array(z.int().min(1).max(7)).min(1).max(7).optional().describe('1 is Monday. Default: 1 to 5.'),
  calendar: id.optional().describe('Names a list of holidays in `calendars`.'),
});

const orderToTradeLimits = z
  .strictObject({
    byNumber: nonNegativeDecimal.optional(),
    byVolume: nonNegativeDecimal.optional(),
    fromMessages: quantity.optional().describe('A day with fewer order messages exceeds no limit.'),
  })
  .describe('For one member, instrument and day. They mark a ratio, and refuse no order.');

const productTerms = z.strictObject({
  id,
  kind: z.enum(['future', 'option']),
  currency,
  multiplier: positiveDecimal,
  tick,
  allocation: z.enum(['time', 'pro-rata', 'pro-rata-by-size']),
  feePerContract: z.union([
    nonNegativeDecimal,
    z.strictObject({
      own: nonNegativeDecimal,
      client: nonNegativeDecimal,
      'market-maker': nonNegativeDecimal,
    }),
  ]),
  mistradeRange,
  marketOrderRange: nonNegativeDecimal.optional(),
  pathPriority: z.enum(['direct', 'synthetic', 'pro-rata']).optional(),
  minimumQuoteSize: quantity.optional(),
  crossRequestSize: quantity.optional(),
  orderToTradeLimits: orderToTradeLimits.optional(),
  exercise: z.enum(['european', 'american']).optional(),
  schedule: schedule.optional(),
  shard: shardName.optional().describe('The matching shard that has the product. Default: "main".'),
  observed: z
    .strictObject({ source: id })
    .optional()
    .describe('Another engine matches the product, and this source tells of it. It takes no orders here.'),
  underlying: id.optional().describe('Products that share one are related.'),
  overrides: overrides.optional().describe("Rulebook figures for this product alone, laid over the venue's."),
  group: id.optional().describe("Products of one group can share their detectors' parameters."),
});

/** The terms that can have a date. The others fix what an order or a contract means. */
export const datableTerms = productTerms
  .pick({
    feePerContract: true,
    mistradeRange: true,
    marketOrderRange: true,
    minimumQuoteSize: true,
    crossRequestSize: true,
    orderToTradeLimits: true,
    overrides: true,
  })
  .partial();

export const termsChange = z
  .strictObject({ from: holdsFrom, ...datableTerms.shape })
  .refine((change) => Object.keys(datableTerms.shape).some((term) => term in change), 'names no term');

export const product = productTerms.extend({ changes: z.array(termsChange).max(MAX_CHANGES).optional() });
export type Product = z.infer<typeof product>;

export const strategyKind = z.enum([
  'calendar',
  'butterfly',
  'condor',
  'strip',
  'option-strategy',
  'volatility',
  'inter-product',
]);
export type StrategyKind = z.infer<typeof strategyKind>;

const outright = z.strictObject({
  id,
  product: id,
  isin: isin.optional(),
  expiry: day,
  right: z.enum(['call', 'put']).optional(),
  strike: positiveDecimal.optional(),
  lepo: z.boolean().optional(),
});
export type Outright = z.infer<typeof outright>;

const leg = z.strictObject({
  instrument: id,
  ratio: z
    .int()
    .min(-1000)
    .max(1000)
    .refine((ratio) => ratio !== 0, 'must not be 0'),
  price: decimalInput
    .optional()
    .describe('Only for the future in a volatility strategy. Default: its last price.'),
});

const strategy = z.strictObject({
  id,
  product: id,
  isin: isin.optional(),
  strategy: strategyKind,
  legs: z.array(leg).min(2).max(40),
});
export type Strategy = z.infer<typeof strategy>;

export const instrument = z.union([outright, strategy]);
export type Instrument = Outright | Strategy;

export const isStrategy = (candidate: Instrument): candidate is Strategy => 'strategy' in candidate;

export const venueSettings = z.strictObject({
  timeZone: z.string().refine((name) => TimeZone.exists(name), 'must be a time zone such as "Europe/Berlin"'),
  rulebook: rulebookSetting,
  ccp: id,
  mic: mic.optional(),
  publicCorrections: z.boolean().optional().describe('Whether `GET /v1/corrections` needs no token.'),
  sources: z.array(source).max(100).optional(),
  calendars: z.record(id, z.array(day).max(10_000)).optional(),
});
export type VenueSettings = z.infer<typeof venueSettings>;

/** The shape of a venue file. `inconsistencyOf` checks that its parts fit together. */
export const venueDefinition = venueSettings.extend({
  rulebook: rulebookSetting.default('eurex-2025'),
  ccp: id.default('CCP'),
  members: z.array(member).max(10_000),
  products: z.array(product).max(10_000),
  instruments: z.array(instrument).max(500_000),
});
export type VenueDefinition = z.infer<typeof venueDefinition>;
