import { check, type OrderFact, orderFact } from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import type { Clock } from '#lib/service-kit';
import { type FixMessage, LiveDropCopy, type RowFault } from '#lib/trade-files';
import { type DeadLetter, DeadLetters } from '#lib/transport';
import { addSeconds, type Instant } from '#lib/values';
import { deadLetter } from './dead-letter.js';
import type { DropCopySettings } from './settings.js';
import { Outbox } from './store/outbox.js';
import { StoredMemory } from './store/stored-memory.js';
import { loadSession, saveSession, type Session } from './store/stored-session.js';

type Report = FixMessage & { text: string };

export interface RecorderContext {
  settings: DropCopySettings;
  database: Database;
  clock: Clock;
  log: Log;
  isWriter(): boolean;
  onCommit(counts: { reports: number; passedOver: Map<string, number> }): void;
}

/** Our stored number runs this far ahead, so that none is used twice after a crash. The venue gets a gap fill. */
const RESERVED_NUMBERS = 100;
const MOST_REPORTS_WAITING = 5000;
/** A venue that resets this shortly before the scheduled time is only early, and will not do so again. */
const EARLY_RESET_SECONDS = 600;
const TIDY_EVERY_MILLIS = 600_000;

/**
 * Turns reports into facts, and commits them together with the sequence number that they bring the session to and all
 * that the reader has learnt from them. After a failed commit it is of no more use: a new one starts from what is stored.
 */
export class Recorder {
  failure: Error | undefined;
  private readonly reader: LiveDropCopy;
  private reports: Report[] = [];
  private losses: DeadLetter[] = [];
  private isSettled = false;
  private reservedUpTo = 0;
  private spareNumbers = RESERVED_NUMBERS;
  private lastSave: Promise<void> = Promise.resolve();
  private nextSave: Promise<void> | undefined;
  private tidiedAt = performance.now();
  private nextReset: { after: Instant; at: Instant | undefined } | undefined;

  private constructor(
    readonly session: Session,
    private readonly memory: StoredMemory,
    private readonly context: RecorderContext,
  ) {
    this.reader = new LiveDropCopy(context.settings.reading, memory, session.unpaired);
  }

  static async load(context: RecorderContext): Promise<Recorder> {
    const { database, settings, clock } = context;
    const session = await loadSession(database, settings.source, clock.now());
    return new Recorder(session, await StoredMemory.load(database, settings.source), context);
  }

  get hasUnpaired(): boolean {
    return this.reader.unpaired.length > 0;
  }

  get isResetDue(): boolean {
    const { resetAt } = this.session;
    if (this.nextReset?.after !== resetAt)
      this.nextReset = { after: resetAt, at: this.context.settings.schedule?.firstAfter(resetAt) };
    return this.nextReset.at !== undefined && this.nextReset.at <= this.context.clock.now();
  }

  /** Why the session must not go on to send this number, if it must not. */
  troubleAt(outgoing: number): string | undefined {
    if (!this.context.isWriter()) return 'another process may have taken over the session';
    if (this.failure) return this.failure.message;
    return outgoing > this.reservedUpTo - RESERVED_NUMBERS / 2
      ? 'the session is not being stored'
      : undefined;
  }

  add(report: Report): void {
    this.reports.push(report);
    this.isSettled = false;
  }

  /** No fill so far will get another side. */
  settle(): void {
    this.isSettled = true;
  }

  /** All that the venue had to send has arrived. */
  complete(): void {
    this.settle();
    this.session.isComplete = true;
    this.saveSoon();
  }

  resetIfDue(): void {
    if (!this.isResetDue) return;
    this.reset(this.context.clock.now());
    this.session.outgoing = 1;
  }

  followReset(): void {
    if (this.session.incoming > 1) this.reset(addSeconds(this.context.clock.now(), EARLY_RESET_SECONDS));
  }

  noteLoss(number: number, what: string): void {
    const reason = `${this.context.settings.source}, at ${this.context.clock.now().slice(0, 19)}Z: ${what}`;
    this.losses.push(deadLetter(this.context.settings.source, number, reason));
  }

  room(): Promise<void> {
    return this.reports.length < MOST_REPORTS_WAITING ? Promise.resolve() : this.save();
  }

  /** What arrives during one commit shares the next. */
  save(): Promise<void> {
    return (this.nextSave ??= this.lastSave =
      this.lastSave.then(async () => {
        this.nextSave = undefined;
        await this.commit().catch((error: unknown) => {
          throw (this.failure = new Error(`a commit failed: ${(error as Error).message}`, { cause: error }));
        });
      }));
  }

  saveSoon(): void {
    if (!this.nextSave) this.save().catch(() => undefined);
  }

  /** Nothing more will be sent, so the next start leaves no gap. */
  close(): Promise<void> {
    this.spareNumbers = 0;
    return this.save();
  }

  private reset(resetAt: Instant): void {
    const { session } = this;
    if (session.incoming > 1 && !session.isComplete) {
      const what = `the numbers were reset, and any messages after ${session.incoming - 1} can no longer be asked for`;
      this.noteLoss(session.incoming, what);
    }
    this.context.log.info('the sequence numbers start again');
    this.settle();
    Object.assign(session, { incoming: 1, resetAt });
  }

  private async commit(): Promise<void> {
    const { reports, losses, isSettled, reader, memory } = this;
    const { database, settings, log } = this.context;
    const session = { ...this.session, outgoing: this.session.outgoing + this.spareNumbers };
    [this.reports, this.losses, this.isSettled] = [[], [], false];

    const { facts, faults } = validated(await reader.read(reports, isSettled));
    const unreadable = faults.map(({ row, column, message }) =>
      deadLetter(
        settings.source,
        row,
        [column, message].join(' ').trim(),
        reports.find((report) => report.row === row)?.text,
      ),
    );
    await database.transaction(async (sql) => {
      const factCount = session.factCount + facts.length;
      await saveSession(sql, settings.source, { ...session, factCount, unpaired: reader.unpaired });
      await new Outbox(sql, settings.source).add(session.factCount + 1, facts);
      await memory.save(sql, session.version);
      if (unreadable.length > 0) await new DeadLetters(sql).keep(unreadable, 'fix-message');
      if (losses.length > 0) await new DeadLetters(sql).keep(losses, 'loss');
    });
    this.session.version++;
    this.session.factCount += facts.length;
    this.reservedUpTo = session.outgoing;

    for (const { offset, reason } of [...losses, ...unreadable])
      log.error({ offset, reason }, 'a dead letter');
    this.context.onCommit({ reports: reports.length, passedOver: reader.reading.passedOver });
    reader.reading.passedOver.clear();
    if (performance.now() - this.tidiedAt < TIDY_EVERY_MILLIS) return;
    await memory.tidy();
    this.tidiedAt = performance.now();
  }
}

/** Matching would refuse a whole batch for one bad fact, again and again. */
function validated({ facts, faults }: { facts: OrderFact[]; faults: RowFault[] }) {
  const valid = facts.filter((fact) => {
    const checked = check(orderFact, fact);
    if ('problem' in checked) faults.push({ row: fact.line ?? 0, message: checked.problem });
    return 'value' in checked;
  });
  return { facts: valid, faults };
}
