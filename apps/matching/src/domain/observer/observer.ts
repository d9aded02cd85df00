import { type CommandOf, type EventOf, type FactsTaken, venueStream } from '#lib/contracts';
import { type Decision, keyOf, Refusal } from '#lib/kernel';
import { addDays, earliest, type Instant, present } from '#lib/values';
import { Observation } from '../mirror/observation.js';
import { TradeRegister } from '../mirror/trade-register.js';
import { advanceMarket, openMarket } from '../mirror/trading-day.js';
import type { EngineState } from '../state/engine-state.js';
import type { MarketEvent } from '../state/evolve.js';
import { confirmationOf } from '../trades/counter-trades.js';
import { looksGenerated } from '../trades/terms.js';
import { batchRefusal } from './admission.js';
import type { Batch, LookedUp } from './batch.js';
import { evolve, followEngine } from './evolve.js';
import { instructVenue } from './instructions.js';
import { observe } from './observe.js';
import { NO_TRADES, ObserverState } from './observer-state.js';
import {
  advanceQuietMarkets,
  advanceSource,
  endUpload,
  lapseOf,
  liveMarkets,
  sourceOf,
} from './passing-time.js';

export const tradeKey = (tradeId: string): string => keyOf('trade', tradeId);

/** Takes what other engines did: live for the products that they match, and past days of any product. */
export class Observer {
  readonly state: ObserverState;
  private lapse: { at: Instant | undefined } | undefined;

  constructor(listing: EngineState) {
    this.state = new ObserverState(listing);
  }

  observe(batch: Batch): (Decision<'matching'> & { result: FactsTaken }) | Refusal {
    const { state } = this;
    const { lookedUp, source, upTo, at } = batch;
    const refusal = batchRefusal(state.listing, batch) ?? (lookedUp && staleness(state, lookedUp));
    if (refusal) return refusal;
    // With no look-up, as in a replay, all trades are kept in memory.
    if (!lookedUp && state.trades === NO_TRADES) state.trades = registerOf({ trades: [] });
    const lasting = state.trades;
    if (lookedUp) state.trades = registerOf(lookedUp);
    const seen = this.observation();
    const result = observe(state, seen, batch, this.venueStream);
    state.trades = lasting;
    if (upTo !== undefined) advanceSource(state, seen, source, upTo < at ? upTo : at);
    const { events, refusals } = seen.close();
    const claims = events.flatMap((event) =>
      event.type === 'TradeExecuted' && !looksGenerated(event.tradeId) ? tradeKey(event.tradeId) : [],
    );
    return { events, result, refusals, claims };
  }

  endImport({ at, importId }: CommandOf<'endImport'>): Decision<'matching'> {
    const seen = this.observation();
    const markets = this.state.sideMarkets().filter(({ side }) => side?.importId === importId);
    for (const market of markets) endUpload(seen, market);
    if (markets.length > 0) seen.record({ type: 'ImportEnded', at, product: this.venueStream, importId });
    return { events: seen.events, result: { importId } };
  }

  closeDay({
    at,
    source,
    tradingDay,
    totals,
    actor,
  }: CommandOf<'closeSourceDay'>): Decision<'matching'> | Refusal {
    const { state } = this;
    const { catalogue } = state;
    if (!catalogue.source(source) && !state.sources.has(source))
      return new Refusal('unknown-source', `There is no source "${source}".`, 'not-found');
    if (tradingDay > catalogue.timeZone.dayOf(at))
      return new Refusal('day-in-future', `${tradingDay} has not come yet.`);
    const seen = this.observation();
    const midnight = catalogue.timeZone.instantAt(addDays(tradingDay, 1));
    for (const market of state.markets.values())
      if (
        sourceOf(state, market) === source &&
        (market.side ? market.day === tradingDay : market.day <= tradingDay)
      )
        advanceMarket(seen, market, midnight < at ? midnight : at);
    seen.record({
      type: 'SourceDayClosed',
      at,
      product: this.venueStream,
      source,
      tradingDay,
      totals,
      actor,
    });
    return { events: seen.events, result: { source, tradingDay } };
  }

  react(event: EventOf<'AdjustmentOrdered' | 'ConfirmationIssued'>, now: Instant): MarketEvent[] {
    const seen = this.observation();
    if (event.type === 'AdjustmentOrdered') instructVenue(this.state, seen, event, now);
    else seen.record(confirmationOf(event, now));
    return seen.events;
  }

  /** Takes note of what the engine has just decided, and adds what follows from it. */
  follow(events: MarketEvent[]): MarketEvent[] {
    const { state } = this;
    if (!events.some(({ type }) => type === 'VenueDefined')) {
      for (const event of events) followEngine(state, event);
      return events;
    }
    const seen = this.observation();
    const fresh = new Set(
      events.map(({ product }) => product).filter((product) => !state.markets.has(product)),
    );
    for (const event of events) followEngine(state, event);
    // From the day's start, since its source may have the whole day to tell.
    for (const product of fresh) {
      const market = state.markets.get(product);
      if (market) openMarket(seen, market, market.clock);
    }
    return seen.events.length > 0 ? [...events, ...seen.events] : events;
  }

  nextDeadline(): Instant | undefined {
    const { state } = this;
    return (this.lapse ??= { at: earliest(liveMarkets(state).map((market) => lapseOf(state, market))) }).at;
  }

  advance(now: Instant): MarketEvent[] {
    const seen = this.observation();
    advanceQuietMarkets(this.state, seen, now);
    return seen.events;
  }

  evolve(event: MarketEvent, isOwn: boolean): void {
    this.lapse = undefined;
    this.state.deadlines.delete(event.product);
    (isOwn ? evolve : followEngine)(this.state, event);
  }

  private observation(): Observation {
    const { state } = this;
    this.lapse = undefined;
    return new Observation(state, undefined, (event) => evolve(state, event));
  }

  private get venueStream(): string {
    const { stream, products } = this.state.catalogue;
    return stream ?? venueStream(present([...products.values()][0], 'a product').shard);
  }
}

function registerOf({ trades, taken }: Pick<LookedUp, 'trades' | 'taken'>): TradeRegister {
  const records = new Map(trades.map((record) => [record.trade.tradeId, record]));
  const others = new Set(taken);
  return new TradeRegister(
    {
      get: (id) => records.get(id),
      put: (id, record) => void records.set(id, record),
      isTaken: (id) => others.has(id),
    },
    'venue',
  );
}

function staleness(
  state: ObserverState,
  { trades, free, taken = [], changes }: LookedUp,
): Refusal | undefined {
  const asked = new Set([...free, ...taken, ...trades.map(({ trade }) => trade.tradeId)]);
  if (state.changedSince(changes)?.every((tradeId) => !asked.has(tradeId))) return undefined;
  return new Refusal('look-up-outdated', 'A trade has changed since it was looked up.', 'conflict');
}
