import { Between, LessThanOrEqual } from 'typeorm';
import type { Database } from '#lib/database';
import { addDays, type Instant } from '#lib/values';
import { journal, readerOf } from '../journal.js';
import { sourceDays } from './sources.read-model.js';

/** The stream that has a product's orders of an instant: an imported day's, unless the live market has that day too. */
export async function streamAt(database: Database, product: string, at: Instant): Promise<string> {
  // Whatever the venue's time zone, the trading day is one of these.
  const tradingDay = Between(addDays(at.slice(0, 10), -1), addDays(at.slice(0, 10), 1));
  const days = await sourceDays.find(database, { tradingDay, firstAt: LessThanOrEqual(at) });
  const streams = days
    .sort((one, other) => other.tradingDay.localeCompare(one.tradingDay))
    .flatMap(({ products }) => products.filter((one) => one.product === product && one.orders > 0))
    .flatMap((one) => (one.streams.includes(product) ? [product] : one.streams));
  const sql = readerOf(database);
  const isLive = async (): Promise<boolean> => {
    const [latest] = await journal.pick(sql, product, [await journal.sequenceBefore(sql, product, at)]);
    return latest !== undefined && latest.at >= (days[0]?.firstAt ?? '');
  };
  if (streams.length === 0 || (await isLive())) return product;
  for (const stream of streams) {
    const [first] = await journal.pick(sql, stream, [1]);
    if (stream === product || (first && first.at <= at)) return stream;
  }
  return product;
}
