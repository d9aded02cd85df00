import { numberWith } from '../cells/numbers.js';
import { hasTimeOfDay } from '../cells/time-columns.js';
import { isBareNumber } from '../cells/times.js';
import type { ValueChoices } from '../cells/value-choices.js';
import type { Reading } from '../options.js';
import { BadCell, FileProblem, flagText, quoted } from '../problems.js';
import { type ColumnFinder, missingColumn, referenceTo } from '../tables/columns.js';
import { type Cell, filled, textOf } from '../tables/rows.js';
import type { Column, Table } from '../tables/table.js';
import { mostly, plain } from '../tables/vocabulary.js';
import {
  accountColumn,
  openCloseColumn,
  sideColumn,
  STAND_IN_NAMES,
  type TRADE_VALUES,
  type TradeField,
} from './fields.js';
import { ALL_PARTIES, OWN_SIDE } from './parties.js';

type Trades = Table<TradeField>;

const sampled = (table: Trades, index: number): Cell[] =>
  table.sample.slice(0, 200).flatMap(({ cells }) => filled(cells[index]) ?? []);

/** What can be told from the first rows. */
export function checkColumns(table: Trades, finder: ColumnFinder<TradeField>): void {
  const missing = (['time', 'price', 'quantity'] as const).filter(
    (field) => !table.has(field) && !(field === 'time' && table.has('date')),
  );
  if (missing.length > 0 && !table.hasHeader) {
    const options = missing.map((field) => `--column '${field}=#N'`).join(' ');
    const first = quoted(table.sample[0]?.cells.map(textOf).join(', ') ?? '');
    const message = `it has no header: its first row is ${first}. Name the columns by position, with ${options}`;
    throw new FileProblem('missing-column', message, table.headers);
  }
  if (missing.length > 0) {
    const options = missing.map((field) => `--column ${field}=HEADER`).join(' ');
    throw missingColumn(
      `no column was recognised as ${missing.join(' or ')}; name it with ${options}`,
      table.headers,
    );
  }
  if (!finder.isChosen('time')) checkTimeOfDay(table);
  if (!finder.isChosen('quantity')) checkQuantityIsNoAmount(table);
}

/** Midnight is the last resort. */
function checkTimeOfDay(table: Trades): void {
  const read = [...table.sourcesOf('time'), ...table.sourcesOf('date')];
  if (table.has('time') || read.some(({ index }) => sampled(table, index).some(hasTimeOfDay))) return;
  const entryTimes = ALL_PARTIES.flatMap(({ enteredAt }) => table.sourcesOf(enteredAt)).map(
    ({ index }) => index,
  );
  const index = [...table.openIndexes, ...entryTimes].find((other) => {
    const isCalledTime = /time|zeit|hour/i.test(table.headers[other] ?? '');
    return mostly(sampled(table, other), (cell) =>
      hasTimeOfDay(cell)
        ? isCalledTime || textOf(cell).includes(':')
        : isCalledTime && /^\d{5}/.test(textOf(cell)) && isBareNumber(textOf(cell)),
    );
  });
  if (index === undefined) return;
  const column = referenceTo(index, table.headers);
  const cause = `the column ${quoted(table.headerOf('date') ?? '')} has no time of day, and ${quoted(column)} has`;
  const options = `${flagText('column', `time=${column}`)} reads it, and --column time= takes midnight`;
  throw new FileProblem('ambiguous', `${cause}; ${options}`, table.headers);
}

/** "Volume" and "Amount" are money in some files. That shows where they are the price times another column. */
function checkQuantityIsNoAmount(table: Trades): void {
  const [[price], [quantity]] = [table.sourcesOf('price'), table.sourcesOf('quantity')];
  if (!price || !quantity || !/vol|amount|nominal/i.test(quantity.header)) return;
  const isFactor = (index: number, mark: 'point' | 'comma'): boolean => {
    const rows = table.sample
      .slice(0, 200)
      .map(({ cells }) =>
        [price.index, index, quantity.index].map((at) =>
          Math.abs(Number(numberWith(mark, textOf(cells[at])))),
        ),
      );
    const fitting = rows.filter(
      ([each = 0, count = 0, amount = 0]) =>
        Math.abs(each - 1) > 0.05 && Math.abs(each * count - amount) < amount / 100,
    );
    return fitting.length * 2 > rows.length;
  };
  const index = table.openIndexes.find((other) => isFactor(other, 'point') || isFactor(other, 'comma'));
  if (index === undefined) return;
  const column = referenceTo(index, table.headers);
  const cause = `the column ${quoted(quantity.header)} is the price times ${quoted(column)}, so it may be money`;
  const options = [column, quantity.reference].map((one) => flagText('column', `quantity=${one}`));
  throw new FileProblem('ambiguous', `${cause}; choose with ${options.join(' or ')}`, table.headers);
}

/** A column headed "Account" as often holds account numbers, and "Member" means nothing without a side. */
export function forgetColumnsOfOtherMeaning(
  table: Trades,
  finder: ColumnFinder<TradeField>,
  choices: ValueChoices<typeof TRADE_VALUES>,
  reading: Reading,
): void {
  const some = (field: TradeField, passes: (cell: Cell) => boolean): boolean =>
    table.cells(field).some(passes);
  const isEmpty = (field: TradeField): boolean => !some(field, () => true);
  const forgetUnless = (field: TradeField, read: Column<unknown>, expected: string): void => {
    if (finder.isChosen(field) || isEmpty(field) || some(field, (cell) => !(read(cell) instanceof BadCell)))
      return;
    reading.note(`The column ${quoted(table.headerOf(field) ?? '')} was not read: it holds no ${expected}.`);
    table.forget(field);
  };
  forgetUnless('side', choices.column('side', sideColumn), 'side such as buy or sell');
  for (const { account, openClose } of ALL_PARTIES) {
    forgetUnless(account, choices.column('account', accountColumn), 'account type such as own or client');
    forgetUnless(openClose, choices.column('openClose', openCloseColumn), 'open or close');
  }

  const hasSide = (): boolean => table.has('side') || some('quantity', (cell) => isNegative(textOf(cell)));
  if ((table.has('buyer') && table.has('seller')) || !hasSide()) {
    for (const field of ['side', 'counterparty', 'member'] as const) table.forget(field);
  }
  for (const { member, ...details } of ALL_PARTIES) {
    if (table.has(member)) continue;
    const needs = member === OWN_SIDE.member ? 'member and side' : member;
    for (const field of Object.values(details)) {
      if (finder.isChosen(field) && table.has(field))
        reading.note(`The ${field} was not read: it needs the ${needs}.`);
      table.forget(field);
    }
  }
  if (!finder.isChosen('tradeId') && isEmpty('tradeId')) table.forget('tradeId');
  const isStandIn =
    !finder.isChosen('instrument') && STAND_IN_NAMES.test(plain(table.headerOf('instrument') ?? ''));
  if (isStandIn && (table.has('product') || reading.options.instrument !== undefined))
    table.forget('instrument');
  if (finder.isLeftUnread('instrument') && !finder.isChosen('series')) table.forget('series');
}

/** A column that is merely headed "id" may number orders, or rows. */
export const hasTradeIds = (table: Trades): boolean =>
  !/^(?:id|nr|)$/.test(plain(table.headerOf('tradeId') ?? ''));

export const isNegative = (text: string): boolean => /^[-−–(]|\d-$/.test(text);
