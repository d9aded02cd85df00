import type { BreachReason, Factor, TradeEvidence } from '#lib/contracts';
import type { Verdict } from '../crossing/verdict.js';
import { isOwnAccount } from '../trade-facts.js';
import { defineDetector, type Finding } from './detector.js';
import type { Activity } from './market.js';
import { membersOf } from './parties.js';
import {
  chanceOfAtLeast,
  factor,
  onLogScale,
  priceFactor,
  roughly,
  scoreOf,
  sizeFactor,
  timingFactor,
} from './scoring.js';
import { weigh } from './stake.js';

const IN_WORDS: Record<BreachReason, string> = {
  'no-request': 'there was no cross request',
  'request-not-by-buyer': 'the cross request did not come from the buyer',
  'too-early': 'an order came before the permitted window',
  'too-late': 'an order came after the permitted window',
  'below-minimum-size': 'an order was below the minimum size',
  'gap-too-short': 'the two entries were too close together',
  'request-required': 'orders of this size need a cross request',
  'own-account': "both sides were for the member's own account",
};

/** It has no switch, because every breach belongs to an alert. */
export const crossingBreach = defineDetector({
  name: 'crossing-breach',
  description:
    'Ranks each breach of the crossing rule by how likely it was made knowingly, and by what is at stake.',
  isAlwaysOn: true,
  watch({ market, memory, parameters, report }) {
    const largest = memory.today<Verdict>('largest-incidental');

    function findingOn(verdict: Verdict): Finding {
      const { trade, kind, edition, clause, request } = verdict;
      const members = membersOf([trade.buy, trade.sell]);
      const likelihood = likelihoodOf(verdict, market.activity);
      const { stake, factor } = weigh(100 - likelihood.reduce((sum, { outOf }) => sum + outOf, 0), market, [
        trade,
      ]);
      const factors = [...likelihood, factor];
      // Kept apart, so that one deliberate cross is not buried under a large member's hundreds of chance ones.
      const isIncidental = scoreOf(factors) < parameters().mediumFromScore;
      return {
        rule: kind === 'cross' ? 'cross-trade' : 'pre-arranged',
        subject: [...members, isIncidental ? 'incidental' : 'suspicious'],
        members,
        summary: summaryOf(verdict),
        factors,
        stake,
        isIncidental,
        edition,
        clause,
        evidence: { trades: [trade], requests: request ? [request] : [] },
      };
    }

    return {
      trade({ instrument, quantity }, { verdict }) {
        if (verdict?.verdict !== 'breach') return;
        const finding = findingOn(verdict);
        report(finding);
        if (finding.isIncidental && quantity > (largest.get(instrument)?.trade.quantity ?? 0))
          largest.set(instrument, { ...verdict });
      },
      // One of the day's first trades turns out to be huge only when the others are known.
      TradingEnded() {
        for (const instrument of largest.keys()) {
          const verdict = largest.get(instrument);
          const finding = verdict && findingOn(verdict);
          if (finding && !finding.isIncidental) report(finding);
          largest.delete(instrument);
        }
      },
    };
  },
});

/** Up to 80 points. Those of a sign that the source does not carry go to the stake, which every source shows. */
function likelihoodOf(verdict: Verdict, activity: Activity): Factor[] {
  const { trade } = verdict;
  const { buy, sell } = trade;
  const knowledge = knowledgeFactor(verdict);
  const ifKnown = (isKnown: unknown, sign: Factor): Factor =>
    isKnown ? sign : { ...sign, points: 0, outOf: 0 };
  return [
    ifKnown(knowledge.points > 0 || (buy.trader && sell.trader), knowledge),
    ifKnown(buy.enteredAt && sell.enteredAt, timingFactor(trade, 15)),
    ifKnown(buy.orderQuantity && sell.orderQuantity, sizeFactor(trade, 15, activity.meanTradeSize)),
    ifKnown(trade.origin !== 'reported', priceFactor(trade, 10)),
    frequencyFactor(trade, activity),
  ];
}

function knowledgeFactor({ trade: { buy, sell }, kind, request }: Verdict): Factor {
  const knowledge = (strength: number, detail: string): Factor => factor('knowledge', 35, strength, detail);
  if (kind === 'pre-arranged') return knowledge(1, 'A cross request names the other side.');
  if (buy.owner && buy.owner === sell.owner) return knowledge(1, `${buy.owner} owns both sides.`);
  if (buy.trader && buy.trader === sell.trader) return knowledge(0.9, `${buy.trader} entered both orders.`);
  if (isOwnAccount(buy) && isOwnAccount(sell))
    return knowledge(0.6, "Both sides were for the member's own account.");
  if (request) return knowledge(0.5, 'The member had announced a cross.');
  return knowledge(
    0,
    buy.trader && sell.trader ? 'Two traders entered the orders.' : 'The traders are not known.',
  );
}

function frequencyFactor({ buy, sell }: TradeEvidence, activity: Activity): Factor {
  if (buy.member !== sell.member) return factor('frequency', 5, 1, 'The two did not meet by chance.');
  const { selfMatches } = activity.of(buy.member);
  const expected = activity.expectedMeetings(buy.member, buy.member);
  const strength = onLogScale(chanceOfAtLeast(selfMatches, expected), 1e-2, 1e-6);
  const detail = `Self-matches so far today: ${selfMatches}, where the member's activity explains ${roughly(expected)}.`;
  return factor('frequency', 5, strength, detail);
}

function summaryOf({
  trade: { buy, sell, quantity, instrument, price },
  kind,
  reasons,
  incomplete,
}: Verdict): string {
  const seller = kind === 'cross' ? 'itself' : sell.member;
  const faults = reasons.map((reason) => IN_WORDS[reason]).join(', and ');
  const caveat = incomplete ? ', as far as the incomplete data shows' : '';
  return `${buy.member} bought ${quantity} ${instrument} at ${price} from ${seller}, and ${faults}${caveat}.`;
}
