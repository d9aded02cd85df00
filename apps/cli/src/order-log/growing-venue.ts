import { type CommandOf, NO_EXPIRY, type OrderFact, type Product } from '#lib/contracts';
import { assumedProducts, countText, FileProblem } from '#lib/trade-files';
import { decimal, earliest, type Instant, present } from '#lib/values';
import type { ScreenVenue } from '../screen/screen-venue.js';

const MAX_PRODUCTS = 10_000;

type Named = Parameters<typeof assumedProducts>[0][number];

export interface VenueChoices {
  range?: Product['mistradeRange'];
  lot?: string;
  withMargins?: (products: Product[]) => Product[];
}

/** A log is not read ahead, so what its venue lacks is assumed as it turns up. */
export class GrowingVenue {
  private readonly listed: Set<string>;
  private readonly ownProducts: Set<string>;
  private readonly products = new Map<string, Product>();
  /** By assumed instrument, the most decimals in its prices so far. */
  private readonly decimals = new Map<string, number>();
  private start: Instant | undefined;

  /** `venue.assumed` grows. */
  constructor(
    readonly venue: ScreenVenue,
    private readonly choices: VenueChoices,
  ) {
    this.listed = new Set(venue.definition.instruments.map(({ id }) => id));
    this.ownProducts = new Set(venue.definition.products.map(({ id }) => id));
  }

  /** What the mirror must be told before these facts, if anything. */
  changeFor(facts: readonly OrderFact[]): CommandOf<'defineVenue'> | undefined {
    const { definition, assumed } = this.venue;
    const news = this.newsIn(facts);
    if (facts.length === 0 || (news.length === 0 && this.start !== undefined)) return undefined;

    const changed = new Map<string, Product>();
    const instruments = [];
    for (const [id, product] of assumedProducts(news, definition, this.choices.range, this.choices.lot)) {
      const known = this.products.get(product.id);
      if (!known || decimal(tickOf(product)).lt(tickOf(known))) changed.set(product.id, product);
      this.products.set(product.id, changed.get(product.id) ?? known ?? product);
      if (assumed.has(id) || id.startsWith('\0')) continue;
      assumed.set(id, product);
      instruments.push({ id, product: product.id, expiry: NO_EXPIRY });
    }
    if (this.products.size > MAX_PRODUCTS) {
      const advice = 'name the column that groups them with --column product=HEADER';
      throw new FileProblem(
        'past-limit',
        `it has more than ${countText(MAX_PRODUCTS)} instruments; ${advice}`,
      );
    }
    const at = present(earliest(facts.map(({ time }) => time)), "a fact's time");
    const whole = this.start === undefined ? definition : undefined;
    this.start ??= at;
    const products = [...(whole?.products ?? []), ...changed.values()];
    return {
      type: 'defineVenue',
      at,
      ...whole,
      products: this.choices.withMargins?.(products) ?? products,
      instruments: [...(whole?.instruments ?? []), ...instruments],
    };
  }

  /** New instruments and products, and prices that are finer than the tick assumed so far. */
  private newsIn(facts: readonly OrderFact[]): Named[] {
    const news: Named[] = [];
    for (const fact of facts) {
      const { instrument, product } = fact;
      if (instrument === undefined) {
        // A phase may come before its product's first order. No instrument's name starts with NUL.
        const isNew = product !== undefined && !this.ownProducts.has(product) && !this.products.has(product);
        if (isNew) news.push({ instrument: `\0${product}`, product, price: '0' });
        continue;
      }
      if (this.listed.has(instrument)) continue;
      const price = ('price' in fact ? fact.price : undefined) ?? '0';
      const point = price.indexOf('.');
      const decimals = point < 0 ? 0 : price.length - point - 1;
      if (decimals <= (this.decimals.get(instrument) ?? -1)) continue;
      this.decimals.set(instrument, decimals);
      news.push({ instrument, product: this.venue.assumed.get(instrument)?.id ?? product, price });
    }
    return news;
  }
}

const tickOf = ({ tick }: Product): string => (typeof tick === 'string' ? tick : '1');
