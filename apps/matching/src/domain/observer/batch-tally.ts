import type { Draft, EventOf } from '#lib/contracts';
import { type Day, laterOf } from '#lib/values';
import type { Observation } from '../mirror/observation.js';
import type { ToldFact } from './batch.js';

type Observed = Draft<EventOf<'FactsObserved'>>;
type Heading = Pick<Observed, 'at' | 'product' | 'source' | 'importId'>;

/** Counts what came of a batch, by trading day and stream. */
export class BatchTally {
  private readonly days = new Map<
    Day,
    { event: Observed; streams: Map<string, Observed['streams'][number]> }
  >();
  private eventsCounted = 0;
  private odditiesCounted = 0;

  constructor(
    private readonly seen: Observation,
    private readonly heading: Heading,
  ) {}

  get events(): Observed[] {
    return Array.from(this.days.values(), ({ event, streams }) => ({
      ...event,
      streams: [...streams.values()],
    }));
  }

  leftOut(fact: ToldFact, day: Day, why: 'repeats' | 'refused'): void {
    this.received(fact, day).event[why]++;
  }

  /** Call it after each fact that was taken. An amendment needs no stream. */
  taken(fact: ToldFact, day: Day, stream = ''): void {
    const { event, streams } = this.received(fact, day);
    const counts = streams.get(stream) ?? { stream, to: '', orders: 0, trades: 0, volume: 0, oddities: {} };
    if (stream) streams.set(stream, counts);
    event.facts++;
    counts.to = laterOf(counts.to, fact.time);
    if (fact.event === 'cross-request') event.hasRequests = true;

    const { events, oddities } = this.seen;
    for (; this.eventsCounted < events.length; this.eventsCounted++) {
      const made = events[this.eventsCounted];
      if (made?.type === 'OrderAccepted' && fact.event === 'new') counts.orders++;
      if (made?.type !== 'TradeExecuted' || made.kind !== 'regular') continue;
      counts.trades++;
      counts.volume += made.quantity;
    }
    const noted = oddities.slice(this.odditiesCounted).map(({ kind }) => kind);
    this.odditiesCounted = oddities.length;
    for (const kind of noted) counts.oddities[kind] = (counts.oddities[kind] ?? 0) + 1;
    // Its trade may yet come with another day, and then it can be sent again.
    if (fact.fingerprint && !noted.includes('unknown-trade'))
      event.fingerprints = (event.fingerprints ?? '') + fact.fingerprint;
  }

  private received({ time, sequence }: ToldFact, tradingDay: Day) {
    let day = this.days.get(tradingDay);
    if (!day) {
      const counts = { facts: 0, repeats: 0, refused: 0, streams: [] };
      const event: Observed = {
        type: 'FactsObserved',
        ...this.heading,
        tradingDay,
        from: time,
        to: time,
        ...counts,
      };
      this.days.set(tradingDay, (day = { event, streams: new Map() }));
    }
    const { event } = day;
    if (time < event.from) event.from = time;
    if (time > event.to) event.to = time;
    if (sequence === undefined) return day;
    const run = event.sequences?.at(-1);
    if (run?.[1] === sequence - 1) run[1] = sequence;
    else (event.sequences ??= []).push([sequence, sequence]);
    return day;
  }
}
