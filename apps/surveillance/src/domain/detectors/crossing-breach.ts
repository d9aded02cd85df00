import type { BreachReason, Factor, TradeEvidence } from '#lib/contracts';
import type { Verdict } from '../crossing/verdict.js';
import { isOwnAccount } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import type { Activity } from './market.js';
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
  description: 'Ranks each breach of the crossing rule by how likely it was made knowingly.',
  isAlwaysOn: true,
  watch: ({ market: { activity }, parameters, report }) => ({
    trade(trade, { verdict }) {
      if (verdict?.verdict !== 'breach') return;
      const isCross = verdict.kind === 'cross';
      const members = isCross ? [trade.buy.member] : [trade.buy.member, trade.sell.member].sort();
      const factors = [
        knowledgeFactor(verdict),
        timingFactor(trade, 20),
        sizeFactor(trade, 20, activity.meanTradeSize),
        priceFactor(trade, 15),
        frequencyFactor(trade, activity),
      ];
      // Kept apart, so that one deliberate cross is not buried under a large member's hundreds of chance ones.
      const kind = scoreOf(factors) < parameters().mediumFromScore ? 'incidental' : 'suspicious';
      report({
        rule: isCross ? 'cross-trade' : 'pre-arranged',
        subject: [...members, kind],
        isIncidental: kind === 'incidental',
        members,
        summary: summaryOf(verdict),
        factors,
        edition: verdict.edition,
        clause: verdict.clause,
        evidence: { trades: [trade], requests: verdict.request ? [verdict.request] : [] },
      });
    },
  }),
});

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
  if (buy.member !== sell.member) return factor('frequency', 10, 1, 'The two did not meet by chance.');
  const { selfMatches } = activity.of(buy.member);
  const expected = activity.expectedMeetings(buy.member, buy.member);
  const strength = onLogScale(chanceOfAtLeast(selfMatches, expected), 1e-2, 1e-6);
  const detail = `Self-matches so far today: ${selfMatches}, where the member's activity explains ${roughly(expected)}.`;
  return factor('frequency', 10, strength, detail);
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
