import { Mirror, type Observed, type RegisteredTrade } from '#domain/matching';
import { ODDITIES, type Oddity, type OrderFact, type OrderSource } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { countText, FileProblem, ScratchShelf } from '#lib/trade-files';
import type { GrowingVenue } from './growing-venue.js';

export interface OddityCount {
  kind: Oddity;
  count: number;
  firstLine?: number;
}

/** A mirror of one file, with a count of what was untidy in it. */
export class MirroredLog {
  private readonly trades = new ScratchShelf<RegisteredTrade>();
  readonly mirror = new Mirror(this.trades);
  private readonly counts = new Map<Oddity, OddityCount>();

  constructor(private readonly venue: GrowingVenue) {}

  /** Tells the mirror of the instruments that these facts are the first to name. */
  prepare(facts: readonly OrderFact[]): Observed['events'] {
    const change = this.venue.changeFor(facts);
    const events = change ? this.mirror.define(change) : [];
    if (events instanceof Refusal)
      throw new FileProblem('unreadable-file', `its venue is not valid: ${events.message}`);
    return events;
  }

  observe(facts: readonly OrderFact[], source: OrderSource): Observed {
    const observed = this.mirror.observe(facts, source);
    for (const { kind, line } of observed.oddities) {
      const known = this.counts.get(kind);
      if (known) known.count++;
      else this.counts.set(kind, { kind, count: 1, firstLine: line });
    }
    return observed;
  }

  get oddities(): OddityCount[] {
    return [...this.counts.values()];
  }

  close(): void {
    this.trades.close();
  }
}

export const oddityText = ({ kind, count, firstLine = 0 }: OddityCount): string =>
  `${ODDITIES[kind]}: ${countText(count)}, ${count > 1 ? 'first ' : ''}in row ${firstLine}.`;
