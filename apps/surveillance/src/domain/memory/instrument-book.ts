import { opposite, type Side } from '#lib/contracts';
import type { Book, OpenOrder } from '../detectors/market.js';
import { Ladder } from './ladder.js';

export type HeldOrder = { -readonly [Field in keyof OpenOrder]: OpenOrder[Field] } & { page: number };

/** An index of one instrument's open orders. Nothing of it is stored: it is made again from the orders. */
export class InstrumentBook implements Book {
  /** The order that is matching on entry. It is in no level yet, so the book never looks crossed by it. */
  incoming: HeldOrder | undefined;
  private readonly ladders = { buy: new Ladder('buy'), sell: new Ladder('sell') };
  private readonly byMember: Record<Side, Map<string, Map<string, HeldOrder>>> = {
    buy: new Map(),
    sell: new Map(),
  };

  best(side: Side): number | undefined {
    return this.ladders[side].best;
  }

  depth(side: Side, levels: number): number {
    return this.ladders[side].depth(levels);
  }

  levelsBefore(side: Side, price: number): number {
    return this.ladders[side].levelsBefore(price);
  }

  ordersOf(member: string, side: Side): Iterable<HeldOrder> {
    return this.byMember[side].get(member)?.values() ?? [];
  }

  find(member: string, side: Side, orderId: string): HeldOrder | undefined {
    return this.byMember[side].get(member)?.get(orderId);
  }

  wouldMatch({ side, limit }: OpenOrder): boolean {
    return limit !== undefined && this.ladders[opposite(side)].isReachedBy(limit);
  }

  add(order: HeldOrder): void {
    const members = this.byMember[order.side];
    let orders = members.get(order.member);
    if (!orders) members.set(order.member, (orders = new Map<string, HeldOrder>()));
    orders.set(order.orderId, order);
    this.show(order);
  }

  remove(order: HeldOrder): void {
    this.byMember[order.side].get(order.member)?.delete(order.orderId);
    this.hide(order);
  }

  /** An order is hidden before it changes, and shown again afterwards. */
  hide(order: HeldOrder): void {
    if (order === this.incoming) this.incoming = undefined;
    if (order.standing === 'resting' && order.limit !== undefined)
      this.ladders[order.side].change(order.limit, -order.remaining);
  }

  show(order: HeldOrder): void {
    if (order.standing === 'incoming') this.incoming = order;
    if (order.standing === 'resting' && order.limit !== undefined)
      this.ladders[order.side].change(order.limit, order.remaining);
  }
}
