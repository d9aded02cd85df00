import { type Instrument, isStrategy } from '#lib/contracts';
import { decimal } from '#lib/values';
import { mistradeRange } from './mistrade-range.js';
import type { Occasion } from './occasion.js';

export interface RangeText {
  size: string;
  clause: string;
}

type Terms = Pick<Occasion, 'product' | 'rules' | 'tradingDay' | 'fastMarket'>;

const PRICES_REMEMBERED = 64;

/** A market keeps coming back to the same few prices, and exact arithmetic is slow. */
const remembered = new WeakMap<Instrument, Terms & { ranges: Map<string, RangeText | undefined> }>();

const joined = (clauses: string[]): string =>
  clauses.length > 1 ? [...new Set(clauses)].join('; ') : (clauses[0] ?? '');

function workedOut(occasion: Occasion, reference: string): RangeText | undefined {
  const range = mistradeRange(occasion, decimal(reference));
  return range && { size: range.size.toString(), clause: joined(range.clauses) };
}

export function rangeAround(occasion: Occasion, reference: string): RangeText | undefined {
  const { instrument, product, rules, tradingDay, fastMarket } = occasion;
  if (isStrategy(instrument)) return workedOut(occasion, reference);
  let known = remembered.get(instrument);
  const holds =
    known?.product === product &&
    known.rules === rules &&
    known.tradingDay === tradingDay &&
    known.fastMarket === fastMarket;
  if (!known || !holds || known.ranges.size > PRICES_REMEMBERED)
    remembered.set(instrument, (known = { product, rules, tradingDay, fastMarket, ranges: new Map() }));
  let range = known.ranges.get(reference);
  if (!range) known.ranges.set(reference, (range = workedOut(occasion, reference)));
  return range;
}
