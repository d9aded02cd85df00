import { decimal } from '#lib/values';
import type { ReadOptions } from '../options.js';
import { BadCell } from '../problems.js';
import { type Cell, Figure, narrowed, textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';

export type DecimalMark = NonNullable<ReadOptions['decimal']>;

const CURRENCY = '(?:\\p{Sc}|EUR|USD|CHF|GBP|JPY|INR|NPR|CNY|SEK|NOK|DKK|PLN|CAD|AUD|HKD|Fr\\.|Rs\\.?)';
const NAMED_CURRENCY = new RegExp(CURRENCY, 'u');
const AROUND = new RegExp(`^([+-]?)\\s?${CURRENCY}\\s?|\\s?${CURRENCY}$`, 'u');

/** Groups are of three digits, or in India of two before the last three. They never start with a zero. */
function grammar(mark: string, separator: string): RegExp {
  const inThrees = [separator, "'", ' '].map((between) => `[1-9]\\d{0,2}(?:[${between}]\\d{3})+`);
  const grouped = [...inThrees, `[1-9]\\d?(?:[${separator}]\\d\\d)+[${separator}]\\d{3}`].join('|');
  return new RegExp(`^([+-]?)(\\d*|${grouped})(?:[${mark}](\\d*))?(?:e([+-]?\\d{1,2}))?$`, 'i');
}

const GRAMMARS: Record<DecimalMark, RegExp> = { point: grammar('.', ','), comma: grammar(',', '.') };

/** The currency that a number is written with, as in `€20` or `23.10 USD`. */
export const currencyIn = (text: string): string | undefined =>
  /^[\d.,]*$/.test(text) ? undefined : NAMED_CURRENCY.exec(text)?.[0];

/** A small last letter marks the minor unit: GBp is pence. */
const CURRENCY_CODES = new Map(
  Object.entries({ '€': 'EUR', $: 'USD', '£': 'GBP', GBp: 'GBX', ZAc: 'ZAX', ILa: 'ILA' }),
);

export const currencyCode = (written: string): string => CURRENCY_CODES.get(written) ?? written.toUpperCase();

function tidied(text: string): string {
  return narrowed(text)
    .replace(/^@/, '')
    .replace(/[−–]/g, '-')
    .replace(/\s/g, ' ')
    .replace(/[’‘`]/g, "'")
    .replace(/^\((.*)\)$|^([^-]*\d)-$/, '-$1$2')
    .replace(AROUND, '$1');
}

/** The number in its shortest exact form, if the text is one with that decimal mark. */
export function numberWith(mark: DecimalMark, text: string): string | undefined {
  if (/^[1-9]\d*$/.test(text)) return text;
  if (mark === 'point' && /^(?:0|[1-9]\d{0,17})\.\d{1,18}$/.test(text)) return text.replace(/\.?0*$/, '');
  const match = text.length > 100 ? null : GRAMMARS[mark].exec(tidied(text));
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  if (whole + fraction === '') return undefined;
  const size = decimal(`0${whole.replace(/\D/g, '')}.${fraction}0e${exponent}`).toString();
  return sign === '-' && size !== '0' ? `-${size}` : size;
}

const readingsOf = (cell: Cell): string[] =>
  (['point', 'comma'] as const).flatMap((mark) => numberWith(mark, textOf(cell)) ?? []);

export const isNumber = (cell: Cell): boolean => readingsOf(cell).length > 0;

/** Whether two cells can be the same number, apart from its sign. */
export function sameSize(one: Cell, other: Cell): boolean {
  if (textOf(one) === textOf(other)) return true;
  const sizes = (cell: Cell): string[] => readingsOf(cell).map((number) => number.replace('-', ''));
  const others = sizes(other);
  return sizes(one).some((size) => others.includes(size));
}

/** The mark shown by the cells that have only one reading, unless they disagree. */
export function decimalMarkOf(cells: Iterable<Cell>): DecimalMark | 'mixed' | undefined {
  let shown: DecimalMark | undefined;
  for (const cell of new Set(cells)) {
    if (cell instanceof Figure || !/[.,]/.test(cell)) continue;
    const text = tidied(cell.slice(0, 100));
    const [point, comma] = [GRAMMARS.point.test(text), GRAMMARS.comma.test(text)];
    if (point === comma) continue;
    if (shown === (point ? 'comma' : 'point')) return 'mixed';
    shown = point ? 'point' : 'comma';
  }
  return shown;
}

export interface NumberHabits {
  /** The user's word, which also rules out the other reading. */
  given?: DecimalMark;
  shown?: DecimalMark | 'mixed';
  /** Present where commas separate the cells, which goes with a decimal point. It is told when that decides. */
  onPointAssumed?: () => void;
}

export function numberColumn({ given, shown, onPointAssumed }: NumberHabits): Column<string> {
  return (cell) => {
    const text = textOf(cell);
    const mark = cell instanceof Figure ? 'point' : (given ?? shown);
    if (mark && mark !== 'mixed') return numberWith(mark, text) ?? NOT_A_NUMBER;
    const [point, comma] = [numberWith('point', text), numberWith('comma', text)];
    if (point === undefined || comma === undefined || point === comma) return point ?? comma ?? NOT_A_NUMBER;
    if (onPointAssumed && shown === undefined && text.includes('.')) {
      onPointAssumed();
      return point;
    }
    return new BadCell(`is ${point} with --decimal point and ${comma} with --decimal comma; say which`, true);
  };
}

export const NOT_A_NUMBER = new BadCell('is not a number');

export function asDecimal(number: string | BadCell): string | BadCell {
  if (number instanceof BadCell || /^-?\d{1,18}(\.\d{1,12})?$/.test(number)) return number;
  // A program that printed a binary float wrote 0.30000000000000004 for 0.3.
  const rounded = decimal(number).toSignificantDigits(15);
  const isNoise = decimal(number).precision() >= 16 && rounded.precision() <= 12 && rounded.abs().lt(1e15);
  if (isNoise && rounded.decimalPlaces() <= 12) return rounded.toString();
  return new BadCell('has more than 18 digits before the decimal mark or 12 after it');
}

/** The quantity of a trade or an order, in lots of the size given. */
export function inLots(number: string | BadCell, lot: string | undefined): number | BadCell {
  if (number instanceof BadCell) return number;
  if (lot === undefined && !number.includes('.')) return asQuantity(number);
  const size = asDecimal(number);
  if (size instanceof BadCell) return size;
  const lots = decimal(size).div(lot ?? 1);
  if (lots.isInteger()) return asQuantity(lots.toString());
  const finer = decimal(10).pow(-decimal(size).decimalPlaces()).toString();
  const whole = lot === undefined ? 'a whole number' : `a whole number of lots of ${lot}`;
  return new BadCell(`is not ${whole}; --lot ${finer} counts in lots of that size`);
}

export function asQuantity(number: string | BadCell): number | BadCell {
  if (number instanceof BadCell) return number;
  if (number.includes('.')) return new BadCell('is not a whole number');
  const quantity = Number(number);
  if (quantity < 1) return new BadCell('is not above zero');
  return Number.isSafeInteger(quantity) ? quantity : new BadCell(`is above ${Number.MAX_SAFE_INTEGER}`);
}
