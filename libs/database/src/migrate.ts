import { DataSource, type MigrationInterface } from 'typeorm';
import { SetupError } from './setup-error.js';

const TABLE = 'fairtape_migrations';
const LOCK = "hashtextextended('fairtape migrations', 0)";

/** By SQLSTATE. */
const NEEDS: Record<string, string> = {
  42501:
    'To set it up or upgrade it, the role of DATABASE_URL must own it, or have CREATE on it and on its schema public and own what Fairtape has made there.',
  25006: 'DATABASE_URL must name the primary server.',
};

/** Brings the database up to date. Processes that start together take turns. */
export async function migrate(url: string, migrations: (new () => MigrationInterface)[]): Promise<void> {
  const source = new DataSource({
    type: 'postgres',
    extra: { connectionString: url },
    migrations,
    migrationsTableName: TABLE,
    installExtensions: false,
    connectTimeoutMS: 10_000,
  });
  await source.initialize().catch((error: unknown) => {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new SetupError(`cannot connect to the database: ${message || (code ?? 'no answer')}`);
  });
  try {
    await refuseSharedSessions(source);
    // The lock ends with the connection.
    await source.createQueryRunner().query(`SELECT pg_advisory_lock(${LOCK})`);
    await refuseNewerFormat(source, new Set(migrations.map(({ name }) => name)));
    await source.runMigrations({ transaction: 'all' });
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw code in NEEDS ? new SetupError(`the database says "${message}". ${NEEDS[code] ?? ''}`) : error;
  } finally {
    await source.destroy();
  }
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

async function refuseNewerFormat(source: DataSource, known: Set<string>): Promise<void> {
  const [table] = await source.query<{ name: string | null }[]>(`SELECT to_regclass('${TABLE}') AS name`);
  if (!table?.name) return;
  const applied = await source.query<{ name: string }[]>(`SELECT name FROM ${TABLE} ORDER BY id`);
  const unknown = applied.find(({ name }) => !known.has(name));
  if (unknown) {
    throw new SetupError(
      `the database was written by a newer release of Fairtape (it has the migration ${unknown.name}). ` +
        'Upgrade Fairtape; nothing was changed.',
    );
  }
}
