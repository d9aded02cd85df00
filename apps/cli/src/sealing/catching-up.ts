import { setTimeout as sleep } from 'node:timers/promises';
import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { positionsOf } from '#lib/event-log';
import { UsageError } from '../usage-error.js';

const [POLL_MILLIS, POLLS] = [100, 300];

export async function waitUntil(otherwise: string, holds: () => Promise<boolean>): Promise<void> {
  for (let poll = 0; !(await holds()); poll++) {
    if (poll === POLLS) throw new UsageError(`${otherwise}. Is the service running?`);
    await sleep(POLL_MILLIS);
  }
}

export async function tablesReachJournal(sql: Sql, service: ServiceName): Promise<void> {
  const { journal } = await positionsOf(sql, service);
  const haveReached = async (): Promise<boolean> => (await positionsOf(sql, service)).tables >= journal;
  await waitUntil(`the tables of ${service} are behind its journal`, haveReached);
}
