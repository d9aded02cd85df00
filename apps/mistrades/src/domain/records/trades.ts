import type { Assessment, Disposition, EventOf, SharedReference, Trade } from '#lib/contracts';
import { keyOf, type Shelf, type Shelves, type State, type Table } from '#lib/kernel';
import { epochSeconds, type Instant, present } from '#lib/values';

export interface Assessed {
  trade: Trade;
  assessment: Assessment;
  sharesReferenceOf?: SharedReference;
}

/** What cases did to a trade. It is kept apart, so that nothing pricing says later can overwrite it. */
export interface Intervention {
  /** A supervisor's, or the one on which the trade was adjusted. */
  assessment?: Assessment;
  /** Everyone who has set its reference price. */
  valuedBy?: string[];
  valuation?: Disposition['valuation'];
  modelTried?: boolean;
  objectors?: string[];
  /** How many of its contracts were taken over while the rest stood. */
  takenOver?: number;
  /** The case that has adjusted all that stood of the trade, or will once its beneficiary has chosen. */
  adjustedIn?: string;
}

export type KnownTrade = Assessed & Omit<Intervention, 'assessment'>;

export const standingQuantity = ({ trade, takenOver = 0 }: KnownTrade): number => trade.quantity - takenOver;

/** The entry whose first fill fixed the trade's reference. */
export const referenceEntryOf = ({ trade, sharesReferenceOf }: Assessed): string =>
  sharesReferenceOf?.entryId ?? trade.entryId;

const MINUTES_PER_READ = 30;

const minuteOf = (at: Instant): number => Math.floor(epochSeconds(at) / 60);
const orderTag = (member: string, orderId: string): string => keyOf('order', member, orderId);
const entryTag = (product: string, entryId: string): string => keyOf('entry', product, entryId);
const minuteTag = (product: string, minute: number): string => keyOf('minute', product, minute);

/** Field by field, since this runs for every trade and a rest pattern is several times as slow. */
function assessedIn(event: EventOf<'TradeAssessed'>): Assessed {
  return {
    trade: event.trade,
    assessment: {
      referencePrice: event.referencePrice,
      range: event.range,
      outside: event.outside,
      method: event.method,
      notAssessable: event.notAssessable,
      edition: event.edition,
      clause: event.clause,
      rangeClause: event.rangeClause,
      referenceTradeIds: event.referenceTradeIds,
      modelPrices: event.modelPrices,
    } satisfies Record<keyof Assessed['assessment'], unknown>,
    sharesReferenceOf: event.sharesReferenceOf,
  };
}

/** Every regular trade of every product, with its latest assessment. */
export class Trades {
  private readonly assessed: Shelf<Assessed>;
  private readonly interventions: Shelf<Intervention>;

  constructor(shelves: Shelves) {
    this.assessed = shelves.shelf('trades', { publisher: 'pricing', recordIn: assessedIn });
    this.interventions = shelves.shelf('rulings');
  }

  note(event: EventOf<'TradeAssessed'>): void {
    const { trade, sharesReferenceOf } = event;
    const tags = [minuteTag(trade.product, minuteOf(trade.at))];
    if (trade.entryTrades > 1) tags.push(entryTag(trade.product, trade.entryId));
    if (sharesReferenceOf) tags.push(entryTag(trade.product, sharesReferenceOf.entryId));
    for (const { member, orderId } of [trade.buy, trade.sell]) {
      if (orderId !== undefined) tags.push(orderTag(member, orderId));
    }
    this.assessed.put(trade.tradeId, assessedIn(event), tags, event);
  }

  /** `change` gets each trade's earlier intervention and its place in `tradeIds`. */
  intervene(
    tradeIds: readonly string[],
    change: (before: Intervention, index: number) => Intervention,
  ): void {
    const earlier = this.interventions.getMany(tradeIds);
    for (const [index, tradeId] of tradeIds.entries()) {
      const before = earlier[index] ?? {};
      this.interventions.put(tradeId, { ...before, ...change(before, index) });
    }
  }

  /** Whether a case has valued or adjusted the trade, so that pricing's opinion no longer counts. */
  isSettled(tradeId: string): boolean {
    const { assessment, adjustedIn } = this.interventions.get(tradeId) ?? {};
    return assessment !== undefined || adjustedIn !== undefined;
  }

  /** Those that have been seen, in the order of their making. */
  withIds(tradeIds: readonly string[]): KnownTrade[] {
    return this.known(this.assessed.getMany([...new Set(tradeIds)]).filter((found) => found !== undefined));
  }

  /** For trades that a case already holds. */
  byId(tradeIds: readonly string[]): (tradeId: string) => KnownTrade {
    const found = new Map(this.withIds(tradeIds).map((known) => [known.trade.tradeId, known]));
    return (tradeId) => present(found.get(tradeId), `trade ${tradeId}`);
  }

  ofOrder(member: string, orderId: string): KnownTrade[] {
    return this.known(this.assessed.find([orderTag(member, orderId)]));
  }

  /** The given trades and all that share an entry, or an entry's reference, with one of them. */
  ofSameEntries(trades: readonly KnownTrade[]): KnownTrade[] {
    const tags = trades.flatMap((known) =>
      [known.trade.entryId, referenceEntryOf(known)].map((entryId) => entryTag(known.trade.product, entryId)),
    );
    // An entry's only trade has no tag.
    const firstFills = this.assessed.getMany(
      trades.flatMap((known) => known.sharesReferenceOf?.tradeId ?? []),
    );
    const found = [...trades, ...firstFills, ...this.assessed.find([...new Set(tags)])].filter(
      (one) => one !== undefined,
    );
    return this.known([...new Map(found.map((one) => [one.trade.tradeId, one])).values()]);
  }

  /** Both ends included. It stops reading soon after it has more than `enough`. */
  inSpan(product: string, from: Instant, to: Instant, enough: number): KnownTrade[] {
    let found: Assessed[] = [];
    for (
      let first = minuteOf(from);
      first <= minuteOf(to) && found.length <= enough;
      first += MINUTES_PER_READ
    ) {
      const length = Math.min(MINUTES_PER_READ, minuteOf(to) - first + 1);
      const tags = Array.from({ length }, (_, index) => minuteTag(product, first + index));
      found = found.concat(
        this.assessed.find(tags).filter(({ trade }) => trade.at >= from && trade.at <= to),
      );
    }
    return this.known(found);
  }

  private known(found: Assessed[]): KnownTrade[] {
    const interventions = this.interventions.getMany(found.map(({ trade }) => trade.tradeId));
    return found
      .map((assessed, index) => ({ ...assessed, ...interventions[index] }))
      .sort((one, other) => one.trade.tradeSequence - other.trade.tradeSequence);
  }
}

/** An entry's trades follow one another, so only a product's latest entry can be partly seen. */
export class ArrivingEntry {
  private readonly arriving: Table<{ entryId: string; missing: number }>;

  constructor(state: State) {
    this.arriving = state.table('arriving');
  }

  count({ entryId, entryTrades }: Trade): void {
    const entry = this.arriving.get('entry');
    const missing = (entry?.entryId === entryId ? entry.missing : entryTrades) - 1;
    if (missing > 0) this.arriving.set('entry', { entryId, missing });
    else this.arriving.delete('entry');
  }

  includesAny(trades: readonly KnownTrade[]): boolean {
    const entry = this.arriving.get('entry');
    return trades.some(({ trade }) => trade.entryId === entry?.entryId);
  }
}
