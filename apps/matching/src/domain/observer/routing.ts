import { type Product, productBehind, sideStream } from '#lib/contracts';
import { type Day, groupBy } from '#lib/values';
import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { Observation } from '../mirror/observation.js';
import { openMarket } from '../mirror/trading-day.js';
import { announceInstrument, announceTerms } from './announcing.js';
import type { ToldFact } from './batch.js';
import { isFeed, FEEDS, type ObserverState } from './observer-state.js';

/**
 * Finds the stream for each fact of a batch, and opens one where none fits. A stream's days only ever go forward, so
 * a source can tell its days in any order.
 */
export class Router {
  private readonly chosen = new Map<string, MirroredMarket>();
  private sides: Map<string, MirroredMarket[]> | undefined;

  constructor(
    private readonly state: ObserverState,
    private readonly seen: Observation,
    private readonly source: string,
    private readonly importId: string,
  ) {}

  /** Its stream has been told all of the venue that the fact needs. */
  marketFor(fact: ToldFact, product: Product, day: Day): MirroredMarket {
    const key = isFeed(this.importId) ? `${day} ${product.id}` : product.id;
    let market = this.chosen.get(key);
    if (!market || (isFeed(this.importId) && this.dayReached(market) > day)) {
      market = this.ownMarket(product, day) ?? this.sideMarket(fact, product, day);
      this.chosen.set(key, market);
      if (market.side) announceTerms(this.seen, market, product, fact.time);
    }
    if (market.side && fact.instrument !== undefined)
      announceInstrument(this.seen, market, fact.instrument, fact.time);
    return market;
  }

  /** Whether this is an upload that has no stream of the product yet. */
  wouldOpenFor({ id }: Product): boolean {
    const { importId } = this;
    return !isFeed(importId) && !this.sidesOf(id).some(({ side }) => side?.importId === importId);
  }

  private sidesOf(product: string): MirroredMarket[] {
    this.sides ??= groupBy(this.state.sideMarkets(), (market) => productBehind(market.product));
    return (this.sides.get(product) ?? []).filter(({ side }) => side?.source === this.source);
  }

  private ownMarket({ id, observed }: Product, day: Day): MirroredMarket | undefined {
    const market =
      this.importId === FEEDS.orders && observed?.source === this.source && this.state.markets.get(id);
    return market && this.dayReached(market) <= day ? market : undefined;
  }

  private sideMarket(fact: ToldFact, product: Product, day: Day): MirroredMarket {
    const { importId } = this;
    const all = this.sidesOf(product.id);
    const own = all.filter(({ side }) => side?.importId === importId);
    if (isFeed(importId))
      return latestOf(own.filter((market) => this.dayReached(market) <= day)) ?? this.open(fact, product);
    if (own[0]) return own[0];
    // An order log's next part goes on with the books that the last one left.
    const isTradeFile = fact.event === 'trade' && fact.origin === 'reported';
    const resting = all.filter(
      ({ side, heard }) => side?.importId === undefined && (heard?.of ?? '') <= fact.time,
    );
    return this.open(fact, product, isTradeFile ? undefined : latestOf(resting));
  }

  private open({ time: at }: ToldFact, product: Product, resting?: MirroredMarket): MirroredMarket {
    const { state, seen, source, importId } = this;
    const stream = resting?.product ?? this.freeName(product.id);
    seen.record({ type: 'StreamOpened', at, product: stream, source, importId });
    this.sides = undefined;
    const market = state.market(stream);
    announceTerms(seen, market, product, at);
    if (!resting) openMarket(seen, market, at);
    return market;
  }

  private freeName(product: string): string {
    const { markets, retired } = this.state;
    for (let count = 0; ; count++) {
      const name = sideStream(product, count === 0 ? this.importId : `${this.importId.slice(0, 6)}${count}`);
      if (!markets.has(name) && !retired.has(name)) return name;
    }
  }

  /** A day that only the clock has started takes its predecessor's late facts. */
  private dayReached({ heard, day }: MirroredMarket): Day {
    return heard ? this.state.catalogue.timeZone.dayOf(heard.of) : day;
  }
}

const latestOf = (markets: MirroredMarket[]): MirroredMarket | undefined =>
  markets.reduce<MirroredMarket | undefined>(
    (best, one) => (best && best.clock >= one.clock ? best : one),
    undefined,
  );
