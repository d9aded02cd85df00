import type { ServiceName } from '#lib/contracts';
import type { Database, Sql, Transaction } from '#lib/database';
import { present } from '#lib/values';
import { JournalTail } from './journal-tail.js';
import { type Projection, ProjectionFailure, Projector } from './projector.js';
import { Stops } from './stops.js';

/** A position in the journal, with the state that the writer had there. */
interface Checkpoint {
  position: number;
  save?(sql: Transaction): Promise<void>;
}

/** The positions of a service's journal and of its tables. */
export async function positionsOf(
  sql: Sql,
  service: ServiceName,
): Promise<{ journal: number; tables: number }> {
  const [row] = await sql.query<{ journal: string; tables: string }>(
    `SELECT head.position AS journal, tables.position AS tables
     FROM ${service}.journal_head AS head, ${service}.tables_head AS tables`,
  );
  if (!row) throw new Error(`The tables of ${service} have lost their place. Run \`fairtape rebuild\`.`);
  return { journal: Number(row.journal), tables: Number(row.tables) };
}

/** Writes a service's tables behind its journal. Rows and position move in one transaction, so each is written once. */
export class Tables {
  /** As last seen. Another process may have gone further. */
  position = 0;
  private readonly tail: JournalTail;

  constructor(
    private readonly service: ServiceName,
    private readonly projections: readonly Projection[],
    private readonly database: Database,
  ) {
    this.tail = JournalTail.of(database, service);
  }

  seenAt(position: number): void {
    this.position = position;
    this.tail.passed(this, position);
  }

  async write(checkpoint: Checkpoint): Promise<void> {
    const attempt = (isolates: boolean): Promise<number> =>
      this.database.transaction((sql) => this.writeIn(sql, checkpoint, isolates));
    this.seenAt(
      await attempt(false).catch((error: unknown) => {
        if (error instanceof ProjectionFailure) return attempt(true);
        throw error;
      }),
    );
  }

  private async writeIn(sql: Transaction, checkpoint: Checkpoint, isolates: boolean): Promise<number> {
    const { service } = this;
    // A table that grows this fast is always larger than its statistics say.
    sql.write('SET LOCAL enable_seqscan = off; SET LOCAL jit = off');
    const [[head], stops] = await Promise.all([
      sql.query<{ position: string }>(`SELECT position FROM ${service}.tables_head FOR UPDATE`),
      new Stops(sql, service).all('FOR UPDATE'),
    ]);
    let position = Number(
      present(head, `the place of ${service}'s tables; run \`fairtape rebuild\``).position,
    );
    const projector = new Projector(sql, service, this.projections, isolates);
    await projector.heed(stops, position);
    if (position < checkpoint.position) await checkpoint.save?.(sql);

    let events = 0;
    let before: Promise<void> | undefined;
    while (position < checkpoint.position) {
      const chunks = await this.tail.chunksAfter(this, position, checkpoint.position);
      const due = chunks.filter((chunk) => chunk.position <= checkpoint.position);
      events += await projector.project(due);
      // One part is prepared while Postgres works on the one before.
      const settled = projector.settle();
      settled.catch(() => undefined);
      await before;
      before = settled;
      position = present(due.at(-1), 'a journalled chunk').position;
    }
    await projector.settle();
    sql.write(`UPDATE ${service}.tables_head SET position = $1, events = events + $2`, [position, events]);
    return position;
  }
}
