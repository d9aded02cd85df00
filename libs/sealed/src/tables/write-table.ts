import { createHash } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import type { CataloguedFile } from '../catalogue.js';
import { SealedFault } from '../fault.js';
import { parquetSource, quotedText } from '../reader/duck.js';
import { askReader } from '../reader/reader.js';
import { digestOfFile, type Store } from '../store/store.js';
import { type ColumnType, encoded, type Fields, type Kinds, kindsOf, quotedColumn } from './columns.js';
import { filterOf } from './id-filter.js';
import type { Numbered, SealedTable } from './sealed-table.js';

/** Columns that only the files have, for those who read them with SQL. */
export type AddedColumns<Row> = Record<string, [ColumnType, (row: Row) => unknown]>;

export interface Destination {
  store: Store;
  path: string;
  /** The start of names for working files. */
  scratch: string;
}

const ROWS_PER_GROUP = 16_384;
const LONGEST_BOUND = 100;

/** Stores rows, given in order, as Parquet. It then reads them back as any list would. Gives nothing for no rows. */
export async function writeTable<Row extends object>(
  table: SealedTable<Row>,
  added: AddedColumns<Row>,
  batches: AsyncIterable<Numbered<Row>[]>,
  { store, path, scratch }: Destination,
): Promise<CataloguedFile | undefined> {
  const extras = Object.entries(added).filter(([field]) => !table.kinds.has(field));
  const extraKinds = kindsOf(Object.fromEntries(extras.map(([field, [type]]) => [field, type])));
  const kinds = new Map([...table.kinds, ...extraKinds]);
  const [lines, parquet] = [`${scratch}.jsonl`, `${scratch}.parquet`];
  const [sent, ids] = [createHash('sha256'), new Set<string>()];
  let [rows, first, last, longest] = [0, Infinity, 0, 0];
  for await (const batch of batches) {
    let text = '';
    for (const row of batch) {
      sent.update(JSON.stringify(row));
      const fields: Fields = { ...(row as Fields) };
      for (const [field, [, valueOf]] of extras) fields[field] = valueOf(row);
      for (const id of table.sought.flatMap((field) => fields[field] ?? [])) ids.add(id as string);
      const line = JSON.stringify(encoded(fields, kinds));
      text += `${line}\n`;
      [first, last, longest] = [Math.min(first, row.ordinal), row.ordinal, Math.max(longest, line.length)];
    }
    rows += batch.length;
    await appendFile(lines, text);
  }
  if (rows === 0) return undefined;

  await askReader('run', conversion(lines, parquet, kinds, longest));
  const stored = { path, ...(await digestOfFile(parquet)) };
  const bounds = await boundsOf(parquet, table.kinds);
  await store.put(path, { file: parquet });

  const received = createHash('sha256');
  for await (const batch of table.everyRowIn({ ...stored, fields: Object.keys(bounds) }))
    for (const row of batch) received.update(JSON.stringify(row));
  if (!received.digest().equals(sent.digest()))
    throw new SealedFault(`${path} does not give back the rows that were written`);
  const idFilter = ids.size > 0 ? filterOf(ids) : undefined;
  return { ...stored, source: table.source, rows, first, last, bounds, idFilter };
}

function conversion(lines: string, parquet: string, kinds: Kinds, longestLine: number): string {
  const given = [...kinds].map(([field, kind]) => `"${field}": '${kind.nearest ? 'VARCHAR' : kind.parquet}'`);
  const typed = [...kinds].map(([field, kind]) => `"${field}"::${kind.parquet} AS ${quotedColumn(field)}`);
  return `COPY (
    SELECT ${typed.join()}, verbatim FROM read_json(${quotedText(lines)}, format = 'newline_delimited',
      columns = {${given.join()}, verbatim: 'VARCHAR'}, maximum_object_size = ${Math.max(1 << 20, 4 * longestLine)})
  ) TO ${quotedText(parquet)} (FORMAT parquet, COMPRESSION zstd, COMPRESSION_LEVEL 9, ROW_GROUP_SIZE ${ROWS_PER_GROUP})`;
}

async function boundsOf(parquet: string, kinds: Kinds): Promise<NonNullable<CataloguedFile['bounds']>> {
  const entries = [...kinds].map(([field, kind]) => {
    const column = quotedColumn(field);
    const ends = ['min', 'max'].map((end) => kind.read?.(`${end}(${column})`) ?? `${end}(${column})`);
    const pair = kind.boundsAs ? `json_array(${ends.join()})` : 'NULL';
    return `'${field}', CASE WHEN count(${column}) = 0 THEN json_array() ELSE ${pair} END`;
  });
  const [text = ''] = await askReader(
    'run',
    `SELECT json_object(${entries.join()})::VARCHAR FROM ${parquetSource([parquet])}`,
  );
  const bounds = JSON.parse(text) as NonNullable<CataloguedFile['bounds']>;
  for (const [field, ends] of Object.entries(bounds))
    if (ends?.some((end) => String(end).length > LONGEST_BOUND)) bounds[field] = null;
  return bounds;
}
