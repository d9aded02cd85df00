import type { OrderFact } from '#lib/contracts';
import type { Sql } from '#lib/database';

export type NumberedFact = OrderFact & { sequence: number; factId: string };

/** The facts of a source that matching has not confirmed yet. */
export class Outbox {
  constructor(
    private readonly sql: Sql,
    private readonly source: string,
  ) {}

  async add(firstSequence: number, facts: OrderFact[]): Promise<void> {
    if (facts.length === 0) return;
    await this.sql.query(
      `INSERT INTO transport.fix_facts (source, sequence, fact)
       SELECT $1, $2::bigint + place - 1, fact FROM unnest($3::text[]) WITH ORDINALITY AS facts (fact, place)`,
      [this.source, firstSequence, facts.map((fact) => JSON.stringify(fact))],
    );
  }

  /** A session that is set up anew counts from 1 again, so a fact's id also names the session. */
  async oldest(limit: number): Promise<NumberedFact[]> {
    const rows = await this.sql.query<{ sequence: string; fact: string; session: string }>(
      `SELECT sequence, fact, (SELECT session_id FROM transport.fix_sessions WHERE source = $1) AS session
       FROM transport.fix_facts WHERE source = $1 ORDER BY sequence LIMIT $2`,
      [this.source, limit],
    );
    return rows.map(({ sequence, fact, session }) => ({
      ...(JSON.parse(fact) as OrderFact),
      sequence: Number(sequence),
      factId: `${session}-${sequence}`,
    }));
  }

  async remove(facts: NumberedFact[]): Promise<void> {
    await this.sql.query('DELETE FROM transport.fix_facts WHERE source = $1 AND sequence BETWEEN $2 AND $3', [
      this.source,
      facts[0]?.sequence,
      facts.at(-1)?.sequence,
    ]);
  }

  async count(): Promise<number> {
    const [row] = await this.sql.query<{ count: string | null }>(
      'SELECT max(sequence) - min(sequence) + 1 AS count FROM transport.fix_facts WHERE source = $1',
      [this.source],
    );
    return Number(row?.count);
  }
}
