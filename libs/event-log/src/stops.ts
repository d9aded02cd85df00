import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';

/** A product that one service cannot go on with. What it has not taken waits in the journals. */
export interface Stop {
  product: string;
  /** The rules failed on an input, or the tables on an event of the service's own. */
  part: 'rules' | 'tables';
  /** The event's id, the command's type, or "a deadline". */
  input: string;
  /** For tables: the first event that they lack. */
  sequence?: number;
  reason: string;
  isResumed?: boolean;
}

/** Announced when a product is resumed, or a writer's term was ended from outside. */
export const STOPS_SUBJECT = 'stops';

export class Stops {
  constructor(
    private readonly sql: Sql,
    private readonly service: ServiceName,
  ) {}

  async all(lock: '' | 'FOR UPDATE' = ''): Promise<Stop[]> {
    const rows = await this.sql.query<Stop>(
      `SELECT product, part, input, sequence, reason, is_resumed AS "isResumed"
       FROM ${this.service}.stops ORDER BY stopped_at ${lock}`,
    );
    return rows.map((row) => ({ ...row, sequence: Number(row.sequence) }));
  }

  async add({ product, part, input, sequence, reason }: Stop): Promise<void> {
    await this.sql.query(
      `INSERT INTO ${this.service}.stops (product, part, input, sequence, reason) VALUES ($1, $2, $3, $4, $5)
       ON CONFLICT (product, part) DO UPDATE
         SET (input, sequence, reason, stopped_at, is_resumed) = ($3, $4, $5, now(), false)`,
      [product, part, input, sequence, reason.replace(/[\p{Cc}\p{Cs}]/gu, ' ').slice(0, 500)],
    );
  }

  /** The service tries again, and stops again if the cause is still there. Says whether the product was stopped. */
  async resume(product: string): Promise<boolean> {
    const resume = `UPDATE ${this.service}.stops SET is_resumed = true WHERE product = $1 RETURNING 1`;
    return (await this.sql.query(resume, [product])).length > 0;
  }

  async removeResumed(part: Stop['part']): Promise<void> {
    await this.sql.query(`DELETE FROM ${this.service}.stops WHERE part = $1 AND is_resumed`, [part]);
  }
}
