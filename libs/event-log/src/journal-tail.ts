import type { ServiceName } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Chunk } from './chunk.js';
import { BYTES_PER_READ, CHUNKS_PER_READ, Journal } from './journal.js';

const MOST_CHARACTERS_KEPT = 16 << 20;
/** Notifications can be lost. */
const TRUSTED_MILLIS = 1500;

const tails = new WeakMap<Database, Map<ServiceName, JournalTail>>();

const sizeOf = ({ events, notes }: Chunk): number => events.length + (notes?.length ?? 0);

/**
 * The committed chunks that a follower in this process has yet to take. It only saves reading and parsing them
 * again: whatever it lacks comes from Postgres. Followers share the events, and must not change them.
 */
export class JournalTail {
  private readonly chunks = new Map<number, Chunk>();
  private readonly positions = new Map<object, number>();
  private characters = 0;
  private highest = 0;
  /** Until then, the journal is taken to end at `highest`. */
  private trustedUntil = 0;
  private foreignCommits = 0;

  private constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {
    database.control.listen(journal.service, (isOwn) => {
      if (isOwn) return;
      this.trustedUntil = 0;
      this.foreignCommits++;
    });
  }

  static of(database: Database, service: ServiceName): JournalTail {
    const own = tails.get(database) ?? new Map<ServiceName, JournalTail>();
    const tail = own.get(service) ?? new JournalTail(database, new Journal(service));
    tails.set(database, own.set(service, tail));
    return tail;
  }

  /** Like `Journal.chunksAfter`. `reaches` is a position that the journal is known to have. */
  async chunksAfter(follower: object, position: number, reaches = 0): Promise<Chunk[]> {
    this.passed(follower, position);
    const found: Chunk[] = [];
    for (let size = 0; size < BYTES_PER_READ && found.length < CHUNKS_PER_READ;) {
      const chunk = this.chunks.get(position + found.length + 1);
      if (!chunk) break;
      found.push(chunk);
      size += sizeOf(chunk);
    }
    const isAtEnd = position >= Math.max(this.highest, reaches) && performance.now() < this.trustedUntil;
    if (found.length > 0 || isAtEnd) return found;

    const { foreignCommits } = this;
    const stored = await this.journal.chunksAfter(this.database, position);
    if (stored.length === 0 && foreignCommits === this.foreignCommits) {
      this.highest = Math.max(this.highest, position);
      this.trustedUntil = performance.now() + TRUSTED_MILLIS;
    }
    return this.keep(stored);
  }

  passed(follower: object, position: number): void {
    this.positions.set(follower, position);
    this.trim();
  }

  /** Gives the chunks back, each as the one object that all followers share. */
  keep(committed: readonly Chunk[]): Chunk[] {
    const shared = committed.map((chunk) => {
      const known = this.chunks.get(chunk.position);
      if (known) return known;
      this.chunks.set(chunk.position, chunk);
      this.characters += sizeOf(chunk);
      this.highest = Math.max(this.highest, chunk.position);
      return chunk;
    });
    this.trim();
    return shared;
  }

  private trim(): void {
    const takenByAll = Math.min(...this.positions.values());
    for (const chunk of this.chunks.values()) {
      if (chunk.position > takenByAll && this.characters <= MOST_CHARACTERS_KEPT) return;
      this.chunks.delete(chunk.position);
      this.characters -= sizeOf(chunk);
    }
  }
}
