import { type EventOf, isVenueStream, type Member, productBehind, streamOf } from '#lib/contracts';
import type { Database } from '#lib/database';
import { Journal, readProducts, streamHeads } from '#lib/event-log';
import { keyOf, Venue } from '#lib/kernel';
import { addSeconds, earliest, groupBy, SECONDS_PER_DAY } from '#lib/values';
import { mergedEvidence } from '../alerts/alert-story.js';
import type { EvidencePack } from './evidence-pack.js';

/** What an authority knows the venue, the members, the instruments and the people behind the orders by. */
export interface StandardCodes {
  mic?: string;
  members: Map<string, Member | undefined>;
  isins: Map<string, string>;
  /** By member and order id. */
  orders: Map<string, EventOf<'OrderAccepted'>>;
}

/** The venue's codes are today's, as they are often entered only when a report is due. */
export async function codesFor(database: Database, { alerts }: EvidencePack): Promise<StandardCodes> {
  const { trades, orders, requests } = mergedEvidence(alerts);
  const instruments = new Set([...trades, ...orders, ...requests].map(({ instrument }) => instrument));
  const venueStreams = (await streamHeads(database, 'surveillance'))
    .map(({ product }) => product)
    .filter(isVenueStream);
  const listed = await readProducts(database, 'surveillance', (stateOf) => {
    const whole = venueStreams.map((stream) => new Venue(stateOf(stream))).find(({ isDefined }) => isDefined);
    const products = alerts.map(({ product }) => new Venue(stateOf(productBehind(product))));
    const isinOf = (id: string) =>
      products.find((venue) => venue.instruments.get(id))?.instruments.get(id)?.isin;
    return {
      mic: whole?.wholeSettings().mic,
      members: new Map(alerts.flatMap(({ members }) => members).map((id) => [id, whole?.members.get(id)])),
      isins: new Map([...instruments].flatMap((id) => [isinOf(id) ?? []].flat().map((isin) => [id, isin]))),
    };
  });
  return { ...listed, orders: await acceptancesOf(database, alerts) };
}

/** Evidence has an order's last entry. Its acceptance, which alone has the codes, is looked for up to a day before. */
async function acceptancesOf(
  database: Database,
  alerts: EvidencePack['alerts'],
): Promise<StandardCodes['orders']> {
  const journal = new Journal('matching');
  const found: StandardCodes['orders'] = new Map();
  for (const together of groupBy(alerts, (alert) => keyOf(streamOf(alert), alert.tradingDay)).values()) {
    const { trades, orders } = mergedEvidence(together);
    const parties = [...trades.flatMap(({ buy, sell }) => [buy, sell]), ...orders];
    const first = earliest(parties.map(({ enteredAt }) => enteredAt));
    if (first === undefined || !together[0]) continue;
    const stream = streamOf(together[0]);
    const wanted = new Set(parties.map(({ member, orderId = '' }) => keyOf(member, orderId)));
    const last = [...trades, ...orders].reduce(
      (most, { marketSequence }) => Math.max(most, marketSequence),
      0,
    );
    const start = await journal.sequenceBefore(database, stream, addSeconds(first, -SECONDS_PER_DAY));
    for await (const events of journal.stream(database, stream, start)) {
      for (const event of events) {
        if (event.type !== 'OrderAccepted' || event.sequence > last) continue;
        const key = keyOf(event.member, event.orderId);
        if (wanted.has(key)) found.set(key, event);
      }
      if ((events.at(-1)?.sequence ?? last) >= last) break;
    }
  }
  return found;
}
