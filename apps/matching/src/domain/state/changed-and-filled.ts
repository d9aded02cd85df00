import { keyOf } from '#lib/kernel';
import type { Order } from '../book/order.js';

export interface LastTerms {
  price: string | undefined;
  quantity: number;
}

export type StoredChangedAndFilled = [key: string, terms: LastTerms][];

const REMEMBERED_ORDERS = 10_000;

/** The latest orders to be filled after a change, so that a retry of that change need not be refused. */
export class ChangedAndFilled {
  private orders = new Map<string, LastTerms>();

  termsOf(member: string, orderId: string): LastTerms | undefined {
    return this.orders.get(keyOf(member, orderId));
  }

  /** Gives the way to take it back. */
  add({ member, orderId, limit, quantity }: Order): () => void {
    const key = keyOf(member, orderId);
    this.orders.set(key, { price: limit?.text, quantity });
    return () => this.orders.delete(key);
  }

  /** Apart from `add`, as this cannot be taken back. Seldom and by half, as a `Map` is slow to drop its first entry. */
  forgetOldest(): void {
    if (this.orders.size > 2 * REMEMBERED_ORDERS) this.restore(this.stored().slice(-REMEMBERED_ORDERS));
  }

  stored(): StoredChangedAndFilled {
    return [...this.orders];
  }

  restore(stored: StoredChangedAndFilled = []): void {
    this.orders = new Map(stored);
  }
}
