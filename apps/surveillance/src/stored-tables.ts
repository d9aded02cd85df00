import { productBehind } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { MemoryState } from '#lib/kernel';
import { LASTING_TABLES, VENUE_WIDE } from './domain/index.js';

/** Copies of some tables of the service's own working state, by product. Changing them changes nothing stored. */
export async function storedTables(
  sql: Sql,
  names: readonly string[],
  product?: string,
): Promise<Map<string, MemoryState>> {
  const rows = await sql.query<{ product: string; name: string; key: string; value: string }>(
    `SELECT stored.* FROM surveillance.streams, LATERAL (
       SELECT * FROM surveillance.state WHERE product = streams.product AND name = ANY($1) OFFSET 0
     ) AS stored WHERE coalesce(streams.product = $2, true) ORDER BY streams.product`,
    [names, product],
  );
  const states = new Map<string, MemoryState>();
  for (const row of rows) {
    const state = states.get(row.product) ?? new MemoryState();
    states.set(row.product, state);
    state.table(row.name).set(row.key, JSON.parse(row.value));
  }
  return states;
}

/** What parameters depend on: for one stream with its product and the venue, or else for all. */
export async function lastingStates(sql: Sql, stream?: string): Promise<Map<string, MemoryState>> {
  if (stream === undefined) return storedTables(sql, LASTING_TABLES);
  const streams = [...new Set([VENUE_WIDE, productBehind(stream), stream])];
  const found = await Promise.all(streams.map((one) => storedTables(sql, LASTING_TABLES, one)));
  return new Map(found.flatMap((states) => [...states]));
}
