import type { TradeReport } from './report.js';

/** Keeps a column with one value in every row from taking quadratic time. */
const MOST_COMPARED = 200;

/** Trades by an id, which may count by instrument or by day and so belong to several. */
export class Namesakes {
  private readonly first = new Map<string, TradeReport>();
  private readonly later = new Map<string, Map<string | undefined, TradeReport[]>>();

  add(id: string, trade: TradeReport): void {
    const first = this.first.get(id);
    if (!first) this.first.set(id, trade);
    if (!first || first === trade) return;
    const byInstrument = this.later.get(id) ?? new Map<string | undefined, TradeReport[]>();
    const trades = byInstrument.get(trade.instrument) ?? [];
    if (trades.at(-1) !== trade) trades.push(trade);
    this.later.set(id, byInstrument.set(trade.instrument, trades));
  }

  /** In the order of their rows. Some may be of another instrument. */
  of(id: string, instrument: string | undefined): TradeReport[] {
    const first = this.first.get(id);
    if (!first) return [];
    const byInstrument = this.later.get(id);
    const later =
      instrument === undefined ? [...(byInstrument?.values() ?? [])].flat() : byInstrument?.get(instrument);
    return [first, ...(later ?? []).slice(-MOST_COMPARED)];
  }
}
