/** `bigint` is read as a number, so it is for safe integers only. `numeric` is read as a string. */
export type ColumnType = 'text' | 'text[]' | 'numeric' | 'bigint' | 'boolean' | 'json';

export type Fields = Record<string, unknown>;

export const snakeCase = (field: string): string =>
  field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export const quotedColumn = (field: string): string => `"${snakeCase(field)}"`;

/** How one kind of field is kept in Parquet. */
export interface Kind {
  parquet: string;
  /** What DuckDB is given to cast. If it is not the value itself, the value is kept in `verbatim` too. */
  nearest?(value: string): string | undefined;
  /** SQL that gives the value back. */
  read?(column: string): string;
  /** Whether a file's least and greatest value are noted, and as what Postgres compares them. */
  boundsAs?: 'text' | 'bigint';
}

const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{9}Z$/;
/** Nanoseconds in 64 bits end in the year 2262. */
const LAST_INSTANT = '2262-01-01T00:00:00.000000000Z';
const DECIMAL = /^(-?\d{1,20})(?:\.(\d{1,18})\d*)?$/;

export const KINDS = {
  text: { parquet: 'VARCHAR', boundsAs: 'text' },
  'text[]': { parquet: 'VARCHAR[]' },
  json: { parquet: 'VARCHAR' },
  boolean: { parquet: 'BOOLEAN' },
  bigint: { parquet: 'BIGINT', boundsAs: 'bigint' },
  numeric: {
    parquet: 'DECIMAL(38, 18)',
    nearest(value) {
      const [, whole, fraction = ''] = DECIMAL.exec(value) ?? [];
      return whole && `${whole}.${fraction}`.replace(/\.?0*$/, '').replace(/^-0$/, '0');
    },
    read: (column) => `rtrim(rtrim(${column}::VARCHAR, '0'), '.')`,
  },
  instant: {
    parquet: 'TIMESTAMP_NS',
    nearest: (value) => (INSTANT.test(value) ? (value < LAST_INSTANT ? value : LAST_INSTANT) : undefined),
    // DuckDB's `strftime` garbles what follows nanoseconds.
    read: (column) =>
      `rpad(replace(${column}::VARCHAR, ' ', 'T') || if(epoch_ns(${column}) % 1000000000 = 0, '.', ''), 29, '0') || 'Z'`,
    boundsAs: 'text',
  },
  day: {
    parquet: 'DATE',
    nearest: (value) => (/^\d{4}-\d\d-\d\d$/.test(value) ? value : undefined),
    read: (column) => `${column}::VARCHAR`,
    boundsAs: 'text',
  },
} satisfies Record<ColumnType | 'instant' | 'day', Kind>;

export type Kinds = Map<string, Kind>;

/** Postgres has times and days as text, so they are told by their names: `at` and `…At`, `…Day` and `…On`. */
function kindOf(field: string, type: ColumnType): Kind {
  if (type !== 'text') return KINDS[type];
  if (/^at$|At$/.test(field)) return KINDS.instant;
  return /(Day|On)$/.test(field) ? KINDS.day : KINDS.text;
}

export const kindsOf = (columns: Record<string, ColumnType>): Kinds =>
  new Map(Object.entries(columns).map(([field, type]) => [field, kindOf(field, type)]));

/** A row as DuckDB is given it. `1.50` is the decimal 1.5, and only `verbatim` keeps its spelling. */
export function encoded(row: Fields, kinds: Kinds): Fields {
  const cells: Fields = {};
  let verbatim: Fields | undefined;
  for (const [field, kind] of kinds) {
    const value = row[field];
    if (value === undefined || value === null) continue;
    if (kind === KINDS.json) cells[field] = JSON.stringify(value);
    else if ((cells[field] = kind.nearest ? kind.nearest(value as string) : value) !== value)
      (verbatim ??= {})[field] = value;
  }
  cells.verbatim = verbatim && JSON.stringify(verbatim);
  return cells;
}

/**
 * SQL for a row as lines of JSON: an array of its plain cells, then `verbatim`, then each cell that is JSON already.
 * Those are most of a row, and would otherwise be escaped and parsed twice.
 */
export function asLines(kinds: Kinds, columnOf: (field: string, kind: Kind) => string): string {
  const plain = [];
  const json = ['verbatim'];
  for (const [field, kind] of kinds) {
    const column = columnOf(field, kind);
    if (kind === KINDS.json) json.push(column);
    else plain.push(kind.read?.(column) ?? column);
  }
  const lines = [
    `json_array(${plain.join()})::VARCHAR`,
    ...json.map((column) => `coalesce(${column}, 'null')`),
  ];
  return `concat_ws(chr(10), ${lines.join()})`;
}

/** From `asLines`. A cell that is null is a field left out. */
export function decoded(lines: string, kinds: Kinds): Fields {
  const parsed = lines.split('\n').map((line) => JSON.parse(line) as unknown);
  const [plain, verbatim, ...json] = parsed as [unknown[], Fields | null, ...unknown[]];
  const row: Fields = {};
  let place = 0;
  for (const [field, kind] of kinds) {
    const cell = kind === KINDS.json ? json.shift() : plain[place++];
    const value = verbatim?.[field] ?? cell;
    if (value !== null) row[field] = value;
  }
  return row;
}
