import { type Phase, placeOf } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import type { Instant } from '#lib/values';
import { journal } from '../journal.js';
import { applyTo, keyOfOrder, type OrderChange } from '../orders/order-record.js';
import { instruments } from '../venue/venue.read-model.js';
import { checkpointBooks, latestCheckpoint } from './checkpoints.read-model.js';

/** A stream's open orders where its journal now begins. No journal can give them any more, so only a backup has them. */
interface KeptBooks {
  moment: { sequence: number; at?: Instant; phase?: Phase };
  orders: OrderChange[];
}

export async function keptBooksOf(sql: Sql, stream: string): Promise<KeptBooks | undefined> {
  const [row] = await sql.query<KeptBooks>(
    'SELECT moment, orders FROM matching.kept_books WHERE stream = $1',
    [stream],
  );
  return row;
}

/** Before the journal's start is removed: without these, no book could be told until a stream's next checkpoint. */
export async function keepBooks(
  database: Database,
  sql: Sql,
  ends: { stream: string; sequence: number }[],
): Promise<void> {
  for (const { stream, sequence } of ends) {
    const { moment, orders: before } = await startFor(database, stream, sequence);
    const orders = new Map(before.map((order) => [keyOfOrder(order), order]));
    for await (const events of journal.stream(sql, stream, moment.sequence)) {
      for (const event of events.filter((one) => one.sequence <= sequence)) {
        Object.assign(moment, { sequence: event.sequence, at: event.at });
        if (event.type === 'PhaseChanged') moment.phase = event.phase;
        applyTo(orders, event);
      }
      if (moment.sequence === sequence) break;
    }
    await sql.query(
      `INSERT INTO matching.kept_books VALUES ($1, $2, $3)
       ON CONFLICT (stream) DO UPDATE SET moment = excluded.moment, orders = excluded.orders`,
      [stream, moment, JSON.stringify([...orders.values()].filter(({ remaining = 0 }) => remaining > 0))],
    );
  }
}

async function startFor(database: Database, stream: string, last: number): Promise<KeptBooks> {
  const kept = (await keptBooksOf(database, stream)) ?? { moment: { sequence: 0 }, orders: [] };
  const checkpoint = await latestCheckpoint(database, stream, last, undefined);
  if (!checkpoint || checkpoint.sequence <= kept.moment.sequence) return kept;
  const { sequence, at, phase } = checkpoint;
  const { product, stream: sideStream = '' } = placeOf(stream);
  const own = new Set((await instruments.find(database, { product })).map(({ id }) => id));
  const books = await checkpointBooks.find(database, { sideStream, sequence }, { since: at });
  const orders = books.flatMap((book) => (sideStream || own.has(book.instrument) ? book.orders : []));
  return { moment: { sequence, at, phase }, orders };
}
