import { z } from 'zod';
import { day, id, productBehind } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { timeRange } from '#lib/service-kit';
import { addDays, type Day, type Instant, laterOf, TimeZone } from '#lib/values';
import type { StreamDay } from '../activity/tally.js';
import { settingsOf } from '../audit/definitions.read-model.js';
import { readerOf } from '../journal.js';
import { chunksOfDay, type Step } from './days-chunks.js';
import type { OrderRecord } from './record.js';
import { recordsOf } from './records-of.js';
import { recordsOfRefusal } from './records-of-refusal.js';
import { StoredSurroundings } from './stored-surroundings.js';

export const selection = z.strictObject({
  member: id.optional(),
  trader: id.optional(),
  owner: id.optional(),
  product: id.optional(),
  instrument: id.optional(),
  day: day.optional().describe("A whole trading day, by the venue's zone."),
  ...timeRange,
});
export type Selection = z.infer<typeof selection>;

/** Where a record is: its day, its chunk, and how many of the selection that chunk has before it. */
export type Place = [day: Day, position: number, before: number];

export interface PlacedRecords {
  day: Day;
  position: number;
  records: OrderRecord[];
}

/** A chunk has at most 1,000 events and 1,000 refusals, and each gives at most two numbered records. */
const NUMBERS_PER_CHUNK = 10_000;

/** The records of a selection, a chunk at a time: day by day, and within a day as they were journalled. */
export async function* selectedRecords(
  database: Database,
  now: Instant,
  wanted: Selection,
  [firstDay, firstPosition]: Place = ['', 0, 0],
): AsyncGenerator<PlacedRecords[]> {
  const sql = readerOf(database);
  const settings = await settingsOf(sql);
  if (!settings) return;
  const zone = TimeZone.named(settings.timeZone);
  const around = new StoredSurroundings(database, zone, settings.mic, now);
  const products = await productsOf(sql, wanted);
  const isOfParty = (wanted.member ?? wanted.trader ?? wanted.owner) !== undefined;
  const start = [firstDay, wanted.day ?? '', wanted.from ? zone.dayOf(wanted.from) : ''].reduce(laterOf);

  for await (const [day, streams] of daysFrom(sql, start, products)) {
    const [dayStart, dayEnd] = [zone.instantAt(day), zone.instantAt(addDays(day, 1))];
    const [from, to] = [
      laterOf(dayStart, wanted.from ?? ''),
      wanted.to && wanted.to < dayEnd ? wanted.to : dayEnd,
    ];
    if (from >= to || day > (wanted.day ?? day)) return;
    const mayCount = (step: Step): boolean =>
      step.at >= from &&
      step.at < to &&
      (products?.includes(productBehind(step.product ?? '')) ?? true) &&
      (wanted.member === undefined || membersIn(step).includes(wanted.member));
    const inDay = {
      streams: (await hasActivity(sql, day, wanted)) ? streams : [],
      from,
      to,
      isPart: from > dayStart || to < dayEnd,
      member: wanted.member,
    };
    await around.startDay(day, !isOfParty);
    for await (const chunks of chunksOfDay(database, inDay, day === firstDay ? firstPosition : 1)) {
      await around.prepareFor(chunks.flatMap(({ steps }) => steps.filter(mayCount)));
      yield chunks.map(({ position, steps }) => {
        const records = steps.flatMap((step, place) =>
          mayCount(step) ? numbered(step, position * NUMBERS_PER_CHUNK + 2 * place, around) : [],
        );
        return { day, position, records: records.filter((record) => fits(record, wanted)) };
      });
    }
  }
}

/** Field 15 counts order events. A change of phase is none. */
function numbered(step: Step, first: number, around: StoredSurroundings): OrderRecord[] {
  const records = 'command' in step ? recordsOfRefusal(step, around) : recordsOf(step, around);
  if (membersIn(step).length > 0)
    for (const [place, record] of records.entries()) record.sequence = String(first + place);
  return records;
}

function membersIn(step: Step): string[] {
  if ('member' in step) return [step.member];
  return step.type === 'TradeExecuted' ? [step.buy.member, step.sell.member] : [];
}

const fits = ({ about, orderBook }: OrderRecord, { member, trader, owner, instrument }: Selection): boolean =>
  (member === undefined || about.member === member) &&
  (trader === undefined || about.trader === trader) &&
  (owner === undefined || about.owner === owner) &&
  (instrument === undefined || orderBook === instrument || about.strategy === instrument);

/** None stands for all. A strategy's fills may lie in other products, and a refused order may name any instrument. */
async function productsOf(sql: Sql, { product, instrument }: Selection): Promise<string[] | undefined> {
  if (product !== undefined) return [productBehind(product)];
  if (instrument === undefined) return undefined;
  const [listed] = await sql.query<{ product: string }>(
    `SELECT product FROM matching.instruments WHERE id = $1 AND definition -> 'legs' IS NULL`,
    [instrument],
  );
  return listed && [listed.product];
}

async function* daysFrom(sql: Sql, first: Day, products?: string[]): AsyncGenerator<[Day, StreamDay[]]> {
  for (let start = first; ;) {
    const streams = await sql.query<StreamDay>(
      `WITH wanted AS NOT MATERIALIZED (SELECT * FROM matching.stream_days WHERE $2::text[] IS NULL OR product = ANY($2))
       SELECT day, stream, product, first_sequence::float8 AS "firstSequence", last_sequence::float8 AS "lastSequence"
       FROM wanted WHERE day = (SELECT min(day) FROM wanted WHERE day >= $1)`,
      [start, products],
    );
    if (!streams[0]) return;
    yield [streams[0].day, streams];
    start = addDays(streams[0].day, 1);
  }
}

async function hasActivity(sql: Sql, day: Day, { member, instrument }: Selection): Promise<boolean> {
  const found = await sql.query(
    `SELECT FROM matching.activity
     WHERE day = $1 AND ($2::text IS NULL OR member = $2) AND ($3::text IS NULL OR instrument = $3) LIMIT 1`,
    [day, member, instrument],
  );
  return found.length > 0;
}
