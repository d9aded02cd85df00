import { type Instrument, isSideStream, type Phase, type Product } from '#lib/contracts';
import { ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keepingStored } from '../partial-rows.js';

interface ProductRow {
  id: string;
  definition: Product;
  phase: Phase;
  fastMarket?: boolean;
  halted?: boolean;
}

interface InstrumentRow {
  id: string;
  product: string;
  definition: Instrument;
}

const PRODUCT_COLUMNS = {
  id: 'text',
  definition: 'json',
  phase: 'text',
  fastMarket: 'boolean',
  halted: 'boolean',
} as const;

export const products = new ReadModel<ProductRow>('matching.products', PRODUCT_COLUMNS, ['id']);

export const instruments = new ReadModel<InstrumentRow>(
  'matching.instruments',
  { id: 'text', product: 'text', definition: 'json' },
  ['id'],
);

/** A stream also carries the legs that it needs from other products. Each definition is taken from its own. */
export const projectVenue: Projection<'matching'> = (sql, events) => {
  const changed = new Map<string, Partial<ProductRow>>();
  const defined = new Map<string, InstrumentRow>();
  for (const event of events) {
    const { product } = event;
    if (isSideStream(product)) continue;
    const change = (fields: Partial<ProductRow>) =>
      changed.set(product, { id: product, ...changed.get(product), ...fields });
    if (event.type === 'PhaseChanged') change({ phase: event.phase });
    if (event.type === 'FastMarketChanged') change({ fastMarket: event.active });
    if ((event.type === 'TradingHalted' || event.type === 'TradingResumed') && event.instrument === undefined)
      change({ halted: event.type === 'TradingHalted' });
    if (event.type !== 'VenueDefined') continue;
    for (const definition of event.products ?? []) if (definition.id === product) change({ definition });
    for (const definition of event.instruments ?? []) {
      if (definition.product === product)
        defined.set(definition.id, { id: definition.id, product, definition });
    }
  }
  products.upsert(sql, [...changed.values()] as ProductRow[], keepingStored(PRODUCT_COLUMNS));
  instruments.upsert(sql, [...defined.values()]);
};
