import { type Shelves, type DraftFrom, keyOf, type Shelf, type State, type Table, Venue } from '#lib/kernel';
import { ModelInputsBook } from '#lib/valuation';
import type { Instant } from '#lib/values';
import { casesIn, type MistradeCase } from './cases.js';
import { ArrivingEntry, Trades } from './trades.js';
import { TradingEnds } from './trading-ends.js';

export type Drafts = DraftFrom<'mistrades'>[];

export const chargedEntryKey = (member: string, orderId: string): string => keyOf('order', member, orderId);

/**
 * All that the mistrade service knows about one product. Cases, interventions in trades, charged entries and choice
 * lapses are records, which only `evolve` changes. The rest is a cache of pricing's stream.
 */
export class Desk {
  readonly venue: Venue;
  readonly models: ModelInputsBook;
  readonly trades: Trades;
  readonly arriving: ArrivingEntry;
  readonly tradingEnds: TradingEnds;
  readonly cases: Shelf<MistradeCase>;
  /** For each erroneous entry that has cost a handling fee, the case that charged it. */
  readonly chargedEntries: Shelf<string>;
  /** For each case with a choice open, the first instant at which it is too late to choose. */
  readonly choiceLapses: Table<Instant>;

  constructor(
    readonly product: string,
    state: State,
    shelves: Shelves,
  ) {
    this.venue = new Venue(state, shelves);
    this.models = new ModelInputsBook(product, this.venue, state, shelves);
    this.trades = new Trades(shelves);
    this.arriving = new ArrivingEntry(state);
    this.tradingEnds = new TradingEnds(product, shelves);
    this.cases = casesIn(shelves);
    this.chargedEntries = shelves.shelf('charged-entries');
    this.choiceLapses = state.table('choice-lapses');
  }
}
