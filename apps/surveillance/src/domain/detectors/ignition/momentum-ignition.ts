import {
  type OrderEvidence,
  opposite,
  type PartyEvidence,
  type Side,
  type TradeEvidence,
} from '#lib/contracts';
import { addSeconds, groupBy, laterOf, present, secondsBetween } from '#lib/values';
import { holderOf } from '../../trade-facts.js';
import { defineDetector } from '../detector.js';
import type { RecentTrade } from '../market.js';
import {
  areColleagues,
  handOf,
  inOrders,
  isSameHand,
  membersOf,
  nameOf,
  orderCount,
  pastTense,
  SIDES,
} from '../parties.js';
import { Repetition } from '../repetition.js';
import { counted, factor, inPercent, marketAbuseClause, onLogScale, roughly, scoreOf } from '../scoring.js';
import { asEvidence, withdrawalBy } from '../spoofing/withdrawal.js';
import { gainAgainst, percentBetween, volumeOf, weigh } from '../stake.js';
import { type Push, pushOf } from './push.js';

const MAX_TRADES = 30;
/** A push counts towards repetition from this many of its own points. */
const TELLING_POINTS = 38;

/** The large order that a push may have been for: it has begun to trade, or its owner has given up. */
interface Target {
  party: PartyEvidence;
  instrument: string;
  side: Side;
  size: number;
  price: string;
  fill?: TradeEvidence;
  withdrawn?: OrderEvidence;
}

