import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { type Database, EmbeddedPostgres, migrate } from '#lib/database';
import { sealedFilesAreIn } from '#lib/sealed';
import {
  type AnyService,
  databaseFor,
  readSettings,
  type ServiceDefinition,
  type Settings,
} from '#lib/service-kit';
import { MIGRATIONS } from '#migrations';
import { UsageError } from './usage-error.js';

export interface Storage {
  settings: Settings;
  embedded: EmbeddedPostgres | undefined;
}

/** The database of `DATABASE_URL`, or else the embedded one, started if need be. Call `leave` on it afterwards. */
export async function openStorage(dataDir: string, whenMissing: 'create' | 'refuse'): Promise<Storage> {
  const variables = { ...process.env, FAIRTAPE_DATA_DIR: dataDir };
  if (process.env.DATABASE_URL) return { settings: readSettings(variables), embedded: undefined };
  // Checked before anything is started for it.
  readSettings({ ...variables, DATABASE_URL: 'postgres://' });
  const embedded = new EmbeddedPostgres(dataDir);
  if (!embedded.exists && whenMissing === 'refuse') {
    throw new UsageError(
      `there is no database in ${dataDir}. Run \`fairtape start\` first, or name one with --data-dir or DATABASE_URL.`,
    );
  }
  await embedded.start();
  const settings = readSettings({ ...variables, DATABASE_URL: embedded.url });
  settings.secretKeys.push(keyIn(dataDir));
  return { settings, embedded };
}

/** Beside the database and not in it, so that no backup or dump holds it. */
function keyIn(dataDir: string): string {
  const path = join(dataDir, 'secret.key');
  if (!existsSync(path)) {
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, randomBytes(32).toString('hex'), { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } catch (error) {
      // Of two processes that start together, the first one's holds.
      if (!existsSync(path)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, 'utf8').trim();
}

/** It can read the tables of `services` through their read models. */
export function databaseForUpkeep(
  { database, sealing }: Settings,
  services: ServiceDefinition[] = [],
): Database {
  sealedFilesAreIn(sealing.location);
  return databaseFor(services as AnyService[], { ...database, isPatient: true }, pino({ level: 'silent' }));
}

type Work<Result> = (database: Database, settings: Settings) => Promise<Result>;

/** For a command that works on the database, whether or not the services are running. */
export const withDatabase = <Result>(
  dataDir: string,
  work: Work<Result>,
  services?: ServiceDefinition[],
): Promise<Result> =>
  withDatabaseAsItIs(
    dataDir,
    async (database, settings) => {
      await migrate(settings.database.url, MIGRATIONS, { tell: console.error });
      await database.open();
      return work(database, settings);
    },
    services,
  );

/** Neither upgraded nor opened: only for plain SQL. */
export async function withDatabaseAsItIs<Result>(
  dataDir: string,
  work: Work<Result>,
  services?: ServiceDefinition[],
): Promise<Result> {
  const { settings, embedded } = await openStorage(dataDir, 'refuse');
  const database = databaseForUpkeep(settings, services);
  try {
    return await work(database, settings);
  } finally {
    await database.close();
    await embedded?.leave();
  }
}
