import type { Assessment, Party, Trade } from '#lib/contracts';
import { keyOf, type Shelf, type Shelves, type State, type Table } from '#lib/kernel';
import { type LastPrints, losingSide, type Print } from '#lib/valuation';
import { type Day, present } from '#lib/values';

const PAGE_SIZE = 16;

/** Each line of the tape repeats them, so a sweep through very many orders keeps only the latest. */
const MOST_BARRED_ORDERS = 64;

/** The orders for which their own fill does not serve, and the trade before that they keep instead. */
export interface Bar {
  orders: string[];
  instead?: Print;
}

type Line = [tradeId: string, price: string, outside: boolean, bar?: Bar];

export interface TapePrints extends LastPrints {
  /** That of `last`. */
  bar?: Bar;
}

/** The newest page is at hand. Full pages go to the shelves, and are read only if all after them is annulled. */
interface Tape extends TapePrints {
  tradingDay: Day;
  /** Of an observed market, which may share its instruments and days with others. */
  stream?: string;
  fullPages: number;
  page: Line[];
}

const pageKey = (instrument: string, { tradingDay, stream }: Tape, page: number): string =>
  stream === undefined ? keyOf(instrument, tradingDay, page) : keyOf(instrument, tradingDay, page, stream);

/** What became of a trade after it was written down. */
export interface Amendment {
  reversed?: true;
  outside?: boolean;
  bar?: Bar;
  bySupervisor?: true;
}

export const ordersOf = (...parties: Party[]): string[] =>
  parties.flatMap(({ member, orderId }) => (orderId === undefined ? [] : keyOf(member, orderId)));

export const overlap = (some: readonly string[], others: readonly string[] = []): boolean =>
  some.some((one) => others.includes(one));

/** A fill outside its range is never a reference for the order that lost by it, which may be the erroneous one. */
export const losingOrder = (trade: Trade, { outside, referencePrice }: Assessment): string[] =>
  outside && referencePrice !== null ? ordersOf(trade[losingSide(trade, referencePrice)]) : [];

/** Trades in a row that left the range around one reference are one slip, and none serves an order that lost in it. */
function joined(earlier: Bar | undefined, bar: Bar | undefined): Bar | undefined {
  if (!bar || !earlier || earlier.instead?.tradeId !== bar.instead?.tradeId) return bar;
  const others = earlier.orders.filter((order) => !bar.orders.includes(order));
  return { ...bar, orders: [...others, ...bar.orders].slice(-MOST_BARRED_ORDERS) };
}

export function emptied(...tables: Table<unknown>[]): void {
  for (const table of tables) for (const [key] of [...table.entries()]) table.delete(key);
}

/** The day's trades in each instrument, as far as they can serve as a reference (mistrade regulations 1.5.1). */
export class Tapes {
  private readonly tapes: Table<Tape>;
  private readonly amendments: Table<Amendment>;
  private readonly pages: Shelf<Line[]>;

  constructor(state: State, shelves: Shelves) {
    this.tapes = state.table('tapes');
    this.amendments = state.table('amendments');
    this.pages = shelves.shelf('tape-pages');
  }

  lastPrints(instrument: string, tradingDay: Day): TapePrints {
    const { last, lastInside, bar } = this.tapeOf(instrument, tradingDay);
    return { last, lastInside, bar };
  }

  /** The last trade before the given one that still stands, and is not barred for either order of `judged`. */
  lastBefore(tradeId: string, { instrument, tradingDay, buy, sell }: Trade): Print | undefined {
    const orders = ordersOf(buy, sell);
    let isEarlier = false;
    for (const [id, price, , bar] of this.backwards(instrument, this.tapeOf(instrument, tradingDay))) {
      if (isEarlier && !this.amendments.get(id)?.reversed && !overlap(orders, bar?.orders))
        return { tradeId: id, price };
      isEarlier ||= id === tradeId;
    }
    return undefined;
  }

  /** A trade that served before may have been annulled since. */
  standingFor(judged: Trade, print: Print | undefined): Print | undefined {
    return print && this.amendments.get(print.tradeId)?.reversed
      ? this.lastBefore(print.tradeId, judged)
      : print;
  }

  amendmentOf(tradeId: string): Amendment | undefined {
    return this.amendments.get(tradeId);
  }

  append(trade: Trade, outside: boolean, own: Bar | undefined): void {
    const { instrument, tradingDay, tradeId, price } = trade;
    const tape = this.tapeOf(instrument, tradingDay);
    const bar = joined(tape.bar, own);
    const isFull = tape.page.length === PAGE_SIZE;
    if (isFull) this.pages.put(pageKey(instrument, tape, tape.fullPages), tape.page);
    const last = { tradeId, price };
    const line: Line = bar ? [tradeId, price, outside, bar] : [tradeId, price, outside];
    this.tapes.set(instrument, {
      tradingDay,
      stream: tape.page.length > 0 ? tape.stream : trade.observed && trade.product,
      fullPages: tape.fullPages + (isFull ? 1 : 0),
      page: isFull ? [line] : [...tape.page, line],
      last,
      lastInside: outside ? tape.lastInside : last,
      bar,
    });
  }

  /** A trade of an earlier day is on no tape any more, and amending it changes nothing. */
  amend(instrument: string, tradeId: string, amendment: Amendment): void {
    const tape = this.tapes.get(instrument);
    if (!tape) return;
    this.amendments.set(tradeId, { ...this.amendments.get(tradeId), ...amendment });
    const serves = tradeId === tape.last?.tradeId || tradeId === tape.lastInside?.tradeId;
    if (!serves && amendment.outside !== false) return;
    this.tapes.set(instrument, { ...tape, ...this.rewind(instrument, tape) });
  }

  /** Full pages stay shelved under their own day, so only the newest comes along. */
  setDayBack(tradingDay: Day): void {
    for (const [instrument, tape] of [...this.tapes.entries()])
      if (tape.tradingDay > tradingDay) this.tapes.set(instrument, { ...tape, tradingDay, fullPages: 0 });
  }

  clear(): void {
    emptied(this.tapes, this.amendments);
  }

  private tapeOf(instrument: string, tradingDay: Day): Tape {
    const tape = this.tapes.get(instrument);
    return tape?.tradingDay === tradingDay ? tape : { tradingDay, fullPages: 0, page: [] };
  }

  private rewind(instrument: string, tape: Tape): TapePrints {
    let newest: TapePrints | undefined;
    for (const [tradeId, price, outside, bar] of this.backwards(instrument, tape)) {
      if (this.amendments.get(tradeId)?.reversed) continue;
      newest ??= { last: { tradeId, price }, bar };
      if (!outside) return { ...newest, lastInside: { tradeId, price } };
    }
    return { last: newest?.last, bar: newest?.bar, lastInside: undefined };
  }

  /** The lines as amended, newest first. */
  private *backwards(instrument: string, tape: Tape): Generator<Line> {
    const { fullPages, page } = tape;
    for (let index = fullPages; index >= 0; index--) {
      const lines = index === fullPages ? page : this.pages.get(pageKey(instrument, tape, index));
      for (const [tradeId, price, outside, bar] of present(lines, 'a page of the tape').toReversed()) {
        const amendment = this.amendments.get(tradeId);
        yield [tradeId, price, amendment?.outside ?? outside, amendment?.bar ?? bar];
      }
    }
  }
}
