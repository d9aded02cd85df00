import { SECONDS_PER_DAY, zeroPadded } from '#lib/values';

/** What a time that is only a number may count: the digits of a clock, a unit since midnight, or days. */
export const CLOCK_FORMS = [
  'hhmm',
  'hhmmss',
  'hhmmsscc',
  'hhmmssmmm',
  'hhmmssmicros',
  'hhmmssnanos',
  'seconds',
  'millis',
  'micros',
  'nanos',
  'spreadsheet',
] as const;
export type ClockForm = (typeof CLOCK_FORMS)[number];
type TimeOfDayForm = Exclude<ClockForm, 'spreadsheet'>;

/** How many of the last digits are a fraction of the second. */
const DECIMALS: Record<TimeOfDayForm, number> = {
  hhmm: -2,
  hhmmss: 0,
  hhmmsscc: 2,
  hhmmssmmm: 3,
  hhmmssmicros: 6,
  hhmmssnanos: 9,
  seconds: 0,
  millis: 3,
  micros: 6,
  nanos: 9,
};

export const BARE_NUMBER = /^(\d{1,15})(?:[.,](\d{1,12}))?$/;

/** The number as `09:45:00.250`, if it is a time of day in that form. */
export function clockText(number: string, form: TimeOfDayForm): string | undefined {
  const [, digits, fraction = ''] = BARE_NUMBER.exec(number) ?? [];
  const decimals = DECIMALS[form];
  if (digits === undefined || (decimals < 0 && fraction !== '')) return undefined;
  const padded = digits.padStart(decimals + 1, '0') + (decimals < 0 ? '00' : '');
  const cut = padded.length - Math.max(decimals, 0);
  const whole = Number(padded.slice(0, cut));
  const base = form.startsWith('hhmm') ? 100 : 60;
  const [hour, minute, second] = [
    Math.floor(whole / base / base),
    Math.floor(whole / base) % base,
    whole % base,
  ];
  if (minute > 59 || second > 59 || hour * 3600 >= SECONDS_PER_DAY) return undefined;
  const clock = [hour, minute, second].map((part) => zeroPadded(part, 2)).join(':');
  return `${clock}.${(padded.slice(cut) + fraction).padEnd(1, '0').slice(0, 9)}`;
}

/**
 * The forms that all the numbers allow. The longest must reach the hours: every small number would also be some
 * nanoseconds after midnight. Only a clock is written with a leading zero.
 */
export function clockFormsOf(numbers: readonly string[]): TimeOfDayForm[] {
  const longest = numbers.reduce((most, number) => Math.max(most, number.search(/[.,]|$/)), 0);
  const isPadded = numbers.some((number) => /^0\d/.test(number));
  return (Object.keys(DECIMALS) as TimeOfDayForm[]).filter((form) => {
    const isClock = form.startsWith('hhmm');
    const width = longest - DECIMALS[form];
    const reachesHours = isClock
      ? width === 6 || (width === 5 && !isPadded && form !== 'hhmm')
      : width === 5 && !isPadded;
    return reachesHours && numbers.every((number) => clockText(number, form) !== undefined);
  });
}
