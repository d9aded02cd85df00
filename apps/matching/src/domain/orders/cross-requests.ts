import type { CommandOf } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { addNanos, addSeconds } from '#lib/values';
import type { Recorder } from '../state/recorder.js';
import { bookFor, memberRefusal, phaseRefusal } from './admission.js';

/** A request only announces a trade. Whether the trade keeps the crossing rule is for surveillance to say. */
export function requestCross(recorder: Recorder, command: CommandOf<'requestCross'>): object | Refusal {
  const { state, at } = recorder;
  const { requestId, member, trader, instrument, quantity, counterparty } = command;
  const book = bookFor(state, member, instrument);
  if (book instanceof Refusal) return book;
  const refusal = phaseRefusal(state, book) ?? memberRefusal(state, counterparty ?? member);
  if (refusal) return refusal;

  const { product, day } = book.market;
  const lifeSeconds = state.catalogue.rulesOn(day, product).figure('crossRequestLifeSeconds');
  // The last instant of its life still counts.
  const expiresAt = addNanos(addSeconds(at, lifeSeconds), 1n);
  const request = { requestId, member, trader, instrument, quantity, counterparty };
  recorder.record({ type: 'CrossRequested', at, product: product.id, ...request, expiresAt });
  return { requestId, expiresAt };
}

export function expireCrossRequests(recorder: Recorder): void {
  const { at, state } = recorder;
  for (let first = state.crossRequests[0]; first && first.expiresAt <= at; first = state.crossRequests[0]) {
    recorder.record({ type: 'CrossRequestExpired', at, ...first.terms });
  }
}
