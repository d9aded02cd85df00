import type { Side } from '#lib/contracts';
import { byRank, type Order, OrderQueue } from './order.js';
import type { Price } from './price-grid.js';

/** What a price costs the given side: buyers pay it and sellers get it. Lower is better for both. */
export const costTo = (side: Side, steps: number): number => (side === 'buy' ? steps : -steps);

export class Level extends OrderQueue {
  /** `cost` is what the level's price costs an order of the other side. */
  constructor(
    readonly price: Price,
    readonly cost: number,
  ) {
    super();
  }
}

/**
 * One side of a book. Market orders come first, then price levels, each a queue by time of entry. The levels are
 * sorted with the best last, where most changes happen. Stops and dormant orders wait apart and have no price here.
 */
export class BookSide {
  readonly marketOrders = new OrderQueue();
  readonly levels: Level[] = [];
  best: Level | undefined = undefined;
  /** That level's cost, at hand for the search of paths. */
  bestCost = Infinity;
  readonly dormant = new Set<Order>();
  /** Over every order of the side, wherever it waits. */
  openQuantity = 0;
  private readonly levelsByCost = new Map<number, Level>();
  /** The nearest to being triggered last. */
  private readonly stops: Order[] = [];

  constructor(readonly side: Side) {}

  get hasStops(): boolean {
    return this.stops.length > 0;
  }

  /** The best level that costs at least this much. */
  bestFrom(cost: number): Level | undefined {
    if (cost === -Infinity) return this.best;
    const count = firstWhere(this.levels, (level) => level.cost < cost);
    return count > 0 ? this.levels[count - 1] : undefined;
  }

  add(order: Order): void {
    this.openQuantity += order.remaining;
    if (order.stop) this.stops.splice(this.placeAmongStops(order), 0, order);
    if (order.isDormant) this.dormant.add(order);
    else if (order.limit) this.levelAt(order.limit).add(order);
    else if (!order.stop) this.marketOrders.add(order);
  }

  remove(order: Order): void {
    this.openQuantity -= order.remaining;
    if (order.stop) this.stops.splice(this.placeAmongStops(order), 1);
    if (order.isDormant) this.dormant.delete(order);
    const { queue } = order;
    queue?.remove(order);
    if (!(queue instanceof Level) || queue.first) return;
    this.levels.splice(this.placeOf(queue.cost), 1);
    this.levelsByCost.delete(queue.cost);
    this.noteBest();
  }

  resize(order: Order, remaining: number): void {
    const change = remaining - order.remaining;
    this.openQuantity += change;
    if (order.queue) order.queue.quantity += change;
    order.remaining = remaining;
  }

  /** The stops that a trade at this price is at or through. */
  stopsReachedBy(price: Price): Order[] {
    const cost = costTo(this.side, price.steps);
    return this.stops.slice(firstWhere(this.stops, (order) => this.stopCost(order) <= cost));
  }

  /** The orders that can trade, in order of priority. */
  ranked(): Order[] {
    return [this.marketOrders, ...this.levels.toReversed()].flatMap((queue) => queue.orders());
  }

  orders(): Order[] {
    return [...new Set([...this.ranked(), ...this.dormant, ...this.stops])].sort(byRank);
  }

  private levelAt(price: Price): Level {
    const cost = -costTo(this.side, price.steps);
    const found = this.levelsByCost.get(cost);
    if (found) return found;
    const level = new Level(price, cost);
    this.levels.splice(this.placeOf(cost), 0, level);
    this.levelsByCost.set(cost, level);
    this.noteBest();
    return level;
  }

  private noteBest(): void {
    this.best = this.levels.at(-1);
    this.bestCost = this.best?.cost ?? Infinity;
  }

  private placeOf(cost: number): number {
    return firstWhere(this.levels, (level) => level.cost <= cost);
  }

  private stopCost({ stop }: Order): number {
    return costTo(this.side, stop?.steps ?? NaN);
  }

  private placeAmongStops(order: Order): number {
    const cost = this.stopCost(order);
    return firstWhere(this.stops, (other) => (this.stopCost(other) - cost || order.rank - other.rank) <= 0);
  }
}

/** Binary search in a list whose items first fail the test and then pass it. */
function firstWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return low;
}
