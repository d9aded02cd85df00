import { type FactsTaken } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { Errand, type Platform } from '#lib/service-kit';
import { present, TimeZone } from '#lib/values';
import { type Batch, isFeed, timeZoneIn, tradeChangesIn } from '../domain/index.js';
import { withRepeatsMarked } from './fingerprints.js';
import { StoredTrades } from './stored-trades.js';

export type Telling = Omit<Batch, 'type' | 'at' | 'lookedUp'>;

const TRIES = 5;

const readBasis = new Errand('read the basis of a look-up', (platform) =>
  platform
    .processor('matching')
    .inspect((machine) => ({ changes: tradeChangesIn(machine), zone: timeZoneIn(machine) })),
);

/** Looks up what the facts can meet, and has them decided. A caller sends a source's batches one at a time. */
export async function takeFacts(platform: Platform, telling: Telling): Promise<FactsTaken | Refusal> {
  const { database } = platform;
  const { source, importId } = telling;
  for (let tries = 1; ; tries++) {
    const { changes, zone: zoneName = 'UTC' } = await platform.run(readBasis, undefined);
    const zone = TimeZone.named(zoneName);
    if (telling.facts.length > 0) await platform.tablesCaughtUp('matching');
    const upload = isFeed(importId) ? undefined : importId;
    const facts = await withRepeatsMarked(database, telling.facts, { source, upload, zone });
    const lookedUp = { ...(await new StoredTrades(database).lookUpFor(facts, zone)), changes };
    const command: Omit<Batch, 'at'> = { type: 'observe', ...telling, facts, lookedUp };
    const answer = present((await platform.submit([command]))[0], 'an answer');
    if (!(answer instanceof Refusal)) return answer.result as FactsTaken;
    if (answer.code !== 'look-up-outdated' || tries === TRIES) return answer;
  }
}
