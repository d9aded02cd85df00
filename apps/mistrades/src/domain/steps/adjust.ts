import type { Adjustment, Disposition, Draft, EventOf, Trade } from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import type { Desk, Drafts } from '../records/desk.js';
import { inPortions } from '../records/portions.js';
import { type KnownTrade, standingQuantity } from '../records/trades.js';
import { confirmations } from './confirm.js';

export type AdjustmentOrdered = Draft<EventOf<'AdjustmentOrdered'>>;

/** So many of the contracts that still stand, as a trade of their own. */
export function contractsOf(known: KnownTrade, quantity = standingQuantity(known)): Trade {
  const { trade, takenOver: after = 0 } = known;
  if (quantity === trade.quantity) return trade;
  return { ...trade, quantity, part: { after, leaves: trade.quantity - after - quantity } };
}

export const dispositionsMade = (
  { product }: Desk,
  caseId: string,
  all: readonly Disposition[],
  at: Instant,
): Drafts =>
  inPortions(all).map((dispositions) => ({ type: 'DispositionsMade', at, product, caseId, dispositions }));

const adjustmentOf = ({ remedy, correctedPrice }: Disposition): Adjustment =>
  remedy === 'correct'
    ? { remedy, price: present(correctedPrice, 'a corrected price') }
    : { remedy: 'annul' };

/** Only matching makes trades, so it is told which to annul and which to correct. */
export function orderAdjustments(
  desk: Desk,
  caseId: string,
  dispositions: readonly Disposition[],
  at: Instant,
): Drafts {
  const due = dispositions.filter(({ remedy }) => remedy === 'annul' || remedy === 'correct');
  const known = desk.trades.byId(due.map(({ tradeId }) => tradeId));
  const orders = due.map((disposition): AdjustmentOrdered => ({
    type: 'AdjustmentOrdered',
    at,
    product: desk.product,
    caseId,
    trade: contractsOf(known(disposition.tradeId)),
    adjustment: adjustmentOf(disposition),
    edition: disposition.edition,
    clause: disposition.clause,
  }));
  return [...orders, ...confirmations(desk, orders)];
}
