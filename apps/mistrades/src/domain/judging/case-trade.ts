import type { Product, Side } from '#lib/contracts';
import type { Rules } from '#lib/rulebook';
import { losingSide } from '#lib/valuation';
import { type Decimal, type Instant, present } from '#lib/values';
import type { CaseOrigin } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import { type KnownTrade, standingQuantity } from '../records/trades.js';
import { type ApplicationDeadlines, applicationDeadlines } from './deadlines.js';
import { lossOf } from './loss.js';

/** One trade as a case sees it, with the rules and terms in force when it was made. */
export interface CaseTrade extends KnownTrade, ApplicationDeadlines {
  rules: Rules;
  product: Product;
  appliedAt: Instant;
  /** The application came after the ordinary deadline. */
  isLate: boolean;
  /** The applicant's order or quote. A case's trades that were reported without one count as one entry. */
  erroneousOrderId?: string;
  loss?: Decimal;
  /** It has been adjusted, and a stop that it triggered has since traded outside the range. */
  hasLateFollowOn?: boolean;
}

/** Mistrade regulations 1.2.3. An application that was sent before the trade was made proves nothing about it. */
function timeOfApplication(
  { openedAt, receivedAt, firstReceivedAt }: CaseOrigin,
  tradedAt: Instant,
): Instant {
  return (
    receivedAt ?? (firstReceivedAt !== undefined && firstReceivedAt >= tradedAt ? firstReceivedAt : openedAt)
  );
}

export function caseTradeOf(desk: Desk, origin: CaseOrigin, known: KnownTrade): CaseTrade {
  const { trade, assessment } = known;
  const { applicant } = origin;
  const appliedAt = timeOfApplication(origin, trade.at);
  const rules = desk.venue.rulesAt(trade.at, trade.product);
  const product = present(desk.venue.product(trade.product, trade.at), `product ${trade.product}`);
  const tradingEnded = applicant && desk.tradingEnds.asOf(trade.tradingDay, appliedAt);
  const deadlines = applicationDeadlines(rules, trade.at, tradingEnded);
  const isLate = !!applicant && appliedAt > deadlines.applyBy;
  const caseTrade = { ...known, ...deadlines, rules, product, appliedAt, isLate };

  const side = applicantsSide(origin, known);
  if (!side) return caseTrade;
  const { outside, referencePrice } = assessment;
  const standing = { ...trade, quantity: standingQuantity(known) };
  return {
    ...caseTrade,
    erroneousOrderId: trade[side].orderId,
    loss: outside && referencePrice !== null ? lossOf(standing, side, referencePrice) : undefined,
  };
}

/** A member on both sides of a trade that it names by id is taken to mean the side that lost. */
export function applicantsSide(
  { applicant, scope }: CaseOrigin,
  { trade, assessment }: KnownTrade,
): Side | undefined {
  const sides = (['buy', 'sell'] as const).filter(
    (side) =>
      trade[side].member === applicant?.member &&
      (!('orderId' in scope) || trade[side].orderId === scope.orderId),
  );
  return sides.length === 2 ? losingSide(trade, assessment.referencePrice ?? trade.price) : sides[0];
}

/** Trading conditions (2025) 2.9.4a (1): a special outright trade from a strategy of more than two legs. */
export const isCorrectionOnly = ({ trade, rules }: CaseTrade): boolean =>
  rules.figure('priceCorrection') &&
  (trade.synthetic ?? []).some(({ legCount }) => legCount > rules.figure('correctionOnlyAboveLegs'));
