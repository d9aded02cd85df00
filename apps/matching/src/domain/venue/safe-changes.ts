import { type Instrument, isSame, isStrategy, type Product } from '#lib/contracts';
import type { Market } from '../book/market.js';
import { PriceGrid } from '../book/price-grid.js';
import type { EngineState } from '../state/engine-state.js';
import type { Catalogue } from './catalogue.js';

/** The first change that would alter the meaning of an open order or of a trade already made, as a sentence. */
export function unsafeChange(state: EngineState, after: Catalogue): string | undefined {
  const before = state.catalogue;
  if (before.settings && before.settings.timeZone !== after.settings?.timeZone) {
    return 'timeZone: cannot change, as it fixes the trading day of every order and trade';
  }
  for (const product of after.products.values()) {
    const market = state.markets.get(product.id);
    const fault = market && market.product !== product && productFault(state, market, product);
    if (fault) return `${fault} (in "${product.id}")`;
  }
  for (const instrument of after.instruments.values()) {
    const earlier = before.instruments.get(instrument.id);
    const fault = earlier && earlier !== instrument && instrumentFault(state, earlier, instrument);
    if (fault) return `${fault} (in "${instrument.id}")`;
  }
  return undefined;
}

function productFault(state: EngineState, market: Market, product: Product): string | undefined {
  const books = state.booksOf(market).filter(({ isUsed }) => isUsed);
  const fixed = (['kind', 'currency', 'multiplier'] as const).find(
    (field) => product[field] !== market.product[field],
  );
  if (fixed && books.length > 0)
    return `${fixed}: cannot change once the product has had an order or a trade`;

  const orders = books.flatMap((book) => book.orders());
  if (market.product.observed && !product.observed)
    return 'observed: an observed product cannot become a matched one';
  const isBusy = orders.length > 0 || state.crossRequests.some(({ terms }) => terms.product === product.id);
  if (product.observed && isBusy)
    return 'observed: cannot be set while the product has open orders or cross requests';
  if (product.allocation !== market.product.allocation && orders.length > 0) {
    return 'allocation: cannot change while the product has open orders';
  }
  const grid = new PriceGrid(product.tick);
  const prices = orders.flatMap(({ limit, stop }) => [limit ?? [], stop ?? []].flat());
  const stranded = prices.find(({ text }) => typeof grid.tradable(text) === 'string');
  return stranded && `tick: an open order at ${stranded.text} would not lie on it`;
}

function instrumentFault(state: EngineState, before: Instrument, after: Instrument): string | undefined {
  if (before.product !== after.product) return 'product: an instrument cannot move to another product';
  if (isStrategy(before) !== isStrategy(after))
    return 'strategy: an outright and a strategy cannot share an id';
  const free = { expiry: '', isin: '' };
  if (!state.book(before.id).isUsed || isSame({ ...before, ...free }, { ...after, ...free }))
    return undefined;
  return 'instruments: only the expiry and the ISIN can change once an instrument has had an order or a trade';
}
