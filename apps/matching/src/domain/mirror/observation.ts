import type { OrderFact, OrderSource, RefusedCommand } from '#lib/contracts';
import type { MarketEvent } from '../state/evolve.js';
import { evolve } from './evolve.js';
import type { MirrorState } from './mirror-state.js';
import type { ObservedTrade } from './trade-register.js';

/** The ways in which a real log is untidy, each with what the mirror does about it. */
export const ODDITIES = {
  'unknown-order': 'rows name an order that the log never showed, whose entry time is then unknown',
  'closed-order': 'rows change or cancel an order that was already gone, and were left out',
  'hidden-size': 'fills or changes show more of an order than was open',
  'crossed-book': 'orders came while the book was crossed, which made no trade',
  'out-of-turn': 'fills passed over a better or earlier order',
  'out-of-order': 'rows are earlier than one before them in their product, and keep their own time',
  repeat: 'rows repeat what was known, and were left out',
  'reused-id': 'orders or trades have the id of another on the same day, and count as new ones',
  'left-over': 'orders of an earlier day were taken to have expired, as their id or price was taken',
  'late-side': 'fills came apart from the other side of their trade, which counts once and lacks that party',
  'unknown-trade': 'rows cancel or correct a trade that the log never showed, and were left out',
  'unknown-instrument': 'rows name an instrument or product that the venue lacks, and were left out',
} as const;
export type Oddity = keyof typeof ODDITIES;

/** Collects what comes of one batch of facts, or of a deadline. Each event takes effect as it is recorded. */
export class Observation {
  readonly events: MarketEvent[] = [];
  /** The orders that the other engine rejected. */
  readonly refusals: RefusedCommand[] = [];
  readonly oddities: { kind: Oddity; line?: number }[] = [];
  /** By instrument, the fills of the entry that may still go on. */
  readonly entries = new Map<string, ObservedTrade[]>();
  private readonly allEntries: ObservedTrade[][] = [];

  constructor(
    readonly state: MirrorState,
    readonly source: OrderSource = { name: 'the venue', lacks: [] },
  ) {}

  record(event: MarketEvent): void {
    this.events.push(event);
    evolve(this.state, event);
  }

  note(kind: Oddity, { line }: OrderFact): void {
    this.oddities.push({ kind, line });
  }

  openEntry(instrument: string): ObservedTrade[] {
    const fills: ObservedTrade[] = [];
    this.entries.set(instrument, fills);
    this.allEntries.push(fills);
    return fills;
  }

  close(): this {
    for (const fills of this.allEntries) for (const fill of fills) fill.entryTrades = fills.length;
    return this;
  }
}
