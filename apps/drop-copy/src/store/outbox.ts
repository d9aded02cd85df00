import type { OrderFact } from '#lib/contracts';
import type { Sql } from '#lib/database';

export interface Waiting {
  number: number;
  fact: OrderFact;
}

/** The facts of a source that matching has not confirmed yet. */
export class Outbox {
  constructor(
    private readonly sql: Sql,
    private readonly source: string,
  ) {}

  async add(firstNumber: number, facts: OrderFact[]): Promise<void> {
    if (facts.length === 0) return;
    await this.sql.query(
      `INSERT INTO transport.fix_facts (source, sequence, fact)
       SELECT $1, $2::bigint + place - 1, fact FROM unnest($3::text[]) WITH ORDINALITY AS facts (fact, place)`,
      [this.source, firstNumber, facts.map((fact) => JSON.stringify(fact))],
    );
  }

  /** A session that is set up anew counts from 1 again, so a fact's id also names the session. */
  async oldest(limit: number): Promise<Waiting[]> {
    const rows = await this.sql.query<{ sequence: string; fact: string; session: string }>(
      `SELECT sequence, fact, (SELECT session_id FROM transport.fix_sessions WHERE source = $1) AS session
       FROM transport.fix_facts WHERE source = $1 ORDER BY sequence LIMIT $2`,
      [this.source, limit],
    );
    return rows.map(({ sequence, fact, session }) => ({
      number: Number(sequence),
      fact: { ...(JSON.parse(fact) as OrderFact), factId: `${session}-${sequence}` },
    }));
  }

  async remove(facts: Waiting[]): Promise<void> {
    await this.sql.query('DELETE FROM transport.fix_facts WHERE source = $1 AND sequence = ANY($2)', [
      this.source,
      facts.map(({ number }) => number),
    ]);
  }

  async count(): Promise<number> {
    const [row] = await this.sql.query<{ count: string }>(
      'SELECT count(*) FROM transport.fix_facts WHERE source = $1',
      [this.source],
    );
    return Number(row?.count);
  }
}
