import type { EventOf, Trade } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import { emptied } from './tapes.js';
import type { TradeAssessed } from './trade-assessed.js';

/** An earlier upload's trades, which go onto this stream's tapes among the new ones. They were assessed when they came. */
export class RetoldTrades {
  private readonly trades: Table<{ stream: string; corrected?: 'before' | 'now' }>;

  constructor(state: State) {
    this.trades = state.table('retold');
  }

  add({ product, trade, corrected }: EventOf<'TradeRetold'>): Trade {
    this.trades.set(trade.tradeId, { stream: trade.product, corrected });
    return { ...trade, product };
  }

  /** A retold trade is assessed anew only if its reference now comes from a trade that was not there then. */
  news(events: TradeAssessed[]): TradeAssessed[] {
    if (this.trades.size === 0) return events;
    const isNew = (tradeId: string): boolean => {
      const retold = this.trades.get(tradeId);
      return !retold || retold.corrected === 'now';
    };
    return events.flatMap((event) => {
      const retold = this.trades.get(event.tradeId);
      if (!retold) return event;
      if (retold.corrected || !event.referenceTradeIds?.some(isNew)) return [];
      const trade = { ...event.trade, product: retold.stream };
      return { ...event, trade, revision: { by: 'late-trade', wasOutside: null } };
    });
  }

  clear(): void {
    emptied(this.trades);
  }
}
