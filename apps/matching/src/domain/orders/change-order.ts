import type { CommandOf, OrderOutcome, QuoteOutcome } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { scaled, unscaled } from '../book/price-grid.js';
import { matchIncoming } from '../matching/continuous.js';
import { settleAfterChange } from '../matching/settle.js';
import type { LastTerms } from '../state/changed-and-filled.js';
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

/** A change with no id that asks for what the last one left is taken for its retry. */
const repeats = ({ changeId, price, quantity }: CommandOf<'modifyOrder'>, last: LastTerms): boolean =>
  changeId === undefined &&
  (quantity ?? last.quantity) === last.quantity &&
  (price === undefined || unscaled(scaled(price)) === last.price);

/** A new price or a larger quantity is a new entry. A smaller quantity keeps the order's place. */
export function modifyOrder(recorder: Recorder, command: CommandOf<'modifyOrder'>): OrderOutcome | Refusal {
  const { state } = recorder;
  const { member, orderId } = command;
  if (command.price === undefined && command.quantity === undefined) {
    return new Refusal('invalid-command', 'Give a new price, a new quantity or both.', 'invalid');
  }
  const order = state.orderOrQuote(member, orderId);
  if (!order) {
    const last = state.changedAndFilled.termsOf(member, orderId);
    if (!last || !repeats(command, last)) return notOpen(member, orderId);
    return { orderId, status: 'filled', filled: last.quantity, remaining: 0 };
  }
  if (order.wasChanged && repeats(command, { price: order.limit?.text, quantity: order.quantity }))
    return outcomeOf(recorder, order);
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
