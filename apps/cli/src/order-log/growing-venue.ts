import { type CommandOf, NO_EXPIRY, type OrderFact, type Product } from '#lib/contracts';
import { assumedProducts, countText, FileProblem, NamedInstruments } from '#lib/trade-files';
import { decimal, earliest, type Instant, present } from '#lib/values';
import type { ScreenVenue } from '../screen/screen-venue.js';

const MAX_PRODUCTS = 10_000;

export interface VenueChoices {
  range?: Product['mistradeRange'];
  lot?: string;
  withMargins?: (products: Product[]) => Product[];
}

/** A log is not read ahead, so what its venue lacks is assumed as it turns up. */
export class GrowingVenue {
  private readonly named: NamedInstruments;
  private readonly products = new Map<string, Product>();
  private start: Instant | undefined;

  /** `venue.assumed` grows. */
  constructor(
    readonly venue: ScreenVenue,
    private readonly choices: VenueChoices,
  ) {
    this.named = new NamedInstruments(venue.definition);
  }

  /** What the mirror must be told before these facts, if anything. */
  changeFor(facts: readonly OrderFact[]): CommandOf<'defineVenue'> | undefined {
    const { definition, assumed } = this.venue;
    const news = this.named.add(facts);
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
}

const tickOf = ({ tick }: Product): string => (typeof tick === 'string' ? tick : '1');
