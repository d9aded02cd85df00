import { type DomainEvent, isVenueStream, productBehind } from '#lib/contracts';
import type { Database } from '#lib/database';
import { Journal, streamHeads } from '#lib/event-log';
import { keyOf, type MemoryState, statesIn, Venue } from '#lib/kernel';
import { notFound, Problem } from '#lib/service-kit';
import { groupBy } from '#lib/values';
import { VENUE_WIDE } from '../domain/index.js';
import { lastingStates } from '../stored-tables.js';
import { LIMITS, type PeriodRequest, type RefusedLines } from './back-test.js';

/** A short piece of a market stream. */
export interface Slice {
  events: DomainEvent[];
  /** From 0 to 1. */
  progress: number;
  /** A product that no later slice holds. */
  finishes?: string;
}

export interface Source {
  /** A new copy each time of what the products' machines start from. */
  states(): Promise<Map<string, MemoryState>>;
  slices(): AsyncIterable<Slice> | Iterable<Slice>;
  refusedLines?: RefusedLines;
  /** Whether the live detectors have seen the same events. */
  isStored?: true;
}

const market = new Journal('matching');

interface Span {
  stream: string;
  after: number;
  last: number;
}

export async function storedPeriod(
  database: Database,
  { product: only, from, to }: PeriodRequest,
): Promise<Source> {
  const isWanted = (stream: string): boolean =>
    !isVenueStream(stream) && (only === undefined || only === stream || only === productBehind(stream));
  const states = async (): Promise<Map<string, MemoryState>> =>
    new Map(
      [...(await lastingStates(database))].filter(
        ([stream]) => isWanted(stream) || stream === VENUE_WIDE || stream === productBehind(only ?? ''),
      ),
    );
  const known = await states();
  if (only !== undefined && (!known.has(only) || isVenueStream(only))) throw notFound(`product "${only}"`);
  const spans: Span[] = [];
  let total = 0;
  for (const { product: stream, published } of await streamHeads(database, 'matching', 'ORDER BY product')) {
    if (!known.has(stream) || !isWanted(stream)) continue;
    const after = await market.sequenceBefore(database, stream, from);
    spans.push({ stream, after, last: published.market ?? 0 });
    total += Math.max(0, (await market.sequenceBefore(database, stream, to)) - after);
  }
  if (total > LIMITS.events) {
    throw new Problem(
      422,
      'too-large',
      `The period holds ${total} events, and a back-test takes ${LIMITS.events}.`,
    );
  }

  let read = 0;
  async function* slicesOf({ stream, after, last }: Span): AsyncGenerator<Slice, void> {
    const progress = (): number => read / Math.max(1, total);
    for await (const chunk of market.stream(database, stream, after)) {
      read += chunk.length;
      // The stored venue already has every version. A day that ends at midnight ends at the next one's first instant.
      const events = chunk.filter(({ type, at }) =>
        type === 'TradingEnded' ? at > from && at <= to : type !== 'VenueDefined' && at >= from && at < to,
      );
      yield { events, progress: progress() };
      // On an observed market, what Fairtape itself did bears a later time than the facts around it.
      const isPast = (event: DomainEvent): boolean =>
        event.at > to && ('orderId' in event || 'matchId' in event) && !('caseId' in event);
      if (chunk.some((event) => isPast(event) || event.sequence >= last)) break;
    }
    yield { events: [], progress: progress(), finishes: stream };
  }
  // A product's days, and the products of one underlying, are held against each other. The rest can go one by one.
  const kinOf = ({ stream }: Span): string => {
    const underlying = new Venue(statesIn(known)(stream)).product(stream)?.underlying;
    return underlying === undefined
      ? keyOf('product', productBehind(stream))
      : keyOf('underlying', underlying);
  };
  const kins = [...groupBy(spans, kinOf).values()];
  async function* slices(): AsyncGenerator<Slice> {
    for (const kin of kins) yield* inStep(kin.map(slicesOf));
  }
  return { states, slices, isStored: true };
}

/** Always goes on with the stream whose next slice begins first. */
async function* inStep(streams: AsyncGenerator<Slice, void>[]): AsyncGenerator<Slice> {
  const next = new Map<AsyncGenerator<Slice, void>, Slice>();
  const advance = async (stream: AsyncGenerator<Slice, void>): Promise<void> => {
    const { value } = await stream.next();
    if (value) next.set(stream, value);
    else next.delete(stream);
  };
  for (const stream of streams) await advance(stream);
  const startOf = ({ events }: Slice): string => events[0]?.at ?? '';
  while (next.size > 0) {
    const [stream, slice] = [...next].reduce((one, other) =>
      startOf(other[1]) < startOf(one[1]) ? other : one,
    );
    yield slice;
    await advance(stream);
  }
}
