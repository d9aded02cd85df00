import type { Log, Transaction } from '#lib/database';
import type { AnyRules, ShardRules } from '#lib/kernel';
import { type Chunk, notesIn } from './chunk.js';
import { Journal } from './journal.js';
import { ProductMachines } from './product-machines.js';
import { type Projection, Projector, refusalsOf } from './projector.js';
import { ShardMachine } from './shard-machine.js';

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

/** Fills empty tables from the journal, up to a position. Gives the number of events. */
export async function remake(
  sql: Transaction,
  { rules, projections }: { rules: AnyRules; projections: readonly Projection[] },
  lastPosition: number,
  isolates = false,
): Promise<number> {
  const projector = new Projector(sql, rules.name, projections, isolates);
  const machines = 'create' in rules ? undefined : new ProductMachines(rules);
  let [step, characters, events]: [Chunk[], number, number] = [[], 0, 0];
  const write = async (): Promise<void> => {
    events += await projector.project(step);
    machines?.takeChanges()(sql);
    await projector.settle();
    machines?.saved();
    [step, characters] = [[], 0];
  };
  for await (const chunk of new Journal(rules.name).chunks(sql, 0, lastPosition)) {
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
    if (characters >= CHARACTERS_PER_STEP) await write();
  }
  await write();
  return events;
}

/** A shard's machine at a position, from the journal alone. */
export async function shardFromJournal(
  sql: Transaction,
  rules: ShardRules,
  shard: string,
  lastPosition: number,
  log: Log,
): Promise<ShardMachine> {
  const machine = new ShardMachine(rules, shard, log);
  for await (const chunk of new Journal(rules.name).chunks(sql, 0, lastPosition)) {
    if (chunk.shard === shard) await machine.redo(sql, chunk);
  }
  return machine;
}
