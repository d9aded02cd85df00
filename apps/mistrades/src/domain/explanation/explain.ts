import type { Remedy, Trade } from '#lib/contracts';
import { type Shelves, Refusal, type State } from '#lib/kernel';
import { decimal, type Instant, moneyText } from '#lib/values';
import { feeDue } from '../judging/handling-fee.js';
import { tradesOf } from '../judging/scope.js';
import { judge } from '../judging/verdict.js';
import { type CaseDecision, casesIn, type Finding, type MistradeCase } from '../records/cases.js';
import { Desk } from '../records/desk.js';
import { openChoices } from '../steps/choose.js';
import { possibleTakeovers } from '../steps/take-over.js';
import type { Booking, Explanation } from './schema.js';

/** An open case is judged afresh, by the code that would decide it. A decided one is shown as it was decided. */
export function explain(
  stateOf: (product: string) => State,
  shelves: Shelves,
  { caseId, now, remedy }: { caseId: string; now: Instant; remedy?: Remedy },
): Explanation | undefined {
  const mistradeCase = casesIn(shelves).get(caseId);
  if (!mistradeCase) return undefined;
  const { product, openedAt, cause, applicant, openedBy, reason, scope, decision } = mistradeCase;
  const desk = new Desk(product, stateOf(product), shelves);
  const { verdict, handlingFee, ...standing } = decision
    ? asDecided(mistradeCase, decision)
    : asItStands(desk, mistradeCase, remedy);
  const { conditions, findings } = verdict;
  const known = desk.trades.byId(findings.map(({ tradeId }) => tradeId));
  const toCome = findings.filter(
    (finding) => finding.remedy === 'choice' || (!decision && finding.remedy !== 'stands'),
  );
  const until = decision?.takeoverUntil;
  const takeovers = now > (until ?? now) ? [] : possibleTakeovers(desk, mistradeCase, findings);

  return {
    caseId,
    product,
    openedAt,
    exOfficio: !applicant,
    cause,
    applicant,
    openedBy,
    reason,
    scope,
    ...standing,
    conditions,
    trades: findings.map((finding) => {
      const { at, instrument, price, quantity, currency, buy, sell } = known(finding.tradeId).trade;
      return {
        ...finding,
        at,
        instrument,
        price,
        quantity,
        currency,
        buyer: buy.member,
        seller: sell.member,
      };
    }),
    preview: {
      bookings: toCome.flatMap((finding) => bookingsOf(known(finding.tradeId).trade, finding)),
      handlingFee,
    },
    takeovers: takeovers.map(({ member, otherLeg }) => ({ member, tradeId: otherLeg.trade.tradeId, until })),
  };
}

function asItStands(desk: Desk, mistradeCase: MistradeCase, remedy: Remedy | undefined) {
  const judgement = judge(desk, mistradeCase, tradesOf(desk, mistradeCase), remedy);
  const { verdict } = judgement;
  const fee = feeDue(desk, mistradeCase, judgement);
  return {
    verdict,
    handlingFee: fee instanceof Refusal ? undefined : fee.handlingFee,
    status: 'open' as const,
    recommendation: { outcome: verdict.outcome, reason: verdict.reason },
    choices: [],
  };
}

function asDecided({ choices }: MistradeCase, decision: CaseDecision) {
  const { at, actor, outcome, reason, edition, clause, handlingFee, findings, choiceUntil: until } = decision;
  const choosing = [...openChoices(findings).keys()].map((member) => ({ member }));
  return {
    verdict: decision,
    handlingFee: undefined,
    status: choosing.length > 0 ? ('awaiting-choice' as const) : ('closed' as const),
    decision: { at, actor, outcome, reason, edition, clause, handlingFee },
    choices: [...choices, ...choosing].map((choice) => ({ ...choice, until })),
  };
}

function bookingsOf(trade: Trade, { remedy, correctedPrice }: Finding): Booking[] {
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
