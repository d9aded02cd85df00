import type { Assessment, Draft, EventOf, Trade } from '#lib/contracts';
import { keyOf, type State, type Table, type Venue } from '#lib/kernel';
import {
  assess,
  type EntryReference,
  entryReference,
  type LastPrints,
  type ModelInputsSource,
  type Occasion,
  occasionOf,
  type Print,
  referenceWithTradeAfter,
} from '#lib/valuation';
import { decimal, present } from '#lib/values';
import type { Tapes } from './tapes.js';

type TradeAssessed = Draft<EventOf<'TradeAssessed'>>;

/** The latest entry that traded in an instrument. All its fills are judged by what came before it. */
interface Entry extends EntryReference {
  entryId: string;
  tradingDay: string;
  before: LastPrints;
  /** How many of its trades wait for the trade after, under the 2004 rule. */
  waiting: number;
}

interface Waiting {
  trade: Trade;
  referencePrice: string | null;
  outside: boolean | null;
}

export const tradeAssessed = (trade: Trade, assessment: Assessment, at = trade.at): TradeAssessed => ({
  type: 'TradeAssessed',
  at,
  product: trade.product,
  tradeId: trade.tradeId,
  ...assessment,
  trade,
});

/** Mistrade regulations 1.5.1: judges each regular trade by the trades around its entry. */
export class Assessor {
  private readonly entries: Table<Entry>;
  private readonly waiting: Table<Waiting>;

  constructor(
    private readonly venue: Venue,
    private readonly tapes: Tapes,
    private readonly models: ModelInputsSource,
    state: State,
  ) {
    this.entries = state.table('entries');
    this.waiting = state.table('waiting');
  }

  assess(trade: Trade): TradeAssessed[] {
    const occasion = occasionOf(this.venue, trade);
    const latest = this.entries.get(trade.instrument);
    const isSameEntry = latest?.entryId === trade.entryId;
    const events = latest && !isSameEntry && !trade.madeUpPrice ? this.assessAgain(latest, trade) : [];
    let entry = isSameEntry ? latest : this.open(occasion, trade);

    // The market's return is no second mistrade, and the entry's later fills share the reference it returned to.
    if (entry.beforeOutlier && assess(occasion, trade.price, entry.beforeOutlier).outside === false) {
      entry = { ...entry, usual: entry.beforeOutlier, beforeOutlier: undefined };
    }
    const assessment = assess(occasion, trade.price, entry.usual);
    // A made-up leg price is judged, but is no other trade's trade before or after.
    if (trade.madeUpPrice) return [tradeAssessed(trade, assessment)];
    if (occasion.rules.figure('referenceRule') === 'mean-of-trades') {
      const { referencePrice, outside } = assessment;
      this.waiting.set(keyOf(trade.instrument, entry.waiting), { trade, referencePrice, outside });
      entry = { ...entry, waiting: entry.waiting + 1 };
    }
    if (entry !== latest) this.entries.set(trade.instrument, entry);
    this.tapes.append(trade, assessment.outside === true);
    events.push(tradeAssessed(trade, assessment));
    return events;
  }

  clear(): void {
    for (const table of [this.entries, this.waiting]) {
      for (const [key] of [...table.entries()]) table.delete(key);
    }
  }

  private open(occasion: Occasion, { entryId, tradingDay, instrument }: Trade): Entry {
    const printsBefore = (id: string): LastPrints => {
      const entry = this.entries.get(id);
      return entry?.entryId === entryId ? entry.before : this.tapes.lastPrints(id, tradingDay);
    };
    const before = printsBefore(instrument);
    return {
      entryId,
      tradingDay,
      before,
      waiting: 0,
      ...entryReference(occasion, printsBefore, this.models),
    };
  }

  private assessAgain(entry: Entry, next: Trade): TradeAssessed[] {
    const events: TradeAssessed[] = [];
    for (let index = 0; index < entry.waiting; index++) {
      const key = keyOf(next.instrument, index);
      const { trade, referencePrice, outside } = present(this.waiting.get(key), 'a waiting trade');
      this.waiting.delete(key);
      const amendment = this.tapes.amendmentOf(trade.tradeId);
      if (entry.tradingDay !== next.tradingDay || amendment?.reversed || amendment?.bySupervisor) continue;

      const occasion = occasionOf(this.venue, trade);
      const revised = referenceWithTradeAfter(occasion, this.tradeBefore(entry, next.instrument), next);
      if (referencePrice !== null && decimal(revised.price).eq(referencePrice)) continue;
      const assessment = assess(occasion, trade.price, revised);
      if (assessment.outside === null) continue;
      if (assessment.outside !== (outside ?? false) && occasion.rules.figure('referenceSkipsOutlier')) {
        this.tapes.amend(trade.instrument, trade.tradeId, { outside: assessment.outside });
      }
      events.push({
        ...tradeAssessed(trade, assessment, next.at),
        revision: { by: 'next-trade', wasOutside: outside },
      });
    }
    return events;
  }

  /** The one that served at first may have been annulled since. A model or the legs only stood in for it. */
  private tradeBefore({ usual, before, tradingDay, waiting }: Entry, instrument: string): Print | undefined {
    const served = usual?.method === 'trade-before-outlier' ? before.lastInside : before.last;
    if (!served || !this.tapes.amendmentOf(served.tradeId)?.reversed) return served;
    return this.tapes.lastBefore(instrument, tradingDay, waiting);
  }
}
