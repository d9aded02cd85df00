import type { BreachReason, Product, RequestEvidence, TradeExecuted } from '#lib/contracts';
import type { Rules } from '#lib/rulebook';
import { addSeconds, type Instant } from '#lib/values';
import type { CrossRequest } from './cross-requests.js';

/** What a crossing rule is asked about. */
export interface Crossing {
  trade: TradeExecuted;
  product: Product;
  rules: Rules;
  /** Where a reported trade lacks them, its own time and quantity stand in. */
  orders: [buy: CrossingOrder, sell: CrossingOrder];
  /** Those that count, oldest first. */
  requests: RequestEvidence[];
}

export interface CrossingOrder {
  enteredAt: Instant;
  quantity: number;
}

/** No reasons means that the rule was kept. */
export interface Ruling {
  reasons: BreachReason[];
  request?: RequestEvidence;
}

export function withWindow(request: CrossRequest, product: Product, rules: Rules): RequestEvidence {
  const { earliest, latest } = rules.figure(
    product.kind === 'future' ? 'futuresCrossWindowSeconds' : 'optionsCrossWindowSeconds',
  );
  return {
    ...request,
    window: { from: addSeconds(request.at, earliest), to: addSeconds(request.at, latest) },
  };
}

export function timingFaults({ orders }: Crossing, { window }: RequestEvidence): BreachReason[] {
  const reasons: BreachReason[] = [];
  if (orders.some(({ enteredAt }) => enteredAt < window.from)) reasons.push('too-early');
  if (orders.some(({ enteredAt }) => enteredAt > window.to)) reasons.push('too-late');
  return reasons;
}

/** Any one request without a fault permits the trade: the first of `preferred`. Failing that, the latest gives the reasons. */
export function byBestRequest(
  requests: RequestEvidence[],
  faultsOf: (request: RequestEvidence) => BreachReason[],
  preferred = requests.toReversed(),
): Ruling | undefined {
  const request = preferred.find((candidate) => faultsOf(candidate).length === 0) ?? requests.at(-1);
  return request && { reasons: faultsOf(request), request };
}
