import type { CaseCondition, MistradeCause, RejectionReason } from '#lib/contracts';
import type { Rules } from '#lib/rulebook';
import { type Decimal, decimal, moneyText, sumOf } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import { type CaseTrade, isCorrectionOnly } from './case-trade.js';

/** What a condition finds. It does not apply where it says nothing about who passes. */
type Test = Pick<CaseCondition, 'clause' | 'sentence'> & {
  figures?: CaseCondition['figures'];
  passes?: (caseTrade: CaseTrade) => boolean;
};

export interface Context {
  mistradeCase: MistradeCase;
  /** Those that have passed the conditions before. Never empty. */
  caseTrades: CaseTrade[];
  first: CaseTrade;
  named: CaseTrade[];
  rules: Rules;
}

export interface Condition {
  name: CaseCondition['name'];
  reason: RejectionReason;
  needs?: 'reference' | 'loss';
  test(context: Context): Test;
}

export function share(part: number, whole: number): string {
  if (part === 0) return 'No trade';
  if (part < whole) return `${part} of ${whole} trades`;
  return whole === 1 ? 'The trade' : 'Every trade';
}

const is = (part: number, whole: number): string =>
  `${share(part, whole)} ${part > 1 && part < whole ? 'are' : 'is'}`;

/** Trading conditions (2025) 2.9.1 (1) and (3): the causes for which any trade may be annulled. */
export const OTHER_CAUSES = {
  'system-fault': 'After a system fault',
  'orderly-trading': 'Where orderly trading requires it,',
};

export const exOfficioClause = (rules: Rules, cause: MistradeCause): string =>
  rules.clauses[cause === 'system-fault' ? 'systemFault' : 'exOfficio'].clause;

const exOfficio = ({ rules }: Context, what: string): Test => ({
  clause: rules.clauses.exOfficio.clause,
  sentence: `A case ex officio has no ${what}.`,
});

function notAdjusted({ mistradeCase, caseTrades, rules }: Context): Test {
  const passes = ({ adjustedIn, assessment, hasLateFollowOn }: CaseTrade): boolean =>
    adjustedIn === undefined ||
    hasLateFollowOn === true ||
    (mistradeCase.cause === 'price' && assessment.outside === false);
  const adjusted = caseTrades.filter((caseTrade) => !passes(caseTrade)).length;
  return {
    passes,
    clause: rules.clauses.annulment.clause,
    figures: { trades: caseTrades.length, adjusted },
    sentence:
      `${is(adjusted, caseTrades.length)} annulled or corrected already, or waiting for that in another case.` +
      (caseTrades.some((one) => one.hasLateFollowOn)
        ? ' An adjusted trade counts again here, because a stop that it triggered has filled since.'
        : ''),
  };
}

function inTime(context: Context): Test {
  const { mistradeCase, caseTrades, first, rules } = context;
  if (!mistradeCase.applicant) return exOfficio(context, 'deadline');
  const passes = ({ appliedAt, applyBy, lateApplicationBy = applyBy }: CaseTrade): boolean =>
    appliedAt <= lateApplicationBy;
  const { trade, appliedAt, applyBy, lateApplicationBy } = first;
  const timely = caseTrades.filter(passes);
  const late = timely.filter(({ isLate }) => isLate).length;
  const isLateRule = lateApplicationBy !== undefined && caseTrades.some(({ isLate }) => isLate);
  return {
    passes,
    clause: rules.cite(isLateRule ? 'lateApplicationSeconds' : 'applicationSeconds').clause,
    figures: { tradedAt: trade.at, appliedAt, applyBy, ...(lateApplicationBy && { lateApplicationBy }) },
    sentence:
      `The application came in time for ${share(timely.length, caseTrades.length).toLowerCase()}.` +
      (late > 0 ? ` It counts as a late one for ${share(late, timely.length).toLowerCase()}.` : ''),
  };
}

function notClosingAuction({ mistradeCase, caseTrades, first, rules }: Context): Test {
  const { value: stand, clause } = rules.provisions.closingAuctionFuturesStand;
  if (!stand || first.product.kind !== 'future' || mistradeCase.cause !== 'price') {
    return { clause, sentence: 'Trades from the closing auction are treated like any other here.' };
  }
  const passes = ({ trade }: CaseTrade): boolean => trade.origin !== 'closing-auction';
  const fromClosingAuction = caseTrades.filter((caseTrade) => !passes(caseTrade)).length;
  return {
    passes,
    clause,
    figures: { trades: caseTrades.length, fromClosingAuction },
    sentence: `${is(fromClosingAuction, caseTrades.length)} from the closing auction, whose futures trades stand.`,
  };
}

