import { type Shelves, keyOf, type Shelf } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';

/** When a product's trading ended, and when it resumed, on each day. */
export class TradingEnds {
  private readonly changes: Shelf<{ at: Instant; ended: boolean }>;

  constructor(
    private readonly product: string,
    shelves: Shelves,
  ) {
    this.changes = shelves.shelf('trading-ends');
  }

  record(tradingDay: Day, at: Instant, ended: boolean, sequence: number): void {
    this.changes.put(keyOf(this.product, sequence), { at, ended }, [keyOf(this.product, tradingDay)]);
  }

  /** The end of that day's trading, if it had ended and not resumed by the given instant. */
  asOf(tradingDay: Day, at: Instant): Instant | undefined {
    const changes = this.changes.find([keyOf(this.product, tradingDay)]).filter((change) => change.at <= at);
    // Trading that has ended cannot end again, so the first end since the last resumption counts.
    return changes[changes.findLastIndex(({ ended }) => !ended) + 1]?.at;
  }
}
