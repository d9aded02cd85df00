import { type Disposition, opposite, type Remedy } from '#lib/contracts';
import { losingSide } from '#lib/valuation';
import { decimal, moneyText, roundUpToTick } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import { standingQuantity } from '../records/trades.js';
import { type CaseTrade, isCorrectionOnly } from './case-trade.js';
import { exOfficioClause } from './conditions.js';

type Treatment = Omit<Disposition, 'tradeId' | 'role' | 'assessment' | 'loss' | 'edition'>;

export const dispositionOf = (
  caseTrade: CaseTrade,
  role: Disposition['role'],
  treatment: Treatment,
): Disposition => ({
  tradeId: caseTrade.trade.tradeId,
  role,
  quantity: caseTrade.takenOver && standingQuantity(caseTrade),
  assessment: caseTrade.assessment,
  valuation: caseTrade.valuation,
  loss: caseTrade.loss && moneyText(caseTrade.loss),
  edition: caseTrade.rules.edition,
  ...treatment,
});

/** Trading conditions (2025) 2.9.7: the edge of the range on the benefiting member's side. */
function correctionOf({ trade, assessment, product, rules }: CaseTrade) {
  const { outside, referencePrice, range } = assessment;
  if (!outside || referencePrice === null || range === null || !rules.figure('priceCorrection'))
    return undefined;
  const side = opposite(losingSide(trade, referencePrice));
  const edge = side === 'buy' ? decimal(referencePrice).minus(range) : decimal(referencePrice).plus(range);
  return {
    benefitingMember: trade[side].member,
    correctedPrice: roundUpToTick(product.tick, edge).toString(),
  };
}

/** What becomes of a trade for which the case is upheld. `wanted` is the exchange's choice in a case ex officio. */
export function remedyFor(
  caseTrade: CaseTrade,
  { applicant, cause }: MistradeCase,
  wanted?: Remedy,
): Treatment {
  const { trade, rules, product } = caseTrade;
  const correction = correctionOf(caseTrade);
  if (!applicant) {
    const clause = exOfficioClause(rules, cause);
    const hasManyLegs =
      isCorrectionOnly(caseTrade) || (trade.legs?.length ?? 0) > rules.figure('correctionOnlyAboveLegs');
    if (wanted !== 'correct' || !hasManyLegs || !rules.figure('priceCorrection'))
      return { remedy: 'annul', clause };
    if (correction) return { remedy: 'correct', ...correction, clause };
    // To annul the sound legs would take apart the strategy that the correction is meant to keep.
    const standsBecause = caseTrade.assessment.outside === null ? 'no-reference' : 'within-range';
    return { remedy: 'stands', standsBecause, clause };
  }
  if (correction && isCorrectionOnly(caseTrade)) {
    return { remedy: 'correct', ...correction, clause: rules.cite('correctionOnlyAboveLegs').clause };
  }
  if (correction && caseTrade.isLate)
    return { remedy: 'choice', ...correction, clause: rules.cite('choiceSeconds').clause };
  const { value: offersChoice, clause } = rules.provisions.choiceAfterOptionAuction;
  if (correction && offersChoice && product.kind === 'option' && trade.origin.endsWith('auction')) {
    return { remedy: 'choice', ...correction, clause };
  }
  return { remedy: 'annul', clause: rules.clauses.annulment.clause };
}
