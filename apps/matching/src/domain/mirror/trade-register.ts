import { type Draft, shortened, type TradeExecuted } from '#lib/contracts';
import { keyOf, type Shelf } from '#lib/kernel';
import { addDays, type Day } from '#lib/values';
import { looksGenerated } from '../trades/terms.js';

export type ObservedTrade = Draft<TradeExecuted>;

export interface RegisteredTrade {
  trade: ObservedTrade;
  /** The case of its reversal. */
  reversedIn?: string;
  replacedBy?: string;
}

export type TradeShelf = Pick<Shelf<RegisteredTrade>, 'get' | 'put'>;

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
    for (let count = 0; count <= MOST_NAMESAKES; count++) {
      const freeId = idFor(name, count);
      const found = this.get(name.product, freeId);
      if (!found) return { namesakes, freeId };
      const { instrument, tradingDay } = found.trade;
      if (instrument === name.instrument && tradingDay === name.tradingDay) namesakes.push(found);
    }
    return { namesakes };
  }

  /** Those of the latest day that has any. */
  latest(name: TradeName): RegisteredTrade[] {
    for (let back = 0; back <= DAYS_TO_CANCEL; back++) {
      const { namesakes } = this.lookUp({ ...name, tradingDay: addDays(name.tradingDay, -back) });
      if (namesakes.length > 0) return namesakes;
    }
    return [];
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
