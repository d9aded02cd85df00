import type { EventOf } from '#lib/contracts';
import type { Instant } from '#lib/values';
import type { Observation } from '../mirror/observation.js';
import { shortest } from '../mirror/orders.js';
import { counterTrades, orderedTrades } from '../trades/counter-trades.js';
import type { ObserverState } from './observer-state.js';

/** Books what a case has decided of another engine's trade, and asks that engine to follow. */
export function instructVenue(
  state: ObserverState,
  seen: Observation,
  ordered: EventOf<'AdjustmentOrdered'>,
  at: Instant,
): void {
  const { caseId, product, trade, adjustment } = ordered;
  const { tradeId, instrument, tradingDay, quantity, observed } = trade;
  // The venue may have been quicker, by less than it takes the mistrade service to hear of it.
  const venuesPrice = state.amendedByVenue.get(tradeId);
  if (venuesPrice === undefined) {
    const entry = {
      at,
      tradingDay: state.catalogue.timeZone.dayOf(at),
      first: state.nextTradeNumber(product),
    };
    for (const made of counterTrades({ ...entry, ...orderedTrades(state.listing, ordered) }))
      seen.record(made);
  }
  if (!observed || adjustment.remedy === 'takeover') return;
  const price = adjustment.remedy === 'correct' ? adjustment.price : undefined;
  const { source, tradeId: sourceTradeId } = observed;
  const what = { source, sourceTradeId, instrument, tradingDay, quantity, remedy: adjustment.remedy, price };
  seen.record({ type: 'VenueInstructed', at, product, caseId, tradeId, ...what });
  if (venuesPrice === undefined) return;
  const agrees = venuesPrice === (price === undefined ? null : shortest(price));
  seen.record({ type: 'VenueAmendmentLinked', at, product, caseId, tradeId, agrees });
}
