import { keyOf, type State, type Table } from '#lib/kernel';
import { addDays, type Day, type Instant } from '#lib/values';

const MAX_ENTRIES = 20_000;
const FIRST_SWEEP_AT_SIZE = 64;

interface Entry<Value> {
  lapsesAt: Instant;
  value: Value;
}

/** What windows need of the memory that they are part of. */
export interface Clockwork {
  readonly now: Instant;
  readonly day: Day;
  readonly state: State;
  forgetEarly(window: string, count: number): void;
}

/** By noon UTC the day before has ended in every time zone. */
export const afterDay = (day: Day): Instant => `${addDays(day, 1)}T12:00:00.000000000Z`;

/** Keyed values that are forgotten some time after they lapse. Call `set` after changing one in place too. */
export class Window<Value> {
  /** Counts the sweeps that removed something, so that a copy of the entries knows when it is stale. */
  sweeps = 0;
  private opened: Table<Entry<Value>> | undefined;

  constructor(
    private readonly name: string,
    private readonly memory: Clockwork,
  ) {}

  get entries(): Table<Entry<Value>> {
    return (this.opened ??= this.memory.state.table(this.name));
  }

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  get(key: string): Value | undefined {
    return this.entries.get(key)?.value;
  }

  unlapsed(key: string): Value | undefined {
    const entry = this.entries.get(key);
    return entry && entry.lapsesAt >= this.memory.now ? entry.value : undefined;
  }

  set(key: string, value: Value, lapsesAt: Instant): Entry<Value> {
    const { entries } = this;
    const isFull =
      entries.size >= FIRST_SWEEP_AT_SIZE && entries.size >= (this.sweepSizes.get(this.name) ?? 0);
    if (isFull && !entries.get(key)) this.sweep();
    const entry = { lapsesAt, value };
    entries.set(key, entry);
    return entry;
  }

  delete(key: string): void {
    this.entries.delete(key);
  }

  /** Runs when a window has doubled, so its cost per entry is constant, and a restart does not move it. */
  sweep(): void {
    const { entries, name, memory } = this;
    if (entries.size === 0) return;
    const sizeBefore = entries.size;
    const lapsed: string[] = [];
    for (const [key, { lapsesAt }] of entries.entries()) if (lapsesAt < memory.now) lapsed.push(key);
    for (const key of lapsed) entries.delete(key);
    const excess = entries.size - MAX_ENTRIES;
    if (excess > 0) {
      const live = [...entries.entries()].sort(([key, { lapsesAt }], [otherKey, other]) =>
        (lapsesAt === other.lapsesAt ? key < otherKey : lapsesAt < other.lapsesAt) ? -1 : 1,
      );
      for (const [key] of live.slice(0, excess)) entries.delete(key);
      memory.forgetEarly(name, excess);
    }
    if (entries.size < sizeBefore) this.sweeps++;
    this.sweepSizes.set(name, Math.max(FIRST_SWEEP_AT_SIZE, 2 * entries.size));
  }

  private get sweepSizes(): Table<number> {
    return this.memory.state.table('sweep-sizes');
  }
}

/** A key up to this long is stored as it is, behind its day. A longer one is stored as a hash. */
export const LONGEST_LISTED_KEY = 384;

/**
 * A window that starts empty on each trading day. Detectors ask it on every event, so today's entries are also held by
 * their bare keys: a look-up puts no key together.
 */
export class DayWindow<Value> {
  private readonly today = new Map<string, { place: string; entry: Entry<Value> }>();
  private day: Day | undefined;
  private sweeps = 0;
  private lapsesAt: Instant | undefined;

  constructor(
    private readonly window: Window<Value>,
    private readonly memory: Clockwork,
  ) {}

  get(key: string): Value | undefined {
    if (key.length > LONGEST_LISTED_KEY) return this.window.get(keyOf(this.memory.day, key));
    return this.current().get(key)?.entry.value;
  }

  set(key: string, value: Value): void {
    const known = this.current().get(key);
    if (known) {
      known.entry.value = value;
      this.window.entries.set(known.place, known.entry);
      return;
    }
    const { day } = this.memory;
    const place = keyOf(day, key);
    const entry = this.window.set(place, value, (this.lapsesAt ??= afterDay(day)));
    if (key.length <= LONGEST_LISTED_KEY) this.today.set(key, { place, entry });
  }

  delete(key: string): void {
    this.window.delete(this.current().get(key)?.place ?? keyOf(this.memory.day, key));
    this.today.delete(key);
  }

  keys(): string[] {
    return [...this.current().keys()].sort();
  }

  private current(): DayWindow<Value>['today'] {
    const { day } = this.memory;
    if (day !== this.day || this.window.sweeps !== this.sweeps) this.load(day);
    return this.today;
  }

  private load(day: Day): void {
    this.day = day;
    this.sweeps = this.window.sweeps;
    this.lapsesAt = undefined;
    this.today.clear();
    const prefix = keyOf(day, '');
    for (const [place, entry] of this.window.entries.entries()) {
      const key = place.slice(prefix.length);
      if (place.startsWith(prefix) && key.length <= LONGEST_LISTED_KEY) this.today.set(key, { place, entry });
    }
  }
}
