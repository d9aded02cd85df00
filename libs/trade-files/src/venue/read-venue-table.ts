import type { z } from 'zod';
import { check, holdsFrom, instrument, member, product } from '#lib/contracts';
import { asDecimal, asQuantity, currencyCode } from '../cells/numbers.js';
import { numberColumns, timeReader } from '../cells/table-habits.js';
import { idColumn, oneOf } from '../cells/words.js';
import { openFile } from '../open-file.js';
import { Reading, type ReadOptions } from '../options.js';
import { BadCell, faultText, FileProblem } from '../problems.js';
import { ColumnFinder, missingColumn } from '../tables/columns.js';
import { Figure, narrowed, type Row, textOf } from '../tables/rows.js';
import { type Column, Table } from '../tables/table.js';
import { unreadColumnsNote } from '../tables/unread.js';
import type { Bytes } from '../text/bytes.js';
import { endsInTotals } from './closing-total.js';
import { figureColumn, FIGURES, jsonColumn, NUMERIC_FIGURES } from './figure-columns.js';
import { marginParameter, VENUE_TABLES, type VenueField } from './venue-fields.js';

const dated = { from: holdsFrom.optional() };
const SCHEMAS = {
  members: member.extend(dated),
  products: product.extend(dated),
  instruments: instrument,
  margins: marginParameter,
};

export type VenueTableName = keyof typeof SCHEMAS;
export type VenueRow<Name extends VenueTableName> = z.infer<(typeof SCHEMAS)[Name]>;

const NUMBERS = [
  'multiplier',
  'tick',
  'feePerContract',
  'marginParameter',
  'range',
  'marketOrderRange',
  'minimumQuoteSize',
  'crossRequestSize',
  'strike',
  ...NUMERIC_FIGURES,
] as const;

const WORDS = {
  clearing: oneOf({
    general: 'gcm generalclearing',
    direct: 'dcm directclearing',
    link: 'linkclearinghouse',
    none: 'ncm nonclearing',
  }),
  kind: oneOf({ future: 'futures fut f', option: 'options optionen opt o' }),
  allocation: oneOf({ time: 'fifo pricetime zeit', 'pro-rata': '', 'pro-rata-by-size': '' }),
  rangeTable: oneOf({ equity: 'aktien', index: '', 'interest-rate': 'zins' }),
  right: oneOf({ call: 'c', put: 'p' }),
  exercise: oneOf({ european: 'e europaeisch', american: 'a amerikanisch' }),
};

