import type { EventOf } from '#lib/contracts';
import type { Recorder } from '../state/recorder.js';
import { settleMarket } from './phases.js';

/** Inputs serve only on their own day. They may bring a quote into range, which waiting market orders then take. */
export function noteModelInputs(
  recorder: Recorder,
  { product, inputs }: EventOf<'ModelInputsRelayed'>,
): void {
  const { state, at } = recorder;
  const market = state.market(product);
  if (state.catalogue.timeZone.dayOf(inputs.effectiveFrom) !== market.day) return;
  recorder.record({ type: 'ModelInputsNoted', at, product, inputs });
  settleMarket(recorder, market);
}