export const momentumIgnition = defineDetector({
  name: 'momentum-ignition',
  description:
    'A party pushes the price with aggressive orders, towards a large order of its own on the other side.',
  parameters: {
    windowSeconds: {
      default: 180,
      min: 1,
      max: 3600,
      whole: true,
      description: 'How long before the large order trades the push may begin.',
    },
    minSizeMultiple: {
      default: 5,
      min: 0,
      max: 10_000,
      description: "The large order, in the day's mean trade sizes.",
    },
    minSteps: {
      default: 2,
      min: 1,
      max: 1000,
      whole: true,
      description: 'How many prices beyond the first the party must have taken.',
    },
    minShare: { default: 0.5, min: 0.01, max: 1, description: "The party's own part of the move." },
  },
  needs: ['order-sizes'],
  watch({ market, memory, parameters, report }) {
    const lastLargeOrders = memory.today<string>('large-orders');
    const repetition = new Repetition(memory);

    const isLarge = (size: number): boolean =>
      size >= parameters().minSizeMultiple * market.activity.meanTradeSize;

    function lookBehind(target: Target): void {
      const { party, instrument } = target;
      const { windowSeconds, minSteps, minShare } = parameters();
      const side = opposite(target.side);
      const from = laterOf(addSeconds(market.now, -windowSeconds), target.withdrawn?.enteredAt ?? '');
      const isPushing = ({ trade }: RecentTrade): boolean =>
        trade.aggressor === side &&
        trade.instrument === instrument &&
        (isSameHand(trade[side], party) || areColleagues(trade[side], party));
      const related = market.tradesOf(party, from, isPushing).reverse();
      if (related.length <= minSteps) return;

      for (const all of groupBy(related, ({ trade }) => nameOf(trade[side])).values()) {
        const pusher = present(all[0], 'a trade of a push').trade[side];
        if (all.length <= minSteps) continue;
        const toldUpTo = repetition.toldUpTo(pusher);
        const own = all.filter(({ trade }) => trade.marketSequence > toldUpTo);
        // A push that began before the large order was entered is tried too: the order may close what the push opened.
        const push = [own.filter(({ trade }) => trade.at >= (party.enteredAt ?? from)), own]
          .map((stretch) => pushOf(stretch, side))
          .find(({ steps, share }) => steps >= minSteps && share >= minShare);
        if (push) judge(pusher, push, target);
      }
    }

    function judge(pusher: PartyEvidence, { trades, from, to, steps, share }: Push, target: Target): void {
      const side = opposite(target.side);
      const { party, instrument, size, price, fill, withdrawn } = target;
      const [first, last] = [present(trades[0], 'a push'), present(trades.at(-1), 'a push')];
      const pushed = volumeOf(trades);
      const wasWaiting = party.enteredAt !== undefined && party.enteredAt <= first.at;
      const isOneHand = isSameHand(pusher, party);
      // As a multiple of the move: 1 if the push ended at the large order's price.
      const reach = (Number(price) - from) / (to - from);
      // To deal back no more than one has just dealt is to take a gain, unless the order was there before.
      if (reach < 0.5 || (!wasWaiting && size < 1.5 * pushed) || (!fill && (!wasWaiting || reach > 1.5)))
        return;

      const [pause, multiple] = [secondsBetween(last.at, market.now), size / market.activity.meanTradeSize];
      const own = [
        factor(
          'push',
          20,
          share * Math.max(onLogScale(steps, 1, 8), onLogScale(orderCount(trades, side), 1, 4)),
          `It took ${counted(steps + 1, 'price')} in ${inOrders(trades, side)}, and made ${inPercent(share)} of the move.`,
        ),
        // A push that is much larger than the order costs more than it can gain.
        factor(
          'size',
          20,
          Math.min(onLogScale(multiple, 3, 50), onLogScale(size / pushed, 0.1, 0.7)),
          `The order on the other side was ${roughly(multiple)} times the mean trade.`,
        ),
        factor(
          'plan',
          20,
          isOneHand ? (wasWaiting ? 1 : 0.5) : wasWaiting && 0.25,
          `That order was entered ${wasWaiting ? 'before' : 'after'} the push began, by ${isOneHand ? 'the same hand' : 'a colleague'}.`,
        ),
        factor(
          'timing',
          10,
          fill ? onLogScale(pause, 60, 1) : 0,
          `It ${fill ? 'began to trade' : 'was withdrawn'} ${roughly(pause)} s after the push.`,
        ),
      ];
      if (scoreOf(own) < TELLING_POINTS) return;
      const fills = fill ? [fill] : [];
      const gain = gainAgainst(first.price, target.side, fills).plus(gainAgainst(first.price, side, trades));
      const { stake, factor: stakeFactor } = weigh(10, market, [...trades, ...fills], {
        gain: gain.gt(0) ? gain : undefined,
        priceImpactPercent: percentBetween(from, to),
      });
      const whose = isOneHand ? 'its own' : `${nameOf(party)}'s`;
      report({
        rule: 'momentum-ignition',
        subject: handOf(party),
        members: membersOf([party, pusher]),
        summary:
          `${nameOf(pusher)} ${pastTense(side)} ${pushed} ${instrument} and drove the price from ${first.price} to ${last.price}; ` +
          `then ${whose} order to ${target.side} ${size} at ${price} ${fill ? 'traded' : 'was withdrawn'}.`,
        factors: [...own, repetition.add(pusher, last.marketSequence, 20), stakeFactor],
        stake,
        clause: marketAbuseClause('momentum ignition'),
        evidence: { trades: [...trades.slice(-MAX_TRADES), ...fills], orders: withdrawn ? [withdrawn] : [] },
      });
    }

    return {
      trade(fill) {
        if (!fill.aggressor) return;
        for (const side of SIDES) {
          const party = fill[side];
          const { orderId = fill.tradeId, orderQuantity: size = 0, orderType } = party;
          if (!isLarge(size) || orderType === 'quote' || lastLargeOrders.get(holderOf(party)) === orderId)
            continue;
          lastLargeOrders.set(holderOf(party), orderId);
          lookBehind({ party, instrument: fill.instrument, side, size, price: fill.price, fill });
        }
      },
      OrderCancelled(event, order) {
        const { instrument, side, quantity: size, remaining, price, orderType } = event;
        if (price === undefined || remaining < size || orderType === 'quote' || !isLarge(size)) return;
        // Only an order that stood away from the market, and that the market has come up to.
        const [limit, bestAtEntry] = [Number(price), event.bookAtEntry[side === 'buy' ? 'bid' : 'ask']];
        const ticksAway = ((side === 'buy' ? 1 : -1) * (Number(bestAtEntry) - limit)) / market.tickAt(limit);
        if (!(Math.round(ticksAway) >= parameters().minSteps)) return;
        if (market.book(instrument).levelsBefore(side, limit) * 3 > ticksAway) return;
        const party = withdrawalBy(event, order, market);
        if (party) lookBehind({ party, instrument, side, size, price, withdrawn: asEvidence(party) });
      },
    };
  },
});
