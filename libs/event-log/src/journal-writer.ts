import { createRequire } from 'node:module';
import {
  type DomainEvent,
  type Draft,
  JOURNAL_TOPIC,
  PUBLISHER,
  type RefusedCommand,
  type Topic,
  topicsOf,
} from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { type ClockStep, numbered } from '#lib/kernel';
import { type Instant, present } from '#lib/values';
import { type Chunk, indexEntries, type Input, type Notes, type ReceiptNote } from './chunk.js';
import { JournalTail } from './journal-tail.js';
import type { Office } from './office.js';
import { packedIfLarge } from './packing.js';
import type { StreamHead } from './streams.js';

const { version: RELEASE } = createRequire(import.meta.url)('fairtape/package.json') as { version: string };

const ITEMS_PER_CHUNK = 1000;
const CHARACTERS_PER_CHUNK = 1 << 20;

class OpenChunk {
  readonly events: DomainEvent[] = [];
  readonly lines: string[] = [];
  readonly notes: Notes = {};
  characters = 0;
  isSealed = false;
  position = NaN;
  /** Each product's latest run of inputs, while no event has come after it. */
  readonly runs = new Map<string, Input>();

  get isFull(): boolean {
    const { receipts = [], refusals = [] } = this.notes;
    const items = Math.max(this.events.length, receipts.length + refusals.length);
    return this.isSealed || items >= ITEMS_PER_CHUNK || this.characters >= CHARACTERS_PER_CHUNK;
  }
}

/**
 * Numbers what is decided, and commits it. One append is under way at a time, and whatever is decided meanwhile
 * shares the next. After a failure memory is ahead of the journal, so every later commit fails too.
 */
export class JournalWriter {
  /** The latest time that a command was given. */
  clock: Instant = '';
  private open: OpenChunk[] = [];
  private readonly moved = new Set<StreamHead>();
  private lastCommit: Promise<number>;
  private nextCommit: Promise<number> | undefined;
  private isUrgent = false;

  constructor(
    private readonly office: Office,
    readonly heads: Map<string, StreamHead>,
    position: number,
    private readonly database: Database,
    private readonly onCommit: (chunks: readonly Chunk[], seconds: number) => void,
  ) {
    this.lastCommit = Promise.resolve(position);
  }

  /** Roughly, in events and receipts. */
  get backlog(): number {
    return Math.max(0, this.open.length - 1) * ITEMS_PER_CHUNK;
  }

  get hasUnrecordedInputs(): boolean {
    return this.open.length > 0;
  }

  took(topic: Topic, product: string, sequence: number): void {
    this.headOf(product).consumed[topic] = sequence;
    const { runs, notes, events } = this.chunkWithRoom();
    const run = runs.get(product);
    if (run?.[0] === topic) {
      run[3] = sequence;
      return;
    }
    const input: Input = [topic, product, sequence, sequence, events.length];
    runs.set(product, input);
    (notes.inputs ??= []).push(input);
  }

  record(drafts: readonly Draft<DomainEvent>[]): void {
    const topic = JOURNAL_TOPIC[this.office.service];
    for (const draft of drafts) {
      const event = this.number(topic, draft);
      if (event.type === 'TradeExecuted') this.headOf(event.product).published.trades = event.tradeSequence;
      if (event.type === 'DayClosed') this.headOf(event.product).published.closes = event.sequence;
      const line = JSON.stringify(event);
      const chunk = this.chunkWithRoom();
      chunk.events.push(event);
      chunk.lines.push(line);
      chunk.characters += line.length;
      if (chunk.runs.size > 0) chunk.runs.clear();
      this.isUrgent = true;
    }
  }

  receipt(note: ReceiptNote): void {
    (this.chunkWithRoom().notes.receipts ??= []).push(note);
    this.isUrgent = true;
  }

  setClockBack(step: ClockStep): void {
    this.clock = step.to;
    this.chunkWithRoom().notes.clockSetBack = step;
  }

  refused(refusal: RefusedCommand): void {
    const { product } = refusal;
    const isPublished = product !== undefined && this.office.service === PUBLISHER.refusals;
    const note = isPublished
      ? this.number('refusals', { type: 'OrderRefused', ...refusal, product })
      : refusal;
    (this.chunkWithRoom().notes.refusals ??= []).push(note as RefusedCommand);
    this.isUrgent = true;
  }

  /**
   * Gives this writer's position once all that was decided so far is durable. Inputs that came to nothing are no
   * reason to commit: they go with the next commit, and until then their publishers' journals have them.
   */
  commit(): Promise<number> {
    if (this.isUrgent) this.nextCommit ??= this.lastCommit = this.lastCommit.then(() => this.append());
    return this.lastCommit;
  }

  /** Commits everything, and gives the position that stands for exactly this moment. */
  async seal(): Promise<number> {
    const last = this.open.at(-1);
    if (!last) return this.lastCommit;
    last.isSealed = this.isUrgent = true;
    await this.commit();
    return last.position;
  }

  private headOf(product: string): StreamHead {
    let head = this.heads.get(product);
    if (!head)
      this.heads.set(product, (head = { product, shard: this.office.shard, published: {}, consumed: {} }));
    this.moved.add(head);
    return head;
  }

  private number(topic: Topic, draft: Draft<DomainEvent>): DomainEvent {
    const { published } = this.headOf(draft.product);
    return numbered(topic, draft, (published[topic] = (published[topic] ?? 0) + 1));
  }

  private chunkWithRoom(): OpenChunk {
    let chunk = this.open.at(-1);
    if (!chunk || chunk.isFull) this.open.push((chunk = new OpenChunk()));
    return chunk;
  }

  /** Without `commit`, only for a writer that lives within one transaction. */
  async append(within?: Sql): Promise<number> {
    const startedAt = performance.now();
    const { service, shard, epoch } = this.office;
    const { open } = this;
    const chunks = open.map(({ events, lines, notes }) => {
      const parsedNotes = { release: RELEASE, clock: this.clock || undefined, ...notes };
      return {
        position: 0,
        shard,
        events: lines.join('\n'),
        parsed: events,
        notes: JSON.stringify(parsedNotes),
        parsedNotes,
      };
    });
    const [heads, clock] = [JSON.stringify([...this.moved]), this.clock];
    this.moved.clear();
    [this.open, this.isUrgent, this.nextCommit] = [[], false, undefined];

    const packed = await Promise.all(chunks.map(packedIfLarge));
    const appendAll = (sql: Sql): Promise<unknown> =>
      Promise.all(
        chunks.map(async (chunk, index) => {
          const entries = JSON.stringify(indexEntries(topicsOf(service), chunk));
          const [row] = await sql.query<{ position: string }>(
            `SELECT ${service}.append($1, $2, $3, $4, $5, $6, $7, $8, $9) AS position`,
            [
              shard,
              epoch,
              chunk.events,
              chunk.notes,
              chunk.parsed.length,
              clock,
              entries,
              index === 0 ? heads : '[]',
              packed[index],
            ],
            `${service}.append`,
          );
          chunk.position = present(open[index], 'a chunk').position = Number(row?.position);
        }),
      );
    const { commitPath, control } = this.database;
    if (within) return appendAll(within).then(() => chunks.at(-1)?.position ?? NaN);
    await (chunks.length === 1 ? appendAll(commitPath) : commitPath.transaction(appendAll));
    JournalTail.of(this.database, service).keep(chunks);
    this.onCommit(chunks, (performance.now() - startedAt) / 1000);
    control.announce(service);
    return chunks.at(-1)?.position ?? NaN;
  }
}
