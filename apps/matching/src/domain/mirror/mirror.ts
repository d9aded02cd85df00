import type { CommandOf, OrderFact, OrderSource } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { earliest, type Instant } from '#lib/values';
import type { MarketEvent } from '../state/evolve.js';
import { announcements } from '../venue/announcements.js';
import { revisedCatalogue } from '../venue/revised-catalogue.js';
import { amendTrade } from './amendments.js';
import { evolve } from './evolve.js';
import { recordFill } from './fills.js';
import { type MirroredMarket, MirrorState } from './mirror-state.js';
import type { Ladder, MirroredBook } from './mirrored-book.js';
import { Observation } from './observation.js';
import { cancelOrder, changeOrder, clearBook, enterOrder, noteRejection } from './orders.js';
import { type MirrorSnapshot, restored, snapshotOf } from './snapshot.js';
import { type ObservedTrade, TradeRegister, type TradeShelf } from './trade-register.js';
import { advanceMarket, changePhase, nextDeadlineOf, openMarket, requestCross } from './trading-day.js';

export type Observed = Pick<Observation, 'events' | 'refusals' | 'oddities'>;
export type MirroredDepth = Record<'bids' | 'asks', { price: string; quantity: number }[]>;

/**
 * Follows a market that another engine matches, and tells it in the events of Fairtape's own engine. It never matches
 * and refuses no fact: what does not fit is taken as well as it can be, and noted as an oddity. Time is the source's,
 * and passes for each product with that product's facts.
 */
export class Mirror {
  private readonly state: MirrorState;
  /** By product. Working one out takes time zones, which is too slow for every fact. */
  private readonly deadlines = new Map<string, Instant>();

  constructor(trades: TradeShelf, snapshot?: unknown) {
    const register = new TradeRegister(trades);
    this.state =
      snapshot === undefined ? new MirrorState(register) : restored(snapshot as MirrorSnapshot, register);
  }

  /** Adds or replaces what the command names, and leaves the rest as it is. */
  define(command: CommandOf<'defineVenue'>): MarketEvent[] | Refusal {
    const { catalogue, markets } = this.state;
    const { at, actor } = command;
    const after = revisedCatalogue(catalogue, command, at);
    if (typeof after === 'string') return new Refusal('invalid-venue', after, 'invalid');
    const fresh = [...after.products.keys()].filter((product) => !markets.has(product));
    const seen = new Observation(this.state);
    for (const [product, change] of announcements(catalogue, after))
      seen.record({ type: 'VenueDefined', at, product, ...change, actor });
    for (const product of fresh) openMarket(seen, this.state.market(product), at);
    this.deadlines.clear();
    return seen.events;
  }

  /** A trade says how many fills share its entry, so an entry ends with its batch. */
  observe(facts: readonly OrderFact[], source: OrderSource): Observed {
    const seen = new Observation(this.state, source);
    for (const fact of facts) {
      const book = fact.instrument === undefined ? undefined : this.state.findBook(fact.instrument);
      const told = fact.event === 'phase' ? this.state.markets.get(fact.product ?? '') : undefined;
      const market = told ?? (book && this.state.market(book.product));
      if (!market) {
        seen.note('unknown-instrument', fact);
        continue;
      }
      if (fact.time < market.clock) seen.note('out-of-order', fact);
      this.passTime(seen, market, fact.time);
      if (fact.event === 'phase') changePhase(seen, market, fact.phase, fact.time, source.name);
      else if (book) apply(seen, book, fact);
      if (fact.event === 'phase' || fact.event === 'cross-request') this.deadlines.delete(market.product);
    }
    return seen.close();
  }

  nextDeadline(): Instant | undefined {
    return earliest(Array.from(this.state.markets.values(), (market) => this.deadlineOf(market)));
  }

  /** For when the source is known to have told all that happened up to now. */
  advance(now: Instant): MarketEvent[] {
    const seen = new Observation(this.state);
    for (const market of this.state.markets.values()) this.passTime(seen, market, now);
    return seen.events;
  }

  evolve(event: MarketEvent): void {
    evolve(this.state, event);
    this.deadlines.clear();
  }

  snapshot(): unknown {
    return snapshotOf(this.state);
  }

  /** The best levels first. */
  depth(instrument: string, levels: number): MirroredDepth {
    const book = this.state.books.get(instrument);
    const top = (ladder?: Ladder): MirroredDepth['bids'] =>
      (ladder?.levels.slice(-levels) ?? []).reverse().map(({ price, quantity }) => ({ price, quantity }));
    return { bids: top(book?.buy), asks: top(book?.sell) };
  }

  trade(product: string, tradeId: string): ObservedTrade | undefined {
    return this.state.trades.get(product, tradeId)?.trade;
  }

  private passTime(seen: Observation, market: MirroredMarket, now: Instant): void {
    if (this.deadlineOf(market) > now) return;
    advanceMarket(seen, market, now);
    this.deadlines.delete(market.product);
  }

  private deadlineOf(market: MirroredMarket): Instant {
    let deadline = this.deadlines.get(market.product);
    if (deadline === undefined)
      this.deadlines.set(market.product, (deadline = nextDeadlineOf(this.state, market)));
    return deadline;
  }
}

function apply(seen: Observation, book: MirroredBook, fact: Exclude<OrderFact, { event: 'phase' }>): void {
  switch (fact.event) {
    case 'new':
      enterOrder(seen, book, fact);
      return;
    case 'change':
      changeOrder(seen, book, fact);
      return;
    case 'cancel':
      cancelOrder(seen, book, fact);
      return;
    case 'reject':
      noteRejection(seen, book, fact);
      return;
    case 'trade':
      recordFill(seen, book, fact);
      return;
    case 'trade-cancel':
    case 'trade-correct':
      amendTrade(seen, book, fact);
      return;
    case 'cross-request':
      requestCross(seen, book, fact);
      return;
    case 'clear':
      clearBook(seen, book, fact);
      return;
  }
}
