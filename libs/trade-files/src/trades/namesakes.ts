import { dayOf, type Description, type TradeReport } from './report.js';

/** Keeps a column with one value in every row from taking quadratic time. */
const MOST_COMPARED = 200;

/** Trades by an id, which may count by instrument or by day and so belong to several. */
export class Namesakes {
  private readonly first = new Map<string, TradeReport>();
  /** The later ones: by id, by id and instrument, and by those and the day. */
  private readonly later = new Map<string, TradeReport[]>();

  get hasRepeats(): boolean {
    return this.later.size > 0;
  }

  add(id: string, trade: TradeReport): void {
    const first = this.first.get(id);
    if (!first) this.first.set(id, trade);
    if (!first || first === trade) return;
    for (const key of [id, ...keysOf(id, trade)]) {
      const trades = this.later.get(key);
      if (!trades) this.later.set(key, [trade]);
      else if (trades.at(-1) !== trade) trades.push(trade);
    }
  }

  /** Those of the report's instrument and day, and perhaps one other. */
  beside(id: string, report: TradeReport): TradeReport[] {
    const first = this.first.get(id);
    if (!first) return [];
    const later = this.later.has(id) ? this.later.get(keysOf(id, report)[0]) : undefined;
    return [first, ...(later ?? []).slice(-MOST_COMPARED)];
  }

  /** Those that the description may mean, and some that it does not. */
  of(id: string, about: Partial<Description>): TradeReport[] {
    const first = this.first.get(id);
    if (!first) return [];
    if (!this.later.has(id)) return [first];
    const keys = [...keysOf(id, about), ...(about.instrument === undefined ? [id] : [])];
    return [...new Set([first, ...keys.flatMap((key) => this.later.get(key)?.slice(-MOST_COMPARED) ?? [])])];
  }
}

function keysOf(
  id: string,
  { instrument = '', at = '' }: Partial<Description>,
): [onTheDay: string, ever: string] {
  const inInstrument = `${id}\n${instrument}`;
  return [`${inInstrument}\n${dayOf({ at })}`, inInstrument];
}
