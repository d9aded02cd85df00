import type { Instant } from '#lib/values';
import { type MirroredMarket, MirrorState } from '../mirror/mirror-state.js';
import { type ObservedTrade, TradeRegister } from '../mirror/trade-register.js';
import type { EngineState } from '../state/engine-state.js';

/** The imports that never end, and so name the side streams of the trade feed and of the order feed. */
export const FEEDS = { trades: 'feed', orders: 'orders' } as const;

export const isFeed = (importId: string | undefined): boolean =>
  importId === FEEDS.trades || importId === FEEDS.orders;

const CHANGES_KEPT = 4096;

export const NO_TRADES = new TradeRegister({ get: () => undefined, put: () => undefined }, 'venue');

/** The mirrors of a shard's observed products and side streams. Past trades are not in it: each batch brings its own. */
export class ObserverState extends MirrorState {
  /** `latest`: the time of its latest live fact. */
  readonly sources = new Map<string, { latest?: Instant; hasRequests: boolean }>();
  /** A feed's side streams that were let go. Their names are not used again. */
  readonly retired = new Set<string>();
  /** The trades that their venues reversed last, each with the price of its replacement. */
  readonly amendedByVenue = new Map<string, string | null>();
  /** Counts the changes to trades that a look-up could have missed. */
  changes = 0;
  /** A cache of the latest of them. */
  private changed: string[] = [];

  constructor(listing: EngineState) {
    super(NO_TRADES, listing);
  }

  /** Nothing if there have been too many to tell. */
  changedSince(count: number): string[] | undefined {
    const missed = this.changes - count;
    return missed <= this.changed.length ? this.changed.slice(this.changed.length - missed) : undefined;
  }

  noteChanged({ tradeId, originalTradeId = tradeId }: ObservedTrade): void {
    this.changes++;
    if (this.changed.push(originalTradeId) > 2 * CHANGES_KEPT)
      this.changed = this.changed.slice(-CHANGES_KEPT);
  }

  sideMarkets(): MirroredMarket[] {
    return [...this.markets.values()].filter(({ side }) => side);
  }
}
