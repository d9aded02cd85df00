import type { OrderFact, OrderSource, RefusedCommand, Trade } from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { MarketEvent } from '../state/evolve.js';
import { evolve } from './evolve.js';
import type { MirrorState } from './mirror-state.js';
import type { MirroredBook } from './mirrored-book.js';
import type { ObservedTrade } from './trade-register.js';

/** The ways in which a real log is untidy, each with what the mirror does about it. */
export const ODDITIES = {
  'unknown-order': 'Rows about an order whose entry the log never showed',
  'closed-order': 'Rows about an order that was already gone, left out',
  'hidden-size': 'Fills or changes that show more of an order than was open',
  'crossed-book': 'Orders that found the book crossed, which made no trade',
  'out-of-turn': 'Fills that passed over a better or earlier order',
  'out-of-order': 'Rows that are earlier than one above them in their product, taken at their own time',
  repeat: 'Rows that repeat what was known, left out',
  'reused-id': 'Orders or trades with the id of another of that day, taken as new ones',
  'left-over':
    'Orders of an earlier day taken to have expired, as their id came again or a trade passed their price',
  'late-side': "Fills that came long after their trade's other side, which lacks that party",
  'unknown-trade': 'Cancellations or corrections that fit no one trade of the log, left out',
  'unknown-member': 'Trades of a member that the venue lacks, taken in that name',
  'unknown-instrument': 'Rows about an instrument or product that the venue lacks, left out',
} as const;
export type Oddity = keyof typeof ODDITIES;

/** Where a batch of facts came from, and in a running instance when and how. */
export interface Origin extends OrderSource {
  receivedAt?: Instant;
  imported?: Trade['imported'];
}

/** Collects what comes of one batch of facts, or of a deadline. Each event takes effect as it is recorded. */
export class Observation {
  readonly events: MarketEvent[] = [];
  /** The orders that the other engine rejected. */
  readonly refusals: RefusedCommand[] = [];
  readonly oddities: { kind: Oddity; line?: number }[] = [];
  /** For each book, the fills of the entry that may still go on. */
  readonly entries = new Map<MirroredBook, ObservedTrade[]>();
  private readonly allEntries: ObservedTrade[][] = [];

  constructor(
    readonly state: MirrorState,
    public origin: Origin = { name: 'the venue', lacks: [] },
    private readonly apply = (event: MarketEvent): void => evolve(state, event),
  ) {}

  record(event: MarketEvent): void {
    this.events.push(event);
    this.apply(event);
  }

  note(kind: Oddity, { line }: OrderFact): void {
    this.oddities.push({ kind, line });
  }

  openEntry(book: MirroredBook): ObservedTrade[] {
    const fills: ObservedTrade[] = [];
    this.entries.set(book, fills);
    this.allEntries.push(fills);
    return fills;
  }

  close(): this {
    for (const fills of this.allEntries) for (const fill of fills) fill.entryTrades = fills.length;
    return this;
  }
}
