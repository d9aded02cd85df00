import { type Shelves, keyOf, type Shelf, type State, type Table } from '#lib/kernel';
import type { LastPrints, Print } from '#lib/valuation';
import { type Day, present } from '#lib/values';

const PAGE_SIZE = 16;

type Line = [tradeId: string, price: string, outside: boolean];

/** The newest page is at hand. Full pages go to the shelves, and are read only if all after them is annulled. */
interface Tape extends LastPrints {
  tradingDay: Day;
  fullPages: number;
  page: Line[];
}

/** What became of a trade after it was written down. */
export interface Amendment {
  reversed?: true;
  outside?: boolean;
  bySupervisor?: true;
}

interface Traded extends Print {
  instrument: string;
  tradingDay: Day;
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

  lastPrints(instrument: string, tradingDay: Day): LastPrints {
    const { last, lastInside } = this.tapeOf(instrument, tradingDay);
    return { last, lastInside };
  }

  /** The last trade that still stands, the newest `skipped` aside. */
  lastBefore(instrument: string, tradingDay: Day, skipped: number): Print | undefined {
    return this.rewind(instrument, this.tapeOf(instrument, tradingDay), skipped).last;
  }

  amendmentOf(tradeId: string): Amendment | undefined {
    return this.amendments.get(tradeId);
  }

  append({ instrument, tradingDay, tradeId, price }: Traded, outside: boolean): void {
    const tape = this.tapeOf(instrument, tradingDay);
    const isFull = tape.page.length === PAGE_SIZE;
    if (isFull) this.pages.put(keyOf(instrument, tradingDay, tape.fullPages), tape.page);
    const last = { tradeId, price };
    this.tapes.set(instrument, {
      tradingDay,
      fullPages: tape.fullPages + (isFull ? 1 : 0),
      page: [...(isFull ? [] : tape.page), [tradeId, price, outside]],
      last,
      lastInside: outside ? tape.lastInside : last,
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

  clear(): void {
    for (const table of [this.tapes, this.amendments]) {
      for (const [key] of [...table.entries()]) table.delete(key);
    }
  }

  private tapeOf(instrument: string, tradingDay: Day): Tape {
    const tape = this.tapes.get(instrument);
    return tape?.tradingDay === tradingDay ? tape : { tradingDay, fullPages: 0, page: [] };
  }

  private rewind(instrument: string, { tradingDay, fullPages, page }: Tape, skipped = 0): LastPrints {
    let last: Print | undefined;
    for (let index = fullPages; index >= 0; index--) {
      const lines = index === fullPages ? page : this.pages.get(keyOf(instrument, tradingDay, index));
      for (const [tradeId, price, outside] of present(lines, 'a page of the tape').toReversed()) {
        const amendment = this.amendments.get(tradeId);
        if (skipped-- > 0 || amendment?.reversed) continue;
        last ??= { tradeId, price };
        if (!(amendment?.outside ?? outside)) return { last, lastInside: { tradeId, price } };
      }
    }
    return { last, lastInside: undefined };
  }
}
