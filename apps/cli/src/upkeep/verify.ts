import type { ServiceName } from '#lib/contracts';
import type { Transaction } from '#lib/database';
import type { ServiceDefinition } from '#lib/service-kit';
import { loadServices } from '../all-services.js';
import { withDatabase } from '../storage.js';
import { firstDisagreement } from './cross-checks.js';
import { auditJournal, consumedBeyondJournals } from './journal-audit.js';
import { firstTableFault } from './table-audit.js';

/** Each service is checked in one snapshot of the database, so the services can keep running. */
export async function verify(names: readonly ServiceName[], dataDir: string): Promise<void> {
  const services = (await loadServices(names)) as ServiceDefinition[];
  await withDatabase(dataDir, async (database) => {
    for (const service of services) {
      const { isSound, text } = await database.snapshot((sql) => verdictOn(sql, service));
      console.log(`${isSound ? 'ok   ' : 'FAULT'} ${service.rules.name}: ${text}`);
      if (!isSound) process.exitCode = 1;
    }
  });
}

async function verdictOn(
  sql: Transaction,
  service: ServiceDefinition,
): Promise<{ isSound: boolean; text: string }> {
  const { name } = service.rules;
  const journal = await auditJournal(sql, name);
  if (typeof journal === 'string') return { isSound: false, text: journal };
  const fault =
    (await consumedBeyondJournals(sql, name)) ??
    (await firstTableFault(sql, service)) ??
    (await service.audit?.(sql)) ??
    (await firstDisagreement(sql, name));
  if (fault) return { isSound: false, text: fault };
  return {
    isSound: true,
    text: `${journal.events.toLocaleString('en')} events, last hash ${journal.hash.toString('hex') || 'none'}`,
  };
}
