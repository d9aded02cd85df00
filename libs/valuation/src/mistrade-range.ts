import { isStrategy, type Outright, type Strategy } from '#lib/contracts';
import { rangeIn } from '#lib/rulebook';
import { type Day, Decimal, decimal, tickAt } from '#lib/values';
import { type Occasion, pricedLegs } from './occasion.js';

export interface MistradeRange {
  size: Decimal;
  clauses: string[];
}

type Terms = Pick<Occasion, 'product' | 'rules' | 'tradingDay' | 'fastMarket'>;

const PRODUCT_TERMS = "The product's terms";

/** More than any range has, and fewer than a quotient keeps, so that a third times three is one again. */
const EXACT_DIGITS = 80;

const commonDivisor = (one: number, other: number): number =>
  other === 0 ? Math.abs(one) : commonDivisor(other, one % other);

/** A venue has few percentages, and reading one takes longer than applying it. */
const fractions = new Map<string, Decimal>();

function percentOf(amount: Decimal, percent: string): Decimal {
  let fraction = fractions.get(percent);
  if (!fraction) fractions.set(percent, (fraction = decimal(percent).times('0.01')));
  return amount.times(fraction);
}

/** Mistrade regulations part 3. Ranges are exact. There is none if the rulebook has no table for the product. */
export function mistradeRange(occasion: Occasion, reference: Decimal): MistradeRange | undefined {
  const { instrument } = occasion;
  if (!isStrategy(instrument)) return outrightMistradeRange(occasion, instrument, reference);
  return widenedIfFast(occasion, strategyRange(occasion, instrument, reference.abs()));
}

/** An outright's range needs nothing else of the venue. */
export function outrightMistradeRange(
  terms: Terms,
  { expiry, lepo }: Outright,
  reference: Decimal,
): MistradeRange | undefined {
  return widenedIfFast(terms, outrightRange(terms, expiry, lepo, reference.abs()));
}

function widenedIfFast(
  { product, rules, fastMarket }: Terms,
  range: MistradeRange | undefined,
): MistradeRange | undefined {
  if (!range || !fastMarket || product.kind !== 'option') return range;
  const { value, clause } = rules.provisions.fastMarketRangePercent;
  return { size: percentOf(range.size, value), clauses: [...range.clauses, clause] };
}

function productRange(terms: Terms, expiry: Day, reference: Decimal): MistradeRange | undefined {
  const range = rangeBySetting(terms, expiry, reference);
  const { value: ticks, clause } = terms.rules.provisions.futureRangeMinimumTicks;
  if (!range || ticks === 0 || terms.product.kind !== 'future') return range;
  const floor = decimal(tickAt(terms.product.tick, reference)).times(ticks);
  return floor.gt(range.size)
    ? { size: floor, clauses: [clause, `The venue's floor of ${ticks} ticks`] }
    : range;
}

function rangeBySetting(occasion: Terms, expiry: Day, reference: Decimal): MistradeRange | undefined {
  const { product, rules, tradingDay } = occasion;
  const setting = product.mistradeRange;
  if ('fixed' in setting) return { size: decimal(setting.fixed), clauses: [PRODUCT_TERMS] };
  if ('percent' in setting) return { size: percentOf(reference, setting.percent), clauses: [PRODUCT_TERMS] };
  if ('marginParameter' in setting) {
    const { value, clause } = rules.provisions.futureRangePercentOfMargin;
    return { size: percentOf(decimal(setting.marginParameter), value), clauses: [clause] };
  }
  const table = rules.rangeTables.of(product, setting)?.table;
  return table && { size: rangeIn(table.value, reference, tradingDay, expiry), clauses: [table.clause] };
}

function outrightRange(
  occasion: Terms,
  expiry: Day,
  isLepo: boolean | undefined,
  reference: Decimal,
): MistradeRange | undefined {
  const range = productRange(occasion, expiry, reference);
  if (!range || !isLepo) return range;
  const { lepoPercentOfRange: ofRange, lepoPercentOfReference: ofReference } = occasion.rules.provisions;
  return {
    size: Decimal.max(percentOf(range.size, ofRange.value), percentOf(reference, ofReference.value)),
    clauses: [...range.clauses, ofRange.clause],
  };
}

function strategyRange(
  occasion: Occasion,
  strategy: Strategy,
  reference: Decimal,
): MistradeRange | undefined {
  if (strategy.strategy === 'inter-product') return largestLegRange(occasion, strategy, reference);
  const legs = pricedLegs(occasion, strategy);
  const expiries = legs.map(({ instrument }) => instrument.expiry);
  // 2.2.4: a volatility strategy is judged by one option, and holds many only to match its future.
  const lots =
    strategy.strategy === 'volatility' ? legs.map(({ ratio }) => ratio).reduce(commonDivisor, 0) : 1;
  const range = productRange(occasion, expiries.sort().at(-1) ?? occasion.tradingDay, reference.div(lots));
  if (!range) return undefined;
  const { value, clause } = strategyFactor(occasion, strategy);
  const size = percentOf(range.size.times(lots), value).toSignificantDigits(EXACT_DIGITS);
  return { size, clauses: [...range.clauses, clause] };
}

function strategyFactor({ rules, product }: Occasion, { strategy, legs }: Strategy) {
  if (strategy === 'volatility') return rules.provisions.volatilityStrategyRangePercent;
  const { value, clause } = rules.provisions[`${product.kind}StrategyRangePercent`];
  return { value: [value.two, value.three][legs.length - 2] ?? value.more, clause };
}

function largestLegRange(
  occasion: Occasion,
  strategy: Strategy,
  reference: Decimal,
): MistradeRange | undefined {
  let largest: MistradeRange | undefined;
  for (const leg of pricedLegs(occasion, strategy)) {
    const known = occasion.legs?.find(({ instrument }) => instrument === leg.instrument.id);
    const legPrice = decimal(known?.lastPrice ?? known?.price ?? reference).abs();
    const range = outrightRange(leg, leg.instrument.expiry, leg.instrument.lepo, legPrice);
    if (!range) return undefined;
    if (!largest || range.size.gt(largest.size)) largest = range;
  }
  return largest;
}
