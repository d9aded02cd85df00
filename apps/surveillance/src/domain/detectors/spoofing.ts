import {
  type EventOf,
  opposite,
  type OrderEvidence,
  type PartyEvidence,
  type TradeEvidence,
} from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { addSeconds, decimal, type Instant, laterOf, secondsBetween } from '#lib/values';
import { isAuction } from '../trade-facts.js';
import { defineDetector } from './detector.js';
import { counted, factor, marketAbuseClause, onLogScale, roughly } from './scoring.js';

const MAX_LAYERS = 20;
const MAX_FILLS = 20;

type OrderEvent = EventOf<'OrderCancelled' | 'OrderModified'>;

/** The orders that one hand withdrew after one of its fills on the other side. */
interface Episode {
  orders: OrderEvidence[];
  reportedOrders: number;
}

export const spoofing = defineDetector({
  name: 'spoofing',
  description: 'Large or layered orders that stand while their owner trades on the other side, and then go.',
  parameters: {
    windowSeconds: {
      default: 5,
      min: 1,
      max: 600,
      whole: true,
      description: 'How soon after the trade the orders must go.',
    },
    maxLifeSeconds: {
      default: 60,
      min: 1,
      max: 3600,
      whole: true,
      description: 'An order that stood longer was meant to trade.',
    },
    minImbalance: {
      default: 4,
      min: 1,
      max: 1000,
      description: 'The withdrawn quantity, in sizes of the orders that traded.',
    },
    minSizeMultiple: {
      default: 10,
      min: 0,
      max: 1000,
      description: "The withdrawn quantity, in the day's mean trade sizes.",
    },
  },
  needs: ['traders', 'book'],
  watch({ market, memory, parameters, report }) {
    const { activity } = market;
    const episodes = memory.lapsing<Episode>('spoofing-episodes');
    const episodeCounts = memory.today<number>('spoofing-counts');

    function withdrawn(
      event: OrderEvent,
      quantity: number,
      price: string | undefined,
      enteredAt: Instant,
    ): void {
      // Quotes are two-sided by duty, and an order that traded much of itself was real.
      if (event.orderType === 'quote' || event.orderType === 'stop' || quantity * 2 < event.quantity) return;
      const { at, orderId, member, trader, owner, instrument, side, sequence: marketSequence } = event;
      const { windowSeconds, maxLifeSeconds, minImbalance, minSizeMultiple } = parameters();
      const tradedSide = opposite(side);
      const fills = market
        .tradesSince(
          laterOf(enteredAt, addSeconds(at, -windowSeconds)),
          ({ trade }) =>
            isSameHand(trade[tradedSide], event) && trade.instrument === instrument && !isAuction(trade),
          MAX_FILLS,
        )
        .map(({ trade }) => trade);
      const [lastFill] = fills;
      if (!lastFill || secondsBetween(enteredAt, at) > maxLifeSeconds) return;

      const key = keyOf(lastFill.tradeId, side);
      const episode = episodes.get(key) ?? { orders: [], reportedOrders: 0 };
      if (episode.orders.length === MAX_LAYERS) return;
      const { orders, reportedOrders } = episode;
      orders.push({
        orderId,
        member,
        trader,
        owner,
        instrument,
        side,
        price,
        quantity,
        enteredAt,
        withdrawnAt: at,
        marketSequence,
      });
      const shown = orders.reduce((sum, order) => sum + order.quantity, 0);
      const imbalance = shown / sizeOfOrders(fills, tradedSide);
      const multiple = shown / Math.max(1, activity.meanTradeSize);
      const isSuspicious = imbalance >= minImbalance && multiple >= minSizeMultiple;
      if (isSuspicious) episode.reportedOrders = orders.length;
      episodes.set(key, episode, windowSeconds);
      if (!isSuspicious) return;

      const subject = owner === undefined ? [member, trader] : [owner];
      const count = (episodeCounts.get(keyOf(...subject)) ?? 0) + (reportedOrders === 0 ? 1 : 0);
      episodeCounts.set(keyOf(...subject), count);
      const levels = new Set(orders.map((order) => order.price)).size;
      const delay = secondsBetween(lastFill.at, orders[0]?.withdrawnAt ?? at);
      const traded = fills.reduce((sum, fill) => sum + fill.quantity, 0);
      report({
        rule: 'spoofing',
        subject,
        members: [...new Set([member, lastFill[tradedSide].member])].sort(),
        summary:
          `${owner ?? trader} showed ${shown} ${instrument} to ${side} in ${counted(orders.length, 'order')}, ` +
          `${tradedSide === 'buy' ? 'bought' : 'sold'} ${traded}, and began to withdraw ${roughly(delay)} s later.`,
        factors: [
          factor(
            'imbalance',
            20,
            onLogScale(imbalance, 1, 20),
            `It showed ${roughly(imbalance)} times what it meant to trade.`,
          ),
          factor(
            'size',
            15,
            onLogScale(multiple, 1, 50),
            `That is ${roughly(multiple)} times the mean trade.`,
          ),
          factor(
            'timing',
            15,
            onLogScale(delay, 10, 0.5),
            `The first order went ${roughly(delay)} s after the trade.`,
          ),
          factor('layers', 20, (levels - 1) / 2, `The orders stood at ${counted(levels, 'price')}.`),
          factor('repetition', 30, (count - 1) / 2, `It has done so ${counted(count, 'time')} today.`),
        ],
        clause: marketAbuseClause('layering and spoofing'),
        evidence: {
          orders: orders.slice(reportedOrders),
          trades: reportedOrders === 0 ? fills.toReversed() : [],
        },
      });
    }

    return {
      OrderCancelled(order) {
        if (order.reason === 'member') withdrawn(order, order.remaining, order.price, order.enteredAt);
      },
      OrderModified(order) {
        const { price, remaining, enteredAt } = order.previous;
        const quantity = movedAway(order) ? remaining : remaining - order.remaining;
        if (quantity * 2 >= remaining) withdrawn(order, quantity, price, enteredAt);
      },
    };
  },
});

/** One beneficial owner, or else one trader: a large member's many traders buy and cancel all the time. */
const isSameHand = (party: PartyEvidence, order: OrderEvent): boolean =>
  party.owner !== undefined && order.owner !== undefined
    ? party.owner === order.owner
    : party.trader === order.trader && party.member === order.member;

const movedAway = ({ side, price, previous }: EventOf<'OrderModified'>): boolean =>
  price !== previous.price &&
  price !== undefined &&
  previous.price !== undefined &&
  decimal(price).cmp(previous.price) === (side === 'buy' ? -1 : 1);

/** Whole orders and not their fills, or a two-sided trader who is filled for one lot would look lopsided. */
function sizeOfOrders(fills: TradeEvidence[], side: 'buy' | 'sell'): number {
  const sizes = new Map(fills.map((fill) => [fill[side].orderId, fill[side].orderQuantity ?? fill.quantity]));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}
