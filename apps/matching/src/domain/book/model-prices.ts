import type { ModelInputs, Outright, Product } from '#lib/contracts';
import { latestInputs, modelPrice, scopeOf } from '#lib/valuation';
import { type Day, decimal, roundUpToTick } from '#lib/values';

/** What the day's latest model inputs make one product's options worth. */
export class ModelPrices {
  private readonly newest = new Map<string, ModelInputs>();
  /** An American option's price takes too long to work out for every order. */
  private known = new WeakMap<Outright, { product: Product; price: string | undefined }>();

  add(inputs: ModelInputs): void {
    const scope = scopeOf(inputs);
    if (inputs.effectiveFrom >= (this.newest.get(scope)?.effectiveFrom ?? '')) this.newest.set(scope, inputs);
    this.known = new WeakMap();
  }

  /** Rounded up to a tick, like any reference price. */
  of(option: Outright, product: Product, tradingDay: Day): string | undefined {
    const known = this.known.get(option);
    if (known?.product === product) return known.price;
    const inputs = latestInputs(option, (scope) => [this.newest.get(scope) ?? []].flat());
    const modelled = inputs && modelPrice({ product, tradingDay }, option, inputs);
    const price = modelled && roundUpToTick(product.tick, decimal(modelled.price)).toFixed();
    this.known.set(option, { product, price });
    return price;
  }

  stored(): ModelInputs[] {
    return [...this.newest.values()];
  }
}
