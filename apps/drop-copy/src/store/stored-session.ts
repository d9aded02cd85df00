import type { Sql } from '#lib/database';
import type { Unpaired } from '#lib/trade-files';
import { type Instant, present } from '#lib/values';

export interface Session {
  /** Every write raises it and checks it, which fences out a process that has been replaced. */
  version: number;
  /** The next sequence numbers. */
  incoming: number;
  outgoing: number;
  resetAt: Instant;
  /** Whether the last connection ended with nothing left for the venue to send. */
  isComplete: boolean;
  /** All that were ever made. */
  factCount: number;
  unpaired: Unpaired;
}

export async function loadSession(sql: Sql, source: string, now: Instant): Promise<Session> {
  const [row] = await sql.query<Omit<Session, 'unpaired'> & { unpaired: string }>(
    `INSERT INTO transport.fix_sessions AS stored (source, reset_at) VALUES ($1, $2)
     ON CONFLICT (source) DO UPDATE SET version = stored.version + 1
     RETURNING version::float8, incoming::float8, outgoing::float8, reset_at AS "resetAt",
               is_complete AS "isComplete", fact_count::float8 AS "factCount", unpaired`,
    [source, now],
  );
  const stored = present(row, 'a session');
  return { ...stored, unpaired: JSON.parse(stored.unpaired) as Unpaired };
}

export async function saveSession(sql: Sql, source: string, session: Session): Promise<void> {
  const { version, incoming, outgoing, resetAt, isComplete, factCount, unpaired } = session;
  const saved = await sql.query(
    `UPDATE transport.fix_sessions
     SET version = version + 1, incoming = $3, outgoing = $4, reset_at = $5, is_complete = $6, fact_count = $7, unpaired = $8
     WHERE source = $1 AND version = $2 RETURNING 1`,
    [source, version, incoming, outgoing, resetAt, isComplete, factCount, JSON.stringify(unpaired)],
  );
  if (saved.length === 0) throw new Error('someone else has changed the stored session');
}

/** Gives the numbers as they now are, or nothing for an unknown source. A running session notices, and logs on anew. */
export async function setSequenceNumbers(
  sql: Sql,
  source: string,
  { incoming, outgoing }: { incoming?: number; outgoing?: number },
): Promise<{ incoming: string; outgoing: string } | undefined> {
  const [row] = await sql.query<{ incoming: string; outgoing: string }>(
    `UPDATE transport.fix_sessions
     SET version = version + (coalesce($2::bigint, $3::bigint) IS NOT NULL)::int,
         incoming = coalesce($2, incoming), outgoing = coalesce($3, outgoing)
     WHERE source = $1 RETURNING incoming, outgoing`,
    [source, incoming, outgoing],
  );
  return row;
}
