import { z } from 'zod';
import {
  day,
  type EventOf,
  id,
  instant,
  oddityCounts,
  productBehind,
  productTotals,
  sequenceRuns,
} from '#lib/contracts';
import { laterOf } from '#lib/values';

const count = z.int().min(0);
const MEASURES = ['orders', 'trades', 'volume'] as const;

const productDay = z.object({
  product: id,
  streams: z.array(id).describe('Where its events are.'),
  orders: count,
  trades: count,
  volume: count,
  oddities: oddityCounts,
});

/** What one source has told of one trading day. */
export const sourceDay = z.object({
  source: id,
  tradingDay: day,
  firstAt: instant.optional().describe("By the source's clock."),
  lastAt: instant.optional(),
  receivedAt: instant.describe('When its latest batch came.'),
  facts: count,
  repeats: count,
  refused: count,
  products: z.array(productDay),
  sequences: sequenceRuns.describe("The source's own numbers that have come, as runs from first to last."),
  gaps: sequenceRuns.describe('Those that are missing between them.'),
  gapSince: instant.optional().describe("Cleared when the gaps are filled, or when the day's totals agree."),
  totals: z.array(productTotals).optional().describe("The source's own."),
  closedBy: id.optional(),
  differences: z.array(z.object({ product: id, measure: z.enum(MEASURES), told: count, counted: count })),
  differs: z.boolean(),
});
export type SourceDay = z.infer<typeof sourceDay>;

export type SourceEvent = EventOf<'FactsObserved' | 'SourceDayClosed'>;
type Run = [first: number, last: number];

function merged(runs: Run[]): Run[] {
  const joined: Run[] = [];
  for (const [first, last] of runs.toSorted(([one], [other]) => one - other)) {
    const before = joined.at(-1);
    if (before && first <= before[1] + 1) before[1] = Math.max(before[1], last);
    else joined.push([first, last]);
  }
  return joined;
}

function withBatch(known: SourceDay, batch: EventOf<'FactsObserved'>): SourceDay {
  const products = new Map(known.products.map((one) => [one.product, one]));
  for (const { stream, oddities, ...added } of batch.streams) {
    const product = productBehind(stream);
    const sums = products.get(product) ?? {
      product,
      streams: [],
      orders: 0,
      trades: 0,
      volume: 0,
      oddities: {},
    };
    products.set(product, sums);
    if (!sums.streams.includes(stream)) sums.streams.push(stream);
    for (const measure of MEASURES) sums[measure] += added[measure];
    for (const [kind, times] of Object.entries(oddities))
      sums.oddities[kind] = (sums.oddities[kind] ?? 0) + times;
  }
  return {
    ...known,
    firstAt: known.firstAt !== undefined && known.firstAt < batch.from ? known.firstAt : batch.from,
    lastAt: laterOf(known.lastAt ?? '', batch.to),
    receivedAt: batch.at,
    facts: known.facts + batch.facts,
    repeats: known.repeats + batch.repeats,
    refused: known.refused + batch.refused,
    products: [...products.values()],
    sequences: merged([...known.sequences, ...(batch.sequences ?? [])]),
  };
}

/** Totals are reconciled anew with every batch, so facts that come late can still make them agree. */
export function evolveSourceDay(before: SourceDay | undefined, event: SourceEvent): SourceDay {
  const { source, tradingDay, at } = event;
  const none = { facts: 0, repeats: 0, refused: 0, products: [], sequences: [], gaps: [], differences: [] };
  const known = before ?? { source, tradingDay, receivedAt: at, differs: false, ...none };
  const after =
    event.type === 'FactsObserved'
      ? withBatch(known, event)
      : { ...known, totals: event.totals, closedBy: event.actor };
  const counted = new Map(after.products.map((one) => [one.product, one]));
  const differences = (after.totals ?? []).flatMap(({ product, ...totals }) =>
    MEASURES.flatMap((measure) => {
      const [told, own] = [totals[measure], counted.get(product)?.[measure] ?? 0];
      return told === undefined || told === own ? [] : { product, measure, told, counted: own };
    }),
  );
  const gaps = after.sequences
    .slice(1)
    .map(([first], index): Run => [(after.sequences[index]?.[1] ?? 0) + 1, first - 1]);
  const isAccountedFor = gaps.length === 0 || (Boolean(after.totals?.length) && differences.length === 0);
  const gapSince = isAccountedFor ? undefined : (known.gapSince ?? at);
  return { ...after, gaps, gapSince, differences, differs: differences.length > 0 };
}
