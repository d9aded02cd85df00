import {
  type CommandOf,
  type Disposition,
  placeOf,
  type Recommendation,
  type Remedy,
  type Trade,
} from '#lib/contracts';
import { keyOf, Refusal, type Shelves, type State } from '#lib/kernel';
import { decimal, groupBy, type Instant, moneyText, present } from '#lib/values';
import { feeDue } from '../judging/handling-fee.js';
import { judge } from '../judging/judge.js';
import { scopeOf, tradesOf } from '../judging/scope.js';
import { possibleTakeovers } from '../judging/takeovers.js';
import {
  type CaseDecision,
  casesIn,
  finalDispositions,
  type MistradeCase,
  openChoices,
  type Withdrawal,
} from '../records/cases.js';
import { Desk } from '../records/desk.js';
import { Trades } from '../records/trades.js';
import { contractsOf } from '../steps/adjust.js';
import { mayNotDecide } from '../steps/decide.js';
import { caseFor } from '../steps/open.js';
import { recommendAgain } from '../steps/recommend.js';
import { methodsFor } from '../steps/set-reference-price.js';
import type { Booking, Explanation } from './schema.js';
import { fillsLeftOut, legsToTakeOver } from './warnings.js';

type StateOf = (product: string) => State;

/** An open case is judged afresh, by the code that would decide it. Any other is shown as it ended. */
export function explain(
  stateOf: StateOf,
  shelves: Shelves,
  { caseId, now, remedy }: { caseId: string; now: Instant; remedy?: Remedy },
): Explanation | undefined {
  const mistradeCase = casesIn(shelves).get(caseId);
  if (!mistradeCase) return undefined;
  const { product } = mistradeCase;
  return explained(new Desk(product, stateOf(product), shelves), mistradeCase, now, remedy);
}

/** The case that an application would open. */
export function explainApplication(
  stateOf: StateOf,
  shelves: Shelves,
  command: CommandOf<'applyForMistrade'>,
): Explanation | Refusal {
  const named = scopeOf(command, new Trades(shelves));
  if (named instanceof Refusal) return named;
  const desk = new Desk(named.product, stateOf(named.product), shelves);
  const opening = caseFor(desk, command);
  return opening instanceof Refusal ? opening : explained(desk, opening.mistradeCase, command.at);
}

/** What other cases, further fills and new references have made of an open case since its own last step. */
export function standingOf(
  stateOf: StateOf,
  shelves: Shelves,
  caseId: string,
): { recommendation: Recommendation; parties: string[] } | undefined {
  const mistradeCase = casesIn(shelves).get(caseId);
  if (!mistradeCase || finalDispositions(mistradeCase)) return undefined;
  const desk = new Desk(mistradeCase.product, stateOf(mistradeCase.product), shelves);
  const { recommendation, parties } = recommendAgain(desk, mistradeCase, mistradeCase.openedAt);
  return { recommendation, parties };
}

function explained(desk: Desk, mistradeCase: MistradeCase, now: Instant, remedy?: Remedy): Explanation {
  const { caseId, product, openedAt, cause, applicant, openedBy, receivedAt, firstReceivedAt } = mistradeCase;
  const { reason, scope, decision, withdrawal } = mistradeCase;
  const { dispositions, handlingFee, ...standing } = decision
    ? asDecided(mistradeCase, decision)
    : withdrawal
      ? asWithdrawn(withdrawal)
      : asItStands(desk, mistradeCase, remedy);
  const known = desk.trades.byId(dispositions.map(({ tradeId }) => tradeId));
  const toCome = dispositions.filter(
    (one) => one.remedy === 'choice' || (!decision && one.remedy !== 'stands'),
  );
  const takeovers = takeoversAt(now, desk, mistradeCase, dispositions);

  return {
    caseId,
    ...placeOf(product),
    openedAt,
    exOfficio: !applicant,
    cause,
    applicant,
    openedBy,
    receivedAt,
    firstReceivedAt,
    reason,
    scope,
    objectors: mistradeCase.objectors,
    choices: [],
    ...standing,
    warnings: [
      ...('warnings' in standing ? standing.warnings : []),
      ...legsToTakeOver(desk, takeovers.takeovers),
    ],
    trades: dispositions.map(({ valuation, ...disposition }) => {
      const { at, instrument, price, quantity, currency, buy, sell } = known(disposition.tradeId).trade;
      const terms = { at, instrument, price, quantity: disposition.quantity ?? quantity, currency };
      return { ...disposition, ...terms, buyer: buy.member, seller: sell.member };
    }),
    valuations: valuationsBehind(desk, dispositions),
    preview: {
      bookings: toCome.flatMap((one) => bookingsOf(contractsOf(known(one.tradeId)), one)),
      handlingFee,
    },
    ...takeovers,
  };
}

