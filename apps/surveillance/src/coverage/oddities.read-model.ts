import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf } from '#lib/kernel';
import type { Day } from '#lib/values';

interface OddityRow {
  /** The stream. */
  product: string;
  tradingDay: Day;
  kind: string;
  count: number;
}

export const oddities = new ReadModel<OddityRow>(
  'surveillance.oddities',
  { product: 'text', tradingDay: 'text', kind: 'text', count: 'bigint' },
  ['tradingDay', 'product', 'kind'],
);

export const projectOddities: Projection<'surveillance'> = (sql, events) => {
  const sums = new Map<string, OddityRow>();
  for (const { tradingDay, streams } of events.filter((event) => event.type === 'OdditiesCounted')) {
    for (const { stream: product, oddities: counts } of streams) {
      for (const [kind, count] of Object.entries(counts)) {
        const key = keyOf(tradingDay, product, kind);
        sums.set(key, { product, tradingDay, kind, count: count + (sums.get(key)?.count ?? 0) });
      }
    }
  }
  oddities.upsert(sql, [...sums.values()], { count: 'stored.count + excluded.count' });
};
