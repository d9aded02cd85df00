import { openFile } from '../open-file.js';
import { Reading, type ReadOptions } from '../options.js';
import type { RowFault } from '../problems.js';
import { ColumnFinder } from '../tables/columns.js';
import type { Bytes } from '../text/bytes.js';
import { TRADE_FIELDS, type TradeField } from './fields.js';
import { tradesFromFix } from './from-fix.js';
import { tradesFromTable } from './from-table.js';
import { noteLookAlikes } from './look-alikes.js';
import { checkDate, checkPriceGroups } from './plausibility.js';
import type { FileCancel, FileTrade } from './report.js';

/** Every row of the file is a trade, a fault, or counted as passed over. Only blank ones go unmentioned. */
export interface TradeFile {
  format: 'csv' | 'xlsx' | 'json-lines' | 'fix';
  headers: string[];
  /** The header that each field was read from. */
  columns: Partial<Record<TradeField, string>>;
  /** The other headers, or the other tags of a FIX log's trades. */
  unreadColumns: string[];
  /** In time order. */
  trades: FileTrade[];
  cancels: FileCancel[];
  /** In the order of their rows. */
  faults: RowFault[];
  passedOver: { what: string; count: number }[];
  notes: string[];
}

/** Throws a `FileProblem` if the file cannot be read, or could be read in two ways. */
export async function readTrades(bytes: Bytes, options: ReadOptions, venueZone?: string): Promise<TradeFile> {
  const reading = new Reading(options);
  const finder = new ColumnFinder<TradeField>(TRADE_FIELDS, options.column, options.ignore);
  const file = await openFile(bytes, finder.score, reading);
  const read =
    file.format === 'fix'
      ? await tradesFromFix(file.text, reading)
      : await tradesFromTable(file, finder, reading, venueZone);
  const table = 'table' in read ? read.table : undefined;
  const trades = read.tape.trades();
  checkDate(trades, reading);
  checkPriceGroups(trades, table, reading);
  noteLookAlikes(trades, reading);
  const { columns, unreadColumns, faults } =
    'table' in read
      ? { columns: read.table.mapping, unreadColumns: read.table.reportUnread(), faults: read.table.faults }
      : read;
  return {
    format: file.format,
    headers: table?.headers ?? [],
    columns,
    unreadColumns,
    trades,
    cancels: read.tape.cancels(),
    faults: faults.sort((one, other) => one.row - other.row),
    passedOver: [...reading.passedOver].map(([what, count]) => ({ what, count })),
    notes: [...reading.notes],
  };
}
