import { type FactsTaken, isVenueStream, productBehind } from '#lib/contracts';
import { Stops, Unavailable } from '#lib/event-log';
import { Refusal } from '#lib/kernel';
import { Errand, type Platform } from '#lib/service-kit';
import { present, TimeZone } from '#lib/values';
import { type Batch, isFeed, timeZoneIn, tradeChangesIn } from '../domain/index.js';
import { withRepeatsMarked } from './fingerprints.js';
import { lookUpFor } from './stored-trades.js';

export type Telling = Omit<Batch, 'type' | 'at' | 'lookedUp'>;

const readBasis = new Errand('read the basis of a look-up', (platform) =>
  platform
    .processor('matching')
    .inspect((machine) => ({ changes: tradeChangesIn(machine), zone: timeZoneIn(machine) })),
);

/** The products whose tables lack events. Nothing can be looked up while the venue's own stream is among them. */
async function stoppedProducts({ database }: Platform): Promise<string[]> {
  const streams = (await new Stops(database, 'matching').all()).flatMap(({ part, product }) =>
    part === 'tables' ? product : [],
  );
  if (streams.some(isVenueStream))
    throw new Unavailable('tables-behind', "The tables of the venue's sources have stopped.");
  return streams.map(productBehind);
}

/**
 * Looks up what the facts can meet, and has them decided. A caller sends a source's batches one at a time. An upload's
 * facts come with their fingerprints.
 */
export async function takeFacts(platform: Platform, telling: Telling): Promise<FactsTaken | Refusal> {
  const { database } = platform;
  const { source, importId } = telling;
  const isLive = importId === undefined || isFeed(importId);
  for (;;) {
    const { changes, zone: zoneName = 'UTC' } = await platform.run(readBasis, undefined);
    const zone = TimeZone.named(zoneName);
    if (telling.facts.length > 0) await platform.tablesCaughtUp('matching');
    const [stopped, facts] = await Promise.all([
      stoppedProducts(platform),
      isLive ? withRepeatsMarked(database, telling.facts, { source, zone }) : telling.facts,
    ]);
    const lookedUp = { ...(await lookUpFor(database, facts, zone)), stopped, changes };
    const command: Omit<Batch, 'at'> = { type: 'observe', ...telling, facts, lookedUp };
    const answer = present((await platform.submit([command]))[0], 'an answer');
    if (!(answer instanceof Refusal)) return answer.result as FactsTaken;
    if (answer.code !== 'look-up-outdated') return answer;
  }
}
