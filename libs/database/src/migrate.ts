import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, type MigrationInterface, MigrationExecutor, type QueryRunner } from 'typeorm';
import { SetupError } from './setup-error.js';
import type { Sql } from './transaction.js';

const TABLE = 'fairtape_migrations';
const LOCK = "hashtextextended('fairtape migrations', 0)";
const POLL_MILLIS = 100;
/** The sessions of a process that has just ended take a moment to go. */
const LEAVING_MILLIS = 2000;
const TELL_EVERY_MILLIS = 10_000;

type Migrations = (new () => MigrationInterface)[];

interface Upgrading {
  /** Gets a sentence for each step, and more while one lasts. A new database is set up in silence. */
  tell?: (progress: string) => void;
  /** The caller has made sure that all other sessions are its own. */
  isAlone?: boolean;
}

/** By SQLSTATE. */
const NEEDS: Record<string, string> = {
  42501:
    'To set it up or upgrade it, the role of DATABASE_URL must own it, or have CREATE on it and on its schema public and own what Fairtape has made there.',
  25006: 'DATABASE_URL must name the primary server.',
};

/** Brings the database up to date, all or nothing. Processes that start together take turns. */
export async function migrate(
  url: string,
  migrations: Migrations,
  { tell = () => undefined, isAlone }: Upgrading = {},
): Promise<void> {
  const source = await connect(url, migrations);
  try {
    await refuseSharedSessions(source);
    const runner = source.createQueryRunner();
    const sql: Sql = { query: (text) => runner.query(text) };
    await sql.query('SET statement_timeout = 0');
    // Or the work of a killed process would run on to its end, and hold up the next. A server on Windows refuses this.
    await sql.query("SET client_connection_check_interval = '1s'").catch(() => undefined);
    // The lock ends with the connection.
    await telling(
      tell,
      'waiting for another process to upgrade the database',
      sql.query(`SELECT pg_advisory_lock(${LOCK})`),
    );
    const applied = await appliedOf(sql, migrations);
    if (applied.length === migrations.length) return;
    if (applied.length > 0 && !isAlone) await refuseEarlierRelease(sql);
    await runPending(source, runner, applied.length > 0 ? tell : () => undefined);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw code in NEEDS ? new SetupError(`the database says "${message}". ${NEEDS[code] ?? ''}`) : error;
  } finally {
    await source.destroy();
  }
}

/** The names of the migrations that the database has had. It refuses a newer format, and changes nothing. */
export async function storedFormat(url: string, known: Migrations): Promise<string[]> {
  const source = await connect(url, known);
  return appliedOf({ query: (text) => source.query(text) }, known).finally(() => source.destroy());
}

async function connect(url: string, migrations: Migrations): Promise<DataSource> {
  const source = new DataSource({
    type: 'postgres',
    extra: { connectionString: url },
    migrations,
    migrationsTableName: TABLE,
    installExtensions: false,
    connectTimeoutMS: 10_000,
  });
  return source.initialize().catch((error: unknown) => {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new SetupError(`cannot connect to the database: ${message || (code ?? 'no answer')}`);
  });
}

async function runPending(
  source: DataSource,
  runner: QueryRunner,
  tell: (progress: string) => void,
): Promise<void> {
  const executor = new MigrationExecutor(source, runner);
  const pending = await executor.getPendingMigrations();
  await runner.startTransaction();
  for (const [index, migration] of pending.entries()) {
    const step = `upgrading the database: step ${index + 1} of ${pending.length}, ${migration.name.replace(/\d+$/, '')}`;
    tell(step);
    await telling(tell, step, executor.executeMigration(migration));
  }
  await runner.commitTransaction();
  tell('the database is upgraded');
}

async function telling(
  tell: (progress: string) => void,
  what: string,
  work: Promise<unknown>,
): Promise<void> {
  const start = performance.now();
  const timer = setInterval(
    () => tell(`${what}, for ${Math.round((performance.now() - start) / 1000)} s now`),
    TELL_EVERY_MILLIS,
  );
  await work.finally(() => clearInterval(timer));
}

/** Behind a pooler in transaction mode, two idle connections take turns on one session, or one moves between several. */
async function refuseSharedSessions(source: DataSource): Promise<void> {
  const [one, other] = [source.createQueryRunner(), source.createQueryRunner()];
  const sessions: unknown[] = [];
  for (const runner of [one, other, one]) {
    const [{ pid }] = (await runner.query('SELECT pg_backend_pid() AS pid')) as [{ pid: number }];
    sessions.push(pid);
  }
  await Promise.all([one.release(), other.release()]);
  if (sessions[0] === sessions[1] || sessions[0] !== sessions[2])
    throw new SetupError(
      'DATABASE_URL leads to a pooler that shares sessions, and Fairtape holds locks in them. Set its pool_mode to session.',
    );
}

async function appliedOf(sql: Sql, known: Migrations): Promise<string[]> {
  const [table] = await sql.query<{ name: string | null }>(`SELECT to_regclass('${TABLE}') AS name`);
  if (!table?.name) return [];
  const applied = (await sql.query<{ name: string }>(`SELECT name FROM ${TABLE} ORDER BY id`)).map(
    ({ name }) => name,
  );
  const unknown = applied.find((one) => !known.some(({ name }) => name === one));
  if (unknown) {
    throw new SetupError(
      `the database was written by a newer release of Fairtape (it has the migration ${unknown}). ` +
        'Upgrade Fairtape; nothing was changed.',
    );
  }
  return applied;
}

/** This release connects under that name only once the database is up to date. */
async function refuseEarlierRelease(sql: Sql): Promise<void> {
  const sessions = `SELECT FROM pg_stat_activity WHERE application_name = 'fairtape' AND datname = current_database()`;
  for (let waited = 0; (await sql.query(sessions)).length > 0; waited += POLL_MILLIS) {
    if (waited >= LEAVING_MILLIS) {
      throw new SetupError(
        'the database needs an upgrade, and an earlier release is still using it. Stop all its services; nothing was changed.',
      );
    }
    await sleep(POLL_MILLIS);
  }
}
