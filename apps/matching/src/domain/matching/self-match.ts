import type { Order } from '../book/order.js';
import type { Recorder } from '../state/recorder.js';

export const isSelfMatch = (one: Order, other: Order): boolean =>
  one.smpId !== undefined && one.smpId === other.smpId && one.member === other.member;

export function modeOf({ state }: Recorder, incoming: Order): NonNullable<Order['smpMode']> {
  const { day, product } = state.book(incoming.instrument).market;
  return incoming.smpMode ?? state.catalogue.rulesOn(day, product).figure('defaultSelfMatchMode');
}

/** Trading conditions (2025) 3.7 (2) a) to c), in place of a trade. The later order is the incoming one. */
export function preventSelfMatch(recorder: Recorder, one: Order, other: Order, quantity: number): void {
  const [resting, incoming] = one.rank < other.rank ? [one, other] : [other, one];
  const mode = modeOf(recorder, incoming);
  if (mode !== 'cancel-both') {
    recorder.cancel(mode === 'cancel-passive' ? resting : incoming, 'self-match');
    return;
  }
  reduce(recorder, resting, quantity);
  reduce(recorder, incoming, quantity);
}

function reduce(recorder: Recorder, order: Order, reducedBy: number): void {
  if (reducedBy === order.remaining) {
    recorder.cancel(order, 'self-match');
    return;
  }
  recorder.record({
    type: 'OrderReduced',
    ...recorder.about(order),
    quantity: order.quantity - reducedBy,
    remaining: order.remaining - reducedBy,
    reducedBy,
  });
}
