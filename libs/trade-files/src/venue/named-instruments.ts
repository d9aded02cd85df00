import type { OrderFact, VenueDefinition } from '#lib/contracts';
import type { FileTrade } from '../trades/report.js';

type Named = Pick<FileTrade, 'instrument' | 'product' | 'price'>;

const decimalsOf = (price: string): number =>
  price.includes('.') ? price.length - price.indexOf('.') - 1 : 0;

/** What a log names and its venue lacks, each with its finest price so far. A log is not read ahead. */
export class NamedInstruments {
  private readonly listed: Set<string>;
  private readonly products: Set<string>;
  private readonly named = new Map<string, Named>();

  constructor({ instruments, products }: Pick<VenueDefinition, 'instruments' | 'products'>) {
    this.listed = new Set(instruments.map(({ id }) => id));
    this.products = new Set(products.map(({ id }) => id));
  }

  get all(): Named[] {
    return [...this.named.values()];
  }

  /** Gives what is new, or has a finer price than before. */
  add(facts: readonly OrderFact[]): Named[] {
    const news: Named[] = [];
    for (const fact of facts) {
      // A phase may come before its product's first order. No instrument's name starts with NUL.
      const { product, instrument = `\0${product ?? ''}` } = fact;
      const isListed =
        fact.instrument === undefined ? this.products.has(product ?? '') : this.listed.has(instrument);
      if (isListed || instrument === '\0') continue;
      const price = ('price' in fact ? fact.price : undefined) ?? '0';
      const known = this.named.get(instrument);
      if (known && decimalsOf(price) <= decimalsOf(known.price)) continue;
      const named = { instrument, product: known ? known.product : product, price };
      this.named.set(instrument, named);
      news.push(named);
    }
    return news;
  }
}
