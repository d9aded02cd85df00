import type { EventFrom, ServiceName } from '#lib/contracts';
import type { Sql, Transaction } from '#lib/database';
import { Journal } from './journal.js';
import type { Projection } from './projector.js';

const EVENTS_PER_STEP = 5000;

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

/** Brings their tables to where the others are. */
export async function fillNewTables(
  sql: Transaction,
  service: ServiceName,
  projections: readonly Projection[],
): Promise<void> {
  const [head] = await sql.query<{ position: string }>(
    `SELECT position FROM ${service}.tables_head WHERE unfilled <> '{}' FOR UPDATE`,
  );
  if (!head) return;
  const due = await unfilledOf(sql, service, projections);
  const journal = new Journal(service);
  const step: EventFrom<ServiceName>[] = [];
  const write = async (): Promise<void> => {
    const events = step.splice(0);
    for (const project of due) await project(sql, events);
  };
  for await (const chunk of journal.chunks(sql, 0, Number(head.position)))
    if (step.push(...journal.eventsIn(chunk)) >= EVENTS_PER_STEP) await write();
  await write();
  sql.write(`UPDATE ${service}.tables_head SET unfilled = '{}'`);
}
