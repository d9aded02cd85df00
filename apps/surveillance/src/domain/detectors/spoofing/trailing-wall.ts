import { opposite, type Side, type TradeEvidence } from '#lib/contracts';
import { type Instant, secondsBetween } from '#lib/values';
import { holderOf } from '../../trade-facts.js';
import { defineDetector, type Finding } from '../detector.js';
import type { Market, OpenOrder } from '../market.js';
import { handOf, isSameHand, nameOf, pastTense, SIDES, type Someone } from '../parties.js';
import { counted, factor, inPercent, marketAbuseClause, onLogScale, roughly } from '../scoring.js';
import { volumeOf, weigh } from '../stake.js';
import { asEvidence, type Withdrawal, withdrawalBy, type Withdrawing } from './withdrawal.js';

/** An order that is entered this near another's withdrawal takes its place. */
const REPLACED_SECONDS = 2;
const MAX_IDLE_SECONDS = 900;
const MAX_WALLS = 16;
const MAX_REMEMBERED = 12;

/** One hand's large orders on one side of one instrument, for as long as they keep being moved. */
interface Wall extends Someone {
  instrument: string;
  side: Side;
  since: Instant;
  /** The times of the latest withdrawals, as `roughSeconds`. */
  times: number[];
  moves: number;
  movesAtBest: number;
  filled: number;
  /** It is looked at again when it has twice as many. */
  movesLookedAt: number;
}

export const trailingWall = defineDetector({
  name: 'trailing-wall',
  description:
    'Large orders on one side that are moved with the market again and again, so that they never trade.',
  parameters: {
    minMoves: {
      default: 10,
      min: 2,
      max: 100_000,
      whole: true,
      description: 'Changes of price, or cancellations with a new entry.',
    },
    minOrderMultiple: {
      default: 1,
      min: 0,
      max: 1000,
      description: "Each order, in the day's mean trade sizes.",
    },
    minDepthShare: {
      default: 0.5,
      min: 0,
      max: 100,
      description: "All of them, as a share of others' quantity on the best five prices.",
    },
    visibleLevels: {
      default: 20,
      min: 1,
      max: 100,
      whole: true,
      description: 'An order further behind the best price impresses nobody.',
    },
  },
  needs: ['book'],
  watch({ market, memory, parameters, report }) {
    const walls = memory.today<Wall[]>('walls');

    function withdrawn(event: Withdrawing, order: OpenOrder): void {
      const { minOrderMultiple, minMoves, visibleLevels } = parameters();
      if (event.remaining < minOrderMultiple * market.activity.meanTradeSize) return;
      const moved = withdrawalBy(event, order, market);
      if (!moved?.wasUnfilled || moved.levelsBehind > visibleLevels) return;
      const { member, trader, owner, instrument, side, enteredAt, from, until } = moved;
      const own = (walls.get(holderOf(moved)) ?? []).filter(
        ({ times }) => until - (times[times.length - 1] ?? until) <= MAX_IDLE_SECONDS,
      );
      let wall = wallOf(own, moved, instrument, side);
      if (!wall) {
        wall = {
          member,
          trader,
          owner,
          instrument,
          side,
          since: enteredAt,
          times: [],
          moves: 0,
          movesAtBest: 0,
          filled: 0,
          movesLookedAt: 0,
        };
        if (own.length === MAX_WALLS) own.splice(own.indexOf(leastMoved(own)), 1);
        own.push(wall);
      }
      const isMove =
        event.type === 'OrderModified' ||
        wall.times.some((at) => at < until && Math.abs(at - from) <= REPLACED_SECONDS);
      if (wall.moves === 0) wall.since = enteredAt;
      if (isMove) wall.moves++;
      if (isMove && moved.levelsBehind === 0) wall.movesAtBest++;
      if (wall.times.at(-1) !== until && wall.times.push(until) > MAX_REMEMBERED) wall.times.shift();
      walls.set(holderOf(moved), own);
      if (isMove && wall.moves >= Math.max(minMoves, wall.movesLookedAt * 1.5))
        look(wall, own, moved, event.type === 'OrderCancelled');
    }

    function look(wall: Wall, own: Wall[], moved: Withdrawal, isGone: boolean): void {
      const { instrument, side, moves } = wall;
      wall.movesLookedAt = moves;
      const book = market.book(instrument);
      const standing = (on: Side): OpenOrder[] =>
        [...book.ordersOf(wall.member, on)].filter(
          (order) =>
            order.standing === 'resting' &&
            isSameHand(order, wall) &&
            book.levelsBefore(on, order.limit ?? NaN) <= parameters().visibleLevels,
        );
      const remaining = (orders: OpenOrder[]): number => orders.reduce((sum, one) => sum + one.remaining, 0);
      const orders = standing(side);
      const shown = remaining(orders) + (isGone ? moved.quantity : 0);
      const inDepth = orders.filter(({ limit = NaN }) => book.levelsBefore(side, limit) < 5);
      const depth = book.depth(side, 5) - remaining(inDepth);
      const otherMoves = own.reduce(
        (sum, other) => sum + (other.instrument === instrument && other.side !== side ? other.moves : 0),
        0,
      );
      const isTwoSided = otherMoves * 4 >= moves || remaining(standing(opposite(side))) * 4 >= shown;
      const meansToTrade = wall.filled * 4 >= shown || wall.movesAtBest * 2 > moves;
      if (isTwoSided || meansToTrade || shown < parameters().minDepthShare * depth) return;
      report(findingOn(wall, moved, shown, depth, market));
    }

    return {
      OrderCancelled: withdrawn,
      OrderModified: withdrawn,
      trade(trade) {
        for (const side of SIDES) {
          const own = walls.get(holderOf(trade[side]));
          const wall = own && wallOf(own, trade[side], trade.instrument, side);
          if (!wall || wall.moves === 0) continue;
          wall.filled += trade.quantity;
          walls.set(holderOf(trade[side]), own);
        }
      },
    };
  },
});

