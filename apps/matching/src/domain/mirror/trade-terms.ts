import { isStrategy, type Product, type Trade, type TradeLeg, UNKNOWN_MEMBER } from '#lib/contracts';
import { present } from '#lib/values';
import { legPrices, legsOf } from '../strategies/leg-prices.js';
import { termsOf } from '../trades/terms.js';
import type { MirrorState } from './mirror-state.js';

type Deal = Parameters<typeof legsOf>[2];

/** A party that the source does not name is billed nothing. */
export function feeTermsOf(product: Product, deal: Deal): ReturnType<typeof termsOf> {
  const terms = termsOf(product, deal);
  if (deal.buy.member === UNKNOWN_MEMBER.buy) terms.feePerContract.buy = '0';
  if (deal.sell.member === UNKNOWN_MEMBER.sell) terms.feePerContract.sell = '0';
  return terms;
}

/** A source gives a strategy's price alone. It is split as the engine would, near the legs' last prices in the stream. */
export function legsAt(
  { catalogue, books, listing }: MirrorState,
  { product, instrument, at }: Pick<Trade, 'product' | 'instrument' | 'at'>,
  deal: Deal,
): TradeLeg[] | undefined {
  const strategy = catalogue.instruments.get(instrument);
  if (!strategy || !isStrategy(strategy)) return undefined;
  const near = strategy.legs.map(({ instrument: leg }) => {
    const home = catalogue.instruments.get(leg)?.product;
    const stream = home === strategy.product || !catalogue.products.has(product) ? product : home;
    return books.get(stream ?? product)?.get(leg)?.lastPrice;
  });
  const prices = legPrices(listing, strategy, deal.price, near);
  return legsOf(listing, strategy, deal).map((leg, index) => ({
    ...leg,
    ...feeTermsOf(present(catalogue.productAt(leg.product, at), "a leg's product"), deal),
    price: present(prices[index], "a leg's price"),
    lastPrice: near[index],
  }));
}
