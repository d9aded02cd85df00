import { setTimeout as sleep } from 'node:timers/promises';
import type { EventFrom, ServiceName } from '#lib/contracts';
import type { Log, Sql, Transaction } from '#lib/database';
import { Journal } from './journal.js';
import type { Projection } from './projector.js';

const EVENTS_PER_STEP = 5000;
const TELL_EVERY_MILLIS = 10_000;
const POLL_MILLIS = 200;

const names = new WeakMap<object, string>();

/**
 * For a projection whose tables are newer than a stored journal. Their migration adds this name to `tables_head.unfilled`,
 * and the service fills them at its next start, so that no migration has to say in SQL what the projection says.
 */
export function addedLater<Service extends ServiceName>(
  name: string,
  projection: Projection<Service>,
): Projection<Service> {
  names.set(projection, name);
  return projection;
}

/** Those whose tables are still empty. */
export async function unfilledOf(
  sql: Sql,
  service: ServiceName,
  projections: readonly Projection[],
): Promise<Projection[]> {
  const [head] = await sql.query<{ unfilled: string[] }>(`SELECT unfilled FROM ${service}.tables_head`);
  return projections.filter((projection) => head?.unfilled.includes(names.get(projection) ?? ''));
}

/** Where the other tables are, if some are still empty. A rival may fill them for longer than a query may wait. */
async function claimFilling(sql: Sql, service: ServiceName): Promise<number | undefined> {
  const unfilled = `SELECT position FROM ${service}.tables_head WHERE unfilled <> '{}'`;
  while ((await sql.query(unfilled)).length > 0) {
    const [head] = await sql.query<{ position: string }>(`${unfilled} FOR UPDATE SKIP LOCKED`);
    if (head) return Number(head.position);
    await sleep(POLL_MILLIS);
  }
  return undefined;
}

/** Brings their tables to where the others are. */
export async function fillNewTables(
  sql: Transaction,
  service: ServiceName,
  projections: readonly Projection[],
  log: Log,
): Promise<void> {
  const end = await claimFilling(sql, service);
  if (end === undefined) return;
  const due = await unfilledOf(sql, service, projections);
  const journal = new Journal(service);
  const step: EventFrom<ServiceName>[] = [];
  const write = async (): Promise<void> => {
    const events = step.splice(0);
    for (const project of due) await project(sql, events);
  };
  let toldAt = -Infinity;
  for await (const chunk of journal.chunks(sql, 0, end)) {
    if (step.push(...journal.eventsIn(chunk)) >= EVENTS_PER_STEP) await write();
    if (performance.now() - toldAt < TELL_EVERY_MILLIS) continue;
    toldAt = performance.now();
    log.info(`filling new tables from the journal: chunk ${chunk.position} of ${end}`);
  }
  await write();
  sql.write(`UPDATE ${service}.tables_head SET unfilled = '{}'`);
}
