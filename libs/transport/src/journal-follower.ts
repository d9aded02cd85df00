import type { ServiceName } from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import { type Chunk, Journal, JournalTail } from '#lib/event-log';
import { present } from '#lib/values';
import { RetryLoop } from './retry-loop.js';

export interface JournalFollowing {
  name: string;
  journal: ServiceName;
  /** By default a stored cursor under its name says where to go on. At the `end`, `onStart` must see to the past. */
  startsAt?: 'start' | 'end';
  onStart?: () => void;
  /** Only one process at a time follows under this name. */
  exclusive?: boolean;
  isActive?(): boolean;
  /** At least once: the cursor moves after this has returned. */
  handle(chunks: Chunk[]): Promise<void>;
}

/** Commits wake the follower. Polling is for a lost notification, a cursor that was set back, and taking over. */
const POLL_MILLIS = 2000;
const INACTIVE_POLL_MILLIS = 100;
/** A cursor that is behind only causes repeats, so it is not stored for every chunk. */
const STORE_EVERY_MILLIS = 500;

export class JournalFollower extends RetryLoop {
  private readonly tail: JournalTail;
  private readonly stopListening: () => void;
  private position: number | undefined;
  private stored = { position: 0, at: -Infinity };

  constructor(
    private readonly following: JournalFollowing,
    private readonly database: Database,
    log: Log,
  ) {
    super(`${following.name} following ${following.journal}`, log);
    this.tail = JournalTail.of(database, following.journal);
    this.stopListening = database.control.listen(following.journal, () => this.wake());
  }

  override async stop(): Promise<void> {
    this.stopListening();
    await super.stop();
    if (this.hasMoved) await this.store().catch(() => undefined);
  }

  protected async step(): Promise<void> {
    const { name, journal, exclusive, startsAt } = this.following;
    const mayFollow =
      (this.following.isActive?.() ?? true) &&
      (!exclusive || (await this.database.control.tryLock(`${name} ${journal}`)));
    if (!mayFollow) {
      this.position = undefined;
      this.tail.passed(this, Infinity);
      return this.pause(exclusive ? POLL_MILLIS / 4 : INACTIVE_POLL_MILLIS);
    }
    const isStarting = this.position === undefined;
    if (!startsAt && (isStarting || performance.now() - this.stored.at >= STORE_EVERY_MILLIS))
      await this.store();
    this.position ??= startsAt === 'end' ? (await new Journal(journal).head(this.database)).position : 0;
    if (isStarting) this.following.onStart?.();

    const chunks = await this.tail.chunksAfter(this, this.position);
    if (chunks.length === 0) {
      this.recovered();
      return this.pause(this.hasMoved ? STORE_EVERY_MILLIS : POLL_MILLIS);
    }
    await this.following.handle(chunks);
    this.position = present(chunks.at(-1), 'a chunk').position;
  }

  private get hasMoved(): boolean {
    return !this.following.startsAt && this.position !== undefined && this.position !== this.stored.position;
  }

  /** If someone else has moved the cursor meanwhile, theirs holds. */
  private async store(): Promise<void> {
    const { name, journal } = this.following;
    if (this.hasMoved) {
      await this.database.query(
        `INSERT INTO transport.cursors AS stored
         SELECT $1, $2, $3 FROM set_config('synchronous_commit', 'off', true)
         ON CONFLICT (follower, journal) DO UPDATE SET position = $3 WHERE stored.position = $4`,
        [name, journal, this.position, this.stored.position],
      );
    }
    const [cursor] = await this.database.query<{ position: string }>(
      'SELECT position FROM transport.cursors WHERE follower = $1 AND journal = $2',
      [name, journal],
    );
    this.position = Number(cursor?.position ?? 0);
    this.stored = { position: this.position, at: performance.now() };
  }
}
