import { type Draft, shortened, type TradeExecuted } from '#lib/contracts';
import { keyOf, type Shelf } from '#lib/kernel';
import { addDays, addSeconds, type Day, type Instant } from '#lib/values';
import { looksGenerated } from '../trades/terms.js';

export type ObservedTrade = Draft<TradeExecuted>;

export interface RegisteredTrade {
  trade: ObservedTrade;
  /** The case of its reversal. */
  reversedIn?: string;
  replacedBy?: string;
}

export interface TradeShelf extends Pick<Shelf<RegisteredTrade>, 'get' | 'put'> {
  /** For a shelf with only some days' trades: whether one of another day may have this id. */
  isTaken?(key: string): boolean;
}

/** How a source names a trade. */
export interface TradeName {
  product: string;
  instrument: string;
  tradingDay: Day;
  tradeId: string;
}

/** The fills that may share one id. Beyond them an id says nothing, and a trade gets one of Fairtape's. */
const MOST_NAMESAKES = 100;
/** A long weekend and more. */
export const DAYS_TO_CANCEL = 10;
/** A cancellation may be stamped by a coarser clock than its trade. */
const EARLY_SECONDS = 60;

/**
 * Every observed trade, so that a repeat is known and a cancellation finds its trade, however late. An event's id must
 * be unique: it is the source's own if that is free, and else says which instrument and day it is of.
 */
export class TradeRegister {
  constructor(
    private readonly shelf: TradeShelf,
    private readonly uniqueIn: 'product' | 'venue',
  ) {}

  get(product: string, tradeId: string): RegisteredTrade | undefined {
    return this.shelf.get(this.keyOf(product, tradeId));
  }

  /** The trades that already go by the name, and the id for one more. */
  lookUp(name: TradeName): { namesakes: RegisteredTrade[]; freeId?: string } {
    const namesakes: RegisteredTrade[] = [];
    let freeId: string | undefined;
    for (let count = 0; count <= MOST_NAMESAKES; count++) {
      const id = idFor(name, count);
      const found = this.get(name.product, id);
      if (found?.trade.instrument === name.instrument && found.trade.tradingDay === name.tradingDay)
        namesakes.push(found);
      if (found ?? (count === 0 && this.shelf.isTaken?.(id))) continue;
      freeId ??= id;
      // A venue's old days are removed, and free the plain ids that later namesakes could not have.
      if (count > 0 || this.uniqueIn === 'product') break;
    }
    return { namesakes, freeId };
  }

  /** Those of the latest day that had any by that time. A day may be loaded before a cancellation of the day before. */
  latest(name: TradeName, time: Instant): RegisteredTrade[] {
    const by = addSeconds(time, EARLY_SECONDS);
    for (let back = 0; back <= DAYS_TO_CANCEL; back++) {
      const { namesakes } = this.lookUp({ ...name, tradingDay: addDays(name.tradingDay, -back) });
      const made = namesakes.filter(({ trade }) => trade.at <= by);
      if (made.length > 0) return made;
    }
    return this.lookUp(name).namesakes;
  }

  evolve(trade: ObservedTrade): void {
    const { product, tradeId, kind, originalTradeId, caseId } = trade;
    if (kind !== 'reversal') this.shelf.put(this.keyOf(product, tradeId), { trade });
    const original = originalTradeId === undefined ? undefined : this.get(product, originalTradeId);
    if (!original) return;
    const replacedBy = kind === 'replacement' ? tradeId : undefined;
    this.shelf.put(this.keyOf(product, original.trade.tradeId), {
      ...original,
      reversedIn: original.reversedIn ?? caseId,
      replacedBy,
    });
  }

  /** A trade and the replacements that followed it, the one that counts last. */
  versionsOf(record: RegisteredTrade): RegisteredTrade[] {
    const next = record.replacedBy && this.get(record.trade.product, record.replacedBy);
    return next ? [record, ...this.versionsOf(next)] : [record];
  }

  private keyOf(product: string, tradeId: string): string {
    return this.uniqueIn === 'product' ? keyOf(product, tradeId) : tradeId;
  }
}

function idFor({ tradeId, instrument, tradingDay }: TradeName, count: number): string {
  if (count === 0) return looksGenerated(tradeId) ? `${tradeId}~` : tradeId;
  return `${tradeId} (${shortened(instrument, 100)}, ${tradingDay}${count > 1 ? `, ${count}` : ''})`;
}
