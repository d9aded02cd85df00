import type { OrderFact } from '#lib/contracts';
import type { FixMessage } from '../fix/messages.js';
import { Places } from '../fix/places.js';
import { type FixTradeField, TRADE_PLACES } from '../fix/trade-places.js';
import { Reading, type ReadOptions } from '../options.js';
import type { RowFault } from '../problems.js';
import { DropCopy, type DropCopyMemory } from './drop-copy.js';
import { fillKey, FillPairing, type PairingMemory, type Unpaired } from './fill-pairing.js';

export interface LiveMemory extends DropCopyMemory, PairingMemory {
  /** Fills pile up, so only those that have been asked for need be at hand. */
  recallFills(keys: string[]): Promise<void>;
}

/** Throws a `FileProblem` if a choice names no field or no tag. */
export const fixPlaces = (column: string[] | undefined): Places<FixTradeField> =>
  new Places(TRADE_PLACES, column);

/** Reads a drop copy as it comes, by the rules for a log. All that it knows is in its memory and in `unpaired`. */
export class LiveDropCopy {
  readonly reading: Reading;
  private readonly copy: DropCopy;
  private readonly pairing: FillPairing;

  constructor(
    options: Pick<ReadOptions, 'column' | 'lot'>,
    private readonly memory: LiveMemory,
    unpaired: Unpaired,
  ) {
    this.reading = new Reading(options);
    this.copy = new DropCopy(fixPlaces(options.column), this.reading, memory);
    this.pairing = new FillPairing(this.reading, memory, unpaired);
  }

  get unpaired(): Unpaired {
    return this.pairing.unpaired;
  }

  /** Once the source `isSettled`, a fill waits no longer for its other side. */
  async read(
    messages: readonly FixMessage[],
    isSettled: boolean,
  ): Promise<{ facts: OrderFact[]; faults: RowFault[] }> {
    const { items, faults } = this.copy.itemsIn(messages);
    const named = [...this.unpaired, ...items].flatMap((item) =>
      item.event === 'by-fill' ? fillKey(item.amendment.instrument, item.fillId) : [],
    );
    if (named.length > 0) await this.memory.recallFills(named);
    const facts = this.pairing.take(items);
    return { facts: isSettled ? facts.concat(this.pairing.end()) : facts, faults };
  }
}
