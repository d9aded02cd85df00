import type { ClockStep } from '#lib/kernel';
import type { Recorder } from '../state/recorder.js';
import { changePhase } from './phases.js';
import { scheduledPhase } from './schedule.js';

/** Every stream is told. A product whose schedule had moved on meanwhile returns to the phase of the true time. */
export function setClockBack(recorder: Recorder, { actor }: ClockStep): void {
  const { state, at } = recorder;
  const { catalogue, clock: from } = state;
  const tradingDay = catalogue.timeZone.dayOf(at);
  const told = { type: 'ClockSetBack', at, from, tradingDay, actor } as const;
  if (catalogue.stream) recorder.record({ ...told, product: catalogue.stream });
  const phases = state.matchedMarkets().map((market) => {
    const [ahead, due] = [
      scheduledPhase(catalogue, market.product, from),
      scheduledPhase(catalogue, market.product, at),
    ];
    return { market, phase: ahead === due ? market.phase : due };
  });
  // All are on the true day before any of them opens, as a strategy can have legs in another product.
  for (const { market, phase } of phases) recorder.record({ ...told, product: market.product.id, phase });
  for (const { market, phase } of phases) changePhase(recorder, market, phase, actor);
}
