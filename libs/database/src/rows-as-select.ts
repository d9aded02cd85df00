import type { ColumnType } from '#lib/sealed';

export type Columns<Row> = { [Field in keyof Row]-?: ColumnType };

const SEPARATOR = '\u0001';
const NULL = '\u0002';

/**
 * A SELECT that gives these rows, with columns named after their fields, and its parameters. Each column travels
 * as one joined string, which Postgres takes in a third less time than JSON, and Node makes faster than an array.
 */
export function rowsAsSelect<Row>(
  columns: Columns<Row>,
  rows: readonly Row[],
): [text: string, values: unknown[]] {
  const values: unknown[] = [];
  const outputs = (Object.entries(columns) as [keyof Row & string, ColumnType][]).map(
    ([field, type], index) => {
      const [expression, value] = encoded(textsOf(rows, field, type), `$${index + 1}`, index > 0);
      values.push(value);
      return `(${expression})::${type} AS "${field}"`;
    },
  );
  return [`SELECT ${outputs.join()}`, values];
}

type Cell = string | number | boolean | null;

/** One column has to be a list even if its values are all the same, or there would be only one row. */
function encoded(cells: Cell[], parameter: string, mayBeSingle: boolean): [string, unknown] {
  const [first] = cells;
  if (mayBeSingle && cells.every((cell) => cell === first)) return [`${parameter}::text`, first];
  const isAwkward = (cell: Cell): boolean =>
    typeof cell === 'string' && (cell === NULL || cell.includes(SEPARATOR));
  // An empty string would be split into no values at all.
  if (cells.length === 1 || cells.some(isAwkward)) return [`unnest(${parameter}::text[])`, cells];
  const joined = (cells.includes(null) ? cells.map((cell) => cell ?? NULL) : cells).join(SEPARATOR);
  return [String.raw`unnest(string_to_array(${parameter}, E'\x01', E'\x02'))`, joined];
}

function textsOf<Row>(rows: readonly Row[], field: keyof Row, type: ColumnType): Cell[] {
  const cells = rows.map((row) => row[field] ?? null);
  if (type === 'json') return cells.map((cell) => (cell === null ? null : JSON.stringify(cell)));
  if (type === 'text[]')
    return (cells as (string[] | null)[]).map((items) => items && `{${items.map(quoted).join()}}`);
  return cells as Cell[];
}

const quoted = (item: string): string => `"${item.replace(/["\\]/g, '\\$&')}"`;
