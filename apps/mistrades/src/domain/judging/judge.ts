import type { CaseCondition, Disposition, Recommendation, RejectionReason, Remedy } from '#lib/contracts';
import type { Citation, Rules } from '#lib/rulebook';
import { present } from '#lib/values';
import type { MistradeCase } from '../records/cases.js';
import type { Desk } from '../records/desk.js';
import type { KnownTrade } from '../records/trades.js';
import { type CaseTrade, caseTradeOf } from './case-trade.js';
import { CONDITIONS, exOfficioClause, OTHER_CAUSES, share } from './conditions.js';
import { dispositionOf, remedyFor } from './remedies.js';
import { type TradesInScope, followerOf, hasParty } from './scope.js';

/** An outcome, with the conditions that lead to it and what it means for each trade. */
export interface Reasoning extends Recommendation, Citation {
  conditions: CaseCondition[];
  dispositions: Disposition[];
}

export interface Judgement {
  reasoning: Reasoning;
  /** The named trades for which the case would be upheld. */
  upheld: CaseTrade[];
  /** The case's first trade, whose rules settle what concerns the case as a whole. */
  first: CaseTrade;
}

interface Failure {
  reason: RejectionReason;
  clause: string;
}

const lacksReference = ({ assessment, adjustedIn }: KnownTrade): boolean =>
  assessment.outside === null && adjustedIn === undefined;

/** What a decision would be if it were made now. It changes nothing. */
export function judge(
  desk: Desk,
  mistradeCase: MistradeCase,
  trades: TradesInScope,
  wanted?: Remedy,
): Judgement {
  const named = withLateFollowOns(
    trades.named.map((known) => caseTradeOf(desk, mistradeCase, known)),
    trades.followOns,
  );
  const first = present(named[0], "a case's trade");
  const { rules } = first;
  const reference = referenceCondition(mistradeCase, named, rules);
  const hasReference = reference.result !== 'not-met';
  const { conditions, failures, rejection, passed } = sieve(mistradeCase, named, rules, hasReference);
  const upheld = rejection || !hasReference ? [] : passed;

  const isUpheld = new Set(upheld);
  const follows = followerOf(upheld);
  const followOns = trades.followOns.map((known) => caseTradeOf(desk, mistradeCase, known));
  const caseTrades = [...named, ...followOns];
  const dispositions = caseTrades.map((caseTrade, index) => {
    const role = index < named.length ? 'named' : 'stop-follow-on';
    const isCovered =
      role === 'named' ? isUpheld.has(caseTrade) : follows(caseTrade) && caseTrade.assessment.outside;
    if (isCovered && caseTrade.adjustedIn === undefined)
      return dispositionOf(caseTrade, role, remedyFor(caseTrade, mistradeCase, wanted));
    return dispositionOf(caseTrade, role, {
      remedy: 'stands',
      ...whyItStands(caseTrade, failures.get(caseTrade), hasReference),
    });
  });

  const objections = objectionCondition(
    mistradeCase,
    caseTrades,
    caseTrades.filter((_, index) => dispositions[index]?.remedy !== 'stands'),
    rules,
  );
  const isReady = hasReference && objections.result !== 'not-met';
  const reasoning: Reasoning = {
    outcome: isReady ? (rejection ? 'rejected' : 'upheld') : 'needs-reference',
    reason: isReady ? rejection?.reason : undefined,
    edition: rules.edition,
    clause:
      rejection?.clause ?? dispositions.find(({ remedy }) => remedy !== 'stands')?.clause ?? reference.clause,
    conditions: [reference, ...conditions, objections],
    dispositions,
  };
  return { reasoning, upheld, first };
}

/** Mistrade regulations 1.1.2: a stop may fill only after the decision, and a further case then covers that fill. */
function withLateFollowOns(named: CaseTrade[], followOns: readonly KnownTrade[]): CaseTrade[] {
  const left = followOns.filter(
    ({ assessment, adjustedIn }) => assessment.outside && adjustedIn === undefined,
  );
  return named.map((one) =>
    one.adjustedIn !== undefined && left.some(followerOf([one])) ? { ...one, hasLateFollowOn: true } : one,
  );
}

/**
 * Each condition takes away the trades that fail it. The first to take all that remain rejects the case, and
 * the later ones are still tested on those, so that the case explains itself in full.
 */
