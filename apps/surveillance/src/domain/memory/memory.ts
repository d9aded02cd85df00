import type { State, Venue } from '#lib/kernel';
import { type Day, epochSeconds, type Instant } from '#lib/values';
import { type Clockwork, DayWindow, Window } from './windows.js';

export { afterDay, type DayWindow, type Window } from './windows.js';

/** Nothing writes to these any more. They are still swept, so that an earlier release's entries go. */
const RETIRED_WINDOWS = ['spoofing-episodes', 'spoofing-counts'];

/** A product's bounded windows, and the stream's time that they lapse by. */
export class Memory implements Clockwork {
  now: Instant = '';
  private knownDay: Day | undefined;
  private lastDay: Day = '';
  private dayOfMinute = { minute: NaN, day: '' };
  private readonly windows = new Map<string, Window<unknown>>();
  private readonly dayWindows = new Map<string, DayWindow<unknown>>();

  constructor(
    readonly state: State,
    private readonly venue: Venue,
    /** Told whenever a limit on size drops something before its time, so that it never happens silently. */
    readonly forgetEarly: (window: string, count: number) => void,
  ) {}

  moveTo(now: Instant, day?: Day): void {
    this.now = now;
    this.knownDay = day && this.same(day);
  }

  /** Worked out only on demand, and once a minute. */
  get day(): Day {
    if (this.knownDay !== undefined) return this.knownDay;
    const minute = Math.floor(epochSeconds(this.now) / 60);
    if (minute !== this.dayOfMinute.minute)
      this.dayOfMinute = { minute, day: this.same(this.venue.dayOf(this.now)) };
    return (this.knownDay = this.dayOfMinute.day);
  }

  /** For when the venue's time zone may have changed. */
  forgetDay(): void {
    this.knownDay = undefined;
    this.dayOfMinute.minute = NaN;
  }

  window<Value>(name: string): Window<Value> {
    let window = this.windows.get(name);
    if (!window) this.windows.set(name, (window = new Window(name, this)));
    return window as Window<Value>;
  }

  /** For what only `evolve` may change. Its owner sweeps it, since the day's end is an input. */
  recordWindow<Value>(name: string): Window<Value> {
    return new Window(name, this);
  }

  dayWindow<Value>(name: string): DayWindow<Value> {
    let window = this.dayWindows.get(name);
    if (!window) this.dayWindows.set(name, (window = new DayWindow(this.window(name), this)));
    return window as DayWindow<Value>;
  }

  sweepAll(): void {
    for (const name of RETIRED_WINDOWS) this.window(name);
    for (const window of this.windows.values()) window.sweep();
  }

  /** Every window compares the day at every look-up, which is free while it is the very same string. */
  private same(day: Day): Day {
    return day === this.lastDay ? this.lastDay : (this.lastDay = day);
  }
}
