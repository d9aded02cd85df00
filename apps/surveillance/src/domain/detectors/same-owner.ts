import { defineDetector } from './detector.js';
import { factor, marketAbuseClause, priceFactor, sizeFactor, timingFactor } from './scoring.js';
import { weigh } from './stake.js';

/** A cross request or an auction makes no difference here: the contracts still did not change hands. */
export const sameOwner = defineDetector({
  name: 'same-owner',
  description: 'A trade with one beneficial owner on both sides.',
  needs: ['owners'],
  watch: ({ market, report }) => ({
    trade(trade) {
      const { buy, sell, quantity, instrument, price } = trade;
      if (buy.owner === undefined || buy.owner !== sell.owner) return;
      const members = [...new Set([buy.member, sell.member])].sort();
      const { stake, factor: stakeFactor } = weigh(15, market, [trade]);
      report({
        rule: 'wash-trade',
        subject: [buy.owner],
        members,
        summary: `${buy.owner} bought ${quantity} ${instrument} at ${price} from itself, through ${members.join(' and ')}.`,
        factors: [
          factor('ownership', 60, 1, `${buy.owner} owns both sides.`),
          timingFactor(trade, 10),
          sizeFactor(trade, 10, market.activity.meanTradeSize),
          priceFactor(trade, 5),
          stakeFactor,
        ],
        stake,
        clause: marketAbuseClause('wash trades'),
        evidence: { trades: [trade] },
      });
    },
  }),
});
