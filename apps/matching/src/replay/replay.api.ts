import { z } from 'zod';
import { day, id, isSideStream } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { notFound, Problem, readRoute, STAFF, timeRange } from '#lib/service-kit';
import { addDays, addNanos, addSeconds, type Day, type Instant, type TimeZone } from '#lib/values';
import { zoneOf } from '../audit/definitions.read-model.js';
import { checkpointBefore } from '../books/past-book.api.js';
import { journal, readerOf } from '../journal.js';
import { isInBookTime, Recording, type Wanted } from './recording.js';
import { replay } from './replay.js';

/** About half a minute of reading. */
const MOST_EVENTS = 3_000_000;
const OPEN_SPAN_SECONDS = 300;
/** An observed market's rows may come a little out of order. */
const DISORDER_SECONDS = 60;

const replayQuery = z
  .strictObject({
    ...timeRange,
    day: day
      .optional()
      .describe("Without `from` and `to`, the span is all of this day's activity. Default: the latest."),
    member: id.optional().describe('With `trader` and `owner`: the party whose orders and fills are given.'),
    trader: id.optional(),
    owner: id.optional(),
    frames: z.coerce.number().int().min(1).max(1000).default(200),
    levels: z.coerce.number().int().min(1).max(50).default(10).describe('On each side.'),
  })
  .refine(({ from = '', to = '~' }) => from < to, { path: ['to'], error: 'must be after from' });
type ReplayQuery = z.infer<typeof replayQuery>;

export const getReplay = readRoute({
  name: 'Replay.get',
  path: 'GET /v1/instruments/:instrument/replay',
  roles: STAFF,
  summary: "Depth and trades over a span, with one party's orders, cancellations and fills",
  params: { instrument: id },
  query: replayQuery,
  returns: replay,
  async read({ params: { instrument }, query }, { database, clock }) {
    const sql = readerOf(database);
    const products = await sql.query<{ product: string }>(
      `SELECT product FROM matching.instruments WHERE id = $1
       UNION SELECT within FROM matching.known_names WHERE kind = 'instrument' AND id = $1`,
      [instrument],
    );
    if (products.length === 0) throw notFound(`instrument "${instrument}"`);
    const zone = await zoneOf(sql);
    const wanted = { ...query, instrument, ...(await spanOf(sql, instrument, query, zone, clock.now())) };
    const recording = new Recording(wanted);
    const budget = { events: MOST_EVENTS };
    for (const { product } of products) {
      for (const part of await streamsOf(sql, product, zone.dayOf(wanted.from), zone.dayOf(wanted.to))) {
        await play(database, recording, wanted, part, budget);
        recording.endStream(isSideStream(part.stream) ? zone.instantAt(addDays(part.lastDay, 1)) : undefined);
      }
    }
    return recording.view();
  },
});

async function spanOf(sql: Sql, instrument: string, query: ReplayQuery, zone: TimeZone, now: Instant) {
  const { from, to, member } = query;
  if (from) return { from, to: to ?? addSeconds(from, OPEN_SPAN_SECONDS) };
  if (to) return { from: addSeconds(to, -OPEN_SPAN_SECONDS), to };
  const [active] = await sql.query<{ first: Instant; last: Instant }>(
    `SELECT min(first_at) AS first, max(last_at) AS last FROM matching.activity
     WHERE instrument = $1 AND ($2::text IS NULL OR day = $2)
     GROUP BY day HAVING sum(orders + changes + trades + reported_trades) > 0 ORDER BY bool_or(member = $3) DESC, day DESC LIMIT 1`,
    [instrument, query.day, member ?? ''],
  );
  if (active) return { from: addSeconds(active.first, -1), to: addSeconds(active.last, 1) };
  if (query.day) return { from: zone.instantAt(query.day), to: addNanos(zone.lastInstantOf(query.day), 1n) };
  return { from: addSeconds(now, -OPEN_SPAN_SECONDS), to: now };
}

interface Part {
  stream: string;
  lastDay: Day;
  lastSequence: number;
}

/** The live stream counts even on a day with no events, as orders rest through it. */
const streamsOf = (sql: Sql, product: string, firstDay: Day, lastDay: Day): Promise<Part[]> =>
  sql.query(
    `SELECT stream, max(day) AS "lastDay", max(last_sequence)::float8 AS "lastSequence" FROM matching.stream_days
     WHERE product = $1 AND day <= $3 AND (day >= $2 OR stream = product) GROUP BY stream ORDER BY min(day), stream`,
    [product, firstDay, lastDay],
  );

async function play(
  database: Database,
  recording: Recording,
  { instrument, from, to }: Wanted,
  { stream, lastSequence }: Part,
  budget: { events: number },
): Promise<void> {
  // A later upload may add to any time of an imported day, so that is read whole.
  const isLive = !isSideStream(stream);
  const start = isLive
    ? await checkpointBefore(database, { instrument, product: stream }, lastSequence, addNanos(from, -1n))
    : undefined;
  recording.startStream(start?.orders.values() ?? []);
  const end = isLive ? addSeconds(to, DISORDER_SECONDS) : '~';
  for await (const events of journal.stream(readerOf(database), stream, start?.moment.sequence)) {
    for (const event of events) recording.take(event);
    if ((events.at(-1)?.sequence ?? 0) >= lastSequence || (events.findLast(isInBookTime)?.at ?? '') >= end)
      return;
    if ((budget.events -= events.length) < 0)
      throw new Problem(
        422,
        'too-large',
        `A replay reads at most ${MOST_EVENTS.toLocaleString('en')} events. Choose a shorter span.`,
      );
  }
}
