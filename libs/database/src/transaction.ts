import type pg from 'pg';

export interface Sql {
  /** With a `name`, the statement is parsed and planned once on each connection. */
  query<Row>(text: string, values?: unknown[], name?: string): Promise<Row[]>;
}

export interface Transaction extends Sql {
  /**
   * Sends a statement and does not wait, so Postgres works on it while the next is prepared. Later statements see
   * its effect, and if it fails, the transaction does.
   */
  write(text: string, values?: unknown[]): void;
  /** If `work` throws, what it did is undone, and the transaction goes on. */
  savepoint(work: () => Promise<void>): Promise<void>;
}

/** The pool's clients must be in pipeline mode. */
export async function inTransaction<Result>(
  pool: pg.Pool,
  begin: string,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  // Statements behind a failed one only say that the transaction is aborted. The first failure has the cause.
  let firstFailure: Error | undefined;
  const query = async <Row>(text: string, values?: unknown[], name?: string): Promise<Row[]> => {
    try {
      return (await client.query(name ? { text, name } : text, values)).rows as Row[];
    } catch (error) {
      throw (firstFailure ??= error as Error);
    }
  };
  let lastWrite: Promise<unknown> | undefined;
  const write = (text: string, values?: unknown[]): void => {
    lastWrite = query(text, values).catch(() => undefined);
  };
  const savepoint = async (part: () => Promise<void>): Promise<void> => {
    await query('SAVEPOINT part');
    try {
      await part();
    } catch (error) {
      await lastWrite;
      firstFailure = undefined;
      await query('ROLLBACK TO part');
      throw error;
    } finally {
      write('RELEASE part');
    }
  };
  try {
    await client.query(begin);
    const result = await work({ query, write, savepoint });
    // A failure on this side, such as a time-out, does not abort the transaction, so COMMIT is not sent ahead.
    await lastWrite;
    if (firstFailure) throw firstFailure;
    const { command } = await client.query('COMMIT');
    if (command !== 'COMMIT') throw new Error('The transaction had already failed.');
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back, and works even when the server no longer answers.
    client.release(true);
    throw error;
  }
}
