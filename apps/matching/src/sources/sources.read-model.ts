import { columnsOf, ReadModel, type Sql } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';
import { evolveSourceDay, type SourceDay, sourceDay } from './source-day.js';

interface FactBatch {
  eventId: string;
  source: string;
  importId?: string;
  tradingDay: Day;
  firstAt: Instant;
  lastAt: Instant;
  fingerprints: string;
}

/** By which a fact is known if it comes again. */
export const factBatches = new ReadModel<FactBatch>(
  'matching.fact_batches',
  {
    eventId: 'text',
    source: 'text',
    importId: 'text',
    tradingDay: 'text',
    firstAt: 'text',
    lastAt: 'text',
    fingerprints: 'text',
  },
  ['eventId'],
).sealed({ by: 'lastAt' });

export const sourceDays = new ReadModel<SourceDay>('matching.source_days', columnsOf(sourceDay), [
  'source',
  'tradingDay',
]);

export const projectSources: Projection<'matching'> = async (sql, allEvents) => {
  const events = allEvents.filter(
    (event) => event.type === 'FactsObserved' || event.type === 'SourceDayClosed',
  );
  if (events.length === 0) return;
  const days = await storedDays(sql, events);
  for (const event of events) {
    const key = keyOf(event.source, event.tradingDay);
    days.set(key, evolveSourceDay(days.get(key), event));
  }
  sourceDays.upsert(sql, [...days.values()]);
  factBatches.insert(
    sql,
    events.flatMap((event) =>
      event.type === 'FactsObserved' && event.fingerprints !== undefined
        ? { ...event, firstAt: event.from, lastAt: event.to, fingerprints: event.fingerprints }
        : [],
    ),
  );
};

async function storedDays(
  sql: Sql,
  wanted: { source: string; tradingDay: Day }[],
): Promise<Map<string, SourceDay>> {
  const days = await sourceDays.beingWritten(
    sql,
    '(source, trading_day) IN (SELECT * FROM unnest($1::text[], $2::text[]))',
    [wanted.map(({ source }) => source), wanted.map(({ tradingDay }) => tradingDay)],
  );
  return new Map(days.map((day) => [keyOf(day.source, day.tradingDay), day]));
}
