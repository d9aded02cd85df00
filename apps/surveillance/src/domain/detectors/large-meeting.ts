import { entryGapSeconds, isAuction, isInsideSpread, isQuoted } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import { membersOf } from './parties.js';
import { factor, inPercent, onLogScale, roughly } from './scoring.js';
import { weigh } from './stake.js';

const THIN_TRADES = 50;

export const largeMeeting = defineDetector({
  name: 'large-meeting',
  description: 'One very large order, and seconds later its equal from another member, inside the spread.',
  parameters: {
    maxGapSeconds: {
      default: 60,
      min: 0.001,
      max: 600,
      description: 'The longest time between the two entries.',
    },
    minSizeMultiple: {
      default: 10,
      min: 1,
      max: 100_000,
      description: "The trade, in sizes of the day's typical trade.",
    },
    minVolumeShare: {
      default: 0.05,
      min: 0,
      max: 1,
      description: "Its share of the instrument's volume that day so far.",
    },
    maxSizeDifference: {
      default: 0.1,
      min: 0,
      max: 1,
      description: 'How much smaller one order may be than the other, as a share.',
    },
  },
  needs: ['entry-times', 'order-sizes', 'book'],
  watch: ({ market, parameters, report }) => ({
    trade(trade, crossing) {
      const { buy, sell, instrument, quantity, price, aggressor } = trade;
      const { maxGapSeconds, minSizeMultiple, minVolumeShare, maxSizeDifference } = parameters();
      const larger = Math.max(buy.orderQuantity ?? 0, sell.orderQuantity ?? 0);
      if (
        quantity < (1 - maxSizeDifference) * larger ||
        crossing.verdict ||
        isAuction(trade) ||
        isQuoted(trade)
      )
        return;
      const { trades, volume, typicalTradeSize } = market.activity.in(instrument);
      const share = quantity / volume;
      const gap = entryGapSeconds(trade) ?? Infinity;
      if (share < minVolumeShare || gap > maxGapSeconds || !isInsideSpread(trade)) return;

      const book = market.book(instrument);
      const depth = Math.max(book.depth('buy', 5), book.depth('sell', 5));
      // A thin contract has too few trades to say what is usual in it. Then its book does, or the rest of the product.
      const elsewhere = Math.min(depth > 0 ? depth / 5 : Infinity, meanOfOthers(market.activity, quantity));
      const usual = trades > THIN_TRADES ? typicalTradeSize : elsewhere;
      const multiple = quantity / usual;
      if (multiple < minSizeMultiple || quantity < depth || crossing.keptRule()) return;

      const members = membersOf([buy, sell]);
      const [first, second] = aggressor === 'buy' ? [sell, buy] : [buy, sell];
      const { stake, factor: stakeFactor } = weigh(15, market, [trade]);
      report({
        rule: 'pre-arranged',
        subject: members,
        members,
        summary:
          `${first.member} ${aggressor === 'buy' ? 'offered' : 'bid for'} ${first.orderQuantity ?? quantity} ${instrument} at ${price}, ` +
          `inside the spread, and ${second.member} met it ${roughly(gap)} s later without a valid cross request.`,
        factors: [
          factor(
            'size',
            30,
            onLogScale(multiple, 3, 100),
            `That is ${roughly(multiple)} times what is usual, and the book held ${depth}.`,
          ),
          factor(
            'thinness',
            20,
            onLogScale(share, 0.05, 0.5),
            `It is ${inPercent(share)} of the instrument's volume so far.`,
          ),
          factor('timing', 20, onLogScale(gap, 120, 2), `The orders were entered ${roughly(gap)} s apart.`),
          factor(
            'match',
            15,
            buy.orderQuantity === sell.orderQuantity ? 1 : 0.5,
            `The orders were for ${buy.orderQuantity ?? 0} and ${sell.orderQuantity ?? 0}.`,
          ),
          stakeFactor,
        ],
        stake,
        ...market.terms().rules.cite('crossingRule'),
        evidence: { trades: [trade] },
      });
    },
  }),
});

const meanOfOthers = (
  { trades, meanTradeSize }: { trades: number; meanTradeSize: number },
  quantity: number,
): number => (trades > 5 ? (meanTradeSize * trades - quantity) / (trades - 1) : Infinity);
