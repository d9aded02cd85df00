import { keyOf, type State, type Table, type Venue } from '#lib/kernel';
import { addDays, type Day, type Instant } from '#lib/values';

const MAX_ENTRIES = 20_000;
const FIRST_SWEEP_AT_SIZE = 64;

/** Keyed values that are forgotten some time after they lapse. Call `set` after changing one in place too. */
export interface Window<Value> {
  readonly isEmpty: boolean;
  get(key: string): Value | undefined;
  set(key: string, value: Value, lapsesAt: Instant): void;
  delete(key: string): void;
}

/** A window that starts empty on each trading day. */
export interface DayWindow<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
}

type Entries<Value> = Table<{ lapsesAt: Instant; value: Value }>;

/** By noon UTC the day before has ended in every time zone. */
export const afterDay = (day: Day): Instant => `${addDays(day, 1)}T12:00:00.000000000Z`;

/** A product's bounded windows, and the stream's time that they lapse by. */
export class Memory {
  now: Instant = '';
  private knownDay: Day | undefined;
  private dayEnd = { day: '', at: '' };
  private readonly windows = new Map<string, Entries<unknown>>();
  private readonly sweepSizes: Table<number>;

  constructor(
    private readonly state: State,
    private readonly venue: Venue,
    /** Told whenever a limit on size drops something before its time, so that it never happens silently. */
    readonly forgetEarly: (window: string, count: number) => void,
  ) {
    this.sweepSizes = state.table('sweep-sizes');
  }

  moveTo(now: Instant, day?: Day): void {
    this.now = now;
    this.knownDay = day;
  }

  /** Worked out only on demand, because most order events never ask. */
  get day(): Day {
    return (this.knownDay ??= this.venue.dayOf(this.now));
  }

  window<Value>(name: string): Window<Value> {
    this.windows.set(name, this.state.table(name));
    return this.recordWindow(name);
  }

  /** For what only `evolve` may change. Its owner sweeps it, since the day's end is an input. */
  recordWindow<Value>(name: string): Window<Value> & { sweep(): void } {
    const entries: Entries<Value> = this.state.table(name);
    return {
      get isEmpty() {
        return entries.size === 0;
      },
      sweep: () => {
        if (entries.size > 0) this.sweep(name, entries);
      },
      get: (key) => entries.get(key)?.value,
      delete: (key) => entries.delete(key),
      set: (key, value, lapsesAt) => {
        const isFull = entries.size >= (this.sweepSizes.get(name) ?? FIRST_SWEEP_AT_SIZE);
        if (isFull && !entries.get(key)) this.sweep(name, entries);
        entries.set(key, { lapsesAt, value });
      },
    };
  }

  dayWindow<Value>(name: string): DayWindow<Value> {
    const window = this.window<Value>(name);
    return {
      get: (key) => window.get(keyOf(this.day, key)),
      set: (key, value) => {
        if (this.dayEnd.day !== this.day) this.dayEnd = { day: this.day, at: afterDay(this.day) };
        window.set(keyOf(this.day, key), value, this.dayEnd.at);
      },
    };
  }

  sweepAll(): void {
    for (const [name, entries] of this.windows) if (entries.size > 0) this.sweep(name, entries);
  }

  /** Runs when a window has doubled, so its cost per entry is constant, and a restart does not move it. */
  private sweep(name: string, entries: Entries<unknown>): void {
    const live: [key: string, lapsesAt: Instant][] = [];
    for (const [key, { lapsesAt }] of [...entries.entries()]) {
      if (lapsesAt < this.now) entries.delete(key);
      else live.push([key, lapsesAt]);
    }
    const excess = live.length - MAX_ENTRIES;
    if (excess > 0) {
      live.sort(([key, lapsesAt], [otherKey, otherLapsesAt]) =>
        (lapsesAt === otherLapsesAt ? key < otherKey : lapsesAt < otherLapsesAt) ? -1 : 1,
      );
      for (const [key] of live.slice(0, excess)) entries.delete(key);
      this.forgetEarly(name, excess);
    }
    this.sweepSizes.set(name, Math.max(FIRST_SWEEP_AT_SIZE, 2 * entries.size));
  }
}
