import { type EventFrom, JOURNAL_TOPIC, type ServiceName, type Topic } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { type Instant, invariant } from '#lib/values';
import { type Chunk, eventsIn, type Notes, notesIn, type StoredChunk } from './chunk.js';
import { type Packed, unpacked } from './packing.js';
import { type Place, SealedJournal } from './sealed-journal.js';

export const CHUNKS_PER_READ = 64;
export const BYTES_PER_READ = 2 << 20;

type Row = Packed & { position: string; shard: string; hash: Buffer };

const COLUMNS = 'position, shard, events, notes, packed, hash';

const chunksOf = (rows: Row[]): Promise<StoredChunk[]> =>
  Promise.all(
    rows.map(async ({ position, shard, hash, ...content }) => ({
      position: Number(position),
      shard,
      hash,
      ...(await unpacked(content)),
    })),
  );

/**
 * Reads one service's journal, which is append-only, hash-chained, and numbered without gaps in commit order. Its start
 * may be sealed. Postgres is asked first, so a chunk that is sealed meanwhile is not missed.
 */
export class Journal<Service extends ServiceName = ServiceName> {
  private readonly topic: Topic;
  private readonly sealed: SealedJournal;

  constructor(readonly service: Service) {
    this.topic = JOURNAL_TOPIC[service];
    this.sealed = new SealedJournal(service);
  }

  eventsIn(chunk: Pick<Chunk, 'events' | 'parsed'>): readonly EventFrom<Service>[] {
    return eventsIn(chunk) as readonly EventFrom<Service>[];
  }

  /** `clock` is the latest time that a command was given, so that time does not go back after a restart. */
  async head(
    sql: Sql,
    lock: '' | 'FOR UPDATE' = '',
  ): Promise<{ position: number; hash: Buffer; clock: Instant }> {
    const [row] = await sql.query<{ position: string; hash: Buffer; clock: Instant }>(
      `SELECT position, hash, clock FROM ${this.service}.journal_head ${lock}`,
    );
    if (!row) throw new Error(`The head of ${this.service}'s journal is missing. Run \`fairtape rebuild\`.`);
    return { ...row, position: Number(row.position) };
  }

  /** The next few chunks: as many as fit a fixed size, and none only at the journal's end. */
  async chunksAfter(sql: Sql, position: number): Promise<StoredChunk[]> {
    const rows = await sql.query<Row>(
      `SELECT ${COLUMNS} FROM (
         SELECT *, sum(bytes) OVER earlier - bytes AS bytes_before, row_number() OVER earlier AS number
         FROM (SELECT *, coalesce(size, octet_length(events) + coalesce(octet_length(notes), 0)) AS bytes
               FROM ${this.service}.journal WHERE position > $1 ORDER BY position LIMIT $2) AS next
         WINDOW earlier AS (ORDER BY position)
       ) AS sized WHERE number = 1 OR bytes_before < $3 AND position = $1 + number ORDER BY position`,
      [position, CHUNKS_PER_READ, BYTES_PER_READ],
    );
    // Sealing leaves its last chunk in Postgres too, so what is sealed always shows as a gap.
    const isGap = rows[0] !== undefined && Number(rows[0].position) > position + 1;
    const sealed = isGap ? await this.sealed.chunksAfter(sql, position) : [];
    return sealed.length > 0 ? sealed : chunksOf(rows);
  }

  async *chunks(sql: Sql, afterPosition = 0, lastPosition = Infinity): AsyncGenerator<StoredChunk> {
    for (let position = afterPosition; position < lastPosition;) {
      const chunks = await this.chunksAfter(sql, position);
      if (chunks.length === 0) return;
      yield* chunks.filter((chunk) => chunk.position <= lastPosition);
      position = chunks.at(-1)?.position ?? position;
    }
  }

