import { z } from 'zod';
import { day, id, instant, member } from '#lib/contracts';

const count = z.number();

/** Reported trades count as trades here. Volumes are in contracts, and past 2^53 are rounded. */
const totals = z.object({
  orders: count,
  changes: count,
  cancellations: count,
  trades: count,
  volume: count,
  aggressiveTrades: count,
  selfTrades: count.describe('Fills against the member itself.'),
  reportedTrades: count.describe('Those of `trades` that were made elsewhere, with no order.'),
});
export type Totals = z.infer<typeof totals>;
export const TOTALS = totals.keyof().options;

type Period = Totals & { days: number };

const ratio = (part: number, whole: number): number | undefined => (whole > 0 ? part / whole : undefined);

const MEASURES = {
  ordersPerDay: ({ orders, days }: Period) => ratio(orders, days),
  tradesPerDay: ({ trades, days }: Period) => ratio(trades, days),
  volumePerDay: ({ volume, days }: Period) => ratio(volume, days),
  meanTradeSize: ({ volume, trades }: Period) => ratio(volume, trades),
  ordersPerTrade: ({ orders, trades, reportedTrades }: Period) =>
    orders > 0 ? orders / Math.max(1, trades - reportedTrades) : undefined,
  cancelledShare: ({ cancellations, orders }: Period) => ratio(cancellations, orders),
  aggressiveShare: ({ aggressiveTrades, trades, reportedTrades }: Period) =>
    ratio(aggressiveTrades, trades - reportedTrades),
  selfTradeShare: ({ selfTrades, trades }: Period) => ratio(selfTrades, trades),
};
type Measure = keyof typeof MEASURES;

const spread = z.object({ count: z.int(), low: count, median: count, high: count });

const comparison = z.object({
  measure: z.enum(Object.keys(MEASURES) as Measure[]),
  value: count.optional().describe('None if there is nothing to divide by.'),
  past: spread.optional().describe('Over its earlier days. `low` and `high` are the extremes.'),
  peers: spread
    .extend({ below: z.int().describe('How many of them have less.') })
    .optional()
    .describe('Over the other members of the period, in the products that this one was active in.'),
});

const counterparty = z.object({
  member: id,
  trades: count,
  bought: count.describe('Contracts that the profiled member bought from it.'),
  sold: count,
  share: count.describe("Of the profiled member's trades."),
  expectedTrades: count.describe("If buyers and sellers met by chance, given each one's trades on each day."),
});
export type Counterparty = z.infer<typeof counterparty>;

export const profile = z.object({
  member: member
    .omit({ changes: true })
    .extend({ listed: z.boolean().describe('False if only a source names it.') }),
  firstDay: day,
  lastDay: day,
  totals,
  comparisons: z.array(comparison),
  days: z
    .array(totals.extend({ day }))
    .describe('Its active days: those before the period, and then those in it.'),
  instruments: z.array(totals.extend({ instrument: id, product: id, firstAt: instant, lastAt: instant })),
  counterparties: z.array(counterparty).describe('Most trades first, with itself if it traded with itself.'),
  traders: z.array(id),
  owners: z.array(id),
});
export type Profile = z.infer<typeof profile>;

export const sumOfTotals = (rows: readonly Totals[]): Totals =>
  Object.fromEntries(
    TOTALS.map((field) => [field, rows.reduce((sum, row) => sum + row[field], 0)]),
  ) as Totals;

export function comparisonsOf(
  own: Period,
  past: readonly Totals[],
  peers: readonly Period[],
): Profile['comparisons'] {
  return (Object.keys(MEASURES) as Measure[]).map((measure) => {
    const valuesOf = (periods: readonly Period[]): number[] =>
      periods.flatMap((one) => MEASURES[measure](one) ?? []);
    const value = MEASURES[measure](own);
    const others = valuesOf(peers);
    const among = spreadOf(others);
    return {
      measure,
      value,
      past: spreadOf(valuesOf(past.map((one) => ({ ...one, days: 1 })))),
      peers: among && { ...among, below: others.filter((other) => other < (value ?? 0)).length },
    };
  });
}

function spreadOf(values: number[]): z.infer<typeof spread> | undefined {
  const sorted = values.toSorted((one, other) => one - other);
  const at = (place: number): number => sorted.at(place) ?? NaN;
  const median = (at((sorted.length - 1) >> 1) + at(sorted.length >> 1)) / 2;
  return sorted.length > 0 ? { count: sorted.length, low: at(0), median, high: at(-1) } : undefined;
}
