import type { Account, EventOf, OrderEvidence, Side } from '#lib/contracts';
import { roughSeconds } from '#lib/values';
import type { Market, OpenOrder } from '../market.js';
import { isAnonymous } from '../parties.js';

export type Withdrawing = Readonly<EventOf<'OrderCancelled' | 'OrderModified' | 'OrderReduced'>>;

/** A quantity that its owner took away from a price. */
export interface Withdrawal extends OrderEvidence {
  account: Account;
  /** `enteredAt` and `withdrawnAt` as `roughSeconds`. */
  from: number;
  until: number;
  /** How near the best price it stood, at its entry or at its end: 0 is the best. */
  levelsBehind: number;
  /** It bettered the best price when it was entered. */
  wasLeading: boolean;
  /** Less than half of its order had traded. */
  wasUnfilled: boolean;
}

export const isBetter = (side: Side, price: number, than: number): boolean =>
  side === 'buy' ? price > than : price < than;

/** What was withdrawn, from which price, and since when it had stood there. */
function takenBy(
  event: Withdrawing,
  order: OpenOrder,
): Pick<OrderEvidence, 'quantity' | 'price' | 'enteredAt'> {
  if (event.type === 'OrderCancelled')
    return { quantity: event.remaining, price: event.price, enteredAt: event.enteredAt };
  if (event.type === 'OrderReduced')
    return { quantity: event.reducedBy, price: event.price, enteredAt: order.placedAt };
  const { price, remaining, enteredAt } = event.previous;
  return { quantity: price === event.price ? remaining - event.remaining : remaining, price, enteredAt };
}

/** Nothing for an order that the market never saw, or that the exchange itself took out. */
export function withdrawalBy(event: Withdrawing, order: OpenOrder, market: Market): Withdrawal | undefined {
  const isCancelled = event.type === 'OrderCancelled';
  if (isCancelled && (event.reason === 'expired' || event.reason === 'not-filled')) return undefined;
  const wasSeen =
    order.standing === 'resting' || (event.type === 'OrderModified' && order.standing !== 'dormant');
  if (!wasSeen || isAnonymous(event) || market.phase !== 'trading') return undefined;
  const { quantity, price, enteredAt } = takenBy(event, order);
  if (quantity <= 0 || price === undefined) return undefined;

  const { orderId, member, trader, owner, account, instrument, side } = event;
  const limit = Number(price);
  const bestAtEntry = isCancelled ? event.bookAtEntry[side === 'buy' ? 'bid' : 'ask'] : undefined;
  const ticksBehind =
    bestAtEntry === undefined
      ? Infinity
      : Math.round(((side === 'buy' ? 1 : -1) * (Number(bestAtEntry) - limit)) / market.tickAt(limit));
  return {
    orderId,
    member,
    trader,
    owner,
    instrument,
    side,
    price,
    quantity,
    enteredAt,
    withdrawnAt: event.at,
    marketSequence: event.sequence,
    account,
    from: roughSeconds(enteredAt),
    until: roughSeconds(event.at),
    levelsBehind: Math.max(0, Math.min(ticksBehind, market.book(instrument).levelsBefore(side, limit))),
    wasLeading: ticksBehind < 0,
    wasUnfilled: event.quantity - event.remaining < quantity,
  };
}

export function asEvidence(withdrawal: Withdrawal): OrderEvidence {
  const { orderId, member, trader, owner, instrument, side, price, quantity } = withdrawal;
  const { enteredAt, withdrawnAt, marketSequence } = withdrawal;
  return {
    orderId,
    member,
    trader,
    owner,
    instrument,
    side,
    price,
    quantity,
    enteredAt,
    withdrawnAt,
    marketSequence,
  };
}

export const quantityOf = (orders: readonly { quantity: number }[]): number =>
  orders.reduce((sum, { quantity }) => sum + quantity, 0);
