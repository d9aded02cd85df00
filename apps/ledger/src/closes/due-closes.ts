import { type Close, CLOSES_STREAM } from '#lib/contracts';
import type { Database } from '#lib/database';
import { Journal, streamHeads } from '#lib/event-log';
import { type Day, groupBy } from '#lib/values';
import { Closing } from '../domain/index.js';
import { closes } from './closes.read-model.js';

const journal = new Journal('ledger');

/** The closes that are not yet made of the days up to one, each market's in order. It reads the journal once. */
export async function* dueCloses(database: Database, lastDay: Day): AsyncGenerator<Close> {
  const latest = await closes
    .select(database)
    .where(
      '(row.market, row.throughSequence) IN (SELECT market, max(through_sequence) FROM ledger.closes GROUP BY 1)',
    )
    .getMany();
  const before = groupBy(latest, ({ market }) => market);
  const open = new Map<string, { closing: Closing; last: number }>();
  for (const { product, published } of await streamHeads(database, 'ledger')) {
    const [closing, last] = [new Closing(product, before.get(product) ?? []), published.clearing ?? 0];
    if (product !== CLOSES_STREAM && closing.sequence < last) open.set(product, { closing, last });
  }
  const places = Array.from(open, ([product, { closing }]) => ({ product, sequence: closing.sequence + 1 }));
  const [first] = await journal.positionsOf(database, 'clearing', places);
  if (first === undefined) return;
  for await (const chunk of journal.chunks(database, first - 1)) {
    for (const event of journal.eventsIn(chunk)) {
      const market = open.get(event.product);
      if (!market || event.type === 'DayClosed' || event.sequence <= market.closing.sequence) continue;
      if (event.sequence > market.closing.sequence + 1)
        throw new Error(
          `Event ${market.closing.sequence + 1} of ${event.product} is not in the ledger's journal.`,
        );
      const made = event.tradingDay > lastDay ? [] : [market.closing.take(event)];
      if (event.tradingDay > lastDay || event.sequence === market.last) {
        made.push(market.closing.close());
        open.delete(event.product);
      }
      yield* made.filter((close) => close !== undefined);
    }
    if (open.size === 0) return;
  }
}
