import type { BreachReason, Party, RequestEvidence } from '#lib/contracts';
import { secondsBetween } from '#lib/values';
import { isOwnAccount } from '../trade-facts.js';
import { byBestRequest, type Crossing, type Ruling, timingFaults } from './crossing.js';

/**
 * Trading conditions 1.3.3 (5): a gap between the two entries, or a request and then its window.
 * Gives nothing for a trade that the clause does not cover.
 */
export function gapOrRequestRule(crossing: Crossing): Ruling | undefined {
  const { buy, sell, legs } = crossing.trade;
  const ruling =
    !legs && isLimitInOneContract(buy) && isLimitInOneContract(sell)
      ? (byOpenRequest(crossing) ?? {
          reasons: faultsWithoutRequest(crossing),
        })
      : undefined;
  const forOwnAccount = buy.member === sell.member && isOwnAccount(buy) && isOwnAccount(sell);
  return forOwnAccount ? { ...ruling, reasons: [...(ruling?.reasons ?? []), 'own-account'] } : ruling;
}

const leftOf = ({ quantity, traded = 0 }: RequestEvidence): number => quantity - traded;

/** A request announces "the intended number of contracts". What goes beyond them is judged as if there were none. */
function byOpenRequest(crossing: Crossing): Ruling | undefined {
  const { quantity } = crossing.trade;
  const open = crossing.requests.filter((request) => leftOf(request) > 0);
  const faultsOf = (request: RequestEvidence): BreachReason[] => [
    ...timingFaults(crossing, request),
    ...(quantity > leftOf(request) ? faultsWithoutRequest(crossing) : []),
  ];
  // One of this very size, or else the one whose window closes first, leaves the most for later crosses.
  return byBestRequest(open, faultsOf, [...open.filter((request) => leftOf(request) === quantity), ...open]);
}

const isLimitInOneContract = ({ orderType, triggered, strategy }: Party): boolean =>
  orderType !== 'market' && orderType !== 'stop' && !triggered && strategy === undefined;

function faultsWithoutRequest({ product, rules, orders: [buy, sell] }: Crossing): BreachReason[] {
  if (Math.max(buy.quantity, sell.quantity) >= (product.crossRequestSize ?? Infinity))
    return ['request-required'];
  const gapSeconds = rules.figure(
    product.kind === 'future' ? 'futuresCrossGapSeconds' : 'optionsCrossGapSeconds',
  );
  return Math.abs(secondsBetween(buy.enteredAt, sell.enteredAt)) < gapSeconds ? ['gap-too-short'] : [];
}
