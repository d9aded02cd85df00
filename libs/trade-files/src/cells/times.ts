import {
  type Day,
  daysSinceEpoch,
  epochSeconds,
  type Instant,
  instantFromSeconds,
  SECONDS_PER_DAY,
  TimeZone,
  zeroPadded,
} from '#lib/values';
import type { Reading } from '../options.js';
import { BadCell } from '../problems.js';
import { BARE_NUMBER, clockFormsOf, clockText } from './bare-clocks.js';
import { dateReader } from './dates.js';
import { isLikelySerial, SERIAL, serialAsText } from './serial-dates.js';
import { epochOf, type Stamp, stampOf } from './stamps.js';

/** What stands beside a time in its row. */
export interface Beside {
  /** Asked for the date of a time of day that stands alone. */
  day?: () => Day | BadCell | undefined;
  /** As it would follow the time: `EST`, `UTC+8` or `Asia/Tokyo`. */
  zone?: string;
}

/** An order may be this far from the trading day in the column beside it. */
const DAYS_FROM_TRADING_DAY = 31;
/** Until then, the day has not begun everywhere. An empty time that a program wrote as 0 lands here too. */
const EARLIEST_SECONDS = SECONDS_PER_DAY;
const MIDNIGHT = { hour: 0, minute: 0, second: 0, nanos: '000000000' };
const DATE_IN_DIGITS =
  /^(?:19[7-9]\d|20\d\d)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{6,})?(?:[.,]\d+)?$/;

/** A number that is neither a date nor an epoch. The number alone does not tell what it counts. */
export const isBareNumber = (text: string): boolean =>
  BARE_NUMBER.test(text) && !DATE_IN_DIGITS.test(text) && epochOf(text) === undefined;

/** Reads the times of one file. It is shown them all first, because one can settle the form of the others. */
export class TimeReader {
  private readonly readDate: (text: string) => Day | BadCell;
  private readonly minutes = new Map<string, number[]>();
  private readonly clockForms: ReturnType<typeof clockFormsOf>;
  private readonly countsDays: boolean;
  private usual = { day: '', starts: [] as (number | BadCell | undefined)[] };

  constructor(
    /** `times` may be times of day alone, and `dates` may not. */
    { times = [], dates = [] }: { times?: Iterable<string>; dates?: Iterable<string> },
    private readonly reading: Reading,
    /** The zone of times that name none. */
    private readonly zone: string | undefined,
  ) {
    const [numbers, written] = [new Set<string>(), new Set<string>()];
    const noteDate = (text: string): unknown => /^\d{4}/.test(text) || written.add(stampOf(text)?.date ?? '');
    for (const text of dates) noteDate(text);
    let [all, bare] = [0, 0];
    for (const text of times) {
      all++;
      if (isBareNumber(text)) {
        numbers.add(text);
        bare++;
      } else noteDate(text);
    }
    this.readDate = dateReader(written, reading.options.dateOrder);
    // Among times that are written out, a stray number is a fault.
    this.clockForms = bare * 4 > all ? clockFormsOf([...numbers]) : [];
    this.countsDays = isLikelySerial([...numbers]);
  }

  day(text: string): Day | BadCell {
    return this.readDate(stampOf(serialText(text) ?? text)?.date ?? '');
  }

  /** From a column of dates, where a number can only be a spreadsheet's count of days. */
  instantOfDate(text: string, beside: Beside): Instant | BadCell {
    return this.instantOf(serialText(text) ?? text, beside);
  }

  instant(text: string, beside: Beside = {}): Instant | BadCell {
    // Among milliseconds since midnight, 20260316 is no date.
    const isClock = this.reading.options.clock !== undefined || this.clockForms.length > 0;
    const isNumber = isClock ? BARE_NUMBER.test(text) && epochOf(text) === undefined : isBareNumber(text);
    const written = isNumber ? this.spelledOut(text, beside) : text;
    return written instanceof BadCell ? written : this.instantOf(written, beside);
  }

  private spelledOut(number: string, beside: Beside): string | BadCell {
    const { clock, date } = this.reading.options;
    if (clock) {
      const text = clock === 'spreadsheet' ? serialText(number) : clockText(number, clock);
      return text ?? new BadCell(`is not a time with --clock ${clock}`);
    }
    const asDays = serialText(number);
    const day = beside.day?.() ?? date;
    if (asDays !== undefined && this.countsDays) {
      if (typeof day !== 'string' || /^0/.test(number)) return asDays;
      const apart = Math.abs(daysSinceEpoch(day) - daysSinceEpoch(asDays.slice(0, 10)));
      if (apart <= DAYS_FROM_TRADING_DAY) return asDays;
    }

    const readings = this.clockForms.map((form): [string, string] => [form, clockText(number, form) ?? '']);
    if (day === undefined && asDays !== undefined) readings.push(['spreadsheet', asDays]);
    const [first, second] = readings;
    if (!first) return NOT_A_CLOCK;
    if (!second && first[0] !== 'spreadsheet') {
      this.reading.note(`Times that are only a number were read as with --clock ${first[0]}.`);
      return first[1];
    }
    const choices = readings.map(([form, text]) => `${text} with --clock ${form}`);
    return new BadCell(`is the time ${choices.join(' and ')}; say ${second ? 'which' : 'so'}`, true);
  }

