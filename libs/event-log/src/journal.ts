import { type EventFrom, JOURNAL_TOPIC, type ServiceName, type Topic } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { type Instant, present } from '#lib/values';
import { type Chunk, eventsIn, type Notes, notesIn } from './chunk.js';

export const CHUNKS_PER_READ = 64;
export const BYTES_PER_READ = 2 << 20;

export type StoredChunk = Chunk & { hash: Buffer };

/** Reads one service's journal, which is append-only, hash-chained, and numbered without gaps in commit order. */
export class Journal<Service extends ServiceName = ServiceName> {
  private readonly topic: Topic;

  constructor(readonly service: Service) {
    this.topic = JOURNAL_TOPIC[service];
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
    const rows = await sql.query<Omit<StoredChunk, 'position'> & { position: string }>(
      `SELECT position, shard, events, notes, hash FROM (
         SELECT *, sum(size) OVER (ORDER BY position) - size AS bytes_before
         FROM (SELECT *, octet_length(events) + coalesce(octet_length(notes), 0) AS size
               FROM ${this.service}.journal WHERE position > $1 ORDER BY position LIMIT $2) AS next
       ) AS sized WHERE bytes_before < $3 ORDER BY position`,
      [position, CHUNKS_PER_READ, BYTES_PER_READ],
    );
    return rows.map((row) => ({ ...row, position: Number(row.position) }));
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
      const chunks = await sql.query<{ events: string }>(
        `SELECT events FROM ${this.service}.journal_index JOIN ${this.service}.journal USING (position)
         WHERE product = $1 AND topic = $2 AND last_sequence > $3 ORDER BY last_sequence LIMIT 4`,
        [product, this.topic, after],
      );
      if (chunks.length === 0) return;
      for (const chunk of chunks) {
        const events = this.eventsIn(chunk).filter(
          (event) => event.product === product && event.sequence > after,
        );
        after = present(events.at(-1), 'an indexed event').sequence;
        yield events;
      }
    }
  }

  /** The events with these sequence numbers, in order. */
  async pick(sql: Sql, product: string, sequences: readonly number[]): Promise<EventFrom<Service>[]> {
    const wanted = new Set(sequences);
    const places = sequences.map((sequence) => ({ product, sequence }));
    const chunks = await this.chunksAt(sql, await this.positionsOf(sql, this.topic, places));
    return chunks.flatMap((chunk) =>
      this.eventsIn(chunk).filter((event) => event.product === product && wanted.has(event.sequence)),
    );
  }

  /** In order: the chunks that hold these events of a topic. An event that was never journalled adds none. */
  async positionsOf(
    sql: Sql,
    topic: Topic,
    places: { product: string; sequence: number }[],
  ): Promise<number[]> {
    const rows = await sql.query<{ position: string }>(
      `SELECT DISTINCT position FROM unnest($2::text[], $3::bigint[]) AS wanted (product, sequence), LATERAL (
         SELECT position FROM ${this.service}.journal_index
         WHERE product = wanted.product AND topic = $1 AND last_sequence >= wanted.sequence
         ORDER BY last_sequence LIMIT 1) AS found
       ORDER BY position`,
      [topic, places.map(({ product }) => product), places.map(({ sequence }) => sequence)],
    );
    return rows.map(({ position }) => Number(position));
  }

  async notesAt(sql: Sql, positions: number[]): Promise<Notes[]> {
    const select = `SELECT notes FROM ${this.service}.journal WHERE position = ANY($1) ORDER BY position`;
    return positions.length > 0 ? (await sql.query<Chunk>(select, [positions])).map(notesIn) : [];
  }

  chunksAt(sql: Sql, positions: number[]): Promise<Pick<Chunk, 'events' | 'notes'>[]> {
    return sql.query(
      `SELECT events, notes FROM ${this.service}.journal WHERE position = ANY($1) ORDER BY position`,
      [positions],
    );
  }

  /** A sequence number up to which all of the product's events are earlier than `at`; at most a chunk short. */
  async sequenceBefore(sql: Sql, product: string, at: Instant): Promise<number> {
    const [row] = await sql.query<{ sequence: string }>(
      `SELECT last_sequence AS sequence FROM ${this.service}.journal_index
       WHERE product = $1 AND topic = $2 AND last_at < $3 ORDER BY last_at DESC, last_sequence DESC LIMIT 1`,
      [product, this.topic, at],
    );
    return Number(row?.sequence ?? 0);
  }
}
