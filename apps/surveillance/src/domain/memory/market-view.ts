import type { Instrument, Phase } from '#lib/contracts';
import type { State, Table, Venue } from '#lib/kernel';
import { type Day, type Instant, present } from '#lib/values';
import type { Book, Market, RecentTrade } from '../detectors/market.js';
import { DayActivity } from './activity.js';
import type { Memory } from './memory.js';
import { OrderBooks } from './order-books.js';
import { RecentTrades } from './recent-trades.js';

/** What is kept of one product's market for all its detectors. */
export class MarketView implements Market {
  readonly activity: DayActivity;
  readonly recent: RecentTrades;
  readonly books: OrderBooks;
  private readonly phases: Table<Phase>;

  constructor(
    private readonly stream: string,
    state: State,
    private readonly memory: Memory,
    private readonly venue: Venue,
    keepSeconds: () => number,
  ) {
    this.phases = state.table('phase');
    this.activity = new DayActivity(memory);
    this.recent = new RecentTrades(state, memory, keepSeconds);
    this.books = new OrderBooks(
      state,
      () => this.phase === 'trading',
      () => memory.forgetEarly('open-orders', 1),
    );
  }

  get now(): Instant {
    return this.memory.now;
  }

  get day(): Day {
    return this.memory.day;
  }

  get phase(): Phase {
    return this.phases.get('') ?? 'trading';
  }

  enter(phase: Phase): void {
    this.phases.set('', phase);
  }

  book(instrument: string): Book {
    return this.books.of(instrument);
  }

  instrument(id: string): Instrument | undefined {
    return this.venue.instruments.get(id);
  }

  lastPrice(instrument: string): string | undefined {
    return this.recent.lastPrices.get(instrument);
  }

  tickAt(price: number): number {
    const { tick } = present(this.venue.product(this.stream, this.now), 'the product of a stream');
    if (typeof tick === 'string') return Number(tick);
    return Number(tick.find(({ upTo }) => upTo === undefined || Math.abs(price) <= Number(upTo))?.tick);
  }

  tradesSince(from: Instant, matches: (recent: RecentTrade) => boolean, limit?: number): RecentTrade[] {
    return this.recent.since(from, matches, limit);
  }

  tradesOf(...query: Parameters<Market['tradesOf']>): RecentTrade[] {
    return this.recent.of(...query);
  }

  terms(at = this.now): ReturnType<Market['terms']> {
    const { stream, venue } = this;
    const product = present(venue.product(stream, at), `product ${stream}`);
    return { product, rules: venue.rulesAt(at, product.id) };
  }
}
