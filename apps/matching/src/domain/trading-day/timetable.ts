import { addDays, earliest, type Instant } from '#lib/values';
import type { Market } from '../book/market.js';
import type { EngineState } from '../state/engine-state.js';
import type { Recorder } from '../state/recorder.js';
import { bringTermsIntoForce, nextChangeOfTerms } from '../venue/define-venue.js';
import { changePhase, endTrading, settleMarket } from './phases.js';
import { changesOn, scheduledPhase } from './schedule.js';
import { endsWithTheDay, expire, isOutOfDate } from './validity.js';

/** The venue's next midnight, or a scheduled change of phase or of terms before it. */
export function nextOnTimetable({ catalogue, markets }: EngineState, after: Instant): Instant | undefined {
  if (markets.size === 0) return undefined;
  const today = catalogue.timeZone.dayOf(after);
  const changes = [...markets.values()].flatMap(({ product }) => changesOn(catalogue, product, today));
  const midnight = catalogue.timeZone.instantAt(addDays(today, 1));
  return earliest([
    midnight,
    nextChangeOfTerms(catalogue, after),
    ...changes.map(({ at }) => at).filter((at) => at > after),
  ]);
}

export function followTimetable(recorder: Recorder): void {
  const { state, at } = recorder;
  const { catalogue } = state;
  const today = catalogue.timeZone.dayOf(at);
  for (const market of state.matchedMarkets()) if (market.day < today) startDay(recorder, market, today);
  bringTermsIntoForce(recorder);
  for (const market of state.matchedMarkets()) {
    const isDue = changesOn(catalogue, market.product, today).some((change) => change.at === at);
    if (isDue) changePhase(recorder, market, scheduledPhase(catalogue, market.product, at));
  }
}

/** Trading that nothing else has ended ends at midnight. A closing auction is left to finish. */
function startDay(recorder: Recorder, market: Market, tradingDay: string): void {
  const { state, at } = recorder;
  const { product } = market;
  if (product.schedule && scheduledPhase(state.catalogue, product, at) !== market.phase) {
    changePhase(recorder, market, 'closed');
  }
  if (market.isInSession && market.phase !== 'closing-auction') endTrading(recorder, market);
  recorder.record({ type: 'DayStarted', at, product: product.id, tradingDay });
  expire(recorder, market, (order, book) => isOutOfDate(order, book) || endsWithTheDay(order, book));
  settleMarket(recorder, market);
}
