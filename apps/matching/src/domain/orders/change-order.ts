import type { CommandOf, OrderOutcome, QuoteOutcome } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { scaled, unscaled } from '../book/price-grid.js';
import { matchIncoming } from '../matching/continuous.js';
import { settleAfterChange } from '../matching/settle.js';
import type { EngineState } from '../state/engine-state.js';
import type { Recorder } from '../state/recorder.js';
import { phaseRefusal, quantityRefusal, tradablePrice } from './admission.js';
import { outcomeOf } from './outcome.js';
import { withdrawQuote } from './quotes.js';

const notOpen = (member: string, orderId: string): Refusal =>
  new Refusal('order-not-open', `"${member}" has no open order "${orderId}".`, 'not-found');

/** Possible in every phase. A quote's id withdraws both its sides. */
export function cancelOrder(
  recorder: Recorder,
  { member, orderId }: CommandOf<'cancelOrder'>,
): OrderOutcome | QuoteOutcome | Refusal {
  const { state } = recorder;
  const order = state.orderOrQuote(member, orderId);
  if (!order) return notOpen(member, orderId);
  const book = state.book(order.instrument);
  if (order.orderType === 'quote') return withdrawQuote(recorder, book, order);
  recorder.cancel(order, 'member', book);
  settleAfterChange(recorder, book);
  return outcomeOf(recorder, order);
}

/** Whether the order has since lost what the change gave it: to self-match prevention, or to a change with an id. */
export function isUndone(state: EngineState, change: CommandOf<'modifyOrder'>, first: OrderOutcome): boolean {
  const order = state.orderOrQuote(change.member, change.orderId);
  if (!order) return false;
  const { price, quantity = order.quantity } = change;
  // A change that ran into self-match prevention itself left less than it asked for, and its answer said so.
  if (quantity !== order.quantity && order.quantity !== first.filled + first.remaining) return true;
  return price !== undefined && order.limit !== undefined && unscaled(scaled(price)) !== order.limit.text;
}

/** A new price or a larger quantity is a new entry. A smaller quantity keeps the order's place. */
export function modifyOrder(recorder: Recorder, command: CommandOf<'modifyOrder'>): OrderOutcome | Refusal {
  const { state } = recorder;
  const { member, orderId } = command;
  if (command.price === undefined && command.quantity === undefined) {
    return new Refusal('invalid-command', 'Give a new price, a new quantity or both.', 'invalid');
  }
  const order = state.orderOrQuote(member, orderId);
  if (!order) return notOpen(member, orderId);
  if (order.orderType === 'quote') {
    return new Refusal('quote-not-modifiable', `"${orderId}" is a quote, which only a new quote can change.`);
  }
  if (command.price !== undefined && !order.limit) {
    return new Refusal('no-limit-to-change', `"${orderId}" has no limit, so only its quantity can change.`);
  }

  const book = state.book(order.instrument);
  const { quantity = order.quantity } = command;
  const filled = order.quantity - order.remaining;
  if (quantity <= filled) {
    const message = `The quantity is the new total, fills included, and ${filled} are filled already.`;
    return new Refusal('quantity-already-filled', message, 'conflict');
  }
  const refusal = phaseRefusal(state, book) ?? quantityRefusal(book, order.side, quantity - order.quantity);
  if (refusal) return refusal;
  const limit = command.price === undefined ? order.limit : tradablePrice(state, book, command.price);
  if (limit instanceof Refusal) return limit;

  const newEntry = limit?.steps !== order.limit?.steps || quantity > order.quantity;
  recorder.record({
    type: 'OrderModified',
    ...recorder.about(order),
    price: limit?.text,
    quantity,
    remaining: quantity - filled,
    previous: { price: order.limit?.text, remaining: order.remaining, enteredAt: order.enteredAt },
    newEntry,
    bookAtEntry: newEntry ? book.bestPrices() : order.bookAtEntry,
  });
  if (newEntry) matchIncoming(recorder, book, order);
  return outcomeOf(recorder, order);
}
