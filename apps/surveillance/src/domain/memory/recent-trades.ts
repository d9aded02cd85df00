import type { TradeEvidence } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import { addSeconds, type Instant, laterOf, present } from '#lib/values';
import type { RecentTrade } from '../detectors/market.js';
import type { DayWindow, Memory } from './memory.js';

const TRADES_PER_PAGE = 16;
const MAX_PAGES = 512;

interface Page {
  /** The latest time on this or any earlier page: an imported trade may be older than the one before it. */
  reaches: Instant;
  trades: RecentTrade[];
}

/** The last minutes' trades, shared by the detectors. They are kept in pages, so a batch stores few keys. */
export class RecentTrades {
  private readonly pages: Table<Page>;
  private readonly lastPage: Table<number>;
  private readonly lastPrices: DayWindow<string>;

  constructor(
    state: State,
    private readonly memory: Memory,
    private readonly keepSeconds: () => number,
  ) {
    this.pages = state.table('recent-trades');
    this.lastPage = state.table('recent-trades-last-page');
    this.lastPrices = memory.dayWindow('last-prices');
  }

  add(trade: TradeEvidence, cleared: boolean): void {
    let page = this.page(this.last);
    if (!page || page.trades.length === TRADES_PER_PAGE) {
      page = { reaches: page?.reaches ?? trade.at, trades: [] };
      this.prune();
      this.lastPage.set('', this.last + 1);
    }
    page.reaches = laterOf(page.reaches, trade.at);
    page.trades.push({
      trade,
      priceBefore: this.lastPrices.get(trade.instrument),
      cleared: cleared || undefined,
    });
    this.pages.set(String(this.last), page);
    if (!trade.madeUpPrice) this.lastPrices.set(trade.instrument, trade.price);
  }

  /** The matching trades from that instant up to now, latest first. */
  since(from: Instant, matches: (recent: RecentTrade) => boolean, limit = Infinity): RecentTrade[] {
    const found: RecentTrade[] = [];
    for (let number = this.last; ; number--) {
      const page = this.page(number);
      if (!page || page.reaches < from) return found;
      for (let index = page.trades.length - 1; index >= 0; index--) {
        const recent = page.trades[index];
        if (!recent || !matches(recent) || recent.trade.at < from || recent.trade.at > this.memory.now)
          continue;
        if (found.push(recent) === limit) return found;
      }
    }
  }

  /** Or no page would lapse until the time that the clock had run ahead to. */
  setTimeBack(): void {
    const { now } = this.memory;
    for (const [number, page] of [...this.pages.entries()])
      if (page.reaches > now) this.pages.set(number, { ...page, reaches: now });
  }

  prune(): void {
    const keepFrom = addSeconds(this.memory.now, -this.keepSeconds());
    while (this.pages.size > 0) {
      const first = this.last - this.pages.size + 1;
      const hasLapsed = present(this.page(first), 'the first page').reaches < keepFrom;
      if (!hasLapsed && this.pages.size < MAX_PAGES) return;
      if (!hasLapsed) this.memory.forgetEarly('recent-trades', TRADES_PER_PAGE);
      this.pages.delete(String(first));
    }
  }

  private get last(): number {
    return this.lastPage.get('') ?? 0;
  }

  private page(number: number): Page | undefined {
    return this.pages.get(String(number));
  }
}
