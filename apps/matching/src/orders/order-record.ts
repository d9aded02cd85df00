import { z } from 'zod';
import {
  cancelReason,
  type EventFrom,
  type EventOf,
  instant,
  orderAccepted,
  orderStatus,
  type TradeExecuted,
  streamField,
} from '#lib/contracts';
import { keyOf } from '#lib/kernel';

export const orderView = orderAccepted
  .omit({
    type: true,
    eventId: true,
    sequence: true,
    schemaVersion: true,
    bookAtEntry: true,
    unknown: true,
    serial: true,
  })
  .extend({
    status: orderStatus,
    filled: z.int(),
    remaining: z.int(),
    reason: cancelReason.optional(),
    dormant: z
      .boolean()
      .describe('Entered for the closing auction, or as a strategy before trading started.'),
    triggered: z.boolean().describe('A stop or OCO order that has become a market order.'),
    at: instant.describe('When it was accepted.'),
    enteredAt: instant.describe('Its last new entry.'),
    updatedAt: instant,
    stream: streamField,
    occurrence: z.string().optional().describe('Tells an observed order from others with its id.'),
  });
export type OrderView = z.infer<typeof orderView>;

/** An order, or one side of a quote, as its events leave it. The sequence numbers are of its product's stream. */
export type OrderRecord = OrderView & {
  /** Empty for a matched order, whose id is its member's for good. */
  occurrence: string;
  acceptedSequence: number;
  rankSequence: number;
  cancelledSequence?: number;
};

export type OrderChange = Pick<OrderRecord, 'orderId' | 'member' | 'side' | 'instrument' | 'occurrence'> &
  Partial<OrderRecord>;

export const viewOf = ({
  acceptedSequence,
  rankSequence,
  cancelledSequence,
  occurrence,
  ...view
}: OrderRecord): OrderView => (occurrence ? { ...view, occurrence } : view);

export const occurrenceOf = (stream: string, serial: number | undefined): string =>
  serial === undefined ? '' : `${stream}:O${serial}`;

/** Lays what an event says of orders over what is known of them, which may be nothing. */
export function applyTo(orders: Map<string, OrderChange>, event: EventFrom<'matching'>): void {
  for (const change of changesBy(event)) {
    const key = keyOfOrder(change);
    const known = orders.get(key);
    orders.set(key, known ? Object.assign(known, change) : change);
  }
}

export const keyOfOrder = ({ member, orderId, side, occurrence }: OrderChange): string =>
  occurrence || keyOf(member, orderId, side);

export function changesBy(event: EventFrom<'matching'>): OrderChange[] {
  if (event.type === 'TradeExecuted') return fillsOf(event);
  if (!('orderId' in event)) return [];
  if (event.type === 'OrderAccepted') return [recordOf(event)];
  const { orderId, member, side, instrument, quantity, remaining, at, sequence } = event;
  const order = {
    orderId,
    member,
    side,
    occurrence: occurrenceOf(event.product, event.serial),
    instrument,
    quantity,
    remaining,
    filled: quantity - remaining,
    updatedAt: at,
  };
  switch (event.type) {
    case 'OrderModified': {
      // A triggered OCO order has no limit any more, and its record keeps the one it had.
      const limit = event.price === undefined ? {} : { price: event.price };
      // Hidden size can bring back an observed order that seemed filled, and that a checkpoint has left out.
      if (event.serial !== undefined) {
        const { trader, account, owner, orderType } = event;
        Object.assign(order, { status: 'open', trader, account, owner, orderType });
      }
      return [event.newEntry ? { ...order, ...limit, enteredAt: at, rankSequence: sequence } : order];
    }
    case 'OrderReduced':
      return [order];
    case 'OrderTriggered':
      return [{ ...order, triggered: true, rankSequence: sequence }];
    case 'OrderActivated':
      return [{ ...order, dormant: false, rankSequence: sequence }];
    case 'OrderCancelled':
      return [
        Object.assign(order, {
          status: 'cancelled',
          remaining: 0,
          reason: event.reason,
          cancelledSequence: sequence,
        } as const),
      ];
  }
}

/** Spelt out, as every order passes here and a rest pattern is slow. */
const recordOf = (event: EventOf<'OrderAccepted'>): OrderRecord => ({
  at: event.at,
  product: event.product,
  orderId: event.orderId,
  member: event.member,
  trader: event.trader,
  account: event.account,
  openClose: event.openClose,
  owner: event.owner,
  instrument: event.instrument,
  side: event.side,
  orderType: event.orderType,
  price: event.price,
  stopPrice: event.stopPrice,
  quantity: event.quantity,
  validity: event.validity,
  expiresOn: event.expiresOn,
  restriction: event.restriction,
  smpId: event.smpId,
  smpMode: event.smpMode,
  occurrence: occurrenceOf(event.product, event.serial),
  receivedAt: event.receivedAt,
  client: event.client,
  decisionMaker: event.decisionMaker,
  algorithm: event.algorithm,
  status: 'open',
  filled: 0,
  remaining: event.quantity,
  dormant: event.dormant ?? false,
  triggered: false,
  enteredAt: event.at,
  updatedAt: event.at,
  acceptedSequence: event.sequence,
  rankSequence: event.sequence,
});

/** An annulment does not reopen an order, and a reported trade has none here. Nor has a side whose order a log never showed. */
function fillsOf(trade: TradeExecuted): OrderChange[] {
  if (trade.origin === 'reported' || trade.origin === 'adjustment') return [];
  return (['buy', 'sell'] as const).flatMap((side) => {
    const {
      serial,
      orderMember: member = trade[side].member,
      orderId = '',
      orderSide = side,
      orderQuantity = 0,
      remaining = 0,
      strategy,
    } = trade[side];
    if (trade.observed && serial === undefined) return [];
    return {
      orderId,
      member,
      side: orderSide,
      occurrence: occurrenceOf(trade.product, serial),
      instrument: strategy ?? trade.instrument,
      status: remaining > 0 ? 'open' : 'filled',
      filled: orderQuantity - remaining,
      remaining,
      updatedAt: trade.at,
    };
  });
}
