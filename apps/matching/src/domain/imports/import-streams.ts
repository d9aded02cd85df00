import { type Product, type VenueSettings, type Version } from '#lib/contracts';
import type { DraftFrom } from '#lib/kernel';
import type { Day } from '#lib/values';

/** What an import's stream has been told last since its trading day began. */
export interface OpenDay {
  settings?: Version<VenueSettings>;
  products: Map<string, Version<Product>>;
  instruments: Set<string>;
  tradingDay?: Day;
}

export type StoredImportStreams = {
  stream: string;
  tradeCount: number;
  open?: Omit<OpenDay, 'products' | 'instruments'> & {
    products: [string, Version<Product>][];
    instruments: string[];
  };
}[];

/** All that the engine remembers of imports. Of a stream whose day has ended, that is one number. */
export class ImportStreams {
  readonly tradeCounts = new Map<string, number>();
  readonly openDays = new Map<string, OpenDay>();

  evolve(event: DraftFrom<'matching'>): void {
    const stream = event.product;
    if (event.type === 'TradingEnded') {
      this.openDays.delete(stream);
      return;
    }
    const open: OpenDay = this.openDays.get(stream) ?? { products: new Map(), instruments: new Set() };
    this.openDays.set(stream, open);
    if (event.type === 'VenueDefined') {
      if (event.settings) open.settings = { since: event.at, value: event.settings };
      for (const value of event.products ?? []) open.products.set(value.id, { since: event.at, value });
      for (const { id } of event.instruments ?? []) open.instruments.add(id);
    } else if (event.type === 'TradeExecuted') {
      open.tradingDay = event.tradingDay;
      this.tradeCounts.set(stream, event.tradeSequence);
    }
  }

  stored(): StoredImportStreams {
    return Array.from(this.tradeCounts, ([stream, tradeCount]) => {
      const open = this.openDays.get(stream);
      return {
        stream,
        tradeCount,
        open: open && { ...open, products: [...open.products], instruments: [...open.instruments] },
      };
    });
  }

  restore(streams: StoredImportStreams = []): void {
    for (const { stream, tradeCount, open } of streams) {
      this.tradeCounts.set(stream, tradeCount);
      if (open)
        this.openDays.set(stream, {
          ...open,
          products: new Map(open.products),
          instruments: new Set(open.instruments),
        });
    }
  }
}
