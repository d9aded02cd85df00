import type { ServiceName } from '#lib/contracts';
import { errorCodeOf, type Sql } from '#lib/database';
import { present } from '#lib/values';
import { Journal } from './journal.js';

/** The right to write a shard. Journal and state refuse a write with any epoch but the latest. */
export interface Office {
  service: ServiceName;
  shard: string;
  epoch: string;
}

class FencedOut extends Error {}

/** The code is the one that the journal's `append` function raises. */
export const isFencedOut = (error: unknown): boolean =>
  error instanceof FencedOut || errorCodeOf(error) === 'FT001';

/** Ends the term of whoever writes the shard. It waits for that writer's open writes, and refuses its later ones. */
export async function raiseEpoch(sql: Sql, { service, shard }: Omit<Office, 'epoch'>): Promise<string> {
  // A transaction id, so that no epoch comes twice even if this table was lost.
  const [writer] = await sql.query<{ epoch: string }>(
    `INSERT INTO ${service}.writers AS stored VALUES ($1, txid_current())
     ON CONFLICT (shard) DO UPDATE SET epoch = greatest(stored.epoch + 1, excluded.epoch) RETURNING epoch`,
    [shard],
  );
  await new Journal(service).head(sql, 'FOR UPDATE');
  return present(writer, 'an epoch').epoch;
}

/** In a transaction, it also holds off a successor until the commit. */
export async function requireOffice(sql: Sql, { service, shard, epoch }: Office): Promise<void> {
  const mine = `SELECT FROM ${service}.writers WHERE shard = $1 AND epoch = $2 FOR SHARE`;
  if ((await sql.query(mine, [shard, epoch])).length === 0)
    throw new FencedOut('Another writer has taken over.');
}
