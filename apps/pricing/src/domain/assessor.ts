import type { Assessment, EventOf, Trade } from '#lib/contracts';
import type { Shelves, State, Table, Venue } from '#lib/kernel';
import {
  assess,
  entryReference,
  type LastPrints,
  type ModelInputsSource,
  type Occasion,
  occasionOf,
  type Reference,
} from '#lib/valuation';
import type { Day } from '#lib/values';
import { type FixedReference, LastingReferences } from './lasting-references.js';
import { type Bar, emptied, losingOrder, ordersOf, overlap, type TapePrints, Tapes } from './tapes.js';
import { TradeAfter, tradeBeforeIn } from './trade-after.js';
import { type TradeAssessed, tradeAssessed } from './trade-assessed.js';

/** The latest entry that traded in an instrument. All its fills are judged by what came before it. */
interface Entry {
  entryId: string;
  tradingDay: Day;
  firstTradeId?: string;
  before: TapePrints;
  usual?: Reference;
  /** For the order whose own fill the trade before was. */
  insteadOfOwnFill?: FixedReference;
  /** For the stops that it triggers, if a fill before them did not have the usual reference. */
  forStops?: FixedReference;
  /** Only in state stored before `TradeAfter` kept its own count. */
  waiting?: number;
}

const usualOf = ({ entryId, firstTradeId = entryId, usual }: Entry): FixedReference => ({
  entryId,
  tradeId: firstTradeId,
  reference: usual,
});

/** Mistrade regulations 1.5.1: judges each regular trade by the trades around its entry. */
export class Assessor {
  private readonly entries: Table<Entry>;
  private readonly tapes: Tapes;
  private readonly lasting: LastingReferences;
  private readonly tradeAfter: TradeAfter;

  constructor(
    private readonly venue: Venue,
    private readonly models: ModelInputsSource,
    state: State,
    shelves: Shelves,
  ) {
    this.entries = state.table('entries');
    this.tapes = new Tapes(state, shelves);
    this.lasting = new LastingReferences(state, shelves);
    this.tradeAfter = new TradeAfter(venue, this.tapes, this.lasting, state);
  }

  assess(trade: Trade): TradeAssessed[] {
    const occasion = occasionOf(this.venue, trade);
    const fixed = this.referenceFor(occasion, trade);
    const { entryId, tradeId, reference } = fixed;
    const assessment = assess(occasion, trade.price, reference);
    const sharesReferenceOf = entryId === trade.entryId ? undefined : { entryId, tradeId };
    const needsTradeAfter = occasion.rules.figure('referenceRule') === 'mean-of-trades' && !fixed.isFinal;
    // With no trade before, only the trade after can show which of the two orders was the erroneous one.
    const barredFor =
      needsTradeAfter && !reference ? ordersOf(trade.buy, trade.sell) : losingOrder(trade, assessment);

    const before = tradeBeforeIn(reference);
    const bar = barredFor.length > 0 ? { orders: barredFor, instead: before } : undefined;
    const events = this.tradeAfter.offer(trade, entryId, barredFor);
    if (needsTradeAfter) {
      const { referencePrice, outside } = assessment;
      this.tradeAfter.await({ trade, referencePrice, outside, before, sharesReferenceOf }, barredFor);
    }
    this.lasting.noteReported(trade, fixed);
    // A made-up leg price is judged, but is no other trade's trade before or after.
    if (!trade.madeUpPrice) this.tapes.append(trade, assessment.outside === true, bar);
    events.push(tradeAssessed(trade, assessment, sharesReferenceOf));
    return events;
  }

  /** Mistrade regulations 1.1.2: a stop keeps the reference of the entry that triggered it. */
  noteTrigger({ instrument, triggeredBy }: EventOf<'OrderTriggered'>): void {
    const entry = this.entries.get(instrument);
    if (!entry || entry.entryId !== triggeredBy) return;
    const fixed = entry.forStops ?? usualOf(entry);
    this.lasting.keepForStops(instrument, triggeredBy, fixed);
    this.tradeAfter.noteTrigger(instrument, triggeredBy, fixed.entryId);
  }

  noteReversal(instrument: string, tradeId: string): void {
    this.tapes.amend(instrument, tradeId, { reversed: true });
  }

