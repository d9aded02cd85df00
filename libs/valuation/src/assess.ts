import type { Assessment, Side } from '#lib/contracts';
import { decimal } from '#lib/values';
import { mistradeRange } from './mistrade-range.js';
import type { Occasion } from './occasion.js';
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
  const referencePrice = decimal(reference.price);
  const range =
    mistradeRange(occasion, referencePrice) ??
    (standInRange && { size: decimal(standInRange), clauses: [rules.clauses.discretion.clause] });
  if (!range) return notAssessable(occasion, 'no-range');

  const deviation = referencePrice.minus(price).abs();
  const onRangeIsOutside = product.kind === 'future' && rules.figure('futureOnRangeIsOutside');
  return {
    referencePrice: reference.price,
    range: range.size.toString(),
    outside: onRangeIsOutside && !deviation.isZero() ? deviation.gte(range.size) : deviation.gt(range.size),
    method: reference.method,
    edition: rules.edition,
    clause: clauseOf(occasion, reference.method),
    rangeClause: [...new Set(range.clauses)].join('; '),
    referenceTradeIds: reference.tradeIds,
    modelPrices: reference.modelPrices,
  };
}

export const losingSide = ({ price }: { price: string }, referencePrice: string): Side =>
  decimal(price).gt(referencePrice) ? 'buy' : 'sell';
