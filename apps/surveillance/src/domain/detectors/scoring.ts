import type { Factor, TradeEvidence } from '#lib/contracts';
import { entryGapSeconds, hasEqualOrders, isInsideSpread } from '../trade-facts.js';

export const within0And1 = (value: number): number => (value > 0 ? Math.min(1, value) : 0);

/** `strength` runs from 0 to 1, and is cut off at both ends. */
export const factor = (name: string, outOf: number, strength: number | boolean, detail: string): Factor => ({
  name,
  points: Math.round(outOf * within0And1(Number(strength))),
  outOf,
  detail,
});

export const scoreOf = (factors: readonly Factor[]): number =>
  factors.reduce((sum, { points }) => sum + points, 0);

/** 0 at `none` and 1 at `full`, with each doubling between them worth the same. */
export const onLogScale = (value: number, none: number, full: number): number =>
  Math.log(value / none) / Math.log(full / none);

/** The Poisson chance of `count` or more where `expected` is the mean. Not told apart above one half. */
export function chanceOfAtLeast(count: number, expected: number): number {
  if (count <= expected) return 1;
  // Stirling's series for the factorial is within 0.3 % at 1, and closer from there on.
  const logFactorial = count * Math.log(count) - count + Math.log(2 * Math.PI * count) / 2 + 1 / (12 * count);
  let term = Math.exp(count * Math.log(expected) - expected - logFactorial);
  let sum = 0;
  for (let next = count + 1; term > sum * 1e-6; next++) {
    sum += term;
    term *= expected / next;
  }
  return Math.min(1, sum);
}

/** Three significant digits, for sentences. */
export const roughly = (value: number): string => String(Number(value.toPrecision(3)));

export const inPercent = (share: number): string => `${roughly(100 * share)} %`;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function timingFactor(trade: TradeEvidence, outOf: number): Factor {
  const gap = entryGapSeconds(trade);
  if (gap === undefined) return factor('timing', outOf, 0, 'The entry times are not known.');
  return factor('timing', outOf, onLogScale(gap, 60, 1), `The orders were entered ${roughly(gap)} s apart.`);
}

/** Small orders are often equal by chance, so they get half. */
export function sizeFactor(trade: TradeEvidence, outOf: number, meanTradeSize: number): Factor {
  const [bought, sold] = [trade.buy.orderQuantity, trade.sell.orderQuantity];
  const detail =
    bought && sold ? `The orders were for ${bought} and ${sold}.` : 'The order sizes are not known.';
  return factor('size', outOf, hasEqualOrders(trade) && (trade.quantity < meanTradeSize ? 0.5 : 1), detail);
}

export function priceFactor(trade: TradeEvidence, outOf: number): Factor {
  if (!trade.aggressor) return factor('price', outOf, 0, 'There is no spread to compare the price with.');
  const inside = isInsideSpread(trade);
  return factor(
    'price',
    outOf,
    inside,
    `The first order was ${inside ? '' : 'not '}priced inside the spread.`,
  );
}

export const marketAbuseClause = (practice: string): string =>
  `Regulation (EU) 2016/522, Annex II, Section 1: ${practice}`;
