import type { BreachReason, RequestEvidence } from '#lib/contracts';
import { byBestRequest, type Crossing, type Ruling, timingFaults } from './crossing.js';

/** Trading conditions 1.2.3 (2): the buyer announces the trade, and both orders follow in time and in size. */
export function requestRule(crossing: Crossing): Ruling {
  const faultsOf = (request: RequestEvidence): BreachReason[] => [
    ...(request.member === crossing.trade.buy.member ? [] : (['request-not-by-buyer'] as const)),
    ...timingFaults(crossing, request),
    ...(hasMinimumSize(crossing, request) ? [] : (['below-minimum-size'] as const)),
  ];
  return byBestRequest(crossing.requests, faultsOf) ?? { reasons: ['no-request'] };
}

function hasMinimumSize({ product, rules, orders }: Crossing, request: RequestEvidence): boolean {
  const alwaysEnough =
    product.kind === 'future'
      ? rules.figure('futuresCrossMinimumSize')
      : (product.minimumQuoteSize ?? Infinity);
  const percent = BigInt(rules.figure('crossMinimumPercentOfRequest'));
  return orders.every(
    ({ quantity }) =>
      quantity >= alwaysEnough || BigInt(quantity) * 100n >= BigInt(request.quantity) * percent,
  );
}
