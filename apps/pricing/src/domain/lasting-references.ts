import type { Party, SharedReference, Trade } from '#lib/contracts';
import { keyOf, type Shelf, type Shelves, type State, type Table } from '#lib/kernel';
import type { Reference } from '#lib/valuation';
import { type Instant, secondsBetween } from '#lib/values';
import { emptied, overlap } from './tapes.js';

/** The reference that an entry's first fill fixed, if there was one to be had. */
export interface FixedReference extends SharedReference {
  reference?: Reference;
  /** A supervisor or the trade after has had the last word on it. */
  isFinal?: true;
}

interface ReportedEntry extends FixedReference {
  /** The incoming order, or both orders where the reports do not tell which it was. */
  orders: string[];
  latestFill: { tradeId: string; at: Instant };
}

/** In each instrument. Further back than this, a reported order's next fill counts as a new entry. */
const REMEMBERED_REPORTED_ENTRIES = 16;

/** Without times of entry, an order's fills are one sweep if they follow one another at least this closely. */
const SWEEP_GAP_SECONDS = 5;

const entryKeyOf = ({ member, orderId, enteredAt = '' }: Party): string[] =>
  orderId === undefined ? [] : [keyOf(member, orderId, enteredAt)];

const isReportedWithOrder = ({ origin, buy, sell }: Trade): boolean =>
  origin === 'reported' && (buy.orderId ?? sell.orderId) !== undefined;

function incomingParty({ at, aggressor, buy, sell }: Trade): Party | undefined {
  if (aggressor) return aggressor === 'buy' ? buy : sell;
  if (buy.enteredAt === sell.enteredAt) return undefined;
  if (buy.enteredAt === undefined || sell.enteredAt === undefined)
    return [buy, sell].find(({ enteredAt }) => enteredAt === at);
  return buy.enteredAt > sell.enteredAt ? buy : sell;
}

/**
 * Mistrade regulations 1.1.2 and 1.5.1: the references that outlast the engine's entry. A triggered stop may wait
 * in the book for days, and the fills of an order that was matched elsewhere are reported one by one.
 */
export class LastingReferences {
  /** Read only for a stop that fills later than it was triggered. */
  private readonly ofStops: Shelf<FixedReference>;
  private readonly reported: Table<ReportedEntry[]>;

  constructor(state: State, shelves: Shelves) {
    this.ofStops = shelves.shelf('stop-references');
    this.reported = state.table('reported-entries');
  }

  keepForStops(instrument: string, triggeredBy: string, fixed: FixedReference): void {
    this.ofStops.put(keyOf(instrument, triggeredBy), fixed);
  }

  ofLateStop({ instrument, entryId, buy, sell }: Trade): FixedReference | undefined {
    const triggeredBy = (buy.triggeredBy ?? entryId) === entryId ? sell.triggeredBy : buy.triggeredBy;
    return triggeredBy === undefined || triggeredBy === entryId
      ? undefined
      : this.ofStops.get(keyOf(instrument, triggeredBy));
  }

  /** The entry that a reported trade continues. */
  ofReportedOrder(trade: Trade, tradeBefore: string | undefined): FixedReference | undefined {
    if (!isReportedWithOrder(trade)) return undefined;
    const incoming = incomingParty(trade);
    const orders = (incoming ? [incoming] : [trade.buy, trade.sell]).flatMap(entryKeyOf);
    const entry = this.reported.get(trade.instrument)?.findLast((one) => overlap(orders, one.orders));
    if (!entry || incoming) return entry;
    const { tradeId, at } = entry.latestFill;
    return tradeId === tradeBefore && secondsBetween(at, trade.at) <= SWEEP_GAP_SECONDS ? entry : undefined;
  }

  noteReported(trade: Trade, { entryId, tradeId, reference, isFinal }: FixedReference): void {
    if (!isReportedWithOrder(trade)) return;
    const incoming = incomingParty(trade);
    const candidates = (incoming ? [incoming] : [trade.buy, trade.sell]).flatMap(entryKeyOf);
    if (candidates.length === 0) return;
    const recent = this.reported.get(trade.instrument) ?? [];
    const earlier = recent.find((entry) => entry.entryId === entryId);
    const orders = candidates.filter((order) => earlier?.orders.includes(order) ?? true);
    const latestFill = { tradeId: trade.tradeId, at: trade.at };
    this.reported.set(trade.instrument, [
      ...recent.filter((entry) => entry !== earlier).slice(1 - REMEMBERED_REPORTED_ENTRIES),
      { entryId, tradeId, reference, isFinal, orders, latestFill },
    ]);
  }

  /** The fills still to come share the new reference. `triggers` are the entries whose stops depend on it. */
  revise(instrument: string, entryId: string, triggers: readonly string[], reference: Reference): void {
    for (const key of triggers.map((trigger) => keyOf(instrument, trigger))) {
      const fixed = this.ofStops.get(key);
      if (fixed) this.ofStops.put(key, { ...fixed, reference, isFinal: true });
    }
    const recent = this.reported.get(instrument);
    if (!recent?.some((entry) => entry.entryId === entryId)) return;
    this.reported.set(
      instrument,
      recent.map((entry) => (entry.entryId === entryId ? { ...entry, reference, isFinal: true } : entry)),
    );
  }

  clear(): void {
    emptied(this.reported);
  }
}
