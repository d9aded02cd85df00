import { addDays, type Day, dayFromEpoch, daysSinceEpoch } from './day.js';
import {
  addNanos,
  epochSeconds,
  type Instant,
  instantFromSeconds,
  offsetSeconds,
  SECONDS_PER_DAY,
} from './instant.js';

const MINUTES_REMEMBERED = 4096;

/** An IANA time zone. Only whole seconds are handed to `Intl`, so instants keep their nanoseconds. */
export class TimeZone {
  private static readonly known = new Map<string, TimeZone>();
  private readonly offsetsByMinute = new Map<number, number>();
  private lastDay = { days: NaN, day: '' };

  private constructor(private readonly formatter: Intl.DateTimeFormat) {}

  static named(name: string): TimeZone {
    let zone = TimeZone.known.get(name);
    if (!zone) {
      zone = new TimeZone(new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' }));
      TimeZone.known.set(name, zone);
    }
    return zone;
  }

  static exists(name: string): boolean {
    try {
      TimeZone.named(name);
      return true;
    } catch {
      return false;
    }
  }

  dayOf(at: Instant): Day {
    const seconds = epochSeconds(at);
    const days = Math.floor((seconds + this.offsetAt(seconds)) / SECONDS_PER_DAY);
    if (days !== this.lastDay.days) this.lastDay = { days, day: dayFromEpoch(days) };
    return this.lastDay.day;
  }

  /** `HH:MM:SS` on the zone's clocks. */
  timeOf(at: Instant): string {
    const seconds = epochSeconds(at);
    return instantFromSeconds(seconds + this.offsetAt(seconds)).slice(11, 19);
  }

  /** Every instant at which the zone's clocks show this time: none in a skipped hour, two in a repeated one. */
  instantsAt(day: Day, time: string): Instant[] {
    const local = localSeconds(day, time);
    const offsets = new Set([this.offsetAt(local - SECONDS_PER_DAY), this.offsetAt(local + SECONDS_PER_DAY)]);
    return [...offsets]
      .filter((offset) => this.offsetAt(local - offset) === offset)
      .map((offset) => instantFromSeconds(local - offset));
  }

  /** The first of a repeated time; a skipped time is read as if the clocks had not changed yet. */
  instantAt(day: Day, time = '00:00'): Instant {
    const local = localSeconds(day, time);
    return (
      this.instantsAt(day, time)[0] ?? instantFromSeconds(local - this.offsetAt(local - SECONDS_PER_DAY))
    );
  }

  lastInstantOf(day: Day): Instant {
    return addNanos(this.instantAt(addDays(day, 1)), -1n);
  }

  /** `Intl` takes microseconds a call, and the same few hours are asked for again and again. */
  private offsetAt(seconds: number): number {
    const minute = Math.floor(seconds / 60);
    let offset = this.offsetsByMinute.get(minute);
    if (offset === undefined) {
      const written = /[+-][\d:]+$/.exec(this.formatter.format(seconds * 1000))?.[0];
      if (this.offsetsByMinute.size === MINUTES_REMEMBERED) this.offsetsByMinute.clear();
      this.offsetsByMinute.set(minute, (offset = written ? offsetSeconds(written) : 0));
    }
    return offset;
  }
}

const localSeconds = (day: Day, time: string): number =>
  daysSinceEpoch(day) * SECONDS_PER_DAY + offsetSeconds(`+${time}`);
