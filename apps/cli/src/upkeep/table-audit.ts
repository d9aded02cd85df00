import { isDeepStrictEqual } from 'node:util';
import { pino } from 'pino';
import type { Transaction } from '#lib/database';
import {
  madeUpTo,
  ownTables,
  positionsOf,
  ProjectionFailure,
  remake,
  ShardMachine,
  streamHeads,
  unfilledOf,
} from '#lib/event-log';
import type { ShardRules } from '#lib/kernel';
import type { ServiceDefinition } from '#lib/service-kit';
import type { History } from '../sealing/history.js';
import { oldReceiptsOf, remadeTablesOf } from '../sealing/sealed-parts.js';
import { copyOf, onCopiesOf } from './table-copies.js';

type Row = Record<string, unknown>;

/** Makes temporary copies of the tables from the journal, and describes the first row that differs. */
export async function firstTableFault(
  sql: Transaction,
  service: ServiceDefinition,
  history: History,
): Promise<string | undefined> {
  const { rules } = service;
  const position = await positionsOf(sql, rules.name).then(
    ({ tables }) => tables,
    () => undefined,
  );
  if (position === undefined) return `${rules.name}.tables_head is empty`;
  const compared = [...service.readModels, ...ownTables(rules)];
  const onCopies = await onCopiesOf(sql, remadeTablesOf(service));
  const unfilled = await unfilledOf(sql, rules.name, service.projections);
  const projections = service.projections.filter((projection) => !unfilled.includes(projection));
  try {
    await sql.savepoint(async () => {
      await remake(onCopies, { rules, projections }, position, history);
    });
  } catch (error) {
    if (!(error instanceof ProjectionFailure)) throw error;
    return `the tables cannot take the journal's events: ${error.message}`;
  }
  if (history.fault) return history.fault;
  const { areForgotten } = await oldReceiptsOf(sql, service);
  for (const model of compared) {
    const { table, keyColumns: key } = model;
    const isReceipts = table.endsWith('.receipts');
    // Sealing may have been broken off before it had forgotten old receipts, and given the others their answers.
    const unansweredYet = `CASE WHEN stored.answer IS NULL AND stored.position <= ${history.sealedUpTo} THEN 'answer' ELSE '' END`;
    // State is JSON kept as text, whose fields may come in any order.
    const content = (alias: string): string =>
      table.endsWith('.state')
        ? `to_jsonb(${alias}) || jsonb_build_object('value', ${alias}.value::jsonb)`
        : `to_jsonb(${alias}) - 'ordinal' - ${isReceipts ? unansweredYet : "''"}`;
    const order = 'entity' in model ? 'coalesce(due.ordinal, stored.ordinal)' : key.join();
    const [row] = await sql.query<{ stored: Row | null; due: Row | null }>(
      `SELECT ${content('stored')} AS stored, ${content('due')} AS due
       FROM (SELECT * FROM ${table} AS receipt WHERE ${madeUpTo(table, position)} AND NOT ${isReceipts ? areForgotten : 'false'}) AS stored
       FULL JOIN ${copyOf(table)} AS due USING (${key.join()})
       WHERE ${content('stored')} IS DISTINCT FROM ${content('due')} ORDER BY ${order} LIMIT 1`,
    );
    if (row) return `${table}: ${describeDifference(key, row)}`;
  }
  return 'create' in rules ? firstSnapshotFault(sql, rules, history) : undefined;
}

/** Only the snapshot that a start would use. */
async function firstSnapshotFault(
  sql: Transaction,
  rules: ShardRules,
  history: History,
): Promise<string | undefined> {
  const log = pino({ level: 'silent' });
  for (const shard of new Set((await streamHeads(sql, rules.name)).map((stream) => stream.shard))) {
    const stored = new ShardMachine(rules, shard, log);
    const position = await stored.restore(sql);
    const due = await history.shardAt(sql, rules, shard, position);
    if (!isDeepStrictEqual(stored.contents(), due.contents()))
      return `${rules.name}.snapshots: that of shard ${shard} at position ${position} is not what the journal gives`;
  }
  return undefined;
}

function describeDifference(key: string[], { stored, due }: { stored: Row | null; due: Row | null }): string {
  const row = `the row with ${key.map((column) => `${column} ${JSON.stringify((due ?? stored)?.[column])}`).join(', ')}`;
  if (!stored) return `${row} is missing`;
  if (!due) return `${row} is not in the journal`;
  const altered = Object.keys(due).filter(
    (column) => JSON.stringify(due[column]) !== JSON.stringify(stored[column]),
  );
  return `${row} was altered in ${altered.join(', ') || 'a number'}`;
}