  noteRevaluation(trade: Trade, assessment: Assessment): void {
    const { instrument, tradeId, entryId } = trade;
    const { outside, referencePrice, method, modelPrices } = assessment;
    const orders = losingOrder(trade, assessment);
    const bar = { orders, instead: orders.length > 0 ? this.tapes.lastBefore(tradeId, trade) : undefined };
    this.tapes.amend(instrument, tradeId, { outside: outside === true, bar, bySupervisor: true });
    if (referencePrice !== null && method !== 'none')
      this.lasting.revise(instrument, entryId, [entryId], { price: referencePrice, method, modelPrices });
  }

  startDay(): void {
    emptied(this.entries);
    for (const part of [this.tapes, this.lasting, this.tradeAfter]) part.clear();
  }

  /** Trades that were stamped with a later day were really made on this one, and serve as its references. */
  setDayBack(day: Day): void {
    this.tapes.setDayBack(day);
    this.tradeAfter.setDayBack(day);
  }

  private referenceFor(occasion: Occasion, trade: Trade): FixedReference {
    const { instrument, buy, sell } = trade;
    const entry = this.entryOf(occasion, trade);
    const { last } = entry.before;
    const lasting = this.lasting.ofLateStop(trade) ?? this.lasting.ofReportedOrder(trade, last?.tradeId);
    if (lasting) {
      this.entries.set(instrument, { ...entry, forStops: lasting });
      return lasting;
    }
    if (entry.forStops && (buy.triggered ?? sell.triggered)) return entry.forStops;
    const printsOf = this.printsBefore(trade, entry.before);
    const barIn = (id: string): Bar | undefined => {
      const { bar } = printsOf(id);
      return bar && overlap(ordersOf(buy, sell), bar.orders) ? bar : undefined;
    };
    // A strategy with no trade of its own goes by its legs, where its order may have filled synthetically.
    const isBarred = last ? barIn(instrument) : trade.legs?.some((leg) => barIn(leg.instrument));
    if (!isBarred) return usualOf(entry);

    const withoutOwnFills = (id: string): LastPrints => {
      const bar = barIn(id);
      return bar ? { last: this.tapes.standingFor({ ...trade, instrument: id }, bar.instead) } : printsOf(id);
    };
    const insteadOfOwnFill = entry.insteadOfOwnFill ?? {
      ...usualOf(entry),
      reference: this.fix(occasion, trade, withoutOwnFills),
    };
    this.entries.set(instrument, { ...entry, insteadOfOwnFill, forStops: insteadOfOwnFill });
    return insteadOfOwnFill;
  }

  private entryOf(occasion: Occasion, trade: Trade): Entry {
    const { instrument, entryId, tradingDay, tradeId } = trade;
    let latest = this.entries.get(instrument);
    if (latest?.waiting) {
      this.tradeAfter.adopt(instrument, latest.waiting, tradeBeforeIn(latest.usual));
      latest = { ...latest, waiting: undefined };
      this.entries.set(instrument, latest);
    }
    if (latest?.entryId === entryId) return latest;
    const before = this.tapes.lastPrints(instrument, tradingDay);
    const entry = {
      entryId,
      tradingDay,
      firstTradeId: tradeId,
      before,
      usual: this.fix(occasion, trade, this.printsBefore(trade, before)),
    };
    this.entries.set(instrument, entry);
    return entry;
  }

  /** Each instrument's prints as the trade's entry found them. */
  private printsBefore(trade: Trade, before: TapePrints): (instrument: string) => TapePrints {
    return (instrument) => {
      if (instrument === trade.instrument) return before;
      const entry = this.entries.get(instrument);
      return entry?.entryId === trade.entryId
        ? entry.before
        : this.tapes.lastPrints(instrument, trade.tradingDay);
    };
  }

  /** The market's return is no second mistrade. The first fill tells whether the entry is that return. */
  private fix(
    occasion: Occasion,
    trade: Trade,
    printsOf: (instrument: string) => LastPrints,
  ): Reference | undefined {
    const { usual, beforeOutlier } = entryReference(occasion, printsOf, this.models);
    return beforeOutlier && assess(occasion, trade.price, beforeOutlier).outside === false
      ? beforeOutlier
      : usual;
  }
}