/** A venue must be whole, so the first bad row refuses the table. */
export async function readVenueTable<Name extends VenueTableName>(
  name: Name,
  bytes: Bytes,
  options: ReadOptions,
): Promise<{ rows: VenueRow<Name>[]; fields: VenueField[]; notes: string[] }> {
  const reading = new Reading(options);
  const { vocabulary, required } = VENUE_TABLES[name];
  const finder = new ColumnFinder(vocabulary as Record<VenueField, string>, options.column, options.ignore);
  const grid = await openFile(bytes, finder.score, reading);
  if (grid.format === 'fix')
    throw new FileProblem('unreadable-file', `it is a FIX log, not a table of ${name}`);
  const table = await Table.read(grid, finder, reading, (found) => {
    const missing = required.filter((field) => !found.has(field));
    if (missing.length > 0) throw missingColumn(`no column is headed ${missing.join(' or ')}`, found.headers);
  });

  const numbers = numberColumns(table, NUMBERS, grid, reading);
  if (
    endsInTotals(
      table,
      NUMBERS.map((field) => [field, numbers[field]]),
    )
  )
    reading.note(`Row ${table.rows.pop()?.number ?? ''} holds totals, and was passed over.`);
  const times = timeReader(table, ['expiry', 'from'], reading, { zone: options.timeZone });
  const readers: Partial<Record<VenueField, Column<unknown>>> = {
    ...WORDS,
    ...Object.fromEntries(
      NUMBERS.map((field): [string, Column<string>] => [field, (cell) => asDecimal(numbers[field](cell))]),
    ),
    ...Object.fromEntries(
      FIGURES.map((figure) => [
        figure,
        figureColumn(figure, NUMERIC_FIGURES.includes(figure) ? numbers[figure] : undefined),
      ]),
    ),
    currency: (cell) => currencyCode(narrowed(textOf(cell)).replace(/\.$/, '')),
    overrides: jsonColumn,
    from: (cell) => (hasTimeOfDay(textOf(cell)) ? times.instant(textOf(cell)) : times.day(textOf(cell))),
    minimumQuoteSize: (cell) => asQuantity(numbers.minimumQuoteSize(cell)),
    crossRequestSize: (cell) => asQuantity(numbers.crossRequestSize(cell)),
    expiry: (cell) => times.day(textOf(cell)),
    range: (cell) => {
      const digits = textOf(cell).replace(/\s*%$/, '');
      const size = asDecimal(numbers.range(cell instanceof Figure ? new Figure(digits) : digits));
      if (size instanceof BadCell) return size;
      return digits === textOf(cell) ? { fixed: size } : { percent: size };
    },
  };

  const fields = Object.keys(table.mapping) as VenueField[];
  const read = (row: Row): VenueRow<Name>[] => {
    const values = fields.map(
      (field) => [field, table.value(row, field, readers[field] ?? idColumn)] as const,
    );
    const cells = Object.fromEntries(values.filter(([, value]) => value !== undefined && value !== 'none'));
    const schema: z.ZodType = SCHEMAS[name];
    const checked = check(schema, name === 'products' ? productOf(cells, fields) : cells);
    if ('value' in checked) return [checked.value as VenueRow<Name>];
    table.refuse(row, undefined, checked.problem.replace(/^mistradeRange: is required/, NO_RANGE));
    return [];
  };
  const rows = table.rows.flatMap(read);
  const [fault] = table.faults.sort((one, other) => one.row - other.row);
  if (fault) throw new FileProblem('unreadable-file', faultText(fault));
  return { rows, fields, notes: [...unreadColumnsNote(table.reportUnread()), ...reading.notes] };
}

/** Spreadsheets write a plain date with the time 00:00, or as a whole number of days. */
const hasTimeOfDay = (text: string): boolean =>
  /\d:\d|^\d{5}[.,]\d*[1-9]/.test(text) && !/[ T]0?0:00(:00(\.0+)?)?$/.test(text);

const NO_RANGE = 'needs a marginParameter, a range or a rangeTable';

function productOf(cells: Partial<Record<VenueField, unknown>>, fields: VenueField[]): object {
  const {
    marginParameter: margin,
    range,
    rangeTable,
    rangeClass,
    overrides: written,
    observedBy,
    ...rest
  } = cells;
  const numbered = /^\d+$/.test(rangeClass as string) ? Number(rangeClass) : rangeClass;
  const mistradeRange =
    range ?? (rangeTable ? { table: rangeTable, class: numbered } : margin && { marginParameter: margin });
  const figures = Object.entries(rest).filter(([field]) => isFigure(field));
  const terms = Object.entries(rest).filter(([field]) => !isFigure(field));
  // In a dated row, empty cells end the overrides of the row before.
  const endsEarlier =
    cells.from !== undefined && fields.some((field) => field === 'overrides' || isFigure(field));
  const overrides =
    figures.length > 0 || (endsEarlier && written === undefined)
      ? { ...(written as object | undefined), ...Object.fromEntries(figures) }
      : written;
  return {
    allocation: 'time',
    ...Object.fromEntries(terms),
    mistradeRange,
    ...(observedBy !== undefined && { observed: { source: observedBy } }),
    ...(overrides !== undefined && { overrides }),
  };
}

const isFigure = (field: string): boolean => (FIGURES as string[]).includes(field);