function sieve(mistradeCase: MistradeCase, named: CaseTrade[], rules: Rules, hasReference: boolean) {
  const suspects = named.filter(
    (caseTrade) =>
      mistradeCase.cause !== 'price' ||
      (caseTrade.assessment.outside ?? !(hasReference && lacksReference(caseTrade))),
  );
  let caseTrades = suspects.length > 0 ? suspects : named;
  let rejection: Failure | undefined;
  const failures = new Map<CaseTrade, Failure>();
  const { edition } = rules;

  const conditions = CONDITIONS.map((condition): CaseCondition => {
    const { name, reason, needs } = condition;
    const first = present(caseTrades[0], 'a trade to test');
    const {
      passes,
      clause,
      sentence,
      figures = {},
    } = condition.test({ mistradeCase, caseTrades, first, named, rules });
    if (!passes) return { name, result: 'not-applicable', edition, clause, figures, sentence };
    if (needs && (!hasReference || (needs === 'loss' && !caseTrades.some(({ loss }) => loss)))) {
      const waitsFor = hasReference ? 'a trade outside its range' : 'a reference price';
      return {
        name,
        result: 'not-tested',
        edition,
        clause,
        figures: {},
        sentence: `This needs ${waitsFor}.`,
      };
    }
    const passing = caseTrades.filter(passes);
    for (const caseTrade of caseTrades)
      if (!passes(caseTrade) && !failures.has(caseTrade)) failures.set(caseTrade, { reason, clause });
    const result =
      passing.length === 0 ? 'not-met' : passing.length < caseTrades.length ? 'partly-met' : 'met';
    if (passing.length === 0) rejection ??= { reason, clause };
    else caseTrades = passing;
    return { name, result, edition, clause, figures, sentence };
  });
  return { conditions, failures, rejection, passed: caseTrades };
}

function whyItStands(
  caseTrade: CaseTrade,
  failure: Failure | undefined,
  hasReference: boolean,
): Pick<Disposition, 'standsBecause' | 'clause'> {
  const { assessment, adjustedIn, rules } = caseTrade;
  const { annulment, significantDeviation, stopFollowOn } = rules.clauses;
  if (adjustedIn !== undefined) return { standsBecause: 'already-adjusted', clause: annulment.clause };
  if (assessment.outside === null) return { standsBecause: 'no-reference', clause: assessment.clause };
  if (failure) return { standsBecause: failure.reason, clause: failure.clause };
  if (!assessment.outside) return { standsBecause: 'within-range', clause: significantDeviation.clause };
  if (!hasReference) return { standsBecause: 'no-reference', clause: assessment.clause };
  return { standsBecause: 'cause-stands', clause: stopFollowOn.clause };
}

/** A span nearly always holds some instrument's first trade of the day, so there such trades just stand. */
function referenceCondition({ cause, scope }: MistradeCase, named: CaseTrade[], rules: Rules): CaseCondition {
  const name = 'has-reference';
  if (cause !== 'price') {
    const clause = exOfficioClause(rules, cause);
    const sentence = `${OTHER_CAUSES[cause]} no reference price is needed.`;
    return { name, result: 'not-applicable', edition: rules.edition, clause, figures: {}, sentence };
  }
  const lacking = named.filter(lacksReference).length;
  const isEnough = 'from' in scope && lacking < named.length;
  return {
    name,
    result: lacking === 0 ? 'met' : isEnough ? 'partly-met' : 'not-met',
    ...rules.cite('referenceRule'),
    figures: { trades: named.length, notAssessable: lacking },
    sentence: `${share(named.length - lacking, named.length)} could be assessed against a reference price.`,
  };
}

/**
 * Mistrade regulations 1.5.2 and 1.5.3: after an objection, the market's own prices no longer serve. It holds
 * for the trade, in whichever case it was raised.
 */
function objectionCondition(
  { cause, objectors: inThisCase }: MistradeCase,
  caseTrades: CaseTrade[],
  affected: CaseTrade[],
  rules: Rules,
): CaseCondition {
  const objectors = [...new Set([...inThisCase, ...caseTrades.flatMap((one) => one.objectors ?? [])])];
  const common = {
    name: 'objections-answered',
    edition: rules.edition,
    clause: rules.clauses.objection.clause,
  } as const;
  if (objectors.length === 0 || cause !== 'price') {
    const sentence = objectors.length === 0 ? 'No counterparty has objected.' : "Nobody's consent is needed.";
    return { ...common, result: 'not-applicable', figures: { objections: objectors.length }, sentence };
  }
  const byMarket = affected.filter(
    ({ assessment }) => !['model', 'poll', 'discretion'].includes(assessment.method),
  );
  const disputes = (member: string, one: CaseTrade): boolean =>
    one.objectors?.includes(member) === true || (inThisCase.includes(member) && hasParty(one.trade, member));
  const open = objectors.filter((member) => byMarket.some((one) => disputes(member, one))).length;
  return {
    ...common,
    result: open === 0 ? 'met' : 'not-met',
    figures: { objections: objectors.length, open },
    sentence:
      open === 0
        ? "No objector's trade would be adjusted on a reference price taken from the market."
        : 'A counterparty objects, so the reference price must come from the model, a poll or discretion.',
  };
}

/** For a case that ends without touching any of its trades, whatever the conditions would have given. */
export const allStanding = (
  dispositions: readonly Disposition[],
  because: 'withdrawn' | 'by-exchange',
): Disposition[] =>
  dispositions.map(({ benefitingMember, correctedPrice, standsBecause = because, ...rest }) => ({
    ...rest,
    remedy: 'stands',
    standsBecause,
  }));
