import { instantFromNanos, SECONDS_PER_DAY } from '#lib/values';

/** Spreadsheets count days from the end of 1899. */
const SERIAL_OF_1970 = 25_569;
const SERIAL_OF_2200 = 109_575;

/**
 * A spreadsheet's count of days as a date with its time, a date alone, or (below 1) a time alone.
 * Rounded to the millisecond: that is all a spreadsheet shows, and the rest is binary noise.
 */
export function serialAsText(serial: number): string | undefined {
  const isTimeAlone = serial >= 0 && serial < 1;
  if (!isTimeAlone && !(serial >= SERIAL_OF_1970 && serial < SERIAL_OF_2200)) return undefined;
  const days = isTimeAlone ? serial : serial - SERIAL_OF_1970;
  const text = instantFromNanos(BigInt(Math.round(days * SECONDS_PER_DAY * 1000)) * 1_000_000n);
  if (isTimeAlone) return text.slice(11, 23);
  return text.slice(0, Number.isInteger(serial) ? 10 : 23);
}

export const SERIAL = /^(?:\d{5}(?:[.,]\d+)?|0[.,]\d+)$/;

const SERIAL_OF_2010 = 40_179;
const SERIAL_OF_2040 = 51_136;

/**
 * Seconds since midnight have five digits too. They are days only if all lie in the years from which files come,
 * and some have the decimals that a time of day needs.
 */
export function isLikelySerial(numbers: readonly string[]): boolean {
  const serials = numbers.filter((text) => SERIAL.test(text));
  const values = serials.map((text) => Number(text.replace(',', '.')));
  return (
    serials.length * 2 > numbers.length &&
    values.every((value) => value < 1 || (value >= SERIAL_OF_2010 && value < SERIAL_OF_2040)) &&
    serials.some((text) => /^0|[.,]\d{4}/.test(text))
  );
}
