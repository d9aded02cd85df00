import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDBConnection, StatementType } from '@duckdb/node-api';
import {
  Catalogue,
  CheckedFiles,
  openDuck,
  openStore,
  parquetSource,
  quotedText,
  type Stored,
} from '#lib/sealed';
import { csvText } from '#lib/service-kit';
import { groupBy } from '#lib/values';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';
import type { Span } from './check-files.js';

export interface QueryOptions extends Span {
  dataDir: string;
  format: 'table' | 'csv' | 'json';
}

type Table = Stored & { source: string };

const ROWS_IN_A_TABLE = 1000;
/** Not EXPLAIN, which with ANALYZE runs any statement. */
const READING = [StatementType.SELECT];
/** Where a table is looked for when it is named without its service. */
const SEARCH_ORDER = ['matching', 'ledger', 'surveillance', 'pricing', 'mistrades'];

export async function query(
  text: string,
  { dataDir, format, from = '', to = '9' }: QueryOptions,
): Promise<void> {
  const { location, sealed } = await withDatabase(dataDir, async (database, { sealing }) => ({
    location: sealing.location,
    sealed: await new Catalogue(database).files(
      `WHERE bounds IS NOT NULL AND manifest IN (SELECT number FROM sealed.manifests WHERE day BETWEEN $1 AND $2) ORDER BY path`,
      [from, to],
    ),
  }));
  if (sealed.length === 0)
    throw new UsageError('no rows of those days are sealed, and `fairtape query` reads nothing else');
  // Each file is checked before it is read, so those of other tables are left alone.
  const isAboutAll = /^\s*show\b|information_schema|duckdb_/i.test(text);
  const named = sealed.filter(
    ({ source }) => isAboutAll || new RegExp(`\\b${source.split('.')[1] ?? ''}\\b`, 'i').test(text),
  );
  const checked = new CheckedFiles(await openStore(location));
  const spill = mkdtempSync(join(tmpdir(), 'fairtape-spill-'));
  try {
    await checked.use(named, async (files) => {
      const connection = await (await openDuck({ temp_directory: spill })).connect();
      await defineTables(connection, named, files);
      await print(connection, text, format).catch((error: unknown) => {
        const tables = [...new Set(sealed.map(({ source }) => source))].join(', ');
        const { message } = error as Error;
        throw new UsageError(
          /Table with name/.test(message)
            ? `${message.split('\n')[0] ?? ''} Sealed rows are in: ${tables}`
            : message,
        );
      });
    });
  } finally {
    checked.close();
    rmSync(spill, { recursive: true, force: true });
  }
}

/** Afterwards the connection can reach these files and nothing else, and cannot undo that. */
async function defineTables(connection: DuckDBConnection, named: Table[], files: string[]): Promise<void> {
  const tables = groupBy(
    named.map(({ source }, index) => ({ source, file: files[index] ?? '' })),
    ({ source }) => source,
  );
  for (const service of SEARCH_ORDER) await connection.run(`CREATE SCHEMA ${service}`);
  for (const [source, own] of tables) {
    const rows = parquetSource(
      own.map(({ file }) => file),
      ', filename = true',
    );
    const day = `regexp_extract(filename, '.*day=([0-9-]{10})', 1)::DATE`;
    await connection.run(`CREATE VIEW ${source} AS SELECT ${day} AS day, * EXCLUDE (filename) FROM ${rows}`);
  }
  await connection.run(`SET search_path = '${SEARCH_ORDER.join()}'; SET allowed_paths = [${files.map(quotedText).join()}];
    SET enable_external_access = false; SET lock_configuration = true`);
}

async function print(
  connection: DuckDBConnection,
  text: string,
  format: QueryOptions['format'],
): Promise<void> {
  const statements = await connection.extractStatements(text);
  const statement = statements.count === 1 ? await statements.prepare(0) : undefined;
  if (!statement || !READING.includes(statement.statementType))
    throw new Error('give one statement that only reads, such as a SELECT');
  const result = await statement.stream();
  const names = result.deduplicatedColumnNames();
  const decimals = result.columnTypes().map((type) => type.toString().startsWith('DECIMAL'));
  const write = async (output: string): Promise<unknown> =>
    process.stdout.write(output) || once(process.stdout, 'drain');
  const shown: string[][] = [];
  if (format === 'csv') await write(csvText([names]));
  for await (const chunk of result.yieldRowsJson()) {
    const rows = chunk.map((row) =>
      row.map((cell, place) => (decimals[place] && typeof cell === 'string' ? withoutPadding(cell) : cell)),
    );
    if (format === 'csv') await write(csvText(rows));
    else if (format === 'json')
      await write(
        rows
          .map(
            (row) =>
              `${JSON.stringify(Object.fromEntries(names.map((name, place) => [name, row[place]])))}\n`,
          )
          .join(''),
      );
    else if (shown.push(...rows.map((row) => row.map(cellText))) > ROWS_IN_A_TABLE) break;
  }
  if (format !== 'table') return;
  const lines = [names, ...shown.slice(0, ROWS_IN_A_TABLE)];
  const widths = names.map((_, place) => Math.max(...lines.map((line) => line[place]?.length ?? 0)));
  await write(
    lines
      .map(
        (line) =>
          `${line
            .map((cell, place) => cell.padEnd(widths[place] ?? 0))
            .join('  ')
            .trimEnd()}\n`,
      )
      .join(''),
  );
  if (shown.length > ROWS_IN_A_TABLE) await write('… and more rows, which --format csv or json gives.\n');
}

const withoutPadding = (decimal: string): string =>
  decimal.includes('.') ? decimal.replace(/\.?0*$/, '') : decimal;

const cellText = (cell: unknown): string =>
  cell === null ? '' : typeof cell === 'string' && !/\p{Cc}/u.test(cell) ? cell : JSON.stringify(cell);
