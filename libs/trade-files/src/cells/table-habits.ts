import type { Reading } from '../options.js';
import { type Grid, textOf } from '../tables/rows.js';
import type { Column, Table } from '../tables/table.js';
import { decimalMarkOf, numberColumn } from './numbers.js';
import { TimeReader } from './times.js';

/** A reader for each column of numbers. One that does not show its decimal mark goes by the others. */
export function numberColumns<Field extends string, Numeric extends Field>(
  table: Table<Field>,
  fields: readonly Numeric[],
  grid: Grid,
  reading: Reading,
): Record<Numeric, Column<string>> {
  const goesWithPoint = grid.delimiter === ',' || grid.format === 'json-lines';
  // There a decimal comma may be one slip of the hand, and must not turn every 131.250 into 131250.
  const marks = fields
    .map((field) => decimalMarkOf(table.cells(field)))
    .map((mark) => (mark === 'comma' && goesWithPoint ? 'mixed' : mark));
  const [common, ...others] = new Set(marks.filter((mark) => mark !== undefined));
  const assumption =
    'Numbers such as 1.234 were read with a decimal point; --decimal comma reads them as 1234.';
  const columns = fields.map((field, index) => [
    field,
    numberColumn({
      given: reading.options.decimal,
      shown: marks[index] ?? (others.length > 0 ? 'mixed' : common),
      onPointAssumed: goesWithPoint ? () => reading.note(assumption) : undefined,
    }),
  ]);
  return Object.fromEntries(columns) as Record<Numeric, Column<string>>;
}

/** For columns of dates, and for those of `times`, which may hold a time of day alone. */
export function timeReader<Field extends string>(
  table: Table<Field>,
  dates: readonly Field[],
  reading: Reading,
  { times = [], zone }: { times?: readonly Field[]; zone?: string } = {},
): TimeReader {
  const textsOf = (fields: readonly Field[]): string[] =>
    fields.flatMap((field) => table.cells(field)).map(textOf);
  return new TimeReader({ dates: textsOf(dates), times: textsOf(times) }, reading, zone);
}
