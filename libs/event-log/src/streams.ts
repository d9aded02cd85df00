import { PUBLISHER, type ServiceName, type Topic } from '#lib/contracts';
import type { Sql } from '#lib/database';

type ByTopic = Partial<Record<Topic, number>>;

/** Where a service's journal stands with one product. */
export interface StreamHead {
  product: string;
  shard: string;
  /** The last sequence number written to each topic. */
  published: ByTopic;
  /** The last sequence number taken from each followed topic. */
  consumed: ByTopic;
}

export const streamHeads = (
  sql: Sql,
  service: ServiceName,
  clause = '',
  values?: unknown[],
): Promise<StreamHead[]> =>
  sql.query(`SELECT product, shard, published, consumed FROM ${service}.streams ${clause}`, values);

export interface Lag {
  service: ServiceName;
  /** `tables` stands for the service's own journal, which its tables follow. */
  topic: Topic | 'tables';
  /** Events that are in the publisher's journal and that have not been taken yet. */
  events: number;
}

/** All figures come from one snapshot of the database, so all zeros mean that nothing at all is under way. */
export async function lagOf(sql: Sql, followers: Omit<Lag, 'events'>[]): Promise<Lag[]> {
  if (followers.length === 0) return [];
  const total = (service: ServiceName, column: string, topic: Topic): string =>
    `(SELECT coalesce(sum((${column} ->> '${topic}')::bigint), 0) FROM ${service}.streams)`;
  // A chunk with no events can still change the tables, so being behind counts as at least one.
  const unwritten = (service: ServiceName): string =>
    `(SELECT greatest(head.events - tables.events, sign(head.position - tables.position))::bigint
      FROM ${service}.journal_head AS head, ${service}.tables_head AS tables)`;
  const lags = followers.map(({ service, topic }) =>
    topic === 'tables'
      ? unwritten(service)
      : `${total(PUBLISHER[topic], 'published', topic)} - ${total(service, 'consumed', topic)}`,
  );
  const [row] = await sql.query<{ lags: string[] }>(`SELECT ARRAY[${lags.join()}]::text[] AS lags`);
  return followers.map((follower, index) => ({ ...follower, events: Number(row?.lags[index]) }));
}

/** For each product of which a service has not taken everything from a topic, the next event that it needs. */
export async function nextNeeded(
  sql: Sql,
  service: ServiceName,
  topic: Topic,
): Promise<{ product: string; sequence: number }[]> {
  const rows = await sql.query<{ product: string; consumed: number }>(
    `SELECT product, coalesce(own.consumed -> $1, '0') AS consumed
     FROM ${PUBLISHER[topic]}.streams AS publisher LEFT JOIN ${service}.streams AS own USING (product)
     WHERE publisher.published -> $1 > coalesce(own.consumed -> $1, '0')`,
    [topic],
  );
  return rows.map(({ product, consumed }) => ({ product, sequence: consumed + 1 }));
}
