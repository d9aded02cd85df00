import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Log, Sql } from '#lib/database';
import {
  type ClockStep,
  isDue,
  type Machine,
  type RecoverableMachine,
  type ShardRules,
  type TimedCommand,
} from '#lib/kernel';
import type { Instant } from '#lib/values';
import type { Chunk } from './chunk.js';
import { Journal } from './journal.js';
import type { Machines } from './machines.js';

const SNAPSHOTS_KEPT = 2;
/** A large book is written less often, so that snapshots cost about the same per event whatever its size. */
const SNAPSHOT_CHARACTERS_PER_EVENT = 200;

/** One machine for all of a shard's products. Snapshots only shorten a start: the journal has everything. */
export class ShardMachine implements Machines {
  eventsSinceSnapshot = 0;
  private machine: RecoverableMachine;
  private snapshotSize = 0;
  private readonly table: string;

  constructor(
    private readonly rules: ShardRules,
    private readonly shard: string,
    private readonly log: Log,
    contents?: unknown,
  ) {
    this.machine = rules.create(contents);
    this.table = `${rules.name}.snapshots`;
  }

  get clock(): Instant {
    return this.machine.clock;
  }

  setClockBack(step: ClockStep): ReturnType<RecoverableMachine['setClockBack']> {
    return this.machine.setClockBack(step);
  }

  productOf(command: TimedCommand): string | undefined {
    return this.machine.productOf(command);
  }

  run<Result>(_product: string | undefined, work: (machine: Machine) => Result): Result {
    return work(this.machine);
  }

  nextDeadline(): Instant | undefined {
    return this.machine.nextDeadline();
  }

  due(now: Instant): undefined[] {
    return isDue(this.machine, now) ? [undefined] : [];
  }

  async restore(sql: Sql): Promise<number> {
    const rows = await sql.query<{ position: string; state: Buffer }>(
      `SELECT position, state FROM ${this.table} WHERE shard = $1 AND format = $2 ORDER BY position DESC`,
      [this.shard, this.rules.snapshotFormat],
    );
    for (const { position, state } of rows) {
      try {
        // gzip carries a checksum, so a damaged snapshot fails here.
        this.machine = this.rules.create(JSON.parse((await promisify(gunzip)(state)).toString()));
        return Number(position);
      } catch (error) {
        this.log.warn({ err: error, position }, 'a snapshot cannot be read');
      }
    }
    return 0;
  }

  redo(_sql: Sql, chunk: Chunk): Promise<void> {
    const events = new Journal(this.rules.name).eventsIn(chunk);
    for (const event of events) this.machine.evolve(event);
    this.eventsSinceSnapshot += events.length;
    return Promise.resolve();
  }

  /** As a snapshot would give them back, for comparing. */
  contents(): unknown {
    const throughJson = (machine: RecoverableMachine): unknown =>
      JSON.parse(JSON.stringify(machine.snapshot()));
    return throughJson(this.rules.create(throughJson(this.machine)));
  }

  isSnapshotDue(everyEvents: number): boolean {
    return (
      this.eventsSinceSnapshot >= Math.max(everyEvents, this.snapshotSize / SNAPSHOT_CHARACTERS_PER_EVENT)
    );
  }

  /** Copies the machine at once, and saves the copy when `committed` has given its position. */
  async snapshot(sql: Sql, committed: Promise<number>): Promise<void> {
    const json = JSON.stringify(this.machine.snapshot());
    [this.snapshotSize, this.eventsSinceSnapshot] = [json.length, 0];
    const [position, state] = await Promise.all([committed, promisify(gzip)(json, { level: 1 })]);
    await sql.query(
      `INSERT INTO ${this.table} VALUES ($1, $2, $3, $4)
       ON CONFLICT (shard, position) DO UPDATE SET format = excluded.format, state = excluded.state`,
      [this.shard, position, this.rules.snapshotFormat, state],
    );
    await sql.query(
      `DELETE FROM ${this.table} WHERE shard = $1
       AND position NOT IN (SELECT position FROM ${this.table} WHERE shard = $1 ORDER BY position DESC LIMIT $2)`,
      [this.shard, SNAPSHOTS_KEPT],
    );
  }
}
