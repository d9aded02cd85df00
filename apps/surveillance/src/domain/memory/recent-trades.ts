import type { PartyEvidence, TradeEvidence } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import { type Instant, laterOf, present, secondsBetween } from '#lib/values';
import type { RecentTrade } from '../detectors/market.js';
import type { DayWindow, Memory } from './memory.js';

const TRADES_PER_PAGE = 16;
const MAX_PAGES = 512;
/** A look at one party's trades goes no further back than this many, so that a burst cannot make it slow. */
const MAX_LOOK_BACK = 512;
/** A quiet market's trades cost little to keep, so they stay longer. */
const QUIET = { pages: 32, seconds: 3600 };

interface Page {
  /** The latest time on this or any earlier page: an imported trade may be older than the one before it. */
  reaches: Instant;
  trades: RecentTrade[];
}

type Holder = Pick<PartyEvidence, 'owner' | 'member'>;
type Matcher = (recent: RecentTrade) => boolean;

/** One party's trades, oldest first, each with its page. It is not stored. */
type Listing = { recent: RecentTrade; page: Page }[];

/** The last minutes' trades, shared by the detectors. They are kept in pages, so a batch stores few keys. */
export class RecentTrades {
  private readonly pages: Table<Page>;
  private readonly lastPage: Table<number>;
  readonly lastPrices: DayWindow<string>;
  private readonly byMember = new Map<string, Listing>();
  private readonly byOwner = new Map<string, Listing>();
  /** The pages in their order. */
  private readonly kept: Page[] = [];
  private last: number;
  /** The listings are made when they are first asked for. */
  private isListed = false;

  constructor(
    state: State,
    private readonly memory: Memory,
    private readonly keepSeconds: () => number,
  ) {
    this.pages = state.table('recent-trades');
    this.lastPage = state.table('recent-trades-last-page');
    this.lastPrices = memory.dayWindow('last-prices');
    this.last = this.lastPage.get('') ?? 0;
    for (let number = this.last - this.pages.size + 1; number <= this.last; number++) {
      const page = present(this.pages.get(String(number)), 'a page of recent trades');
      this.kept.push(page);
    }
  }

  add(trade: TradeEvidence, cleared: boolean): void {
    let page = this.kept.at(-1);
    if (!page || page.trades.length === TRADES_PER_PAGE) {
      page = { reaches: page?.reaches ?? trade.at, trades: [] };
      this.prune(QUIET);
      this.kept.push(page);
      this.lastPage.set('', ++this.last);
    }
    const priceBefore = this.lastPrices.get(trade.instrument);
    const recent = { trade, priceBefore, cleared: cleared || undefined };
    page.reaches = laterOf(page.reaches, trade.at);
    page.trades.push(recent);
    this.pages.set(String(this.last), page);
    if (this.isListed) this.list(recent, page);
    if (!trade.madeUpPrice && trade.price !== priceBefore) this.lastPrices.set(trade.instrument, trade.price);
  }

  /** The matching trades from that instant up to now, latest first. */
  since(from: Instant, matches: Matcher, limit = Infinity): RecentTrade[] {
    const found: RecentTrade[] = [];
    for (let place = this.kept.length - 1; ; place--) {
      const page = place < 0 ? undefined : this.kept[place];
      if (!page || page.reaches < from) return found;
      for (let index = page.trades.length - 1; index >= 0; index--) {
        const recent = page.trades[index];
        if (recent && matches(recent) && this.isSince(from, recent) && found.push(recent) === limit)
          return found;
      }
    }
  }

  /** The same for the trades of one owner, or else of one member. */
  of({ owner, member }: Holder, from: Instant, matches: Matcher, limit = Infinity): RecentTrade[] {
    if (!this.isListed)
      for (const page of this.kept) for (const recent of page.trades) this.list(recent, page);
    this.isListed = true;
    const listing = (owner === undefined ? this.byMember.get(member) : this.byOwner.get(owner)) ?? [];
    const found: RecentTrade[] = [];
    for (
      let index = listing.length - 1, end = Math.max(0, listing.length - MAX_LOOK_BACK);
      index >= end;
      index--
    ) {
      const entry = listing[index];
      // Comparing times costs more than matching, so the end is looked for only now and then.
      if (!entry || (index % 8 === 0 && entry.page.reaches < from)) break;
      const { recent } = entry;
      if (
        matches(recent) &&
        this.isSince(from, recent) &&
        entry.page.reaches >= from &&
        found.push(recent) === limit
      )
        break;
    }
    return found;
  }

  /** Or no page would lapse until the time that the clock had run ahead to. */
  setTimeBack(): void {
    const { now } = this.memory;
    for (const [number, page] of [...this.pages.entries()])
      if (page.reaches > now) this.pages.set(number, Object.assign(page, { reaches: now }));
  }

  prune(quiet = { pages: 0, seconds: 0 }): void {
    const keepSeconds = this.keepSeconds();
    for (let page; (page = this.kept[0]);) {
      const age = secondsBetween(page.reaches, this.memory.now);
      const hasLapsed = age > keepSeconds && (this.kept.length > quiet.pages || age > quiet.seconds);
      if (!hasLapsed && this.kept.length < MAX_PAGES) return;
      if (!hasLapsed) this.memory.forgetEarly('recent-trades', TRADES_PER_PAGE);
      this.pages.delete(String(this.last - this.kept.length + 1));
      this.kept.shift();
      if (this.isListed) for (const { trade } of page.trades) this.eachListing(trade, unlistFirst);
    }
  }

  private isSince(from: Instant, { trade: { at } }: RecentTrade): boolean {
    return at >= from && at <= this.memory.now;
  }

  private list(recent: RecentTrade, page: Page): void {
    const entry = { recent, page };
    this.eachListing(recent.trade, (listings, key) => {
      const listing = listings.get(key);
      if (listing) listing.push(entry);
      else listings.set(key, [entry]);
    });
  }

  private eachListing(
    { buy, sell }: TradeEvidence,
    act: (listings: Map<string, Listing>, key: string) => void,
  ): void {
    act(this.byMember, buy.member);
    if (sell.member !== buy.member) act(this.byMember, sell.member);
    if (buy.owner !== undefined) act(this.byOwner, buy.owner);
    if (sell.owner !== undefined && sell.owner !== buy.owner) act(this.byOwner, sell.owner);
  }
}

function unlistFirst(listings: Map<string, Listing>, key: string): void {
  const listing = listings.get(key);
  listing?.shift();
  if (listing?.length === 0) listings.delete(key);
}
