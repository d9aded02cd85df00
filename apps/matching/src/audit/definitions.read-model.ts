import {
  continued,
  type EventOf,
  historiesIn,
  type History,
  inForce,
  type Instrument,
  isSame,
  isSideStream,
  isVenueStream,
  type Member,
  type Product,
  type VenueSettings,
} from '#lib/contracts';
import { ReadModel, type Sql } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf } from '#lib/kernel';
import { type Change, changesOf } from '#lib/service-kit';
import { type Instant, TimeZone } from '#lib/values';

interface Definitions {
  settings: VenueSettings;
  calendar: { holidays: string[] };
  member: Member;
  product: Product;
  instrument: Instrument;
}
type Kind = keyof Definitions;

interface Defined {
  kind: Kind;
  id: string;
  history: History<object>;
}

/** The venue through time, of all shards, for readers that are not the writer. */
export const definitions = new ReadModel<Defined>(
  'matching.definitions',
  { kind: 'text', id: 'text', history: 'json' },
  ['kind', 'id'],
);

export const changes = changesOf('matching');

const SETTINGS_ID = 'venue';

export async function historiesOf<Of extends Kind>(
  sql: Sql,
  kind: Of,
  ids: Iterable<string>,
): Promise<Map<string, History<Definitions[Of]>>> {
  const rows = await sql.query<{ id: string; history: History<Definitions[Of]> }>(
    'SELECT id, history FROM matching.definitions WHERE kind = $1 AND id = ANY($2)',
    [kind, [...ids]],
  );
  return new Map(rows.map(({ id, history }) => [id, history]));
}

/** Without `at`, as they were last defined, which is right for all that can have no date. */
export async function definitionsOf<Of extends Kind>(
  sql: Sql,
  kind: Of,
  ids: Iterable<string>,
  at = '~',
): Promise<Map<string, Definitions[Of] | undefined>> {
  return new Map(
    Array.from(await historiesOf(sql, kind, ids), ([id, history]) => [id, inForce(history, at)]),
  );
}

export const settingsOf = async (sql: Sql): Promise<VenueSettings | undefined> =>
  (await definitionsOf(sql, 'settings', [SETTINGS_ID])).get(SETTINGS_ID);

export const zoneOf = async (sql: Sql): Promise<TimeZone> =>
  TimeZone.named((await settingsOf(sql))?.timeZone ?? 'UTC');

/** Streams and shards repeat each other's definitions, so a change is what differs from the history so far. */
export const projectDefinitions: Projection<'matching'> = async (sql, events) => {
  const told = events.flatMap((event) =>
    event.type === 'VenueDefined' && !isSideStream(event.product)
      ? definedBy(event).map((defined) => ({ event, ...defined }))
      : [],
  );
  if (told.length === 0) return;
  const stored = await sql.query<Defined>(
    `SELECT kind, id, history FROM matching.definitions JOIN (SELECT DISTINCT * FROM unnest($1::text[], $2::text[])) AS told (kind, id) USING (kind, id)`,
    [told.map(({ kind }) => kind), told.map(({ id }) => id)],
  );
  const known = new Map(stored.map((row) => [keyOf(row.kind, row.id), row]));
  const revised = new Map<string, Defined>();
  const entries: Change[] = [];
  for (const { event, kind, id, history: versions } of told) {
    const key = keyOf(kind, id);
    const before = (revised.get(key) ?? known.get(key))?.history;
    const after = continued(
      before,
      versions.map(({ since, value }) => ({ since, value })),
    );
    const { eventId, at, actor } = event;
    const differences = differencesOf(before, after, at);
    if (differences.length > 0) revised.set(key, { kind, id, history: after });
    for (const [place, difference] of differences.entries())
      entries.push({
        changeId: `${eventId}/${kind}/${id}/${place}`,
        at,
        actor,
        kind,
        subject: id,
        ...difference,
      });
  }
  definitions.upsert(sql, [...revised.values()]);
  changes.insert(sql, entries);
};

/** A stream also carries the legs that it needs from other products. In stored format 1 each had the whole venue. */
function definedBy(event: EventOf<'VenueDefined'>): Defined[] {
  const { at, product: stream, versions, settings } = event;
  const fromNow = <Value>(value: Value) => ({ since: at, value });
  const dated = (kind: Kind, all: History<{ id: string }> | undefined): Defined[] =>
    Array.from(historiesIn(all), ([id, history]) => ({ kind, id, history }));
  const own = [
    ...dated('product', versions ? versions.products : event.products?.map(fromNow)).filter(
      ({ id }) => id === stream,
    ),
    ...dated('instrument', event.instruments?.filter(({ product }) => product === stream).map(fromNow)),
  ];
  if (versions && !isVenueStream(stream)) return own;
  const whole: Defined[] = Object.entries(event.calendars ?? settings?.calendars ?? {}).map(
    ([id, holidays]) => ({
      kind: 'calendar',
      id,
      history: [fromNow({ holidays })],
    }),
  );
  if (settings)
    whole.unshift({
      kind: 'settings',
      id: SETTINGS_ID,
      history: [fromNow({ ...settings, calendars: undefined })],
    });
  return [...whole, ...dated('member', versions ? versions.members : event.members?.map(fromNow)), ...own];
}

type Difference = Pick<Change, 'action' | 'holdsFrom' | 'before' | 'after'>;

/** One for each period in which the two histories differ. A new history is told version by version. */
function differencesOf(
  before: History<object> | undefined,
  after: History<object>,
  now: Instant,
): Difference[] {
  const holdsFrom = (since: Instant) => (since === now ? undefined : since);
  if (!before)
    return after.map(({ since, value }, place) =>
      place === 0
        ? { action: 'added', after: value }
        : { action: 'changed', holdsFrom: holdsFrom(since), before: after[place - 1]?.value, after: value },
    );
  const periods = [...new Set([...before, ...after].map(({ since }) => since))]
    .sort()
    .map((since) => ({ since, values: { before: inForce(before, since), after: inForce(after, since) } }));
  return periods
    .filter(
      ({ values }, place) =>
        !isSame(values.before, values.after) && !isSame(values, periods[place - 1]?.values),
    )
    .map(({ since, values }) => ({ action: 'changed', holdsFrom: holdsFrom(since), ...values }));
}
