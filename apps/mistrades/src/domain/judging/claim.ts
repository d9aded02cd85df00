import type { Product, Side } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { Rules } from '#lib/rulebook';
import { type Decimal, present } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';
import { type ApplicationDeadlines, applicationDeadlines } from './deadlines.js';
import { losingSide, lossOf } from './loss.js';

/** One trade as a case sees it, with the rules and terms in force when it was made. */
export interface Claim extends KnownTrade, ApplicationDeadlines {
  rules: Rules;
  product: Product;
  /** The application came after the ordinary deadline. */
  isLate: boolean;
  /** Names the applicant's order or quote. A case's trades that were reported without one count as one entry. */
  erroneousEntry?: string;
  loss?: Decimal;
}

export function claimOf(desk: Desk, mistradeCase: MistradeCase, known: KnownTrade): Claim {
  const { trade, assessment } = known;
  const { applicant, openedAt } = mistradeCase;
  const rules = desk.venue.rulesAt(trade.at, trade.product);
  const product = present(desk.venue.product(trade.product, trade.at), `product ${trade.product}`);
  const tradingEnded = applicant && desk.tradingEnds.asOf(trade.tradingDay, openedAt);
  const deadlines = applicationDeadlines(rules, trade.at, tradingEnded);
  const claim = {
    ...known,
    ...deadlines,
    rules,
    product,
    isLate: !!applicant && openedAt > deadlines.applyBy,
  };

  const side = applicantsSide(mistradeCase, known);
  if (!side) return claim;
  const { member, orderId } = trade[side];
  const { outside, referencePrice } = assessment;
  return {
    ...claim,
    erroneousEntry:
      orderId === undefined ? keyOf('case', mistradeCase.caseId) : keyOf('order', member, orderId),
    loss: outside && referencePrice !== null ? lossOf(trade, side, referencePrice) : undefined,
  };
}

/** A member on both sides of a trade that it names by id is taken to mean the side that lost. */
export function applicantsSide(
  { applicant, scope }: MistradeCase,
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
export const isCorrectionOnly = ({ trade, rules }: Claim): boolean =>
  rules.figure('priceCorrection') &&
  (trade.synthetic ?? []).some(({ legCount }) => legCount > rules.figure('correctionOnlyAboveLegs'));
