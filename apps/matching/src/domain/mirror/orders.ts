import { type EventOf, type FactOf, type OrderFact, UNKNOWN_MEMBER, UNKNOWN_TRADER } from '#lib/contracts';
import type { Instant } from '#lib/values';
import { scaled, unscaled } from '../book/price-grid.js';
import type { Accepted, MirroredBook, MirroredOrder } from './mirrored-book.js';
import type { Observation } from './observation.js';

const MAY_BE_UNKNOWN = ['trader', 'account', 'openClose', 'validity'] as const;

/** Prices are compared as text, so each must have one spelling. */
export const shortest = (price: string): string =>
  /^[1-9]\d*(?:\.\d*[1-9])?$/.test(price) ? price : unscaled(scaled(price));

export function enterOrder(seen: Observation, book: MirroredBook, fact: FactOf<'new'>): void {
  const { time, orderId, side, quantity, member = UNKNOWN_MEMBER[side] } = fact;
  const { day } = seen.state.market(book.product);
  const known = book.exactly(orderId, side, member);
  if (known) {
    const { terms } = known;
    const isSame = terms.quantity === quantity && terms.price === (fact.price && shortest(fact.price));
    const isUntouched = known.day === day && known.remaining === quantity && known.price === terms.price;
    // A quote is cancelled and entered again under one id, within one tick of a coarse clock.
    const isRequoted = terms.orderType === 'quote' && known.remaining === 0 && time >= known.changedAt;
    if (isSame && (terms.at === time || isUntouched) && !isRequoted) {
      seen.note('repeat', fact);
      return;
    }
    if (known.day === day && terms.orderType !== 'quote') seen.note('reused-id', fact);
    if (known.day === day && known.remaining > 0) cancel(seen, known, time, 'replaced');
  }
  for (const other of book.withId(orderId)) {
    if (other.remaining > 0 && other.day < day) expireLeftOver(seen, other, fact);
  }
  accept(seen, book, fact, true);
}

function accept(seen: Observation, book: MirroredBook, fact: FactOf<'new'>, isEntryKnown: boolean): void {
  const { side, restriction, orderType = fact.price === undefined ? 'market' : 'limit' } = fact;
  const bookAtEntry = startEntry(seen, book, fact);
  const unknown: Accepted['unknown'] = MAY_BE_UNKNOWN.filter((field) => fact[field] === undefined);
  if (!isEntryKnown) unknown.push('enteredAt');
  const awaitsAuction =
    restriction === 'closing-auction' && seen.state.market(book.product).phase !== 'closing-auction';
  seen.record({
    type: 'OrderAccepted',
    at: fact.time,
    product: book.product,
    orderId: fact.orderId,
    member: fact.member ?? UNKNOWN_MEMBER[side],
    trader: fact.trader ?? UNKNOWN_TRADER,
    account: fact.account ?? 'client',
    openClose: fact.openClose ?? 'open',
    owner: fact.owner,
    instrument: book.id,
    side,
    orderType,
    // Some engines write a market order with the price 0, or with its protection limit.
    price: orderType === 'market' ? undefined : fact.price && shortest(fact.price),
    quantity: fact.quantity,
    validity: fact.validity ?? 'day',
    restriction,
    smpId: fact.smpId,
    client: fact.client,
    decisionMaker: fact.decisionMaker,
    algorithm: fact.algorithm,
    serial: seen.state.lastRank + 1,
    receivedAt: seen.origin.receivedAt,
    bookAtEntry,
    dormant: awaitsAuction || orderType === 'stop' || undefined,
    unknown: unknown.length > 0 ? unknown : undefined,
  });
}

/** Ends the entry before, and gives the best prices that the new one finds. */
function startEntry(seen: Observation, book: MirroredBook, fact: OrderFact): Accepted['bookAtEntry'] {
  seen.entries.delete(book);
  if (book.isCrossed && seen.state.market(book.product).phase === 'trading') seen.note('crossed-book', fact);
  return book.bestPrices();
}

/** Many logs never say that an order expired, and only what happens on a later day shows it. */
export function expireLeftOver(seen: Observation, order: MirroredOrder, fact: OrderFact): void {
  seen.note('left-over', fact);
  cancel(seen, order, fact.time, 'expired');
}

