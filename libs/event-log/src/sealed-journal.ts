import type { ServiceName, Topic } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { altered, askReader, SealedFault, type Stored } from '#lib/sealed';
import { type Instant, present } from '#lib/values';
import { indexEntries, type StoredChunk } from './chunk.js';
import { type Block, chunksIn } from './journal-file.js';

export interface Place {
  product: string;
  sequence: number;
}

interface JournalFile {
  path: string;
  index: Stored;
  isRemoved: boolean;
}

const [MOST_KEPT, KEPT_MILLIS] = [8, 5000];
const recent = new Map<string, Promise<unknown>>();

/** Readers come back to the same block many times in a row. An idle process keeps nothing. */
function remembered<Value>(key: string, read: () => Promise<Value>): Promise<Value> {
  const known = recent.get(key) as Promise<Value> | undefined;
  const value = known ?? read();
  recent.delete(key);
  recent.set(key, value);
  if (known) return value;
  const forget = (): unknown => recent.get(key) === value && recent.delete(key);
  value.then(() => setTimeout(forget, KEPT_MILLIS).unref(), forget);
  for (const oldest of recent.keys()) if (recent.size > MOST_KEPT) recent.delete(oldest);
  return value;
}

const FILE = `journal.path, journal.removed_by IS NOT NULL AS "isRemoved",
  json_build_object('path', index.path, 'sha256', index.sha256, 'bytes', index.bytes) AS index`;
const FILES = `sealed.files AS journal
  JOIN sealed.files AS index ON (index.manifest, index.source) = (journal.manifest, journal.source || '_index')`;

const spanIn = ({ streams }: Block, product: string, topic: Topic): Block['streams'][number] | undefined =>
  streams.find((span) => span[0] === product && span[1] === topic);

/** The start of a journal, which has left Postgres. `Journal` turns to it for whatever it does not find there. */
export class SealedJournal {
  private readonly source: string;

  constructor(service: ServiceName) {
    this.source = `${service}.journal`;
  }

  /** Up to the end of a block. What was removed is passed over. */
  async chunksAfter(sql: Sql, position: number): Promise<StoredChunk[]> {
    const [file] = await sql.query<JournalFile>(
      `SELECT ${FILE} FROM ${FILES}
       WHERE journal.source = $1 AND journal.last > $2 AND journal.removed_by IS NULL ORDER BY journal.last LIMIT 1`,
      [this.source, position],
    );
    const block = file && (await this.blocksOf(file)).find(({ last }) => last > position);
    return block ? (await this.chunksOf(file, block)).filter((chunk) => chunk.position > position) : [];
  }

  /** Those that are sealed and not removed, in order. */
  async chunksAt(sql: Sql, positions: number[]): Promise<StoredChunk[]> {
    const found: StoredChunk[] = [];
    let ahead: StoredChunk[] = [];
    for (const position of positions.toSorted((one, other) => one - other)) {
      if ((ahead.at(-1)?.position ?? 0) < position) ahead = await this.chunksAfter(sql, position - 1);
      found.push(...ahead.filter((chunk) => chunk.position === position));
    }
    return found;
  }

  /** The chunks of one block that hold a product's next events. */
  async chunksFrom(sql: Sql, topic: Topic, place: Place): Promise<StoredChunk[]> {
    const [file] = await this.filesWith(sql, topic, [place]);
    if (!file) return [];
    if (file.isRemoved)
      throw new SealedFault(
        `The events of ${place.product} up to that time were removed, as past retention.`,
        'removed',
      );
    return this.chunksOf(file, await this.blockWith(file, topic, place));
  }

  async positionsOf(sql: Sql, topic: Topic, places: Place[]): Promise<number[]> {
    const positions = new Set<number>();
    let ends: { of?: Block; entries: (Place & { position: number })[] } = { entries: [] };
    for (const { product, sequence, ...file } of await this.filesWith(sql, topic, places)) {
      if (file.isRemoved) continue;
      const block = await this.blockWith(file, topic, { product, sequence });
      if (ends.of !== block) {
        const entries = (await this.chunksOf(file, block)).flatMap(({ position, ...chunk }) =>
          indexEntries([topic], chunk).map(({ product: own, last }) => ({
            product: own,
            sequence: last,
            position,
          })),
        );
        ends = { of: block, entries };
      }
      const end = ends.entries.find((one) => one.product === product && one.sequence >= sequence);
      positions.add(present(end, 'an indexed event').position);
    }
    return [...positions];
  }

  async sequenceBefore(sql: Sql, topic: Topic, product: string, at: Instant): Promise<number> {
    const [row] = await sql.query<{ sequence: number }>(
      `SELECT last_sequence::float AS sequence FROM sealed.streams
       WHERE source = $1 AND product = $2 AND topic = $3 AND last_at < $4 ORDER BY last_at DESC, last_sequence DESC LIMIT 1`,
      [this.source, product, topic, at],
    );
    const whole = row?.sequence ?? 0;
    const [next] = await this.filesWith(sql, topic, [{ product, sequence: whole + 1 }]);
    if (!next || next.isRemoved) return whole;
    const spans = (await this.blocksOf(next)).map((block) => spanIn(block, product, topic));
    const blocks = spans.findLast((span) => span && span[4] < at)?.[3] ?? whole;
    const chunks = await this.chunksFrom(sql, topic, { product, sequence: blocks + 1 });
    const entries = chunks.flatMap((chunk) => indexEntries([topic], chunk));
    return entries.findLast((entry) => entry.product === product && entry.at < at)?.last ?? blocks;
  }

  private filesWith(sql: Sql, topic: Topic, places: Place[]): Promise<(JournalFile & Place)[]> {
    return sql.query(
      `SELECT ${FILE}, product, sequence::float FROM ${FILES}, unnest($3::text[], $4::bigint[]) AS wanted (product, sequence),
       LATERAL (
         SELECT manifest FROM sealed.streams
         WHERE source = $1 AND product = wanted.product AND topic = $2 AND last_sequence >= wanted.sequence
         ORDER BY last_sequence LIMIT 1) AS found
       WHERE (journal.manifest, journal.source) = (found.manifest, $1) ORDER BY journal.manifest, product, sequence`,
      [this.source, topic, places.map(({ product }) => product), places.map(({ sequence }) => sequence)],
    );
  }

  private async blockWith(file: JournalFile, topic: Topic, { product, sequence }: Place): Promise<Block> {
    const blocks = await this.blocksOf(file);
    const block = blocks.find((one) => (spanIn(one, product, topic)?.[3] ?? -1) >= sequence);
    return present(block, `event ${sequence} of ${product} in ${file.path}`);
  }

  private blocksOf({ index }: JournalFile): Promise<Block[]> {
    return remembered(index.sha256, async () => JSON.parse(await askReader('text', index)) as Block[]);
  }

  /** The index was checked against its hash, and has the chain's hashes at both ends of the block. */
  private chunksOf({ path }: JournalFile, block: Block): Promise<StoredChunk[]> {
    const { offset, bytes, hashAfter } = block;
    return remembered(hashAfter, async () => {
      const chunks = chunksIn(await askReader('member', path, { offset, bytes }), block.hashBefore);
      if (chunks?.at(-1)?.hash.toString('hex') !== hashAfter) throw altered(path);
      return chunks;
    });
  }
}
