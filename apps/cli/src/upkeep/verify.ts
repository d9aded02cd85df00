import type { ServiceName } from '#lib/contracts';
import type { Transaction } from '#lib/database';
import { openStore, SealedFault, type Store } from '#lib/sealed';
import type { ServiceDefinition } from '#lib/service-kit';
import { loadServices } from '../all-services.js';
import type { Span } from '../sealing/check-files.js';
import { History } from '../sealing/history.js';
import { verifySealed } from '../sealing/verify-sealed.js';
import { withDatabase } from '../storage.js';
import { firstDisagreement } from './cross-checks.js';
import { auditJournal, consumedBeyondJournals } from './journal-audit.js';
import { firstTableFault } from './table-audit.js';

export interface VerifyOptions extends Span {
  dataDir: string;
  publicKey?: string;
}

/** Each service is checked in one snapshot of the database, so the services can keep running. */
export async function verify(
  names: readonly ServiceName[],
  { dataDir, publicKey, ...span }: VerifyOptions,
): Promise<void> {
  const services = (await loadServices(names)) as ServiceDefinition[];
  await withDatabase(dataDir, async (database, settings) => {
    await database.snapshot((sql) => verifySealed(sql, settings, publicKey, span));
    if (span.from ?? span.to) return;
    const store = await openStore(settings.sealing.location);
    for (const service of services) {
      const { isSound, text } = await database
        .snapshot((sql) => verdictOn(sql, store, service))
        .catch((error: unknown) => {
          if (error instanceof SealedFault) return { isSound: false, text: error.message };
          throw error;
        });
      console.log(`${isSound ? 'ok   ' : 'FAULT'} ${service.rules.name}: ${text}`);
      if (!isSound) process.exitCode = 1;
    }
  });
}

async function verdictOn(
  sql: Transaction,
  store: Store,
  service: ServiceDefinition,
): Promise<{ isSound: boolean; text: string }> {
  const { name } = service.rules;
  const history = await History.of(sql, store, service);
  const journal = await auditJournal(sql, name, history.base);
  if (typeof journal === 'string') return { isSound: false, text: journal };
  const fault =
    (await consumedBeyondJournals(sql, name)) ??
    (await firstTableFault(sql, service, history)) ??
    (await service.audit?.(sql)) ??
    (await firstDisagreement(sql, name));
  if (fault) return { isSound: false, text: fault };
  return {
    isSound: true,
    text: `${journal.events.toLocaleString('en')} events, last hash ${journal.hash.toString('hex') || 'none'}`,
  };
}
