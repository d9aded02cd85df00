import type { Phase, Product } from '#lib/contracts';
import type { Day } from '#lib/values';
import { ModelPrices } from './model-prices.js';
import { PriceGrid } from './price-grid.js';

export interface Halt {
  reason: string;
  actor: string;
}

/** What the books of one product share. */
export class Market {
  grid: PriceGrid;
  /** In steps. */
  marketOrderRange: number;
  phase: Phase = 'closed';
  /** Of the whole product. Phases go on changing beneath it. */
  halt: Halt | undefined = undefined;
  /** Trading has started and not yet ended, though it may be interrupted. */
  isInSession = false;
  isFast = false;
  tradeCount = 0;
  models = new ModelPrices();
  /** The strategies of other products that are in use and have a leg in this one. */
  readonly foreignStrategies = new Set<string>();

  constructor(
    public product: Product,
    public day: Day,
  ) {
    this.grid = new PriceGrid(product.tick);
    this.marketOrderRange = this.rangeInSteps();
  }

  redefine(product: Product): void {
    this.product = product;
    this.grid = new PriceGrid(product.tick);
    this.marketOrderRange = this.rangeInSteps();
  }

  startDay(day: Day): void {
    this.day = day;
    this.models = new ModelPrices();
  }

  private rangeInSteps(): number {
    const range = this.product.marketOrderRange;
    return range === undefined ? Infinity : this.grid.stepsIn(range);
  }
}
