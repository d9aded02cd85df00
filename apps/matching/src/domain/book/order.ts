import type { EventOf } from '#lib/contracts';
import type { Day, Instant } from '#lib/values';
import type { Price } from './price-grid.js';

/** What an order was accepted with. */
export type OrderTerms = Omit<
  EventOf<'OrderAccepted'>,
  'type' | 'eventId' | 'sequence' | 'schemaVersion' | 'at' | 'product'
>;

/** An open order, or one side of a quote. It is its own link in the queue where it waits. */
export class Order {
  readonly orderId;
  readonly member;
  readonly trader;
  readonly account;
  readonly openClose;
  readonly owner;
  readonly instrument;
  readonly side;
  readonly orderType;
  readonly validity;
  readonly expiresOn;
  readonly restriction;
  readonly smpId;
  readonly smpMode;

  /** None for a market order, and none once a stop is triggered. */
  limit: Price | undefined = undefined;
  /** None once triggered. */
  stop: Price | undefined = undefined;
  quantity;
  remaining;
  bookAtEntry;
  isDormant;
  /** The entry that triggered it as a stop, until its owner enters it anew. */
  triggeredBy: string | undefined = undefined;

  queue: OrderQueue | undefined = undefined;
  ahead: Order | undefined = undefined;
  behind: Order | undefined = undefined;

  /** `rank` is time priority: the lower goes first. No two orders of the venue share one. */
  constructor(
    terms: OrderTerms,
    public enteredAt: Instant,
    public rank: number,
    readonly placedOn: Day,
  ) {
    this.orderId = terms.orderId;
    this.member = terms.member;
    this.trader = terms.trader;
    this.account = terms.account;
    this.openClose = terms.openClose;
    this.owner = terms.owner;
    this.instrument = terms.instrument;
    this.side = terms.side;
    this.orderType = terms.orderType;
    this.validity = terms.validity;
    this.expiresOn = terms.expiresOn;
    this.restriction = terms.restriction;
    this.smpId = terms.smpId;
    this.smpMode = terms.smpMode;
    this.quantity = terms.quantity;
    this.remaining = terms.quantity;
    this.bookAtEntry = terms.bookAtEntry;
    this.isDormant = terms.dormant === true;
  }
}

export const byRank = (one: Order, other: Order): number => one.rank - other.rank;

/** Orders by rank, as a doubly linked list. */
export class OrderQueue {
  first: Order | undefined = undefined;
  last: Order | undefined = undefined;
  quantity = 0;

  /** A new order goes last. Only one that a killed fill-or-kill gives back goes further ahead. */
  add(order: Order): void {
    let behind = this.last && this.last.rank > order.rank ? this.first : undefined;
    while (behind && behind.rank < order.rank) behind = behind.behind;
    const ahead = behind ? behind.ahead : this.last;
    order.queue = this;
    this.link(ahead, order);
    this.link(order, behind);
    this.quantity += order.remaining;
  }

  remove(order: Order): void {
    this.link(order.ahead, order.behind);
    order.queue = order.ahead = order.behind = undefined;
    this.quantity -= order.remaining;
  }

  orders(): Order[] {
    const orders = [];
    for (let order = this.first; order; order = order.behind) orders.push(order);
    return orders;
  }

  private link(ahead: Order | undefined, behind: Order | undefined): void {
    if (ahead) ahead.behind = behind;
    else this.first = behind;
    if (behind) behind.ahead = ahead;
    else this.last = ahead;
  }
}
