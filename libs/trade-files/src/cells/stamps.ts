import { type Instant, instantFromNanos, NANOS_PER_SECOND } from '#lib/values';
import { narrowed } from '../tables/rows.js';
import { type NamedZone, ZONE_NAME, zoneNamed } from './zones.js';

/** A time as written, taken apart but not yet understood. */
export interface Stamp {
  /** Empty for a time of day alone. */
  date: string;
  /** Missing for a date alone. */
  clock?: { hour: number; minute: number; second: number; nanos: string };
  zone?: NamedZone & { name?: string };
  isFix?: boolean;
}

const ZONE = `(?:Uhr|(${ZONE_NAME})?(?: ?([+-])(\\d\\d?):?(\\d\\d)?)?)(?: ?\\[[\\w/+-]+\\]| \\([\\w ]+\\)|(?<=\\d) [A-Z]{3,4})?`;
const WITH_COLONS = new RegExp(
  `^(?:(.{5,40}?)([TD_:-]|[,;] ?|,? (?:at |um |- )?))?(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:(?:[.,]|:(?=\\d{3}))(\\d{1,12}))?)? ?(?:([AP])\\.?M\\.?)? ?${ZONE}$`,
  'i',
);
const COMPACT = new RegExp(
  `^([12]\\d{7}(?=[T_ ;,-]{0,2}\\d{6})|\\d{1,4}[./-]\\w{1,3}[./-]\\d{1,4}(?=[T_ ;,]))([T_ ;,-]{0,2})(\\d\\d)\\.?(\\d\\d)\\.?(\\d\\d)(?:[.,]?(\\d{1,9}))?() ?${ZONE}$`,
  'i',
);
/** Nearly every large file has this form, so it is tried first. */
const ISO = /^(2\d{3}-\d\d-\d\d)([T ])(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?()(Z)?$/;

/** What a spreadsheet or a database puts before a time of day that has no date. */
const NO_REAL_DATE = /^(1899-12-3[01]|1900-01-01)[T ]/;
/** `Mon Mar 16 10:15:02 EDT 2026`, and `10:15:02 03/16/2026`. */
const YEAR_LAST = /^(\D{3,14} \d\d?) (\d\d?:\d\d.{0,24}) (\d{4})$/;
const DATE_LAST = /^(\d\d?:\d\d.{0,24}?),? (\d{1,4}[./-]\w{1,3}[./-]\d{1,4})$/;

/** Seconds, milliseconds, microseconds or nanoseconds. Between 1980 and 2033 the number of digits tells which. */
export function epochOf(text: string): Instant | undefined {
  const [, whole = '', fraction = ''] = /^(\d{9,19})(?:[.,](\d{1,9}))?$/.exec(text) ?? [];
  const decimals = [0, 3, 6, 9].find((digits) => [9, 10].includes(whole.length - digits));
  if (decimals === undefined) return undefined;
  const nanos = BigInt(whole + fraction.padEnd(9, '0').slice(0, 9 - decimals));
  // Smaller figures are times of day such as 100000123, and larger ones dates such as 2026030210.
  const seconds = nanos / NANOS_PER_SECOND;
  return seconds >= 300_000_000n && seconds < 2_000_000_000n ? instantFromNanos(nanos) : undefined;
}

const inUsualOrder = (text: string): string =>
  text
    .replace(/\s+/g, ' ')
    .replace(NO_REAL_DATE, '')
    .replace(YEAR_LAST, '$1 $3 $2')
    .replace(DATE_LAST, '$2 $1');

/** Text with no clock in it is taken for a date. Nothing comes of a clock that cannot be. */
export function stampOf(written: string): Stamp | undefined {
  if (written.length > 100) return undefined;
  let match = ISO.exec(written);
  if (!match) {
    const text = epochOf(written) ?? inUsualOrder(narrowed(written));
    match = WITH_COLONS.exec(text) ?? COMPACT.exec(text);
    if (!match) return { date: text };
  }
  const [text, date = '', joint, hours, minutes, seconds = '0', fraction = '', half, name, sign] = match;
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(seconds)];
  if (hour > (half ? 12 : 23) || minute > 59 || second > 59) return undefined;
  if (fraction.length > 9 && /[1-9]/.test(fraction.slice(9))) return undefined;

  let zone: Stamp['zone'];
  if (sign) {
    const [offsetHours, offsetMinutes] = [Number(match[10]), Number(match[11] ?? 0)];
    if (offsetHours > 14 || offsetMinutes > 59) return undefined;
    zone = { offsets: [(sign === '-' ? -60 : 60) * (offsetHours * 60 + offsetMinutes)] };
  } else if (name) {
    const named = zoneNamed(name);
    if (!named) return undefined;
    zone = { ...named, name };
    // What may follow an offset as a remark would here be a zone that is not known.
  } else if (/(?:[\])]| (?!uhr)[a-z]{3,4})$/i.test(text)) return undefined;
  return {
    date,
    clock: {
      hour: half ? (hour % 12) + (/p/i.test(half) ? 12 : 0) : hour,
      minute,
      second,
      nanos: fraction.padEnd(9, '0').slice(0, 9),
    },
    zone,
    isFix: joint === '-' && /^\d{8}$/.test(date) && text.includes(':'),
  };
}
