import { OWN_RECORD_CODES, type RefusedCommand } from '#lib/contracts';
import {
  type Accepted,
  inBook,
  SIDE_CODES,
  SIDES,
  type Surroundings,
  termsOf,
  textOf,
  whose,
} from './common-fields.js';
import type { OrderRecord } from './record.js';
import { ordersIn } from './records-of.js';

type QuoteSide = Partial<Pick<Accepted, 'price' | 'quantity'>>;
type Sent = Partial<Accepted> & { quoteId?: string; requestId?: string; bid?: QuoteSide; ask?: QuoteSide };

/** A refused quote gives a record for each of its sides. */
export function recordsOfRefusal(refusal: RefusedCommand, around: Surroundings): OrderRecord[] {
  const { at, product, member, message, command } = refusal;
  const sent = command as Sent;
  const changed = ordersIn(refusal)
    .map((order) => around.acceptanceOf(order))
    .find((accepted) => accepted !== undefined && accepted.at <= at);
  const isNew = command.type === 'placeOrder' || command.type === 'placeQuote';
  const isOwnEngine = refusal.code !== 'rejected-by-venue';
  const orders: Sent[] =
    command.type === 'placeQuote'
      ? SIDES.flatMap((side) => {
          const quoted = side === 'buy' ? sent.bid : sent.ask;
          return quoted ? { ...sent, ...quoted, side, orderType: 'quote', account: 'market-maker' } : [];
        })
      : [sent];
  return (orders.length > 0 ? orders : [sent]).map((order) => {
    const { price, stopPrice, side = changed?.side, instrument = changed?.instrument } = order;
    const priced =
      stopPrice === undefined
        ? price === undefined
          ? 'market'
          : 'limit'
        : price === undefined
          ? 'stop'
          : 'oco';
    const terms = {
      validity: isOwnEngine ? ('day' as const) : undefined,
      ...order,
      at,
      unknown: isOwnEngine ? undefined : [],
    };
    const party = whose({ ...changed, ...order, member }, changed ?? order, around);
    return {
      ...party,
      ...inBook({ at, product, instrument }, around),
      ...(isNew
        ? termsOf(order.orderType ?? priced, terms, around)
        : termsOf(changed?.orderType, changed, around)),
      event: isNew ? 'REMO' : OWN_RECORD_CODES.refusedRequest,
      orderId: order.orderId ?? order.quoteId ?? order.requestId,
      limitPrice: price,
      side: side && SIDE_CODES[side],
      quantity: textOf(order.quantity),
      ...(isNew && { status: 'INAC', remaining: '0', displayed: '0' }),
      about: { ...party.about, reason: message },
    };
  });
}
