import { appendFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Topic } from '#lib/contracts';
import type { StreamSpan } from '#lib/sealed';
import { present } from '#lib/values';
import { chainedHash, indexEntries, linesIn, type StoredChunk } from './chunk.js';

/**
 * A sealed journal is gzipped JSON Lines: for each chunk a header, and then its events exactly as they were published.
 * Each block is a gzip member of its own, so `zcat` reads the whole, and a reader with the index reads one block.
 */
export interface Block {
  offset: number;
  bytes: number;
  /** Positions. */
  first: number;
  last: number;
  hashBefore: string;
  hashAfter: string;
  streams: StreamSpan[];
}

interface Header {
  position: number;
  shard: string;
  events: number;
  notes: string | null;
}

const CHARACTERS_PER_BLOCK = 1 << 20;

/** With the hashes that follow from the one before. Nothing if the text is not a block. */
export function chunksIn(block: string, hashBefore: string): StoredChunk[] | undefined {
  const lines = block.split('\n').slice(0, -1);
  const chunks: StoredChunk[] = [];
  let hash: Buffer = Buffer.from(hashBefore, 'hex');
  try {
    for (let next = 0; next < lines.length;) {
      const { position, shard, events: count, notes } = JSON.parse(lines[next++] ?? '') as Header;
      if (!(count >= 0)) return undefined;
      const chunk = { position, shard, events: lines.slice(next, (next += count)).join('\n'), notes };
      chunks.push({ ...chunk, hash: (hash = chainedHash(hash, chunk)) });
    }
  } catch {
    return undefined;
  }
  return chunks;
}

export function joinedSpans(spans: StreamSpan[]): StreamSpan[] {
  const joined = new Map<string, StreamSpan>();
  for (const [product, topic, first, last, at] of spans) {
    const key = `${topic} ${product}`;
    joined.set(key, [product, topic, joined.get(key)?.[2] ?? first, last, at]);
  }
  return [...joined.values()];
}

export class JournalFileWriter {
  readonly blocks: Block[] = [];
  events = 0;
  characters = 0;
  private open: StoredChunk[] = [];
  private text = '';

  constructor(
    private readonly file: string,
    private readonly topics: Topic[],
    private hashBefore: string,
  ) {}

  async add(chunk: StoredChunk): Promise<void> {
    const { position, shard, events, notes } = chunk;
    const header: Header = { position, shard, events: linesIn(chunk).length, notes };
    const text = `${JSON.stringify(header)}\n${events && `${events}\n`}`;
    this.text += text;
    this.characters += text.length;
    this.events += header.events;
    this.open.push(chunk);
    if (this.text.length >= CHARACTERS_PER_BLOCK) await this.endBlock();
  }

  async endBlock(): Promise<void> {
    const { open, text, hashBefore } = this;
    const last = open.at(-1);
    if (!last) return;
    const member = await promisify(gzip)(text, { level: 7, memLevel: 9, chunkSize: 1 << 18 });
    await appendFile(this.file, member);
    const before = this.blocks.at(-1);
    const entries = open.flatMap((chunk) => indexEntries(this.topics, chunk));
    [this.open, this.text, this.hashBefore] = [[], '', last.hash.toString('hex')];
    this.blocks.push({
      offset: before ? before.offset + before.bytes : 0,
      bytes: member.length,
      first: present(open[0], 'a chunk').position,
      last: last.position,
      hashBefore,
      hashAfter: this.hashBefore,
      streams: joinedSpans(entries.map((one) => [one.product, one.topic, one.first, one.last, one.at])),
    });
  }
}
