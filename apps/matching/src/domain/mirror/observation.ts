import type { Oddity, OrderFact, OrderSource, RefusedCommand, Trade } from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { MarketEvent } from '../state/evolve.js';
import { evolve } from './evolve.js';
import type { MirrorState } from './mirror-state.js';
import type { MirroredBook } from './mirrored-book.js';
import type { ObservedTrade } from './trade-register.js';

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