function asItStands(desk: Desk, mistradeCase: MistradeCase, remedy: Remedy | undefined) {
  const trades = tradesOf(desk, mistradeCase);
  const judgement = judge(desk, mistradeCase, trades, remedy);
  const { outcome, reason, conditions, dispositions } = judgement.reasoning;
  const fee = feeDue(desk, mistradeCase, judgement);
  return {
    dispositions,
    handlingFee: fee instanceof Refusal ? undefined : fee.handlingFee,
    status: 'open' as const,
    recommendation: { outcome, reason },
    conditions,
    supervision: {
      mayNotDecide: mayNotDecide(mistradeCase, trades.all),
      methods: methodsFor(desk, trades.all),
      pollSize: judgement.first.rules.figure('pollSize'),
      canCorrect:
        !mistradeCase.applicant &&
        judge(desk, mistradeCase, trades, 'correct').reasoning.dispositions.some(
          (one) => one.remedy === 'correct',
        ),
    },
    warnings: fillsLeftOut(desk, mistradeCase, trades.named),
  };
}

function asDecided({ choices }: MistradeCase, decision: CaseDecision) {
  const { at, actor, outcome, reason, grounds, edition, clause, handlingFee, choiceUntil: until } = decision;
  const choosing = [...openChoices(decision.findings).keys()].map((member) => ({ member }));
  return {
    dispositions: decision.findings,
    handlingFee: undefined,
    status: choosing.length > 0 ? ('awaiting-choice' as const) : ('closed' as const),
    decision: { at, actor, outcome, reason, grounds, edition, clause, handlingFee },
    conditions: decision.conditions,
    choices: [...choices, ...choosing].map((choice) => ({ ...choice, until })),
  };
}

const asWithdrawn = ({ at, actor, reason, dispositions }: Withdrawal) => ({
  dispositions,
  handlingFee: undefined,
  status: 'withdrawn' as const,
  withdrawal: { at, actor, reason },
  conditions: [],
});

/** The price may have been set in another case that names the same trade. */
function valuationsBehind({ cases }: Desk, dispositions: readonly Disposition[]): Explanation['valuations'] {
  const valued = dispositions.flatMap(({ tradeId, valuation }) =>
    valuation ? [{ tradeId, ...valuation }] : [],
  );
  return [...groupBy(valued, ({ caseId, index }) => keyOf(caseId, index)).values()].map((trades) => {
    const { caseId, index } = present(trades[0], 'a valued trade');
    const valuation = present(cases.get(caseId)?.valuations?.[index], 'a valuation');
    return { ...valuation, caseId, tradeIds: trades.map(({ tradeId }) => tradeId) };
  });
}

function takeoversAt(
  now: Instant,
  desk: Desk,
  mistradeCase: MistradeCase,
  dispositions: readonly Disposition[],
): Pick<Explanation, 'takeovers' | 'otherTakeovers'> {
  const { decision, refusedTakeovers = [] } = mistradeCase;
  const until = decision?.takeoverUntil;
  const takeovers: Explanation['takeovers'] = [];
  const otherTakeovers: Explanation['otherTakeovers'] = [];
  for (const { member, otherLeg, quantity } of possibleTakeovers(desk, mistradeCase, dispositions)) {
    const takeover = { member, tradeId: otherLeg.trade.tradeId, quantity };
    const refusedBecause = refusedTakeovers.find((refused) => refused.member === member)?.reason;
    if (refusedBecause === undefined && now <= (until ?? now)) takeovers.push({ ...takeover, until });
    else otherTakeovers.push({ ...takeover, refusedBecause });
  }
  return { takeovers, otherTakeovers };
}

function bookingsOf(trade: Trade, { remedy, correctedPrice }: Disposition): Booking[] {
  const { tradeId: originalTradeId, instrument, price, quantity, buy, sell } = trade;
  const fees = (sign: number): Booking['fees'] =>
    (trade.legs ?? [trade]).flatMap((leg) =>
      (['buy', 'sell'] as const).map((side) => ({
        member: trade[side].member,
        amount: moneyText(decimal(leg.feePerContract[side]).times(leg.quantity).times(sign)),
        currency: leg.currency,
      })),
    );
  const common = { originalTradeId, instrument, quantity };
  const reversal: Booking = {
    kind: 'reversal',
    ...common,
    price,
    buyer: sell.member,
    seller: buy.member,
    fees: fees(-1),
  };
  if (remedy === 'annul' || correctedPrice === undefined) return [reversal];
  const onlyIfChosen = remedy === 'choice' || undefined;
  const parties = { buyer: buy.member, seller: sell.member };
  return [
    reversal,
    { kind: 'replacement', ...common, price: correctedPrice, ...parties, onlyIfChosen, fees: fees(1) },
  ];
}
