import { type Day, isDay } from '#lib/values';
import type { ReadOptions } from '../options.js';
import { BadCell } from '../problems.js';

type DateOrder = NonNullable<ReadOptions['dateOrder']>;

const MONTHS = [
  'january januar jänner',
  'february februar',
  'march märz maerz mrz',
  'april',
  'may mai',
  'june juni',
  'july juli',
  'august',
  'september',
  'october oktober',
  'november',
  'december dezember',
].map((names) => names.split(' '));

const WEEKDAY =
  /^(?:(?:mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son)\p{L}*|mo|di|mi|do|fr|sa|so)\.?,? /iu;
const IN_FIGURES = /^(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})$/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th)?[-./ ]{0,2}(\p{L}{3,9})[-./, ]{0,3}(\d\d|\d{4})$/u;
const NAME_THEN_DAY = /^(\p{L}{3,9})[-./ ]{1,2}(\d{1,2})(?:st|nd|rd|th)?[-/, ]{1,2}(\d{4})$/u;

function dayOf(year: string, month: string, date: string): Day | undefined {
  const fullYear = year.length === 2 ? `${year < '70' ? 20 : 19}${year}` : year;
  const day = `${fullYear}-${month.padStart(2, '0')}-${date.padStart(2, '0')}`;
  return isDay(day) ? day : undefined;
}

const monthNamed = (name: string): string =>
  String(MONTHS.findIndex((names) => names.some((full) => full.startsWith(name.toLowerCase()))) + 1);

/** For a date whose form leaves the order open: the day that each order would make of it. */
function readingsOf(text: string): Map<DateOrder, Day> | undefined {
  const [, first = '', separator, second = '', third = ''] = IN_FIGURES.exec(text) ?? [];
  if (separator === undefined || first.length === 4) return undefined;
  const readings = new Map<DateOrder, Day>();
  const add = (order: DateOrder, day: Day | undefined): unknown => day && readings.set(order, day);
  add('dmy', dayOf(third, second, first));
  add('mdy', dayOf(third, first, second));
  if (third.length <= 2) add('ymd', dayOf(first, second, third));
  return readings;
}

function unambiguousDay(text: string): Day | undefined {
  const [, year, month = '', date = ''] = /^(\d{4})(\d\d)(\d\d)$/.exec(text) ?? [];
  if (year) return dayOf(year, month, date);
  const figures = IN_FIGURES.exec(text);
  if (figures) return dayOf(figures[1] ?? '', figures[3] ?? '', figures[4] ?? '');
  const dayFirst = DAY_THEN_NAME.exec(text);
  if (dayFirst) return dayOf(dayFirst[3] ?? '', monthNamed(dayFirst[2] ?? ''), dayFirst[1] ?? '');
  const nameFirst = NAME_THEN_DAY.exec(text);
  return nameFirst
    ? dayOf(nameFirst[3] ?? '', monthNamed(nameFirst[1] ?? ''), nameFirst[2] ?? '')
    : undefined;
}

/**
 * Reads the dates of one file. Their order is the one given, else the only one that all of `texts` allow.
 * With dots the day comes first wherever it can, as it does in every country that writes them.
 */
export function dateReader(texts: Iterable<string>, given?: DateOrder): (text: string) => Day | BadCell {
  let orders: DateOrder[] = given ? [given] : ['dmy', 'mdy', 'ymd'];
  for (const text of given ? [] : new Set(texts)) {
    const readings = readingsOf(text.replace(WEEKDAY, ''));
    if (readings?.size) orders = orders.filter((order) => readings.has(order));
  }

  const read = (text: string): Day | BadCell => {
    const readings = readingsOf(text);
    if (!readings) return unambiguousDay(text) ?? NOT_A_DATE;
    if (readings.size > 0 && orders.length === 0) {
      return new BadCell(
        'is among dates that disagree on whether day or month is first; say with --date-order',
        true,
      );
    }
    const possible = [...readings].filter(([order]) => orders.includes(order));
    const [first] = possible;
    if (!first) return given ? new BadCell(`is not a date with --date-order ${given}`) : NOT_A_DATE;
    const [order, day] = first;
    if (possible.every(([, other]) => other === day) || (order === 'dmy' && text.includes('.'))) return day;
    const choices = possible.map(([option, other]) => `${other} with --date-order ${option}`);
    return new BadCell(`is on ${choices.join(' and on ')}; say which`, true);
  };

  const known = new Map<string, Day | BadCell>();
  return (text) => {
    let day = known.get(text);
    if (day === undefined) known.set(text, (day = read(text.replace(WEEKDAY, ''))));
    return day;
  };
}

const NOT_A_DATE = new BadCell(
  'is not a date or time that exists, in a form such as 2026-03-02T10:00:00+01:00',
);
