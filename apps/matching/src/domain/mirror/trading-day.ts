import { type FactOf, type Phase, type Product, UNKNOWN_TRADER } from '#lib/contracts';
import { addDays, addNanos, addSeconds, earliest, type Instant, present } from '#lib/values';
import { changesOn, scheduledPhase } from '../trading-day/schedule.js';
import type { MirroredMarket, MirrorState } from './mirror-state.js';
import type { MirroredBook } from './mirrored-book.js';
import type { Observation } from './observation.js';
import { about } from './orders.js';

const isAfterTrading = (phase: Phase): boolean => phase === 'post-trading' || phase === 'closed';

const termsOf = (state: MirrorState, market: MirroredMarket): Product => state.termsAt(market, market.clock);

/** A product trades from the start, unless it has a schedule. */
export function openMarket(seen: Observation, market: MirroredMarket, at: Instant): void {
  const terms = termsOf(seen.state, market);
  const phase = terms.schedule ? scheduledPhase(seen.state.catalogue, terms, at) : 'trading';
  seen.record({ type: 'PhaseChanged', at, product: market.product, phase });
}

/** No auction is held and no order expires: the log tells of both. `actor` is the source that told of the phase. */
export function changePhase(
  seen: Observation,
  market: MirroredMarket,
  phase: Phase,
  at: Instant,
  actor?: string,
): void {
  const { product, phase: previous } = market;
  if (phase === previous && (market.arePhasesTold || actor === undefined)) return;
  seen.record({ type: 'PhaseChanged', at, product, phase, previous, actor });
  if (phase === previous || phase === 'trading') return;
  if (phase === 'closing-auction') activate(seen, product, at);
  else if (previous === 'closing-auction' || (isAfterTrading(phase) && !isAfterTrading(previous)))
    seen.record({ type: 'TradingEnded', at, product, tradingDay: market.day });
}

function activate(seen: Observation, product: string, at: Instant): void {
  const waiting = [...seen.state.booksOf(product).values()]
    .flatMap((book) => book.orders())
    .filter(({ isDormant, remaining, terms }) => isDormant && remaining > 0 && terms.orderType !== 'stop')
    .sort((one, other) => one.rank - other.rank);
  for (const order of waiting) seen.record({ type: 'OrderActivated', ...about(seen, order, at) });
}

export function requestCross(seen: Observation, book: MirroredBook, fact: FactOf<'cross-request'>): void {
  const { state } = seen;
  const { time: at, requestId, member, trader = UNKNOWN_TRADER, instrument, quantity, counterparty } = fact;
  const market = state.market(book.product);
  const lifeSeconds = state.catalogue
    .rulesOn(market.day, termsOf(state, market))
    .figure('crossRequestLifeSeconds');
  // The last instant of its life still counts.
  const expiresAt = addNanos(addSeconds(at, lifeSeconds), 1n);
  const isKnown = market.crossRequests.some(
    ({ terms }) =>
      terms.requestId === requestId && terms.member === member && terms.instrument === instrument,
  );
  if (isKnown) {
    seen.note('repeat', fact);
    return;
  }
  const request = { requestId, member, trader, instrument, quantity, counterparty };
  seen.record({ type: 'CrossRequested', at, product: book.product, ...request, expiresAt });
}

export const midnightOf = ({ catalogue }: MirrorState, { day }: MirroredMarket): Instant =>
  catalogue.timeZone.instantAt(addDays(day, 1));

/** The schedule's next change to another phase today, unless the log tells the phases itself. */
function nextScheduled(
  state: MirrorState,
  market: MirroredMarket,
): { at: Instant; phase: Phase } | undefined {
  if (market.arePhasesTold) return undefined;
  const changes = changesOn(state.catalogue, termsOf(state, market), market.day);
  return changes.find(({ at, phase }) => at >= market.clock && phase !== market.phase);
}

function nextDeadlineOf(state: MirrorState, market: MirroredMarket): Instant {
  const sooner = [market.crossRequests[0]?.expiresAt, nextScheduled(state, market)?.at];
  return present(earliest([...sooner, midnightOf(state, market)]), 'the next midnight');
}

export function deadlineOf(state: MirrorState, market: MirroredMarket): Instant {
  let deadline = state.deadlines.get(market.product);
  if (deadline === undefined) state.deadlines.set(market.product, (deadline = nextDeadlineOf(state, market)));
  return deadline;
}

/** Lets a stream's deadlines pass, each at its own time. Days on which nothing happened are passed over. */
export function advanceMarket(seen: Observation, market: MirroredMarket, now: Instant): void {
  const { state } = seen;
  if (deadlineOf(state, market) > now) return;
  state.deadlines.delete(market.product);
  for (let at = nextDeadlineOf(state, market); at <= now; at = nextDeadlineOf(state, market)) {
    const [request] = market.crossRequests;
    const scheduled = nextScheduled(state, market);
    if (scheduled?.at === at) changePhase(seen, market, scheduled.phase, at);
    else if (request?.expiresAt === at) seen.record({ type: 'CrossRequestExpired', at, ...request.terms });
    else startDay(seen, market, at, now);
  }
}

/** Trading that nothing else has ended ends at midnight. A closing auction is left to finish. */
function startDay(seen: Observation, market: MirroredMarket, midnight: Instant, now: Instant): void {
  const { catalogue } = seen.state;
  const { product } = market;
  const terms = termsOf(seen.state, market);
  if (terms.schedule && !market.arePhasesTold && scheduledPhase(catalogue, terms, midnight) !== market.phase)
    changePhase(seen, market, 'closed', midnight);
  if (market.isInSession && market.phase !== 'closing-auction')
    seen.record({ type: 'TradingEnded', at: midnight, product, tradingDay: market.day });
  const tradingDay = market.crossRequests.length > 0 ? addDays(market.day, 1) : catalogue.timeZone.dayOf(now);
  seen.record({ type: 'DayStarted', at: catalogue.timeZone.instantAt(tradingDay), product, tradingDay });
}