  /** One product's events after a sequence number, in order, a chunk's worth at a time. */
  async *stream(sql: Sql, product: string, afterSequence = 0): AsyncGenerator<EventFrom<Service>[]> {
    for (let after = afterSequence; ;) {
      const rows = await sql.query<Row & { first: string }>(
        `SELECT ${COLUMNS}, first_sequence AS first
         FROM ${this.service}.journal_index JOIN ${this.service}.journal USING (position)
         WHERE product = $1 AND topic = $2 AND last_sequence > $3 ORDER BY last_sequence LIMIT 4`,
        [product, this.topic, after],
      );
      const place = { product, sequence: after + 1 };
      const isHot = Number(rows[0]?.first) <= place.sequence;
      const sealed = isHot ? [] : await this.sealed.chunksFrom(sql, this.topic, place);
      if (sealed.length + rows.length === 0) return;
      for (const chunk of sealed.length > 0 ? sealed : await chunksOf(rows)) {
        const events = this.eventsIn(chunk).filter(
          (event) => event.product === product && event.sequence > after,
        );
        after = events.at(-1)?.sequence ?? after;
        if (events.length > 0) yield events;
      }
      invariant(after >= place.sequence, 'an indexed event is in its chunk');
    }
  }

  /** The events with these sequence numbers, in order. */
  async pick(sql: Sql, product: string, sequences: readonly number[]): Promise<EventFrom<Service>[]> {
    const wanted = new Set(sequences);
    const places = sequences.map((sequence) => ({ product, sequence }));
    const positions = await this.positionsOf(sql, this.topic, places);
    const picked = [];
    for (let start = 0; start < positions.length; start += CHUNKS_PER_READ) {
      for (const chunk of await this.chunksAt(sql, positions.slice(start, start + CHUNKS_PER_READ)))
        picked.push(
          ...this.eventsIn(chunk).filter((event) => event.product === product && wanted.has(event.sequence)),
        );
    }
    return picked;
  }

  /** In order: the chunks that hold these events of a topic. An event that was never journalled adds none. */
  async positionsOf(sql: Sql, topic: Topic, places: Place[]): Promise<number[]> {
    const rows = await sql.query<{ position: string | null; others: Place[] | null }>(
      `SELECT position, json_agg(wanted) FILTER (WHERE position IS NULL) AS others
       FROM unnest($2::text[], $3::bigint[]) AS wanted (product, sequence) LEFT JOIN LATERAL (
         SELECT position, first_sequence FROM ${this.service}.journal_index
         WHERE product = wanted.product AND topic = $1 AND last_sequence >= wanted.sequence
         ORDER BY last_sequence LIMIT 1) AS found ON first_sequence <= greatest(wanted.sequence, 1)
       GROUP BY position`,
      [topic, places.map(({ product }) => product), places.map(({ sequence }) => sequence)],
    );
    const hot = rows.flatMap(({ position }) => (position === null ? [] : Number(position)));
    const others = rows.flatMap((row) => row.others ?? []);
    const sealed = others.length > 0 ? await this.sealed.positionsOf(sql, topic, others) : [];
    return [...new Set([...sealed, ...hot])].sort((one, other) => one - other);
  }

  async notesAt(sql: Sql, positions: number[]): Promise<Notes[]> {
    return (await this.chunksAt(sql, positions)).map(notesIn);
  }

  async chunksAt(sql: Sql, positions: number[]): Promise<StoredChunk[]> {
    if (positions.length === 0) return [];
    const select = `SELECT ${COLUMNS} FROM ${this.service}.journal WHERE position = ANY($1) ORDER BY position`;
    const hot = await chunksOf(await sql.query<Row>(select, [positions]));
    const earlier = [...new Set(positions)].filter((position) => position < (hot[0]?.position ?? Infinity));
    return [...(await this.sealed.chunksAt(sql, earlier)), ...hot];
  }

  /** A sequence number up to which all of the product's events are earlier than `at`; at most a chunk short. */
  async sequenceBefore(sql: Sql, product: string, at: Instant): Promise<number> {
    const [row] = await sql.query<{ sequence: string }>(
      `SELECT last_sequence AS sequence FROM ${this.service}.journal_index
       WHERE product = $1 AND topic = $2 AND last_at < $3 ORDER BY last_at DESC, last_sequence DESC LIMIT 1`,
      [product, this.topic, at],
    );
    return row ? Number(row.sequence) : this.sealed.sequenceBefore(sql, this.topic, product, at);
  }
}
