import { defineDetector } from './detector.js';
import { factor, marketAbuseClause, priceFactor, sizeFactor, timingFactor } from './scoring.js';

/** A cross request or an auction makes no difference here: the contracts still did not change hands. */
export const sameOwner = defineDetector({
  name: 'same-owner',
  description: 'A trade with one beneficial owner on both sides.',
  needs: ['owners'],
  watch: ({ market: { activity }, report }) => ({
    trade(trade) {
      const { buy, sell, quantity, instrument, price } = trade;
      if (buy.owner === undefined || buy.owner !== sell.owner) return;
      const members = [...new Set([buy.member, sell.member])].sort();
      report({
        rule: 'wash-trade',
        subject: [buy.owner],
        members,
        summary: `${buy.owner} bought ${quantity} ${instrument} at ${price} from itself, through ${members.join(' and ')}.`,
        factors: [
          factor('ownership', 60, 1, `${buy.owner} owns both sides.`),
          timingFactor(trade, 15),
          sizeFactor(trade, 15, activity.meanTradeSize),
          priceFactor(trade, 10),
        ],
        clause: marketAbuseClause('wash trades'),
        evidence: { trades: [trade] },
      });
    },
  }),
});
