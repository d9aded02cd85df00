import { LessThanOrEqual } from 'typeorm';
import { type Phase, placeOf } from '#lib/contracts';
import { type Database, ReadModel, type Transaction } from '#lib/database';
import type { Projection } from '#lib/event-log';
import type { Instant } from '#lib/values';
import type { OrderChange } from '../orders/order-record.js';

const EVENTS_BETWEEN_CHECKPOINTS = 5000;

/** Large books are copied less often, so that checkpoints cost the same per event whatever their size. */
const EVENTS_PER_ORDER_COPIED = 4;

export interface Checkpoint {
  product: string;
  sequence: number;
  at: Instant;
  phase?: Phase;
  openOrders: number;
}

/** A product's open orders just after one of its events. A past book is the checkpoint before it plus the journal. */
export const checkpoints = new ReadModel<Checkpoint>(
  'matching.checkpoints',
  { product: 'text', sequence: 'bigint', at: 'text', phase: 'text', openOrders: 'bigint' },
  ['product', 'sequence'],
);

export const checkpointBooks = new ReadModel<{
  instrument: string;
  sideStream: string;
  sequence: number;
  orders: OrderChange[];
}>(
  'matching.checkpoint_books',
  { instrument: 'text', sideStream: 'text', sequence: 'bigint', orders: 'json' },
  ['instrument', 'sideStream', 'sequence'],
).sealed({
  by: {
    sql: `SELECT at FROM matching.checkpoints AS own WHERE own.sequence = row.sequence AND own.product = coalesce(
            nullif(row.side_stream, ''), (SELECT product FROM matching.instruments WHERE id = row.instrument))`,
  },
});

/** The last at or before a place in a stream. That of a removed day has lost its books, and does not count. */
export async function latestCheckpoint(
  database: Database,
  product: string,
  last: number,
  instant: Instant | undefined,
): Promise<Checkpoint | undefined> {
  const [checkpoint] = await checkpoints
    .select(database, { product, sequence: LessThanOrEqual(last), at: instant && LessThanOrEqual(instant) })
    .andWhere("row.at >= (SELECT coalesce(max(ends_at), '') FROM sealed.manifests WHERE kind = 'removal')")
    .orderBy('row.sequence', 'DESC')
    .limit(1)
    .getMany();
  return checkpoint;
}

/** Stops the projections at fixed sequence numbers, so that checkpoints do not depend on how events were batched. */
export function withCheckpoints(...projections: Projection<'matching'>[]): Projection<'matching'> {
  return async (sql, events) => {
    let start = 0;
    for (const [index, event] of events.entries()) {
      const isStop = event.sequence % EVENTS_BETWEEN_CHECKPOINTS === 0;
      if (!isStop && index < events.length - 1) continue;
      const part = events.slice(start, index + 1);
      start = index + 1;
      for (const project of projections) await project(sql, part);
      if (isStop) checkpointIfDue(sql, event);
    }
  };
}

/** Postgres itself says whether one is due, so that the next rows are prepared meanwhile. */
function checkpointIfDue(
  sql: Transaction,
  { product, sequence, at }: Pick<Checkpoint, 'product' | 'sequence' | 'at'>,
): void {
  const place = placeOf(product);
  const isDue = `$2::bigint >= coalesce((
    SELECT sequence + open_orders * ${EVENTS_PER_ORDER_COPIED} FROM matching.checkpoints
    WHERE product = $1 ORDER BY sequence DESC LIMIT 1), 0)`;
  sql.write(
    `WITH books AS (
       SELECT instrument, count(*) AS size, json_agg(json_strip_nulls(json_build_object(
         'orderId', order_id, 'member', member, 'side', side, 'instrument', instrument, 'trader', trader,
         'account', account, 'owner', owner, 'orderType', order_type, 'price', price::text,
         'stopPrice', stop_price::text, 'quantity', quantity, 'remaining', remaining, 'dormant', dormant,
         'triggered', triggered, 'enteredAt', entered_at, 'rankSequence', rank_sequence,
         'occurrence', nullif(occurrence, '')
       )) ORDER BY rank_sequence) AS orders
       FROM matching.orders WHERE ${isDue} AND product = $4 AND coalesce(stream, '') = $5 AND status = 'open'
       GROUP BY instrument
     ), copied AS (
       INSERT INTO matching.checkpoint_books (instrument, side_stream, sequence, orders)
       SELECT instrument, $5, $2::bigint, orders FROM books
     )
     INSERT INTO matching.checkpoints (product, sequence, at, phase, open_orders)
     SELECT $1, $2::bigint, $3, phase, (SELECT coalesce(sum(size), 0) FROM books)
     FROM (VALUES (true)) AS one LEFT JOIN matching.products ON id = $1
     WHERE ${isDue} AND (id IS NOT NULL OR EXISTS (SELECT FROM books))`,
    [product, sequence, at, place.product, place.stream ?? ''],
  );
}
