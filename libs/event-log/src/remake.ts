import type { Transaction } from '#lib/database';
import type { AnyRules } from '#lib/kernel';
import { type Chunk, notesIn } from './chunk.js';
import { Journal } from './journal.js';
import { ProductMachines } from './product-machines.js';
import { type Projection, Projector, refusalsOf } from './projector.js';

const CHARACTERS_PER_STEP = 2 << 20;

const CARRIED_INTO = {
  receipts: ['receipts', 'key, fingerprint, answer'],
  state: ['state', 'product, name, key, value'],
  archive: ['shelves', 'shelf, key, tags, value'],
} as const;

/** The tables that `remake` fills, beside a service's read models. */
export const ownTables = (rules: AnyRules): { table: string; keyColumns: string[] }[] => [
  { table: `${rules.name}.receipts`, keyColumns: ['key'] },
  ...(rules.keepsRefused ? [refusalsOf(rules.name)] : []),
  ...('create' in rules
    ? []
    : [
        { table: `${rules.name}.state`, keyColumns: ['product', 'name', 'key'] },
        { table: `${rules.name}.shelves`, keyColumns: ['shelf', 'key'] },
      ]),
];

/** Which of a table's rows are made from the journal up to a position. With several shards, receipts run ahead. */
export const madeUpTo = (table: string, position: number): string =>
  table.endsWith('.receipts')
    ? `(position > ${position} AND position <= (SELECT head.position FROM ${table.replace(/receipts$/, 'journal_head')} AS head)) IS NOT TRUE`
    : 'true';

/** What was done to the tables beside projecting: rows were sealed at certain positions, or removed with the journal's start. */
export interface Past {
  /** The journal is sealed up to this position. */
  sealedUpTo: number;
  /** The next position at which `reach` has something to do. */
  nextStop: number;
  /** Gives where the tables then stand. */
  begin(sql: Transaction): Promise<{ position: number; events: number }>;
  reach(sql: Transaction, position: number): Promise<void>;
  end(sql: Transaction): Promise<void>;
}

/** Fills empty tables from the journal, up to a position. Gives the number of events. */
export async function remake(
  sql: Transaction,
  { rules, projections }: { rules: AnyRules; projections: readonly Projection[] },
  lastPosition: number,
  past: Past,
  isolates = false,
): Promise<number> {
  const projector = new Projector(sql, rules.name, projections, isolates, past.sealedUpTo);
  const machines = 'create' in rules ? undefined : new ProductMachines(rules);
  const start = await past.begin(sql);
  await past.reach(sql, start.position);
  await machines?.restore(sql, start.position);
  let [step, characters, events]: [Chunk[], number, number] = [[], 0, start.events];
  const write = async (): Promise<void> => {
    events += await projector.project(step);
    machines?.takeChanges()(sql);
    await projector.settle();
    machines?.saved();
    [step, characters] = [[], 0];
  };
  for await (const chunk of new Journal(rules.name).chunks(sql, start.position, lastPosition)) {
    const { carried } = notesIn(chunk);
    if (carried && carried.table !== 'streams') {
      const [table, columns] = CARRIED_INTO[carried.table];
      await sql.query(
        `INSERT INTO ${rules.name}.${table} (${columns}) SELECT ${columns}
         FROM json_populate_recordset(NULL::${rules.name}.${table}, $1::json -> 'carried' -> 'rows')`,
        [chunk.notes],
      );
      if (table === 'state') await machines?.restore(sql, 0);
    }
    // The state that stored format 1 had reached is carried over, and its chunks do not say what they were made from.
    if (chunk.notes !== null) await machines?.redo(sql, chunk);
    step.push(chunk);
    characters += chunk.events.length + (chunk.notes?.length ?? 0);
    if (characters < CHARACTERS_PER_STEP && chunk.position < past.nextStop) continue;
    await write();
    await past.reach(sql, chunk.position);
  }
  await write();
  await past.end(sql);
  return events;
}
