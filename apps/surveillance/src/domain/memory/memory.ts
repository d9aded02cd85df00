import { keyOf, type State, type Table, type Venue } from '#lib/kernel';
import { addDays, type Day, epochSeconds, type Instant } from '#lib/values';

const MAX_ENTRIES = 20_000;
const FIRST_SWEEP_AT_SIZE = 64;

/** Keyed values that are forgotten some time after they lapse. Call `set` after changing one in place too. */
export interface Window<Value> {
  readonly isEmpty: boolean;
  get(key: string): Value | undefined;
  unlapsed(key: string): Value | undefined;
  set(key: string, value: Value, lapsesAt: Instant): void;
  delete(key: string): void;
}

/** A window that starts empty on each trading day. */
export interface DayWindow<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
  keys(): string[];
}

interface Entry<Value> {
  lapsesAt: Instant;
  value: Value;
}
type Entries<Value> = Table<Entry<Value>>;

/** By noon UTC the day before has ended in every time zone. */
export const afterDay = (day: Day): Instant => `${addDays(day, 1)}T12:00:00.000000000Z`;

/** A product's bounded windows, and the stream's time that they lapse by. */
export class Memory {
  now: Instant = '';
  private knownDay: Day | undefined;
  private dayOfMinute = { minute: NaN, day: '' };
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

  /** Worked out only on demand, and once a minute. */
  get day(): Day {
    if (this.knownDay !== undefined) return this.knownDay;
    const minute = Math.floor(epochSeconds(this.now) / 60);
    if (minute !== this.dayOfMinute.minute) this.dayOfMinute = { minute, day: this.venue.dayOf(this.now) };
    return (this.knownDay = this.dayOfMinute.day);
  }

  /** For when the venue's time zone may have changed. */
  forgetDay(): void {
    this.knownDay = undefined;
    this.dayOfMinute.minute = NaN;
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
      unlapsed: (key) => {
        const entry = entries.get(key);
        return entry && entry.lapsesAt >= this.now ? entry.value : undefined;
      },
      delete: (key) => entries.delete(key),
      set: (key, value, lapsesAt) => {
        if (!entries.get(key) && entries.size >= (this.sweepSizes.get(name) ?? FIRST_SWEEP_AT_SIZE))
          this.sweep(name, entries);
        entries.set(key, { lapsesAt, value });
      },
    };
  }

  dayWindow<Value>(name: string): DayWindow<Value> {
    const window = this.window<Value>(name);
    // The stored keys of those in use today, so that none is put together twice.
    const stored = new Map<string, string>();
    let storedOn: Day | undefined;
    const storedKey = (key: string): string => {
      const { day } = this;
      if (day !== storedOn || stored.size > MAX_ENTRIES) stored.clear();
      storedOn = day;
      let known = stored.get(key);
      if (known === undefined) stored.set(key, (known = keyOf(day, key)));
      return known;
    };
    return {
      get: (key) => window.get(storedKey(key)),
      set: (key, value) => {
        if (this.dayEnd.day !== this.day) this.dayEnd = { day: this.day, at: afterDay(this.day) };
        window.set(storedKey(key), value, this.dayEnd.at);
      },
      delete: (key) => window.delete(storedKey(key)),
      keys: () => {
        const prefix = keyOf(this.day, '');
        const places = Array.from(this.state.table(name).entries(), ([place]) => place);
        return places.flatMap((place) => (place.startsWith(prefix) ? place.slice(prefix.length) : [])).sort();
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
