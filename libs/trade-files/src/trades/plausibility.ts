import { daysSinceEpoch } from '#lib/values';
import type { Reading } from '../options.js';
import { FileProblem, flagText, quoted } from '../problems.js';
import { referenceTo } from '../tables/columns.js';
import { textOf } from '../tables/rows.js';
import type { Table } from '../tables/table.js';
import type { TradeField } from './fields.js';
import { dayOf, type FileTrade } from './report.js';

/** `--date` says when the trades were made. Times that say otherwise were misread, or it is the wrong file. */
export function checkDate(trades: readonly FileTrade[], { options: { date } }: Reading): void {
  const [first] = trades;
  if (date === undefined || !first) return;
  // A day's trades may lie on the day before or after it in UTC.
  if (trades.some((trade) => Math.abs(daysSinceEpoch(dayOf(trade)) - daysSinceEpoch(date)) <= 1)) return;
  const cause = `row ${first.row} has a time on ${dayOf(first)}, and none is on ${date} as --date says`;
  throw new FileProblem('ambiguous', `${cause}; leave --date out, or see --date-order and --clock`);
}

/** Two groups are unrelated if the gap between them is this large a share of the price… */
const LEAST_GAP = 0.02;
/** …and this many times both the tick and the usual step from one price to the next within a group. */
const STEPS_IN_GAP = 10;
/** A jump changes the group once, and a run of mistrades twice. Two instruments under one name go on changing. */
const LEAST_CHANGES = 3;

interface Groups {
  trades: FileTrade[];
  /** The dearest of the lower group and the cheapest of the upper. */
  low: number;
  high: number;
}

/** Two instruments under one name would make a mistrade of every change from one to the other. */
export function checkPriceGroups(
  trades: readonly FileTrade[],
  table: Table<TradeField> | undefined,
  reading: Reading,
): void {
  const found = [...instrumentDays(trades)].flatMap((day) => groupsIn(day) ?? []);
  const causeOf = ({ trades: [first], low, high }: Groups): string =>
    `prices of ${first?.instrument === undefined ? 'the file' : quoted(first.instrument)} change back and forth ` +
    `between two groups, up to ${low} and from ${high}`;

  for (const groups of table ? found.slice(0, 100) : []) {
    const column = table && columnThatSeparates(groups, table);
    if (column === undefined) continue;
    const options = `${flagText('column', `series=${column}`)} makes an instrument of each, and ${flagText('ignore', column)} does not`;
    const message = `the ${causeOf(groups)}, which the column ${quoted(column)} tells apart; ${options}`;
    throw new FileProblem('ambiguous', message, table?.headers);
  }
  const [first] = found;
  if (!first) return;
  const remedy = `--column series=${table ? 'HEADER' : 'TAG'} names what tells them apart`;
  reading.note(`The ${causeOf(first)}. If those are two instruments, its mistrades are false; ${remedy}.`);
}

function* instrumentDays(trades: readonly FileTrade[]): Generator<FileTrade[]> {
  const open = new Map<string | undefined, FileTrade[]>();
  let day = '?';
  for (const trade of trades) {
    if (!trade.at.startsWith(day)) {
      yield* open.values();
      open.clear();
      day = dayOf(trade);
    }
    const known = open.get(trade.instrument);
    if (known) known.push(trade);
    else open.set(trade.instrument, [trade]);
  }
  yield* open.values();
}

function groupsIn(trades: FileTrade[]): Groups | undefined {
  if (trades.length <= LEAST_CHANGES) return undefined;
  const prices = trades.map(({ price }) => Number(price));
  const sorted = Float64Array.from(prices).sort();
  // A few stray prices at either end are mistrades, and no group.
  const least = Math.max(2, Math.ceil(sorted.length / 20));
  let [low, high] = [0, 0];
  for (let index = least; index <= sorted.length - least; index++) {
    const [below = 0, above = 0] = [sorted[index - 1], sorted[index]];
    if (above - below > high - low) [low, high] = [below, above];
  }
  if (high - low <= Math.abs(high) * LEAST_GAP) return undefined;

  const steps = [prices.filter((price) => price <= low), prices.filter((price) => price > low)]
    .flatMap((group) =>
      group.slice(1).map((price, index) => Math.abs(price - (group[index] ?? 0)) / Math.abs(price || 1)),
    )
    .sort((one, other) => one - other);
  const decimals = trades.reduce((most, { price }) => Math.max(most, price.split('.')[1]?.length ?? 0), 0);
  const step = Math.max(10 ** -decimals, (steps[steps.length >> 1] ?? 0) * Math.abs(low));
  const changes = prices.filter(
    (price, index) => index > 0 && price > low !== (prices[index - 1] ?? 0) > low,
  );
  return high - low > step * STEPS_IN_GAP && changes.length >= LEAST_CHANGES
    ? { trades, low, high }
    : undefined;
}

/** An unread column in which each value comes often, and always with the same group. */
function columnThatSeparates({ trades, low }: Groups, table: Table<TradeField>): string | undefined {
  const isHigh = new Map(trades.map(({ row, price }) => [row, Number(price) > low]));
  const rows = table.sample.filter(({ number }) => isHigh.has(number));
  const index = table.openIndexes.find((column) => {
    const groupOf = new Map<string, boolean | undefined>();
    for (const { number, cells } of rows) {
      const value = textOf(cells[column]);
      if (groupOf.get(value) === !isHigh.get(number)) return false;
      groupOf.set(value, isHigh.get(number));
    }
    // Amounts and other prices follow from the price, and explain nothing.
    const isMoney = [...groupOf.keys()].some((value) => /^\W*\d+[.,]\d+\W*$/.test(value));
    return new Set(groupOf.values()).size === 2 && groupOf.size * 2 <= rows.length && !isMoney;
  });
  return index === undefined ? undefined : referenceTo(index, table.headers);
}
