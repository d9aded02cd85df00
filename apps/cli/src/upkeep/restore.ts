import { createReadStream } from 'node:fs';
import type { z } from 'zod';
import { SERVICE_NAMES } from '#lib/contracts';
import { migrate, type Sql } from '#lib/database';
import { MIGRATIONS } from '#migrations';
import { databaseForUpkeep, openStorage } from '../storage.js';
import { unreadable, UsageError } from '../usage-error.js';
import { BACKUP_FORMAT, backupHeader, backupLine, type StoredTable, tablesIn } from './backup-format.js';
import { gzippedLines } from './gzipped-lines.js';
import { bringSealed } from './sealed-backup.js';

/** The tables are made as they were at the backup, filled in one transaction, and only then brought up to date. */
export async function restore(path: string, dataDir: string, sealedFrom?: string): Promise<void> {
  const lines = linesOf(path);
  const header = parsed(backupHeader, (await lines.next()).value ?? '', path);
  const migrations = MIGRATIONS.filter(({ name }) => header.migrations.includes(name));
  if (header.fairtapeBackup > BACKUP_FORMAT || migrations.length < header.migrations.length) {
    throw new UsageError(
      `${path} was written by a newer release of Fairtape. Upgrade Fairtape; nothing was changed.`,
    );
  }

  const { settings, embedded } = await openStorage(dataDir, 'create');
  const database = databaseForUpkeep(settings);
  try {
    if ((await tablesIn(database)).length === 0) await migrate(settings.database.url, migrations);
    await requireUnused(database, migrations.length);
    const [rows, aboutFiles] = await database.transaction(
      async (sql) =>
        [
          await fill(sql, lines, path),
          header.sealed && (await bringSealed(sql, settings, header.sealed, sealedFrom)),
        ] as const,
    );
    await migrate(settings.database.url, MIGRATIONS, { tell: console.log, isAlone: true });
    // Or the copy would believe whatever the original publishes from now on.
    await database.query('UPDATE transport.cursors SET signing_key = NULL');
    console.log(`Restored ${rows.toLocaleString('en')} rows. \`fairtape verify\` checks them.`);
    if (aboutFiles) console.log(aboutFiles);
  } finally {
    await database.close();
    await embedded?.leave();
  }
}

/** Empty tables of the right shape, as a failed restore leaves them, will do. */
async function requireUnused(sql: Sql, migrationCount: number): Promise<void> {
  const traces = [
    'access.tokens',
    'matching.writers',
    ...SERVICE_NAMES.map((service) => `${service}.journal`),
  ];
  const signsOfUse = await sql.query(
    `SELECT 1 WHERE ${traces.map((table) => `EXISTS (SELECT FROM ${table})`).join(' OR ')}
        OR (SELECT count(*) FROM fairtape_migrations) <> $1`,
    [migrationCount],
  );
  if (signsOfUse.length > 0)
    throw new UsageError(
      'the database is in use. Restore into a new --data-dir or a new database; nothing was changed.',
    );
}

async function fill(sql: Sql, lines: AsyncIterable<string>, path: string): Promise<number> {
  await sql.query('SET CONSTRAINTS ALL DEFERRED');
  const tables = await tablesIn(sql);
  for (const { name } of tables)
    if (/_head$|^sealed\.schedule$/.test(name)) await sql.query(`DELETE FROM ${name}`);
  let [count, end] = [0, NaN];
  for await (const text of lines) {
    const line = parsed(backupLine, text, path);
    if ('end' in line) {
      end = line.end;
      continue;
    }
    const table = tables.find(({ name }) => name === line.table);
    if (!table) throw damaged(path);
    const columns = table.columns.join();
    const insert = `INSERT INTO ${table.name} (${columns}) OVERRIDING SYSTEM VALUE SELECT ${columns} FROM unnest($1::${table.name}[])`;
    await sql.query(insert, [line.rows]);
    count += line.rows.length;
  }
  if (count !== end) throw damaged(path);
  for (const table of tables) await continueIdentities(sql, table);
  // A table's last rows may all be sealed.
  if (tables.some(({ name }) => name === 'sealed.files')) {
    await sql.query(
      `SELECT setval(sequence, last) FROM (
         SELECT pg_get_serial_sequence(source, 'ordinal') AS sequence, max(last) AS last
         FROM sealed.files WHERE path LIKE '%.parquet' GROUP BY source) AS sealed
       WHERE last >= nextval(sequence)`,
    );
  }
  return count;
}

async function continueIdentities(sql: Sql, { name, identities }: StoredTable): Promise<void> {
  for (const column of identities) {
    await sql.query(`SELECT setval(pg_get_serial_sequence($1, $2), max("${column}")) FROM ${name}`, [
      name,
      column,
    ]);
  }
}

const damaged = (path: string): UsageError =>
  new UsageError(`${path} is not a complete Fairtape backup; nothing was restored`);

function parsed<Line>(schema: z.ZodType<Line>, text: string, path: string): Line {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw damaged(path);
  }
}

async function* linesOf(path: string): AsyncGenerator<string, undefined> {
  try {
    yield* gzippedLines(createReadStream(path));
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? damaged(path) : unreadable(path, error);
  }
}
