import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import type { Day, Instant, TimeZone } from '#lib/values';
import { definitionsOf, zoneOf } from '../audit/definitions.read-model.js';
import { type Activity, COUNTS, type KnownName, type Pair, type StreamDay, Tally, VOLUMES } from './tally.js';

const columns = <Field extends string, Type>(fields: readonly Field[], type: Type) =>
  Object.fromEntries(fields.map((field) => [field, type])) as Record<Field, Type>;

const added = (fields: readonly string[]): Record<string, string> =>
  Object.fromEntries(
    fields.map((field) => {
      const column = field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
      return [field, `stored.${column} + excluded.${column}`];
    }),
  );

/** What one member did in one instrument on one day, on any of its product's streams. */
export const activity = new ReadModel<Activity<bigint | string>>(
  'matching.activity',
  {
    ...columns(['day', 'member', 'instrument', 'product', 'firstAt', 'lastAt'], 'text' as const),
    ...columns(COUNTS, 'bigint' as const),
    ...columns(VOLUMES, 'numeric' as const),
  },
  ['member', 'day', 'instrument'],
);

export const pairs = new ReadModel<Pair>(
  'matching.pairs',
  { day: 'text', buyer: 'text', seller: 'text', trades: 'bigint', volume: 'numeric' },
  ['buyer', 'day', 'seller'],
);

/** Where the journal has a stream's day. */
export const streamDays = new ReadModel<StreamDay>(
  'matching.stream_days',
  { day: 'text', stream: 'text', product: 'text', firstSequence: 'bigint', lastSequence: 'bigint' },
  ['day', 'stream'],
);

/** Whoever and whatever an order or a trade has named. An imported day may name what the venue lacks. */
export const knownNames = new ReadModel<KnownName>(
  'matching.known_names',
  { kind: 'text', id: 'text', within: 'text' },
  ['kind', 'id', 'within'],
);

/** A venue's zone cannot change, so one look serves a whole transaction. */
const zones = new WeakMap<object, TimeZone>();

export const projectDailyTotals: Projection<'matching'> = async (sql, events) => {
  if (events.length === 0) return;
  const zone = zones.get(sql) ?? (await zoneOf(sql));
  // Before the first order, the settings may be still to come.
  if (events.some(({ type }) => type === 'OrderAccepted')) zones.set(sql, zone);
  const named = new Set<string>();
  for (const event of events) {
    if (event.type !== 'TradeExecuted' || !event.synthetic) continue;
    for (const { instrument } of event.synthetic) named.add(instrument);
  }
  const strategies = named.size > 0 ? await definitionsOf(sql, 'instrument', named) : undefined;
  const tally = new Tally(daysIn(zone), strategies);
  for (const event of events) tally.add(event);

  activity.upsert(sql, tally.activity, {
    ...added([...COUNTS, ...VOLUMES]),
    firstAt: 'least(stored.first_at, excluded.first_at)',
    lastAt: 'greatest(stored.last_at, excluded.last_at)',
  });
  pairs.upsert(sql, tally.pairs, added(['trades', 'volume']));
  streamDays.upsert(sql, tally.streamDays, { firstSequence: 'stored.first_sequence' });
  knownNames.insert(sql, tally.names, 'ON CONFLICT DO NOTHING');
};

/** Nearly every event lies on the day of the one before. */
function daysIn(zone: TimeZone): (at: Instant) => Day {
  let [day, first, last] = ['', '~', ''];
  return (at) => {
    if (at >= first && at <= last) return day;
    day = zone.dayOf(at);
    [first, last] = [zone.instantAt(day), zone.lastInstantOf(day)];
    return day;
  };
}
