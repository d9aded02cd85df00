import type { Assessment, Side } from '#lib/contracts';
import { decimal } from '#lib/values';
import type { Occasion } from './occasion.js';
import { rangeAround, type RangeText } from './range-around.js';
import type { Reference } from './reference.js';

function notAssessable({ rules }: Occasion, because: Assessment['notAssessable']): Assessment {
  const nothing = { referencePrice: null, range: null, outside: null };
  return { ...nothing, method: 'none', notAssessable: because, ...rules.cite('referenceRule') };
}

function clauseOf({ rules }: Occasion, method: Reference['method']): string {
  if (method === 'model') return rules.clauses.modelPrice.clause;
  if (method === 'legs') return rules.clauses.priceFromLegs.clause;
  if (method === 'discretion') return rules.clauses.discretion.clause;
  return rules.provisions[method === 'poll' ? 'pollSize' : 'referenceRule'].clause;
}

/**
 * Mistrade regulations 1.4 and part 2: does the price differ from the reference by more than the range?
 * `standInRange` serves only where the rulebook gives none.
 */
export function assess(
  occasion: Occasion,
  price: string,
  reference: Reference | undefined,
  standInRange?: string,
): Assessment {
  if (!reference) return notAssessable(occasion, 'no-reference');
  const { rules, product } = occasion;
  const range = rangeAround(occasion, reference.price) ?? standIn(occasion, standInRange);
  if (!range) return notAssessable(occasion, 'no-range');
  const onRangeIsOutside = product.kind === 'future' && rules.figure('futureOnRangeIsOutside');
  return {
    referencePrice: reference.price,
    range: range.size,
    outside: isOutside(price, reference.price, range.size, onRangeIsOutside),
    method: reference.method,
    edition: rules.edition,
    clause: clauseOf(occasion, reference.method),
    rangeClause: range.clause,
    referenceTradeIds: reference.tradeIds,
    modelPrices: reference.modelPrices,
  };
}

const standIn = ({ rules }: Occasion, size: string | undefined): RangeText | undefined =>
  size ? { size: decimal(size).toString(), clause: rules.clauses.discretion.clause } : undefined;

/** A million times the error of the three conversions and two subtractions. */
const ROUGHNESS = 1e-9;

/** Floating point settles what is far from the range's edge, and exact arithmetic the rest. */
function isOutside(price: string, reference: string, range: string, onRangeIsOutside: boolean): boolean {
  const [traded, fair, size] = [Number(price), Number(reference), Number(range)];
  const excess = Math.abs(traded - fair) - size;
  if (Math.abs(excess) > ROUGHNESS * (Math.abs(traded) + Math.abs(fair) + size)) return excess > 0;
  const deviation = decimal(reference).minus(price).abs();
  return onRangeIsOutside && !deviation.isZero() ? deviation.gte(range) : deviation.gt(range);
}

export const losingSide = ({ price }: { price: string }, referencePrice: string): Side =>
  decimal(price).gt(referencePrice) ? 'buy' : 'sell';
