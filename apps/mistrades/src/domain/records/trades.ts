import type { Assessment, Trade } from '#lib/contracts';
import { type Shelves, keyOf, type Shelf, type State, type Table } from '#lib/kernel';
import { epochSeconds, type Instant, present } from '#lib/values';

interface Assessed {
  trade: Trade;
  assessment: Assessment;
}

/** What supervisors did to a trade. It is kept apart, so that nothing pricing says later can overwrite it. */
interface Ruling {
  assessment: Assessment;
  /** Everyone who has set its reference price. */
  valuedBy?: string[];
  /** The case that has adjusted the trade, or will once its beneficiary has chosen. */
  adjustedIn?: string;
}

export type KnownTrade = Assessed & Ruling;

const MINUTES_PER_READ = 30;

const minuteOf = (at: Instant): number => Math.floor(epochSeconds(at) / 60);
const orderTag = (member: string, orderId: string): string => keyOf('order', member, orderId);
const entryTag = ({ product, entryId }: Trade): string => keyOf('entry', product, entryId);
const minuteTag = (product: string, minute: number): string => keyOf('minute', product, minute);

/** Every regular trade of every product, with its latest assessment. */
export class Trades {
  private readonly assessed: Shelf<Assessed>;
  private readonly rulings: Shelf<Ruling>;

  constructor(shelves: Shelves) {
    this.assessed = shelves.shelf('trades');
    this.rulings = shelves.shelf('rulings');
  }

  record(trade: Trade, assessment: Assessment): void {
    const tags = [minuteTag(trade.product, minuteOf(trade.at))];
    if (trade.entryTrades > 1) tags.push(entryTag(trade));
    for (const { member, orderId } of [trade.buy, trade.sell]) {
      if (orderId !== undefined) tags.push(orderTag(member, orderId));
    }
    this.assessed.put(trade.tradeId, { trade, assessment }, tags);
  }

  rule({ trade, ...ruling }: KnownTrade): void {
    this.rulings.put(trade.tradeId, ruling);
  }

  hasRuling(tradeId: string): boolean {
    return this.rulings.get(tradeId) !== undefined;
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

  /** The given trades and all that share an entry with one of them. */
  ofSameEntries(trades: readonly KnownTrade[]): KnownTrade[] {
    const shared = trades.filter(({ trade }) => trade.entryTrades > 1);
    const alone = trades.filter(({ trade }) => trade.entryTrades === 1);
    return this.known([
      ...alone,
      ...this.assessed.find([...new Set(shared.map(({ trade }) => entryTag(trade)))]),
    ]);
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
    const rulings = this.rulings.getMany(found.map(({ trade }) => trade.tradeId));
    return found
      .map((assessed, index) => ({ ...assessed, ...rulings[index] }))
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
