import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { type Sql, storedFormat } from '#lib/database';
import { MIGRATIONS } from '#migrations';
import { withDatabaseAsItIs } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { BACKUP_FORMAT, tablesIn } from './backup-format.js';
import { noteOnSealed, type SealedNote } from './sealed-backup.js';

const CHARACTERS_PER_LINE = 4 << 20;
const MOST_ROWS_PER_LINE = 5000;
/** Rows of these tables differ in size a thousandfold, so the last fetch says little about the next. */
const LARGE_ROWS = /\.(journal|snapshots|files|dead_letters|attachments)$/;

/** It upgrades nothing, so a backup that is taken before an upgrade is one that the earlier release can restore. */
export async function backup(path: string, dataDir: string): Promise<void> {
  if (existsSync(path)) throw new UsageError(`${path} exists already, and a backup never overwrites`);
  const unfinished = `${path}.unfinished`;
  const count: { rows: number; sealed?: SealedNote } = { rows: 0 };
  try {
    await withDatabaseAsItIs(dataDir, async (database, settings) => {
      const migrations = await storedFormat(settings.database.url, MIGRATIONS);
      if (migrations.length === 0) throw new UsageError('the database has nothing of Fairtape to back up');
      await database.snapshot(
        // It holds token hashes, webhook secrets and every member's business.
        async (sql) =>
          pipeline(
            linesOf(sql, count, migrations, (count.sealed = await noteOnSealed(sql, settings))),
            createGzip({ level: 3 }),
            createWriteStream(unfinished, { mode: 0o600, flush: true }),
          ),
      );
    });
    await rename(unfinished, path);
  } catch (error) {
    await rm(unfinished, { force: true });
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall === 'open' || syscall === 'write'
      ? new UsageError(`cannot write ${path}: ${message}`)
      : error;
  }
  console.log(`Wrote ${count.rows.toLocaleString('en')} rows to ${path}.`);
  if (count.sealed)
    console.log(
      `It needs the ${count.sealed.files} sealed files in ${count.sealed.location}, which it does not hold.`,
    );
}

async function* linesOf(
  sql: Sql,
  count: { rows: number },
  migrations: string[],
  sealed?: SealedNote,
): AsyncGenerator<string> {
  const line = (value: object): string => `${JSON.stringify(value)}\n`;
  await sql.query("SET LOCAL DateStyle = 'ISO'");
  yield line({ fairtapeBackup: BACKUP_FORMAT, migrations, sealed });
  for (const { name: table } of await tablesIn(sql)) {
    await sql.query(
      `DECLARE rows NO SCROLL CURSOR FOR SELECT whole_row::text AS text FROM ${table} AS whole_row`,
    );
    for (let size = 1; ;) {
      const rows = (await sql.query<{ text: string }>(`FETCH ${size} FROM rows`)).map(({ text }) => text);
      if (rows.length === 0) break;
      count.rows += rows.length;
      const text = line({ table, rows });
      yield text;
      const most = LARGE_ROWS.test(table) ? 50 : MOST_ROWS_PER_LINE;
      size = Math.min(most, Math.ceil((rows.length * CHARACTERS_PER_LINE) / text.length));
    }
    await sql.query('CLOSE rows');
  }
  yield line({ end: count.rows });
}
