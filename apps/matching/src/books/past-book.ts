import { z } from 'zod';
import { type EventFrom, id, instant, phase, type Phase, streamField } from '#lib/contracts';
import { decimal, type Instant } from '#lib/values';
import {
  applyTo,
  keyOfOrder,
  type OrderChange,
  type OrderRecord,
  orderView,
} from '../orders/order-record.js';

const restingOrder = orderView.pick({
  orderId: true,
  member: true,
  trader: true,
  account: true,
  owner: true,
  side: true,
  orderType: true,
  price: true,
  stopPrice: true,
  quantity: true,
  remaining: true,
  enteredAt: true,
});
type RestingOrder = z.infer<typeof restingOrder>;

const inPriority = z.array(restingOrder).describe('Market orders, then by price, then by time.');

export const pastBookView = z.object({
  instrument: id,
  product: id,
  stream: streamField,
  sequence: z
    .int()
    .describe("The last event of the product's stream that the book reflects; 0 before the first."),
  at: instant.optional().describe('The time of that event.'),
  event: z.looseObject({ type: z.string() }).optional().describe('That event, as on the market topic.'),
  phase: phase.optional(),
  halted: z.boolean().describe('The instrument, its product, or a leg in that product.'),
  bids: inPriority,
  asks: inPriority,
  stops: z.array(restingOrder).describe('Not yet triggered. An OCO order is among the bids or asks too.'),
  dormant: z.array(restingOrder),
  truncated: z.boolean().describe('Whether `limit` has cut a list short.'),
});
export type PastBookView = z.infer<typeof pastBookView>;

/** One instrument's book, carried forward event by event. */
export class PastBook {
  readonly orders: Map<string, OrderChange>;

  constructor(
    private readonly names: { instrument: string; product: string },
    readonly moment: { sequence: number; at?: Instant; phase?: Phase },
    orders: OrderChange[],
  ) {
    this.orders = new Map(orders.map((order) => [keyOfOrder(order), order]));
  }

  apply(event: EventFrom<'matching'>): void {
    this.moment.sequence = event.sequence;
    this.moment.at = event.at;
    if (event.type === 'PhaseChanged') this.moment.phase = event.phase;
    const isElsewhere = 'orderId' in event && event.instrument !== this.names.instrument;
    if (!isElsewhere) applyTo(this.orders, event);
  }

  view(limit: number): Omit<PastBookView, 'halted'> {
    const open = ([...this.orders.values()] as OrderRecord[])
      .filter(({ instrument, remaining }) => instrument === this.names.instrument && remaining > 0)
      .sort((one, other) => one.rankSequence - other.rankSequence)
      .map((order) => (order.triggered ? { ...order, price: undefined, stopPrice: undefined } : order));
    const active = open.filter(({ dormant, price, stopPrice }) => !dormant && (price ?? !stopPrice));
    const lists = [
      byPrice(
        active.filter(({ side }) => side === 'buy'),
        -1,
      ),
      byPrice(
        active.filter(({ side }) => side === 'sell'),
        1,
      ),
      open.filter(({ stopPrice }) => stopPrice !== undefined),
      open.filter(({ dormant }) => dormant),
    ];
    const [bids = [], asks = [], stops = [], dormant = []] = lists.map((list) =>
      list.slice(0, limit).map((order) => restingOrder.parse(order)),
    );
    const truncated = lists.some((list) => list.length > limit);
    return { ...this.names, ...this.moment, bids, asks, stops, dormant, truncated };
  }
}

/** The sort is stable, so time priority holds within a price. */
function byPrice(orders: RestingOrder[], direction: 1 | -1): RestingOrder[] {
  const prices = [...new Set(orders.flatMap(({ price }) => price ?? []))];
  prices.sort((one, other) => direction * decimal(one).comparedTo(other));
  const places = new Map<string | undefined, number>(prices.map((price, place) => [price, place]));
  return orders.sort((one, other) => (places.get(one.price) ?? -1) - (places.get(other.price) ?? -1));
}