function outsideRange({ mistradeCase, caseTrades, named, rules }: Context): Test {
  const { cause } = mistradeCase;
  if (cause !== 'price') {
    return {
      clause: exOfficioClause(rules, cause),
      sentence: `${OTHER_CAUSES[cause]} the price does not matter.`,
    };
  }
  const passes = ({ assessment }: CaseTrade): boolean => assessment.outside === true;
  const deviations = caseTrades.flatMap(({ trade: { price }, assessment: { referencePrice, range } }) =>
    referencePrice === null || range === null
      ? []
      : [{ price, referencePrice, range, deviation: decimal(price).minus(referencePrice).abs().toString() }],
  );
  const [worst] = deviations.sort((one, other) =>
    decimal(other.deviation).minus(other.range).comparedTo(decimal(one.deviation).minus(one.range)),
  );
  const outside = named.filter(passes).length;
  return {
    passes,
    clause: rules.clauses.significantDeviation.clause,
    figures: { trades: named.length, outside, ...worst },
    sentence:
      `${is(outside, named.length)} outside the range.` +
      (worst
        ? ` The price ${worst.price} is ${worst.deviation} from the reference ${worst.referencePrice}, and the range is ${worst.range}.`
        : ''),
  };
}

/** Each order or quote is added up on its own, and gains offset losses. */
function lossesByEntry(caseTrades: readonly CaseTrade[]): (caseTrade: CaseTrade) => Decimal {
  const losses = new Map<string | undefined, Decimal>();
  for (const { erroneousOrderId, loss = 0 } of caseTrades) {
    losses.set(erroneousOrderId, (losses.get(erroneousOrderId) ?? decimal(0)).plus(loss));
  }
  return ({ erroneousOrderId }) => losses.get(erroneousOrderId) ?? decimal(0);
}

function disadvantaged(context: Context): Test {
  const { mistradeCase, caseTrades, first, rules } = context;
  if (!mistradeCase.applicant) return exOfficio(context, 'applicant');
  const lossOnEntry = lossesByEntry(caseTrades);
  const loss = sumOf(caseTrades.flatMap((caseTrade) => caseTrade.loss ?? []));
  const { currency } = first.trade;
  return {
    passes: (caseTrade) => lossOnEntry(caseTrade).gt(0),
    clause: rules.clauses.applicant.clause,
    figures: { loss: moneyText(loss), currency },
    sentence: `Against the reference price the applicant ${loss.isNegative() ? 'gained' : 'lost'} ${currency} ${moneyText(loss.abs())}.`,
  };
}

function minimumLoss(context: Context): Test {
  const { mistradeCase, caseTrades, rules } = context;
  if (!mistradeCase.applicant) return exOfficio(context, 'minimum loss');
  const { clause } = rules.cite('minimumLoss');
  const needsOne = (caseTrade: CaseTrade): boolean =>
    (caseTrade.isLate && caseTrade.lateApplicationBy !== undefined) || isCorrectionOnly(caseTrade);
  const lossOnEntry = lossesByEntry(caseTrades);
  const [largest] = caseTrades
    .filter(needsOne)
    .sort((one, other) => lossOnEntry(other).comparedTo(lossOnEntry(one)));
  if (!largest) return { clause, sentence: 'No minimum loss is asked of this application.' };
  const passes = (caseTrade: CaseTrade): boolean =>
    !needsOne(caseTrade) || lossOnEntry(caseTrade).gt(caseTrade.rules.figure('minimumLoss'));
  const { currency } = largest.trade;
  const [loss, minimum] = [lossOnEntry(largest), decimal(largest.rules.figure('minimumLoss'))];
  const { erroneousOrderId: orderId } = largest;
  const fills = caseTrades.filter((one) => one.erroneousOrderId === orderId && one.loss).length;
  const counted = `${fills} ${fills === 1 ? 'fill' : 'fills'} ${orderId === undefined ? 'with no order id' : `of order "${orderId}"`}`;
  return {
    passes,
    clause,
    figures: { loss: moneyText(loss), minimumLoss: moneyText(minimum), currency, fills },
    sentence:
      `The loss of ${currency} ${moneyText(loss)} from ${counted} ${passes(largest) ? 'exceeds' : 'does not exceed'} ${currency} ${moneyText(minimum)}.` +
      ' Only fills count that the application names, in time, and that are outside their range and still stand.',
  };
}

/** A case is rejected for the first of these that none of its remaining trades passes. */
export const CONDITIONS: readonly Condition[] = [
  { name: 'not-adjusted', reason: 'already-adjusted', test: notAdjusted },
  { name: 'in-time', reason: 'too-late', test: inTime },
  { name: 'not-closing-auction', reason: 'closing-auction', test: notClosingAuction },
  { name: 'outside-range', reason: 'within-range', needs: 'reference', test: outsideRange },
  { name: 'disadvantaged', reason: 'not-disadvantaged', needs: 'loss', test: disadvantaged },
  { name: 'minimum-loss', reason: 'below-minimum-loss', needs: 'loss', test: minimumLoss },
];
