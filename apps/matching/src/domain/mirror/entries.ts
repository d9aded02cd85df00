import type { MirroredBook } from './mirrored-book.js';
import type { Observation } from './observation.js';
import type { ObservedTrade } from './trade-register.js';

/** A log does not say which fills came of one entry, yet they share a reference price. */
export function joinEntry(seen: Observation, book: MirroredBook, trade: ObservedTrade): void {
  const open = seen.entries.get(book);
  const last = open?.at(-1);
  if (!open || !last || !continues(last, trade)) {
    seen.openEntry(book).push(trade);
    return;
  }
  trade.entryId = last.entryId;
  const incoming = trade.aggressor && trade[trade.aggressor];
  if (incoming?.orderType === 'stop') Object.assign(incoming, { triggered: true, triggeredBy: last.entryId });
  open.push(trade);
}

/** The fills of one auction, or of one incoming order and of the stops and waiting market orders that it sets off. */
function continues(last: ObservedTrade, trade: ObservedTrade): boolean {
  const isAtOnce = last.at === trade.at;
  if (last.origin !== trade.origin || last.tradingDay !== trade.tradingDay) return false;
  if (trade.origin !== 'continuous') return isAtOnce && trade.origin !== 'reported';
  if (!trade.aggressor) return false;
  const { orderId, orderType } = trade[trade.aggressor];
  if (isAtOnce && (orderType === 'stop' || orderType === 'market')) return true;
  if (last.aggressor !== trade.aggressor || last[trade.aggressor].orderId !== orderId) return false;
  return isAtOnce || orderId !== undefined;
}
