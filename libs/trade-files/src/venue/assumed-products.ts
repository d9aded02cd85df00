import { z } from 'zod';
import { positiveDecimal, type Product, type VenueDefinition, shortened } from '#lib/contracts';
import { decimal } from '#lib/values';
import { countText } from '../limits.js';
import { FileProblem } from '../problems.js';
import { UNNAMED_INSTRUMENT } from '../trades/as-command.js';
import type { FileTrade } from '../trades/report.js';

const MAX_PRODUCTS = 10_000;

/** ISO 4217's code for no currency. No range table has it, so such a product's trades are not assessable. */
const NO_CURRENCY = 'XXX';
const NO_RANGE = { table: 'equity' } as const;

/** `2%` of the reference price, or `12.5` as a price difference. */
export const rangeOption = z.string().transform((text, context): Product['mistradeRange'] => {
  const size = text.replace(/ ?%$/, '').replace(/,(?!\d{3}$)/, '.');
  if (positiveDecimal.safeParse(size).success)
    return text.endsWith('%') ? { percent: size } : { fixed: size };
  context.addIssue({
    code: 'custom',
    message: 'must be a percentage such as 2%, or a price difference such as 12.5',
  });
  return z.NEVER;
});

/**
 * A product for each instrument that the venue lacks: a future with no fee and no schedule, whose tick is the last
 * decimal place that its prices use. It never takes the id of a product that the venue has.
 */
export function assumedProducts(
  trades: readonly Pick<FileTrade, 'instrument' | 'product' | 'price'>[],
  venue: Pick<VenueDefinition, 'products' | 'instruments'> | undefined,
  range: Product['mistradeRange'] = NO_RANGE,
  /** The size of the lots that the quantities count. */
  lot = '1',
): Map<string, Product> {
  const instruments = new Set(venue?.instruments.map(({ id }) => id));
  const products = new Set(venue?.products.map(({ id }) => id));
  const productOf = new Map<string, string>();
  const decimals = new Map<string, number>();
  for (const { instrument = UNNAMED_INSTRUMENT, product = instrument, price } of trades) {
    if (instruments.has(instrument)) continue;
    const id =
      productOf.get(instrument) ?? (products.has(product) ? `${shortened(product, 100)} (assumed)` : product);
    productOf.set(instrument, id);
    const places = price.includes('.') ? price.length - price.indexOf('.') - 1 : 0;
    if (places > (decimals.get(id) ?? -1)) decimals.set(id, places);
  }
  if (decimals.size > MAX_PRODUCTS) {
    const advice = 'name the column that groups them with --column product=HEADER';
    throw new FileProblem('past-limit', `it has more than ${countText(MAX_PRODUCTS)} instruments; ${advice}`);
  }
  const terms = (id: string): Product => ({
    id,
    kind: 'future',
    currency: NO_CURRENCY,
    multiplier: lot,
    tick: decimal(10)
      .pow(-(decimals.get(id) ?? 0))
      .toString(),
    allocation: 'time',
    feePerContract: '0',
    mistradeRange: range,
  });
  return new Map([...productOf].map(([instrument, id]) => [instrument, terms(id)]));
}