/** As in the engine, a new price or a larger quantity is a new entry. */
export function changeOrder(seen: Observation, book: MirroredBook, fact: FactOf<'change'>): void {
  const { time, reducedBy } = fact;
  const order = book.named(fact.orderId, fact.side, fact.member, seen.state.market(book.product).day);
  if (!order) {
    adopt(seen, book, fact);
    return;
  }
  if (time < order.changedAt && order.changedAt !== order.terms.at) {
    seen.note('repeat', fact);
    return;
  }

  const filled = order.quantity - order.remaining;
  const total = fact.quantity ?? order.quantity - (reducedBy ?? 0);
  const remaining = fact.remaining ?? total - filled;
  if (order.remaining === 0) {
    if (order.wasCancelled || remaining <= 0) {
      seen.note('closed-order', fact);
      return;
    }
    seen.note('hidden-size', fact);
  }
  if (remaining <= 0) {
    cancel(seen, order, time, 'member');
    return;
  }

  const isPriced = fact.price !== undefined && (order.price !== undefined || fact.orderType !== 'market');
  const price = isPriced ? fact.price && shortest(fact.price) : order.price;
  if (price === order.price && remaining === order.remaining) {
    seen.note('repeat', fact);
    return;
  }
  const newEntry = price !== order.price || remaining > order.remaining;
  const bookAtEntry = newEntry ? startEntry(seen, book, fact) : order.bookAtEntry;
  seen.record({
    type: 'OrderModified',
    ...about(seen, order, time),
    price,
    quantity: fact.quantity !== undefined && fact.quantity >= remaining ? fact.quantity : filled + remaining,
    remaining,
    previous: { price: order.price, remaining: order.remaining || remaining, enteredAt: order.enteredAt },
    newEntry,
    bookAtEntry,
  });
}

/** A log that starts mid-day changes orders that it never showed. A row that tells enough puts one into the book. */
function adopt(seen: Observation, book: MirroredBook, fact: FactOf<'change'>): void {
  seen.note('unknown-order', fact);
  const { side, price } = fact;
  const quantity = fact.remaining ?? fact.quantity;
  if (side && price !== undefined && quantity)
    accept(seen, book, { ...fact, event: 'new', side, quantity }, false);
}

/** Without a side, a quote's id withdraws both. */
export function cancelOrder(seen: Observation, book: MirroredBook, fact: FactOf<'cancel'>): void {
  const { time, orderId, side, member, reason = 'member' } = fact;
  const order = book.named(orderId, side, member, seen.state.market(book.product).day);
  if (!order) {
    seen.note('unknown-order', fact);
    return;
  }
  if (order.remaining === 0) {
    seen.note(order.wasCancelled ? 'repeat' : 'closed-order', fact);
    return;
  }
  cancel(seen, order, time, reason);
  if (side !== undefined || order.terms.orderType !== 'quote') return;
  for (const other of book.withId(orderId)) {
    if (other.remaining > 0 && other.terms.member === order.terms.member) cancel(seen, other, time, reason);
  }
}

export function clearBook(seen: Observation, book: MirroredBook, { time }: FactOf<'clear'>): void {
  for (const order of book.orders()) if (order.remaining > 0) cancel(seen, order, time, 'expired');
}

export function cancel(
  seen: Observation,
  order: MirroredOrder,
  at: Instant,
  reason: EventOf<'OrderCancelled'>['reason'],
): void {
  const { enteredAt, bookAtEntry } = order;
  seen.record({ type: 'OrderCancelled', ...about(seen, order, at), enteredAt, bookAtEntry, reason });
}

/** The fields that every event about an order has. */
export function about(seen: Observation, { terms, price, quantity, remaining }: MirroredOrder, at: Instant) {
  const { product, orderId, member, trader, account, owner, instrument, side, orderType, serial } = terms;
  return {
    at,
    product,
    orderId,
    member,
    trader,
    account,
    owner,
    instrument,
    side,
    orderType,
    price,
    quantity,
    remaining,
    serial,
    receivedAt: seen.origin.receivedAt,
  };
}

export function noteRejection(seen: Observation, book: MirroredBook, fact: FactOf<'reject'>): void {
  const {
    event,
    time,
    line,
    factId,
    sequence,
    product,
    reason = 'The log gives no reason.',
    ...order
  } = fact;
  seen.refusals.push({
    at: time,
    product: book.product,
    member: order.member ?? UNKNOWN_MEMBER[order.side ?? 'buy'],
    code: 'rejected-by-venue',
    message: reason,
    command: { type: 'placeOrder', ...order },
  });
}
