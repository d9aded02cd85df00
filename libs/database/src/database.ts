import pg from 'pg';
import { DataSource, type EntitySchema } from 'typeorm';
import { ControlSession } from './control-session.js';
import type { Log } from './log.js';
import { SetupError } from './setup-error.js';
import { inTransaction, type Sql, type Transaction } from './transaction.js';

export interface DatabaseSettings {
  url: string;
  /** How long a frozen process may keep its locks before Postgres ends its sessions. */
  leaseSeconds: number;
  /** For work on whole tables, whose queries may take any time. */
  isPatient?: boolean;
  /** How long to wait for a connection. */
  connectMillis?: number;
}

const CONNECT_TIMEOUT_MILLIS = 5000;
const READ_TIMEOUT_MILLIS = 30_000;
/** pg would wait for hours on a server that vanished without closing the connection. */
const ANSWER_TIMEOUT_MILLIS = 60_000;

/** The SQLSTATE of an error that Postgres itself reported. */
export const errorCodeOf = (error: unknown): string | undefined =>
  error instanceof pg.DatabaseError ? error.code : undefined;

export interface Connections extends Sql {
  /** If this throws, the work may still have been committed: the answer to COMMIT can be what was lost. */
  transaction<Result>(work: (sql: Transaction) => Promise<Result>): Promise<Result>;
}

const connectionsOf = (pool: pg.Pool): Connections => ({
  query: async <Row>(text: string, values?: unknown[], name?: string) =>
    (await pool.query(name ? { text, name } : text, values)).rows as Row[],
  transaction: (work) => inTransaction(pool, 'BEGIN', work),
});

/** Journals and tables are written with `pg` directly, each from a pool of its own that no reader can starve. */
export class Database implements Connections {
  readonly control: ControlSession;
  readonly reads: DataSource;
  /** For what a command waits for. */
  readonly commitPath: Connections;
  private readonly committers: pg.Pool;
  private readonly writers: pg.Pool;
  private readonly others: pg.Pool;

  constructor(
    { url, leaseSeconds, isPatient, connectMillis }: DatabaseSettings,
    entities: EntitySchema[],
    log: Log,
  ) {
    const connection = {
      connectionString: url,
      application_name: 'fairtape',
      connectionTimeoutMillis: connectMillis ?? CONNECT_TIMEOUT_MILLIS,
      query_timeout: isPatient ? 0 : ANSWER_TIMEOUT_MILLIS,
      keepAlive: true,
      keepAliveInitialDelayMillis: leaseSeconds * 1000,
    };
    // Not as parameters of the connection, which PgBouncer refuses.
    const setting = (...settings: string[]) => ({
      onConnect: (client: pg.ClientBase): unknown =>
        client.query(
          [`idle_in_transaction_session_timeout = ${isPatient ? 0 : leaseSeconds * 1000}`, ...settings]
            .map((one) => `SET ${one}`)
            .join('; '),
        ),
    });
    const noteLoss = (error: Error): void =>
      log.warn({ reason: error.message }, 'a database connection was lost');
    // A connection lost between two queries of a transaction reports on the client, which would end the process.
    const pool = (max: number, ...settings: string[]): pg.Pool =>
      new pg.Pool({ ...connection, ...setting(...settings), max, pipeline: true })
        .on('error', noteLoss)
        .on('connect', (client) => client.on('error', () => undefined));
    // Their statements are planned once, maybe while a table is still empty.
    this.committers = pool(10, 'enable_seqscan = off', 'jit = off');
    this.commitPath = connectionsOf(this.committers);
    this.writers = pool(5);
    this.others = pool(8);
    this.control = new ControlSession(connection, leaseSeconds, log);
    this.reads = new DataSource({
      type: 'postgres',
      entities,
      poolSize: 5,
      poolErrorHandler: noteLoss,
      installExtensions: false,
      isolateWhereStatements: true,
      // The address goes straight to pg, which takes some that TypeORM's own parser throws on.
      extra: { ...connection, ...setting(`statement_timeout = ${READ_TIMEOUT_MILLIS}`) },
    });
  }

  async open(): Promise<void> {
    await this.reads.initialize();
    await this.control.open();
    const [setting] = await this.query<{ synchronous_commit: string }>('SHOW synchronous_commit');
    if (setting?.synchronous_commit === 'off') {
      throw new SetupError(
        'the database has synchronous_commit off, so a crash would lose acknowledged commands. Turn it on.',
      );
    }
  }

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.others.query(text, values)).rows as Row[];
  }

  transaction<Result>(work: (sql: Transaction) => Promise<Result>): Promise<Result> {
    return inTransaction(this.writers, 'BEGIN', work);
  }

  /** Every query sees the database as the first one did. */
  snapshot<Result>(work: (sql: Transaction) => Promise<Result>): Promise<Result> {
    return inTransaction(this.others, 'BEGIN ISOLATION LEVEL REPEATABLE READ', work);
  }

  async close(): Promise<void> {
    await this.control.close();
    await Promise.all([
      this.committers.end(),
      this.writers.end(),
      this.others.end(),
      this.reads.isInitialized && this.reads.destroy(),
    ]);
  }
}
