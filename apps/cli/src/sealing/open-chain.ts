import { existsSync } from 'node:fs';
import type { Database } from '#lib/database';
import { Catalogue, openStore, SigningKey } from '#lib/sealed';
import { type Settings, venueTimeZone } from '#lib/service-kit';
import { type Instant, parseInstant, present } from '#lib/values';
import { UsageError } from '../usage-error.js';
import { Chain, requireSealingLock } from './chain.js';

export const timeNow = (): Instant => present(parseInstant(new Date().toISOString()), 'the time');

/** Locked, and with whatever a crash left undone finished. Nothing if no venue has been defined. */
export async function openChain(
  database: Database,
  { sealing: { location, keyFile } }: Settings,
  mayReplaceKey = false,
): Promise<Chain | undefined> {
  await requireSealingLock(database);
  const timeZone = await venueTimeZone(database);
  if (timeZone === undefined) return undefined;
  if (!mayReplaceKey && !existsSync(keyFile) && (await new Catalogue(database).latest()))
    throw new UsageError(
      `the signing key ${keyFile} is missing. Put it back, or go on with another: \`fairtape seal --new-key\`.`,
    );
  const chain = new Chain(database, await openStore(location), new SigningKey(keyFile), timeZone, timeNow());
  await chain.settle();
  return chain;
}
