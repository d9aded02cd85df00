import { type Day, dayFromEpoch, daysSinceEpoch, isDay, zeroPadded } from './day.js';

/**
 * A point in time, always written in UTC with nine decimals: `2026-03-02T09:00:00.000000000Z`.
 * In this one form instants compare with `<` and `===`, sort in Postgres, and survive JSON exactly.
 */
export type Instant = string;

export const NANOS_PER_SECOND = 1_000_000_000n;
export const SECONDS_PER_DAY = 86_400;

const ISO_8601 =
  /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,9}))?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)$/;

/** Reads ISO 8601 with an offset. Anything else, or anything finer than a nanosecond, gives `undefined`. */
export function parseInstant(text: string): Instant | undefined {
  const [, day = '', hour, minute, second, fraction = '', offset = ''] = ISO_8601.exec(text) ?? [];
  if (!isDay(day)) return undefined;
  const local = secondsAt(day, Number(hour), Number(minute), Number(second));
  const seconds = offset === 'Z' ? local : local - offsetSeconds(offset);
  return seconds < 0 ? undefined : instantFromSeconds(seconds, fraction.padEnd(9, '0'));
}

/** Seconds east of UTC for `+01:00`. */
export function offsetSeconds(offset: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = offset.slice(1).split(':').map(Number);
  return (offset.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

const secondsAt = (day: Day, hour: number, minute: number, second: number): number =>
  (day === lastDay.day ? lastDay.days : daysSinceEpoch(day)) * SECONDS_PER_DAY +
  hour * 3600 +
  minute * 60 +
  second;

/** Nearly every instant lies on the same day as the one before. */
let lastDay = { days: NaN, day: '' };

/** The parts of an instant that have been written so far, by the minute of the day and the second of the minute. */
const [MINUTES, SECONDS] = [new Array<string | undefined>(24 * 60), new Array<string | undefined>(60)];

export function instantFromSeconds(epochSeconds: number, nineDecimals = '000000000'): Instant {
  const days = Math.floor(epochSeconds / SECONDS_PER_DAY);
  const rest = epochSeconds - days * SECONDS_PER_DAY;
  if (days !== lastDay.days) lastDay = { days, day: dayFromEpoch(days) };
  const minute = Math.floor(rest / 60);
  const start = (MINUTES[minute] ??=
    `T${zeroPadded(Math.floor(minute / 60), 2)}:${zeroPadded(minute % 60, 2)}:`);
  return `${lastDay.day}${start}${(SECONDS[rest % 60] ??= `${zeroPadded(rest % 60, 2)}.`)}${nineDecimals}Z`;
}

export const instantFromNanos = (epochNanos: bigint): Instant =>
  instantFromSeconds(Number(epochNanos / NANOS_PER_SECOND), zeroPadded(epochNanos % NANOS_PER_SECOND, 9));

function digitsAt(text: string, from: number, to: number): number {
  let value = 0;
  for (let index = from; index < to; index++) value = value * 10 + text.charCodeAt(index) - 48;
  return value;
}

let lastRead = { date: NaN, days: 0 };

/** Whole seconds: the decimals are dropped. It runs for most events, so it makes no strings. */
export function epochSeconds(at: Instant): number {
  const date = digitsAt(at, 0, 4) * 10_000 + digitsAt(at, 5, 7) * 100 + digitsAt(at, 8, 10);
  if (date !== lastRead.date) lastRead = { date, days: daysSinceEpoch(at.slice(0, 10)) };
  const secondOfDay = digitsAt(at, 11, 13) * 3600 + digitsAt(at, 14, 16) * 60 + digitsAt(at, 17, 19);
  return lastRead.days * SECONDS_PER_DAY + secondOfDay;
}

export const epochNanos = (at: Instant): bigint =>
  BigInt(epochSeconds(at)) * NANOS_PER_SECOND + BigInt(at.slice(20, 29));

export const addNanos = (at: Instant, nanos: bigint): Instant => instantFromNanos(epochNanos(at) + nanos);

/** Detectors call this for most orders, so whole seconds are added without big integers. */
export const addSeconds = (at: Instant, seconds: number): Instant =>
  Number.isInteger(seconds)
    ? instantFromSeconds(epochSeconds(at) + seconds, at.slice(20, 29))
    : addNanos(at, BigInt(Math.round(seconds * 1e9)));

/** For scores and sentences. A deadline is compared as an instant, which is exact. */
export const secondsBetween = (from: Instant, to: Instant): number =>
  ((epochSeconds(to) - epochSeconds(from)) * 1e9 + (digitsAt(to, 20, 29) - digitsAt(from, 20, 29))) / 1e9;

/** Exact to a microsecond, for comparing many times quickly. */
export const roughSeconds = (at: Instant): number => epochSeconds(at) + digitsAt(at, 20, 29) / 1e9;

export const laterOf = (one: Instant, other: Instant): Instant => (one > other ? one : other);

export function earliest(instants: Iterable<Instant | undefined>): Instant | undefined {
  let first: Instant | undefined;
  for (const at of instants) if (at !== undefined && (first === undefined || at < first)) first = at;
  return first;
}
