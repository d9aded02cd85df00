import { isDeepStrictEqual } from 'node:util';
import { JOURNAL_TOPIC, PUBLISHER, type ServiceName, type Topic, topicsOf } from '#lib/contracts';
import type { Sql } from '#lib/database';
import {
  chainedHash,
  type Chunk,
  type IndexEntry,
  indexEntries,
  Journal,
  notesIn,
  type StreamHead,
  streamHeads,
} from '#lib/event-log';
import { Catalogue } from '#lib/sealed';
import { type Instant, laterOf } from '#lib/values';
import type { Base } from '../sealing/base.js';

/** What a journal's chunks add up to. Its head, streams and index must say the same. */
export interface JournalSummary {
  position: number;
  hash: Buffer;
  events: number;
  /** Stored format 1 did not journal it. */
  clock: Instant;
  streams: Map<string, StreamHead>;
}

type IndexReader = (entries: (IndexEntry & { position: number })[]) => Promise<string | undefined>;

const ENTRIES_PER_STEP = 5000;
const NOTHING = { position: 0, hash: '', events: 0, clock: '', streams: [] };

/**
 * Walks a journal's hash chain and sequences. Gives the first fault, also one that `onEntries` finds in the
 * index entries of the part in Postgres.
 */
export async function walkJournal(
  sql: Sql,
  service: ServiceName,
  onEntries: IndexReader,
  base: Base | undefined,
  lastPosition = Infinity,
): Promise<JournalSummary | string> {
  const journal = new Journal(service);
  const sealed = await new Catalogue(sql).journalEnd(service);
  const { hash, streams, ...start } = base?.header.removed ?? NOTHING;
  const summary: JournalSummary = {
    ...start,
    hash: Buffer.from(hash, 'hex'),
    streams: new Map(streams.map((stream) => [stream.product, structuredClone(stream)])),
  };
  const entries: Parameters<IndexReader>[0] = [];
  let after = '';
  for await (const chunk of journal.chunks(sql, summary.position, lastPosition)) {
    const { position } = chunk;
    if (position !== summary.position + 1)
      return `journal position ${summary.position + 1} is missing${after}`;
    if (!chainedHash(summary.hash, chunk).equals(chunk.hash))
      return `journal position ${position} was altered${after}`;
    Object.assign(summary, { position, hash: chunk.hash });
    const fault = addUp(summary, service, chunk);
    if (fault) return fault;
    for (const entry of indexEntries(topicsOf(service), chunk)) {
      streamIn(summary, entry.product, chunk.shard).published[entry.topic] = entry.last;
      if (position > sealed.position) entries.push({ ...entry, position });
    }
    const indexFault = entries.length >= ENTRIES_PER_STEP && (await onEntries(entries.splice(0)));
    if (indexFault) return indexFault;
    const last = journal.eventsIn(chunk).at(-1);
    if (last) after = `, after the event ${last.eventId}`;
  }

  if (summary.position === lastPosition) return summary;
  const [head] = await storedHead(sql, service);
  if (head && Number(head.position) > summary.position)
    return `journal position ${summary.position + 1} is missing${after}`;
  if (head && Number(head.position) === summary.position && !head.hash.equals(summary.hash))
    return `journal position ${summary.position} is not the one that was committed`;
  return (await onEntries(entries)) ?? summary;
}

const storedHead = (sql: Sql, service: ServiceName): Promise<{ position: string; hash: Buffer }[]> =>
  sql.query(`SELECT position, hash FROM ${service}.journal_head`);

function streamIn({ streams }: JournalSummary, product: string, shard: string): StreamHead {
  const stream = streams.get(product) ?? { product, shard, published: {}, consumed: {} };
  streams.set(product, stream);
  return stream;
}

function addUp(summary: JournalSummary, service: ServiceName, chunk: Chunk): string | undefined {
  const own = JOURNAL_TOPIC[service];
  for (const { product, sequence } of new Journal(service).eventsIn(chunk)) {
    const { published } = streamIn(summary, product, chunk.shard);
    const expected = (published[own] ?? 0) + 1;
    if (sequence !== expected)
      return `event ${expected} of ${product} is missing at journal position ${chunk.position}`;
    published[own] = sequence;
    summary.events++;
  }
  const { inputs = [], carried, clock = '', clockSetBack } = notesIn(chunk);
  summary.clock = clockSetBack ? clock : laterOf(summary.clock, clock);
  for (const [topic, product, , last] of inputs)
    streamIn(summary, product, chunk.shard).consumed[topic] = last;
  for (const { product, shard, consumed } of carried?.table === 'streams'
    ? (carried.rows as StreamHead[])
    : [])
    streamIn(summary, product, shard).consumed = { ...consumed };
  return undefined;
}

export const ENTRIES_AS_ROWS = `json_to_recordset($1)
  AS entry (product text, topic text, first bigint, last bigint, at text, position bigint)`;

/** The journal itself, and then its index, head and streams against it. */
export async function auditJournal(
  sql: Sql,
  service: ServiceName,
  base: Base | undefined,
): Promise<JournalSummary | string> {
  let count = 0;
  const summary = await walkJournal(
    sql,
    service,
    async (entries) => {
      count += entries.length;
      const [wrong] = await sql.query<{ position: string }>(
        `SELECT entry.position FROM ${ENTRIES_AS_ROWS} WHERE NOT EXISTS (
         SELECT FROM ${service}.journal_index AS stored
         WHERE (stored.product, stored.topic, last_sequence) = (entry.product, entry.topic, entry.last)
           AND (first_sequence, last_at, stored.position) = (entry.first, entry.at, entry.position)) LIMIT 1`,
        [JSON.stringify(entries)],
      );
      return wrong && `${service}.journal_index is wrong about journal position ${wrong.position}`;
    },
    base,
  );
  if (typeof summary === 'string') return summary;

  const [index] = await sql.query<{ count: string }>(`SELECT count(*) FROM ${service}.journal_index`);
  if (Number(index?.count) !== count) return `${service}.journal_index has entries that the journal has not`;
  const [head] = await storedHead(sql, service);
  if (Number(head?.position) !== summary.position)
    return `${service}.journal_head is not at the journal's end`;
  const stored = new Map((await streamHeads(sql, service)).map((stream) => [stream.product, stream]));
  for (const product of new Set([...summary.streams.keys(), ...stored.keys()])) {
    const [due, found] = [summary.streams.get(product), stored.get(product)];
    if (!isDeepStrictEqual(due, found))
      return `${service}.streams has ${JSON.stringify(found ?? null)}, and the journal gives ${JSON.stringify(due ?? null)}`;
  }
  return summary;
}

export async function consumedBeyondJournals(sql: Sql, service: ServiceName): Promise<string | undefined> {
  const heads = await streamHeads(sql, service);
  for (const topic of new Set(heads.flatMap(({ consumed }) => Object.keys(consumed) as Topic[]))) {
    const upstream = await streamHeads(sql, PUBLISHER[topic]);
    const published = new Map(upstream.map((head) => [head.product, head.published[topic] ?? 0]));
    const ahead = heads.find(
      ({ product, consumed }) => (consumed[topic] ?? 0) > (published.get(product) ?? 0),
    );
    if (ahead)
      return `it took ${topic} event ${ahead.consumed[topic] ?? 0} of ${ahead.product}, which ${PUBLISHER[topic]} never journalled`;
  }
  return undefined;
}
