import { type BestPrices, type Draft, type EventOf, type Side, UNKNOWN_MEMBER } from '#lib/contracts';
import type { Day, Instant } from '#lib/values';
import { scaled } from '../book/price-grid.js';

export type Accepted = Draft<EventOf<'OrderAccepted'>>;

/** An order of another engine, or one side of a quote. It is plain data. */
export interface MirroredOrder {
  readonly terms: Accepted;
  price: string | undefined;
  quantity: number;
  /** Nothing once it is filled or cancelled. */
  remaining: number;
  enteredAt: Instant;
  /** False for an order that was entered before its log starts. */
  isEntryKnown: boolean;
  bookAtEntry: BestPrices;
  /** Time priority: the lower goes first. */
  rank: number;
  isDormant: boolean;
  wasCancelled: boolean;
  changedAt: Instant;
  /** The last day on which the log named it. */
  day: Day;
}

export interface Level {
  price: string;
  value: bigint;
  quantity: number;
  /** By time of entry. */
  orders: Set<MirroredOrder>;
}

/** Price levels, sorted with the best last, where most changes happen. They follow no tick: a fact needs no check. */
export class Ladder {
  readonly levels: Level[] = [];
  private readonly byPrice = new Map<string, Level>();

  constructor(private readonly side: Side) {}

  get best(): Level | undefined {
    return this.levels.at(-1);
  }

  add(order: MirroredOrder, price: string): void {
    let level = this.byPrice.get(price);
    if (!level) {
      level = { price, value: scaled(price), quantity: 0, orders: new Set() };
      this.levels.splice(this.placeOf(level.value), 0, level);
      this.byPrice.set(price, level);
    }
    level.orders.add(order);
    level.quantity += order.remaining;
  }

  /** An order keeps its place for as long as something is left of it. */
  resize(order: MirroredOrder, price: string, remaining: number): void {
    const level = this.byPrice.get(price);
    if (!level?.orders.has(order)) return;
    level.quantity += remaining - order.remaining;
    if (remaining === 0) level.orders.delete(order);
    if (level.orders.size > 0) return;
    this.levels.splice(this.placeOf(level.value), 1);
    this.byPrice.delete(price);
  }

  private placeOf(value: bigint): number {
    let [low, high] = [0, this.levels.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const other = this.levels[middle]?.value ?? value;
      if (this.side === 'buy' ? other < value : other > value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

const NONE: readonly MirroredOrder[] = [];

/** One instrument's orders as a log tells them. Nothing matches here, so the book may well be crossed. */
export class MirroredBook {
  readonly buy = new Ladder('buy');
  readonly sell = new Ladder('sell');
  lastPrice: string | undefined = undefined;
  /** Open orders, and those closed lately: a late fill or a repeated row may still name them. */
  private readonly byId = new Map<string, readonly MirroredOrder[]>();
  private latestBest: BestPrices = {};

  constructor(
    readonly id: string,
    readonly product: string,
  ) {}

  get isCrossed(): boolean {
    const [bid, ask] = [this.buy.best, this.sell.best];
    return bid !== undefined && ask !== undefined && bid.value >= ask.value;
  }

  /** Orders share one object for as long as the prices hold. */
  bestPrices(): BestPrices {
    const [bid, ask] = [this.buy.best?.price, this.sell.best?.price];
    if (bid !== this.latestBest.bid || ask !== this.latestBest.ask) this.latestBest = { bid, ask };
    return this.latestBest;
  }

  withId(orderId: string): readonly MirroredOrder[] {
    return this.byId.get(orderId) ?? NONE;
  }

  exactly(orderId: string, side: Side, member: string): MirroredOrder | undefined {
    return this.withId(orderId).find(({ terms }) => terms.side === side && terms.member === member);
  }

  /** The order that a row means: the named member's before any other's, and an open one before one closed today. */
  named(orderId: string, side: Side | undefined, member: string | undefined, day: Day) {
    let best: MirroredOrder | undefined;
    let bestFit = -1;
    for (const order of this.withId(orderId)) {
      const { terms, remaining } = order;
      if ((side !== undefined && terms.side !== side) || (remaining === 0 && order.day !== day)) continue;
      const isMembers = terms.member === member || terms.member === UNKNOWN_MEMBER[terms.side];
      const fit = (isMembers ? 2 : 0) + (remaining > 0 ? 1 : 0);
      if (fit > bestFit) [best, bestFit] = [order, fit];
    }
    return best;
  }

  orders(): MirroredOrder[] {
    return [...this.byId.values()].flat().sort((one, other) => one.rank - other.rank);
  }

  /** It takes the place of a closed order with the same name. */
  admit(order: MirroredOrder): void {
    const { orderId, side, member } = order.terms;
    const before = this.exactly(orderId, side, member);
    this.byId.set(orderId, [...this.withId(orderId).filter((other) => other !== before), order]);
    this.queue(order);
  }

  forget(order: MirroredOrder): void {
    const others = this.withId(order.terms.orderId).filter((other) => other !== order);
    if (others.length > 0) this.byId.set(order.terms.orderId, others);
    else this.byId.delete(order.terms.orderId);
  }

  queue(order: MirroredOrder): void {
    const { price, remaining, isDormant, terms } = order;
    if (price !== undefined && remaining > 0 && !isDormant) this[terms.side].add(order, price);
  }

  resize(order: MirroredOrder, remaining: number): void {
    if (order.price !== undefined) this[order.terms.side].resize(order, order.price, remaining);
    order.remaining = remaining;
  }
}

export type MirroredDepth = Record<'bids' | 'asks', { price: string; quantity: number }[]>;

/** The best levels first. */
export function depthOf(book: MirroredBook | undefined, levels: number): MirroredDepth {
  const top = (ladder?: Ladder): MirroredDepth['bids'] =>
    (ladder?.levels.slice(-levels) ?? []).reverse().map(({ price, quantity }) => ({ price, quantity }));
  return { bids: top(book?.buy), asks: top(book?.sell) };
}