  private instantOf(text: string, beside: Beside): Instant | BadCell {
    const stamp = stampOf(text);
    const date =
      stamp?.date === ''
        ? (beside.day?.() ?? this.reading.options.date ?? NO_DATE)
        : this.readDate(stamp?.date ?? '');
    if (date instanceof BadCell) return date;
    if (!stamp?.clock) this.reading.note('Dates without a time of day were read as midnight.');

    const zone = stamp?.zone ?? this.zoneBeside(beside, stamp);
    if (zone instanceof BadCell) return zone;
    const { hour, minute, second, nanos } = stamp?.clock ?? MIDNIGHT;
    const start = zone ? this.minuteStart(date, hour, minute, zone) : this.usualMinute(date, hour, minute);
    if (start instanceof BadCell) return start;
    return start < EARLIEST_SECONDS ? TOO_EARLY : instantFromSeconds(start + second, nanos);
  }

  private zoneBeside({ zone }: Beside, stamp: Stamp | undefined): Stamp['zone'] | BadCell {
    if (zone !== undefined) {
      return stampOf(`00:00 ${zone}`)?.zone ?? new BadCell('has a time zone beside it that is not known');
    }
    if (!stamp?.isFix) return undefined;
    if (this.zone !== undefined && this.zone !== 'UTC') {
      this.reading.note('Times in FIX form were read as UTC, as that standard lays down.');
    }
    return { offsets: [0] };
  }

  /** Most times are on the day of the one before. */
  private usualMinute(day: Day, hour: number, minute: number): number | BadCell {
    if (day !== this.usual.day) this.usual = { day, starts: [] };
    return (this.usual.starts[hour * 60 + minute] ??= this.minuteStart(day, hour, minute, undefined));
  }

  private minuteStart(day: Day, hour: number, minute: number, zone: Stamp['zone']): number | BadCell {
    const time = `${zeroPadded(hour, 2)}:${zeroPadded(minute, 2)}`;
    if (!zone || 'region' in zone) return this.localMinute(day, time, zone?.region ?? this.zone);
    const onTheClock = daysSinceEpoch(day) * SECONDS_PER_DAY + hour * 3600 + minute * 60;
    const [usual = 0, other] = zone.offsets;
    if (other === undefined) return onTheClock - usual;

    // CST is Chicago's and China's. The zone that the user gave tells which, if it is either.
    const local = this.zone === undefined ? [] : this.startsOf(day, time, this.zone);
    const confirmed = local.find((start) => zone.offsets.includes(onTheClock - start));
    if (confirmed !== undefined) return confirmed;
    const offset = `UTC${usual < 0 ? '' : '+'}${usual / 3600}`;
    this.reading.note(
      `${zone.name ?? ''} was read as ${offset}; --time-zone names another zone of that name.`,
    );
    return onTheClock - usual;
  }

  private localMinute(day: Day, time: string, zone: string | undefined): number | BadCell {
    if (zone === undefined) return NO_ZONE;
    const [first, second] = this.startsOf(day, time, zone);
    if (first === undefined) return new BadCell(`does not exist in ${zone}: the clocks went forward then`);
    if (second === undefined) return first;
    const { repeatedHour } = this.reading.options;
    if (repeatedHour) return repeatedHour === 'first' ? first : second;
    const cause = `came twice in ${zone}, where the clocks went back`;
    return new BadCell(`${cause}; say which with --repeated-hour first or --repeated-hour second`, true);
  }

  private startsOf(day: Day, time: string, zone: string): number[] {
    const key = day + time + zone;
    let starts = this.minutes.get(key);
    if (!starts)
      this.minutes.set(key, (starts = TimeZone.named(zone).instantsAt(day, time).map(epochSeconds)));
    return starts;
  }
}

const serialText = (text: string): string | undefined =>
  SERIAL.test(text) ? serialAsText(Number(text.replace(',', '.'))) : undefined;

const NO_DATE = new BadCell('has no date; give --date, or name a column with --column date=HEADER', true);
const NO_ZONE = new BadCell(
  'names no time zone; give one, such as --time-zone Europe/Berlin or --time-zone UTC',
  true,
);
const NOT_A_CLOCK = new BadCell('is no time in a form that fits the whole column; --clock names the form');
const TOO_EARLY = new BadCell('is before 2 January 1970, the first day that can be recorded');
