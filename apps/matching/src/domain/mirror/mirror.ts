import { type CommandOf, type OrderFact, type OrderSource } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Instant } from '#lib/values';
import { EngineState } from '../state/engine-state.js';
import { evolve as evolveListing, type MarketEvent } from '../state/evolve.js';
import { announcements } from '../venue/announcements.js';
import { revisedCatalogue } from '../venue/revised-catalogue.js';
import { newMarket } from './evolve.js';
import { productOf, takeFact } from './facts.js';
import { MirrorState } from './mirror-state.js';
import { depthOf, type MirroredDepth } from './mirrored-book.js';
import { Observation } from './observation.js';
import { type ObservedTrade, TradeRegister, type TradeShelf } from './trade-register.js';
import { advanceMarket, openMarket } from './trading-day.js';

export type Observed = Pick<Observation, 'events' | 'refusals' | 'oddities'>;

/**
 * Follows one log of a market that another engine matches, and tells it in the events of Fairtape's own engine. It
 * never matches and refuses no fact: what does not fit is taken as well as it can be, and noted as an oddity. Each
 * product is a stream. A running instance has an `Observer` instead, which takes many sources and days.
 */
export class Mirror {
  private readonly state: MirrorState;

  constructor(trades: TradeShelf) {
    this.state = new MirrorState(new TradeRegister(trades, 'product'), new EngineState());
  }

  /** Adds or replaces what the command names, and leaves the rest as it is. */
  define(command: CommandOf<'defineVenue'>): MarketEvent[] | Refusal {
    const { state } = this;
    const { at, actor } = command;
    const after = revisedCatalogue(state.catalogue, command, at);
    if (typeof after === 'string') return new Refusal('invalid-venue', after, 'invalid');
    const seen = new Observation(state);
    for (const [product, change] of announcements(state.catalogue, after)) {
      const event = { type: 'VenueDefined', at, product, ...change, actor } as const;
      evolveListing(state.listing, event);
      seen.record(event);
    }
    for (const product of after.products.keys())
      if (!state.markets.has(product)) openMarket(seen, newMarket(state, product, at), at);
    state.deadlines.clear();
    return seen.events;
  }

  /** A trade says how many fills share its entry, so an entry ends with its batch. */
  observe(facts: readonly OrderFact[], source: OrderSource): Observed {
    const { markets, catalogue } = this.state;
    const seen = new Observation(this.state, source);
    for (const fact of facts) {
      const market = markets.get(productOf(fact, catalogue) ?? '');
      if (market) takeFact(seen, market, fact);
      else seen.note('unknown-instrument', fact);
    }
    return seen.close();
  }

  /** For when the source is known to have told all that happened up to now. */
  advance(now: Instant): MarketEvent[] {
    const seen = new Observation(this.state);
    for (const market of this.state.markets.values()) advanceMarket(seen, market, now);
    return seen.events;
  }

  depth(instrument: string, levels: number): MirroredDepth {
    const { books, catalogue } = this.state;
    return depthOf(books.get(catalogue.instruments.get(instrument)?.product ?? '')?.get(instrument), levels);
  }

  trade(product: string, tradeId: string): ObservedTrade | undefined {
    return this.state.trades.get(product, tradeId)?.trade;
  }
}
