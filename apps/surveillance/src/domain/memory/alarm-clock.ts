import type { State, Table } from '#lib/kernel';
import type { Instant } from '#lib/values';

const MAX_TIMERS = 20_000;

export interface Timer {
  dueAt: Instant;
  detector: string;
  key: string;
}

/** A detector's name has no space. */
const placeOf = (detector: string, key: string): string => `${detector} ${key}`;

const isBefore = (one: Timer, other: Timer): boolean =>
  one.dueAt === other.dueAt
    ? placeOf(one.detector, one.key) < placeOf(other.detector, other.key)
    : one.dueAt < other.dueAt;

/** The timers of one product's detectors. */
export class AlarmClock {
  private readonly stored: Table<Timer>;
  /** The next one first. */
  private readonly queue: Timer[];

  constructor(state: State) {
    this.stored = state.table('detector-timers');
    this.queue = [...this.stored.values()].sort((one, other) => (isBefore(one, other) ? -1 : 1));
  }

  set(timer: Timer): void {
    const { detector, key } = timer;
    this.clear(detector, key);
    // The detector that asks pays only if it holds the most, so that one cannot bring down another.
    if (this.queue.length >= MAX_TIMERS && this.countOf(detector) >= MAX_TIMERS / 2)
      throw new RangeError(`It has set over ${MAX_TIMERS / 2} timers.`);
    this.queue.splice(this.indexOf(timer), 0, timer);
    this.stored.set(placeOf(detector, key), timer);
  }

  clear(detector: string, key: string): void {
    const timer = this.stored.get(placeOf(detector, key));
    if (!timer) return;
    this.queue.splice(this.indexOf(timer), 1);
    this.stored.delete(placeOf(detector, key));
  }

  takeDueBefore(now: Instant): Timer | undefined {
    const timer = this.queue[0];
    if (!timer || timer.dueAt >= now) return undefined;
    this.clear(timer.detector, timer.key);
    return timer;
  }

  /** Or they would wait for the time that the clock had run ahead to. */
  setBack(now: Instant): void {
    for (const timer of this.queue.filter(({ dueAt }) => dueAt > now)) this.set({ ...timer, dueAt: now });
  }

  private countOf(detector: string): number {
    return this.queue.reduce((count, timer) => count + Number(timer.detector === detector), 0);
  }

  private indexOf(timer: Timer): number {
    let low = 0;
    for (let high = this.queue.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (isBefore(this.queue[middle] ?? timer, timer)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
