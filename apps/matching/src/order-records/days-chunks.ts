import { type EventFrom, isSideStream, type RefusedCommand } from '#lib/contracts';
import { type Database, during, type Sql } from '#lib/database';
import { notesIn, refusalsOf } from '#lib/event-log';
import { addSeconds, type Instant } from '#lib/values';
import type { StreamDay } from '../activity/tally.js';
import { journal, readerOf } from '../journal.js';

export type Step = EventFrom<'matching'> | RefusedCommand;

export interface Wanted {
  streams: readonly StreamDay[];
  from: Instant;
  to: Instant;
  /** False if the period has the whole day. */
  isPart: boolean;
  member?: string;
}

/** An observed market's rows may come a little out of order. */
const DISORDER_SECONDS = 60;
const REFUSALS_PER_READ = 5000;

/**
 * The chunks that hold a day of these streams and its refusals, a few at a time and in the journal's order. Each is read
 * once, however many streams it has, and long runs of other business are jumped over.
 */
export async function* chunksOfDay(
  database: Database,
  wanted: Wanted,
  fromPosition: number,
): AsyncGenerator<{ position: number; steps: Step[] }[]> {
  const sql = readerOf(database);
  const spans = new Map<string, { next: number; last: number }>();
  for (const stream of wanted.streams) spans.set(stream.stream, await spanOf(sql, stream, wanted));
  const positionsOf = (end: 'next' | 'last'): Promise<number[]> =>
    journal.positionsOf(
      sql,
      'market',
      [...spans].flatMap(([product, span]) =>
        span.next > span.last ? [] : { product, sequence: span[end] },
      ),
    );
  const refused = await positionsOfRefusals(database, wanted);
  const last = Math.max((await positionsOf('last')).at(-1) ?? 0, refused.at(-1) ?? 0);

  for (let [position, isInRun] = [fromPosition, false]; position <= last;) {
    if (!isInRun) {
      const [nextEvent = Infinity] = await positionsOf('next');
      position = Math.max(position, Math.min(nextEvent, refused.find((at) => at >= position) ?? Infinity));
      if (position > last) return;
    }
    const chunks = (await journal.chunksAfter(sql, position - 1)).filter((chunk) => chunk.position <= last);
    isInRun = false;
    for (const event of chunks.flatMap((chunk) => journal.eventsIn(chunk))) {
      const span = spans.get(event.product);
      if (!span || span.next > span.last) continue;
      span.next = Math.max(span.next, event.sequence + 1);
      isInRun = true;
    }
    yield chunks.map((chunk) => ({
      position: chunk.position,
      steps: inOrderOfTime(journal.eventsIn(chunk), notesIn(chunk).refusals ?? []),
    }));
    position = (chunks.at(-1)?.position ?? last) + 1;
  }
}

/** A later upload may add to any time of an imported day, so that is always read whole. */
async function spanOf(
  sql: Sql,
  { stream, firstSequence, lastSequence }: StreamDay,
  { from, to, isPart }: Wanted,
) {
  if (!isPart || isSideStream(stream)) return { next: firstSequence, last: lastSequence };
  const before = (at: Instant, seconds: number) =>
    journal.sequenceBefore(sql, stream, addSeconds(at, seconds));
  return {
    next: Math.max(firstSequence, (await before(from, -DISORDER_SECONDS)) + 1),
    last: Math.min(lastSequence, (await before(to, DISORDER_SECONDS)) + 1),
  };
}

async function positionsOfRefusals(database: Database, { from, to, member }: Wanted): Promise<number[]> {
  const paging = { limit: REFUSALS_PER_READ, order: 'asc' } as const;
  const filter = { member, at: during({ from, to }) };
  const listing = refusalsOf('matching').list(database, paging, filter, ({ refusalId }) =>
    parseInt(refusalId),
  );
  const positions = new Set<number>();
  for (let cursor: string | null | undefined; cursor !== null;) {
    const { items, next } = await listing.read({ ...paging, cursor });
    for (const position of items) positions.add(position);
    cursor = next;
  }
  return [...positions].sort((one, other) => one - other);
}

/** A chunk keeps its refusals apart from its events. */
function inOrderOfTime(
  events: readonly EventFrom<'matching'>[],
  refusals: readonly RefusedCommand[],
): Step[] {
  const steps: Step[] = [];
  let next = 0;
  for (const event of events) {
    for (let refusal = refusals[next]; refusal && refusal.at < event.at; refusal = refusals[++next])
      steps.push(refusal);
    steps.push(event);
  }
  return [...steps, ...refusals.slice(next)];
}
