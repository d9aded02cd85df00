import type { DaySummary, PairDay } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { type Day, groupBy } from '#lib/values';
import { keyOfHolder, subjectOf } from '../holders.js';
import type { Conclusion, History } from './rule.js';

/** What one sold to the other on one day. */
export type Leg = PairDay & { day: DaySummary };

const keysOf = ({ buyer, seller }: PairDay): string[] => [keyOfHolder(buyer), keyOfHolder(seller)].sort();

/** Each pair's legs in both directions, oldest first: only those pairs that traded on the day that has just come. */
export function legsByPair(
  { days, day }: History,
  within: (leg: Leg) => string = () => '',
): [Leg, ...Leg[]][] {
  const legs = days.flatMap((one) => one.pairs.map((pair) => ({ ...pair, day: one })));
  return [...groupBy(legs, (leg) => keyOf(within(leg), ...keysOf(leg))).values()].filter(
    (own): own is [Leg, ...Leg[]] => own.some((leg) => leg.day.tradingDay === day),
  );
}

export const daysIn = (legs: Leg[]): Day[] => [...new Set(legs.map(({ day }) => day.tradingDay))];

export function aboutPair(
  product: string,
  legs: [Leg, ...Leg[]],
): Pick<Conclusion, 'tradingDay' | 'products' | 'subject' | 'members' | 'evidence'> {
  const holders = [legs[0].buyer, legs[0].seller].sort((one, other) =>
    keyOfHolder(one) < keyOfHolder(other) ? -1 : 1,
  );
  return {
    tradingDay: daysIn(legs).at(-1) ?? '',
    products: [product],
    subject: [product, ...holders.flatMap(subjectOf)],
    members: [...new Set(holders.map(({ member }) => member))].sort(),
    evidence: { trades: legs.slice(-100).map(({ trade }) => trade) },
  };
}
