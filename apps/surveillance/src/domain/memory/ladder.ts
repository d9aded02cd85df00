import type { Side } from '#lib/contracts';

/** One side's quantities by price. The best is last, where most changes happen. */
export class Ladder {
  /** Prices, negated for offers, so that higher is always better. */
  private readonly ranks: number[] = [];
  private readonly quantities: number[] = [];
  private readonly sign: number;

  constructor(side: Side) {
    this.sign = side === 'buy' ? 1 : -1;
  }

  get best(): number | undefined {
    const rank = this.ranks.at(-1);
    return rank === undefined ? undefined : rank * this.sign;
  }

  /** Whether an order of the other side with this limit would trade here. */
  isReachedBy(limit: number): boolean {
    return (this.ranks.at(-1) ?? -Infinity) >= limit * this.sign;
  }

  change(price: number, by: number): void {
    const rank = price * this.sign;
    const place = this.placeOf(rank);
    if (this.ranks[place] !== rank) {
      this.ranks.splice(place, 0, rank);
      this.quantities.splice(place, 0, by);
      return;
    }
    const quantity = (this.quantities[place] ?? 0) + by;
    this.quantities[place] = quantity;
    if (quantity > 0) return;
    this.ranks.splice(place, 1);
    this.quantities.splice(place, 1);
  }

  depth(levels: number): number {
    const { quantities } = this;
    let sum = 0;
    for (let place = Math.max(0, quantities.length - levels); place < quantities.length; place++)
      sum += quantities[place] ?? 0;
    return sum;
  }

  levelsBefore(price: number): number {
    const rank = price * this.sign;
    const place = this.placeOf(rank);
    return this.ranks.length - place - (this.ranks[place] === rank ? 1 : 0);
  }

  private placeOf(rank: number): number {
    let low = 0;
    for (let high = this.ranks.length; low < high;) {
      const middle = (low + high) >>> 1;
      if ((this.ranks[middle] ?? 0) < rank) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