const wallOf = (walls: Wall[], hand: Someone, instrument: string, side: Side): Wall | undefined =>
  walls.find((wall) => wall.side === side && wall.instrument === instrument && isSameHand(wall, hand));

const leastMoved = (walls: Wall[]): Wall =>
  walls.reduce((least, wall) => (wall.moves < least.moves ? wall : least));

function findingOn(wall: Wall, moved: Withdrawal, shown: number, depth: number, market: Market): Finding {
  const { instrument, side, moves, since, filled } = wall;
  const otherSide = opposite(side);
  const isOwnFill = (trade: TradeEvidence): boolean =>
    trade.instrument === instrument && isSameHand(trade[otherSide], wall);
  const fills = market
    .tradesOf(wall, since, ({ trade }) => isOwnFill(trade), 20)
    .map(({ trade }) => trade)
    .reverse();
  const { stake, factor: stakeFactor } = weigh(10, market, fills);
  const traded = `${pastTense(otherSide)} ${volumeOf(fills)}`;
  return {
    rule: 'spoofing',
    subject: handOf(wall),
    members: [wall.member],
    summary:
      `${nameOf(wall)} kept ${shown} ${instrument} to ${side} behind the best price, and moved those orders ` +
      `${counted(moves, 'time')} in ${roughly(secondsBetween(since, market.now))} s${fills.length > 0 ? `, while it ${traded}` : ''}.`,
    factors: [
      factor(
        'size',
        25,
        onLogScale(shown / Math.max(1, depth), 0.2, 3),
        `It showed ${shown}, where others had ${depth} on the best prices of that side.`,
      ),
      factor('repetition', 35, onLogScale(moves, 3, 100), `The orders were moved ${counted(moves, 'time')}.`),
      factor(
        'record',
        15,
        1 - (4 * filled) / shown,
        `Of what it showed, ${inPercent(filled / shown)} traded.`,
      ),
      factor(
        'benefit',
        15,
        fills.length > 0,
        fills.length > 0 ? `Lately it ${traded}.` : 'It has not traded on the other side lately.',
      ),
      stakeFactor,
    ],
    stake,
    clause: marketAbuseClause('placing orders with no intention of executing them'),
    evidence: { orders: [asEvidence(moved)], trades: fills },
  };
}
