import { hash } from 'node:crypto';
import type { Order, OrderQueue } from '../book/order.js';
import type { Entry } from './entry.js';

export interface Fill {
  order: Order;
  quantity: number;
}

/** Who gets how much of a quantity at one price, in order of entry. */
export function allocate(entry: Entry, level: OrderQueue, quantity: number): Fill[] {
  const isByTime = entry.market.product.allocation === 'time';
  return isByTime ? byTime(level, quantity) : shareAmong(entry, level.orders(), quantity);
}

/** Under either kind of pro-rata. */
export function shareAmong(entry: Entry, orders: Order[], quantity: number): Fill[] {
  const { allocation } = entry.market.product;
  const sizes = orders.map(({ remaining }) => remaining);
  const shares =
    allocation === 'pro-rata' ? proRata(sizes, quantity, entry.lotSeed()) : proRataBySize(sizes, quantity);
  return orders
    .map((order, index) => ({ order, quantity: shares[index] ?? 0 }))
    .filter((fill) => fill.quantity > 0);
}

/** Trading conditions 2.2 (5). */
function byTime(level: OrderQueue, quantity: number): Fill[] {
  const fills = [];
  for (let order = level.first, left = quantity; order && left > 0; order = order.behind) {
    fills.push({ order, quantity: Math.min(left, order.remaining) });
    left -= order.remaining;
  }
  return fills;
}

const totalOf = (sizes: number[]): bigint => sizes.reduce((total, size) => total + BigInt(size), 0n);

/** Trading conditions 2.2 (6): each its share rounded down, and what is left by lot, at most one more each. */
export function proRata(sizes: number[], quantity: number, seed: string): number[] {
  const total = totalOf(sizes);
  if (total <= quantity) return sizes;
  const shares = sizes.map((size) => Number((BigInt(quantity) * BigInt(size)) / total));
  const candidates = [...sizes.keys()].filter((index) => sizes[index] !== 0);
  const winners = new Set<number>();
  for (let left = quantity - Number(totalOf(shares)); left > 0; left--) {
    const drawn = parseInt(hash('sha256', `${seed} ${left}`).slice(0, 12), 16) % candidates.length;
    for (const winner of candidates.splice(drawn, 1)) winners.add(winner);
  }
  return shares.map((share, index) => (winners.has(index) ? share + 1 : share));
}

/** The largest first and the older of equals, each with its share of what is left, rounded up. */
function proRataBySize(sizes: number[], quantity: number): number[] {
  let unserved = totalOf(sizes);
  if (unserved <= quantity) return sizes;
  let left = BigInt(quantity);
  const shares = sizes.map(() => 0);
  for (const [index, size] of [...sizes.entries()].sort(([, one], [, other]) => other - one)) {
    const share = (left * BigInt(size) + unserved - 1n) / unserved;
    shares[index] = Number(share);
    left -= share;
    unserved -= BigInt(size);
  }
  return shares;
}

/** Pairs two lists of quantities off against each other, each in its order, until one runs out. */
export function* pairUp<One extends { quantity: number }, Other extends { quantity: number }>(
  ones: One[],
  others: Other[],
): Generator<[One, Other, number]> {
  let index = 0;
  let taken = 0;
  for (const one of ones) {
    let left = one.quantity;
    for (let other = others[index]; other && left > 0; other = others[index]) {
      const quantity = Math.min(left, other.quantity - taken);
      yield [one, other, quantity];
      left -= quantity;
      taken += quantity;
      if (taken === other.quantity) [index, taken] = [index + 1, 0];
    }
  }
}
