import { setImmediate } from 'node:timers/promises';
import { ValueChoices } from '../cells/value-choices.js';
import { idColumn } from '../cells/words.js';
import type { Reading } from '../options.js';
import { flagText, quoted } from '../problems.js';
import type { ColumnFinder } from '../tables/columns.js';
import type { Grid, Row } from '../tables/rows.js';
import { Table } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';
import { type Amendment, applyAmendments } from './amendments.js';
import { checkColumns, forgetColumnsOfOtherMeaning, hasTradeIds } from './column-checks.js';
import { FILLED_IN_ALL, NAMES_A_FILL, TRADE_VALUES, type TradeField } from './fields.js';
import { refuseOrderLog } from './order-logs.js';
import { RowStandings } from './row-standings.js';
import { Tape } from './tape.js';
import { TradeRows } from './trade-rows.js';

const ROWS_PER_TURN = 2000;

export async function tradesFromTable(
  grid: Grid,
  finder: ColumnFinder<TradeField>,
  reading: Reading,
  venueZone: string | undefined,
): Promise<{ table: Table<TradeField>; tape: Tape }> {
  const choices = new ValueChoices(TRADE_VALUES, reading.options.value);
  const table = await Table.read(grid, finder, reading, (found) => {
    refuseOrderLog(found, choices);
    checkColumns(found, finder);
  });
  refuseOrderLog(table, choices);
  const quantityName = plain(table.headerOf('quantity') ?? '');
  const countsFills = NAMES_A_FILL.test(quantityName);
  // A table with a row for each order shows all that was filled of it, and its status is the order's.
  const listsOrders =
    FILLED_IN_ALL.test(quantityName) && table.headers.some((header) => ORDERED.test(plain(header)));
  const standings = new RowStandings(table, choices, reading, listsOrders);
  forgetColumnsOfOtherMeaning(table, finder, choices, reading);
  const rows = new TradeRows(table, grid, choices, reading, venueZone);
  const tape = new Tape(reading, table.faults);
  const amendments: Amendment[] = [];
  const notUnderstood: Row[] = [];
  const idsShowFills = hasTradeIds(table);
  let doubt: string | undefined;
  const times: { first?: string; last?: string } = {};

  for (const [index, row] of table.rows.entries()) {
    if (index % ROWS_PER_TURN === 0) await setImmediate();
    const size = countsFills ? rows.sizeIn(row) : undefined;
    const standing = standings.of(
      row,
      size === undefined ? idsShowFills && table.cell(row, 'tradeId') !== undefined : size > 0,
    );
    const original = standing === 'trade' ? undefined : table.value(row, 'originalTradeId', idColumn);
    const isUnfilled = size === 0 && (table.cell(row, 'quantity') ?? !table.cell(row, 'price'));

    if (standing === 'other') reading.passOver('rows that are no trades');
    else if (standing === 'reversal' || (standing === 'cancelled' && !(listsOrders && isUnfilled))) {
      amendments.push({ standing, original, about: rows.describe(row) });
    } else if (isUnfilled && original === undefined) reading.passOver('rows without a fill');
    else if (standing === undefined) {
      // With neither a price nor an id, the row can be no trade and take none back, whatever its status means.
      if (MAY_MATTER.some((field) => table.cell(row, field))) notUnderstood.push(row);
      else reading.passOver('rows that are no trades');
      continue;
    } else {
      const report = rows.read(row);
      if (!report) continue;
      table.heedUnread(row);
      report.source = standings.stageOf(row);
      times.first ??= report.at;
      times.last = report.at;
      if (standing === 'replacement') amendments.push({ standing, original, about: report });
      else {
        const repeated = tape.add(report);
        if (repeated) doubt ??= doubtAbout(row, repeated.row, table);
      }
    }
    row.cells = [];
  }
  standings.refuse(notUnderstood);
  if (doubt !== undefined) reading.note(doubt);
  applyAmendments(amendments, (times.first ?? '') > (times.last ?? ''), tape, reading);
  return { table, tape };
}

/** A cancel often repeats its trade, and differs only in a code. */
function doubtAbout({ number }: Row, earlier: number, table: Table<TradeField>): string | undefined {
  const column = table.codeBetween(number, earlier);
  if (column === undefined) return undefined;
  const cause = `Row ${number} was taken for a repeat of row ${earlier}, but differs in ${quoted(column)}`;
  return `${cause}. If that marks cancels or corrections, ${flagText('column', `status=${column}`)} reads it.`;
}

const MAY_MATTER = ['price', 'tradeId', 'originalTradeId'] as const;
const ORDERED = /^(?:order|orig|total|ordered)?(?:qty|quantity|size|amount)$/;
