import { productBehind } from '#lib/contracts';
import { addSeconds, type Instant, laterOf } from '#lib/values';
import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { Observation } from '../mirror/observation.js';
import { advanceMarket, deadlineOf, midnightOf } from '../mirror/trading-day.js';
import { changesOn } from '../trading-day/schedule.js';
import { isFeed, type ObserverState } from './observer-state.js';

// A mirror's time is its source's. When no fact moves it on, these say when it is safe to.

/** A source that told something this close to a deadline was not cut off before it. */
const NEAR_SECONDS = 15 * 60;
const QUIET_SECONDS = 60;
const OUTAGE_SECONDS = 6 * 3600;

export const sourceOf = (
  { catalogue }: ObserverState,
  { product, side }: MirroredMarket,
): string | undefined => side?.source ?? catalogue.products.get(productBehind(product))?.observed?.source;

/** The streams that a source writes live. A side stream's time stops with its last day. */
export const liveMarkets = (state: ObserverState, source?: string): MirroredMarket[] =>
  [...state.markets.values()].filter(
    (market) =>
      (source === undefined || sourceOf(state, market) === source) &&
      (!market.side || (isFeed(market.side.importId) && !isPastItsFacts(state, market))),
  );

const isPastItsFacts = ({ catalogue }: ObserverState, { day, heard }: MirroredMarket): boolean =>
  heard !== undefined && catalogue.timeZone.dayOf(heard.of) < day;

/** When, by Fairtape's clock, a quiet stream's next deadline is taken to have passed at its source. */
export function lapseOf(state: ObserverState, market: MirroredMarket): Instant {
  const deadline = deadlineOf(state, market);
  const latest = state.sources.get(sourceOf(state, market) ?? '')?.latest;
  const wasThere = latest !== undefined && addSeconds(latest, NEAR_SECONDS) >= deadline;
  return addSeconds(laterOf(deadline, market.heard?.at ?? ''), wasThere ? QUIET_SECONDS : OUTAGE_SECONDS);
}

export function advanceQuietMarkets(state: ObserverState, seen: Observation, now: Instant): void {
  for (const market of liveMarkets(state)) {
    while (lapseOf(state, market) <= now && !(market.side && isPastItsFacts(state, market)))
      advanceMarket(seen, market, deadlineOf(state, market));
  }
}

/** The source has told everything up to this time. */
export function advanceSource(state: ObserverState, seen: Observation, source: string, upTo: Instant): void {
  for (const market of liveMarkets(state, source)) {
    const midnight = midnightOf(state, market);
    advanceMarket(seen, market, market.side && midnight < upTo ? midnight : upTo);
  }
}

/**
 * Lets the checks run that wait for the end of a day. An order log that stops well before the close may be a day's
 * first part, so its time stays where it is.
 */
export function endUpload(seen: Observation, market: MirroredMarket): void {
  const { state } = seen;
  const { product, day: tradingDay, clock, side } = market;
  const midnight = midnightOf(state, market);
  const changes = market.arePhasesTold
    ? []
    : changesOn(state.catalogue, state.termsAt(market, clock), tradingDay);
  const lastSession = changes.findLastIndex(
    ({ phase }) => phase === 'trading' || phase === 'closing-auction',
  );
  const close = changes[lastSession + 1]?.at ?? midnight;
  if (!side?.hasOrders) advanceMarket(seen, market, midnight);
  else if (market.isInSession && addSeconds(clock, NEAR_SECONDS) >= close) advanceMarket(seen, market, close);
  else if (!market.isInSession) advanceMarket(seen, market, market.crossRequests.at(-1)?.expiresAt ?? clock);
  if (market.day === tradingDay && market.clock === clock)
    seen.record({ type: 'TradingEnded', at: clock, product, tradingDay, provisional: true });
}
