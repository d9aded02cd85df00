import { z } from 'zod';
import { id, instantInput, isStrategy, placeOf, productBehind } from '#lib/contracts';
import type { Database } from '#lib/database';
import { streamHeads } from '#lib/event-log';
import { notFound, readRoute, STAFF } from '#lib/service-kit';
import { wasHalted } from '../halts/halts.read-model.js';
import { journal, readerOf } from '../journal.js';
import { orders } from '../orders/orders.read-model.js';
import { streamAt } from '../sources/stream-at.js';
import { instruments } from '../venue/venue.read-model.js';
import { checkpointBooks, latestCheckpoint } from './checkpoints.read-model.js';
import { keptBooksOf } from './kept-books.js';
import { PastBook, pastBookView } from './past-book.js';

const bookQuery = z
  .strictObject({
    at: instantInput.optional().describe('After every event up to and including this instant.'),
    sequence: z.coerce.number().int().min(0).optional().describe("After this event of the product's stream."),
    stream: id
      .optional()
      .describe('A side stream. Default: the one that has the orders of `at`, or else the live market.'),
    limit: z.coerce.number().int().min(1).max(10_000).default(1000).describe('Orders in each list.'),
  })
  .refine(({ at, sequence }) => at === undefined || sequence === undefined, {
    path: ['sequence'],
    error: 'cannot be given together with at',
  });

export const getPastBook = readRoute({
  name: 'PastBook.get',
  path: 'GET /v1/instruments/:instrument/book',
  roles: STAFF,
  summary: 'The book order by order: now, or as it stood at an instant or a sequence number',
  params: { instrument: id },
  query: bookQuery,
  returns: pastBookView,
  async read({ params: { instrument }, query }, { database }) {
    const sql = readerOf(database);
    const { product: listedIn, definition } = (await instruments.one(database, { id: instrument })) ?? {};
    const home = listedIn ?? (await orders.one(database, { instrument }))?.product;
    if (home === undefined) throw notFound(`instrument "${instrument}"`);
    const product =
      query.stream ?? (query.at === undefined ? home : await streamAt(database, home, query.at));
    if (productBehind(product) !== home) throw notFound(`stream "${product}" of "${instrument}"`);
    // Fixed at the start, or a busy market would keep the answer waiting for ever.
    const [head] = await streamHeads(sql, 'matching', 'WHERE product = $1', [product]);
    const last = Math.min(query.sequence ?? Infinity, head?.published.market ?? 0);

    const book = await checkpointBefore(database, { instrument, product }, last, query.at);
    for await (const events of journal.stream(sql, product, book.moment.sequence)) {
      const isPast = ({ sequence, at }: (typeof events)[number]): boolean =>
        sequence <= last && at <= (query.at ?? at);
      for (const event of events.filter(isPast)) book.apply(event);
      // On an observed market, what Fairtape itself did bears a later time than the facts around it.
      const newest = events.findLast(
        (event) => 'orderId' in event || event.type === 'DayStarted' || event.sequence > last,
      );
      if (newest && !isPast(newest)) break;
    }
    const view = book.view(query.limit);
    const legs = definition && isStrategy(definition) ? definition.legs.map((leg) => leg.instrument) : [];
    const [event] = view.sequence > 0 ? await journal.pick(sql, product, [view.sequence]) : [];
    return {
      ...view,
      ...placeOf(product),
      event,
      halted: await wasHalted(database, view, [instrument, ...legs]),
    };
  },
});

export async function checkpointBefore(
  database: Database,
  names: { instrument: string; product: string },
  last: number,
  instant: string | undefined,
): Promise<PastBook> {
  const { instrument, product } = names;
  const checkpoint = await latestCheckpoint(database, product, last, instant);
  const kept = await keptBooksOf(readerOf(database), product);
  const { sequence: keptSequence = 0, at: keptAt = '' } = kept?.moment ?? {};
  if (
    kept &&
    keptSequence > (checkpoint?.sequence ?? 0) &&
    keptSequence <= last &&
    keptAt <= (instant ?? keptAt)
  )
    return new PastBook(
      names,
      kept.moment,
      kept.orders.filter((order) => order.instrument === instrument),
    );
  if (!checkpoint) return new PastBook(names, { sequence: 0 }, []);
  const { sequence, at, phase } = checkpoint;
  const sideStream = placeOf(product).stream ?? '';
  const [copy] = await checkpointBooks.find(database, { instrument, sideStream, sequence }, { since: at });
  return new PastBook(names, { sequence, at, phase }, copy?.orders ?? []);
}
