import { uptime } from 'node:os';
import type { Sql } from '#lib/database';
import { type Instant, instantFromNanos } from '#lib/values';

/** NTP slews by far less, and a rule's shortest window is a second. */
const LARGEST_STEP_MILLIS = 1000;
const LARGEST_SKEW_MILLIS = 5000;

const seconds = (millis: number): string => `${Math.round(Math.abs(millis) / 1000).toLocaleString('en')} s`;

/**
 * The time that a process stamps. It follows the system's clock, but not through a step: a stamp from the future
 * would stay in the journal for good. Until the system's clock is back, or the process is restarted, time runs on steadily.
 */
export class Clock {
  /** While true, time moves only with the commands, as in a replay. */
  isScripted = false;
  /** The system's time less the steady clock's, when they last agreed. */
  private offsetMillis = Date.now() - performance.now();
  /** Unlike the steady clock, the system's uptime runs on while the machine sleeps. */
  private bootOffsetMillis = Date.now() - uptime() * 1000;

  now(): Instant {
    return instantFromNanos(BigInt(Math.floor(this.millis())) * 1_000_000n);
  }

  /** At the start there is no past to go by. Of two clocks that disagree, the earlier does less harm. */
  async start(sql: Sql): Promise<void> {
    const aheadMillis = await this.aheadOfDatabase(sql);
    if (aheadMillis <= LARGEST_SKEW_MILLIS) return;
    this.offsetMillis -= aheadMillis;
    this.bootOffsetMillis -= aheadMillis;
  }

  async trouble(sql: Sql): Promise<string | undefined> {
    const stepMillis = Date.now() - this.millis();
    if (Math.abs(stepMillis) > LARGEST_STEP_MILLIS) {
      return `the system's clock is ${seconds(stepMillis)} ${stepMillis > 0 ? 'ahead' : 'behind'}, and is not being followed; set it right, or restart to accept it`;
    }
    const aheadMillis = await this.aheadOfDatabase(sql);
    if (Math.abs(aheadMillis) <= LARGEST_SKEW_MILLIS) return undefined;
    return `is ${seconds(aheadMillis)} ${aheadMillis > 0 ? 'ahead of' : 'behind'} the database's`;
  }

  private millis(): number {
    const [system, steady] = [Date.now(), performance.now()];
    const isClose = (other: number): boolean => Math.abs(system - other) <= LARGEST_STEP_MILLIS;
    if (isClose(steady + this.offsetMillis)) {
      this.bootOffsetMillis += system - steady - this.offsetMillis;
    } else if (!isClose(uptime() * 1000 + this.bootOffsetMillis)) return steady + this.offsetMillis;
    this.offsetMillis = system - steady;
    return system;
  }

  /** By at least so much, whatever the round trip took. */
  private async aheadOfDatabase(sql: Sql): Promise<number> {
    const before = this.millis();
    const [row] = await sql.query<{ now: Date }>('SELECT clock_timestamp() AS now');
    const theirs = row?.now.getTime() ?? before;
    return Math.max(0, before - theirs) + Math.min(0, this.millis() - theirs);
  }
}
