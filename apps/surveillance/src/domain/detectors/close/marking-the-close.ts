import { opposite } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { addSeconds, groupBy, type Instant, secondsBetween } from '#lib/values';
import { holderOf } from '../../trade-facts.js';
import { defineDetector } from '../detector.js';
import type { RecentTrade } from '../market.js';
import { areColleagues, isSameHand, SIDES } from '../parties.js';
import { volumeOf } from '../stake.js';
import { auctionFinding, rampFinding } from './findings.js';
import { dominatedStretches, type Move, moveIn, type Ramp, rampsIn } from './ramp.js';

/** Half of what the market remembers, so that a ramp lies whole within one look. */
const LOOK_EVERY = { seconds: 300, trades: 256 };
const LAST_SECONDS = [2, 5, 15, 60];
/** A ramp is a series of steps. One large order that walks the book is not. */
const MAX_STEP_SHARE = 0.6;

const endOf = ({ trades }: Ramp): number => trades.at(-1)?.marketSequence ?? 0;

export const markingTheClose = defineDetector({
  name: 'marking-the-close',
  description:
    'One party that moves the closing price: in the last minutes, by an earlier ramp, or against its own auction order.',
  parameters: {
    windowSeconds: {
      default: 300,
      min: 1,
      max: 3600,
      whole: true,
      description: 'How long before the end of trading the close begins.',
    },
    minMovePercent: {
      default: 0.3,
      min: 0.001,
      max: 100,
      description: 'How far the price must move in that time.',
    },
    minMoveTicks: {
      default: 3,
      min: 1,
      max: 10_000,
      whole: true,
      description: 'The same in ticks, for instruments with a low price.',
    },
    minShare: {
      default: 0.5,
      min: 0.01,
      max: 1,
      description: "One party's part of both the volume and the move.",
    },
    minOrders: {
      default: 3,
      min: 1,
      max: 1000,
      whole: true,
      description: 'The party needs this many orders, or else `minSizeMultiple`.',
    },
    minSizeMultiple: {
      default: 5,
      min: 0,
      max: 1000,
      description: "The party's volume, in the day's mean trade sizes.",
    },
    rampSeconds: {
      default: 1800,
      min: 1,
      max: 3600,
      whole: true,
      description: 'How long before the end of trading a ramp may end, if half of its move holds.',
    },
  },
  watch({ market, memory, parameters, report }) {
    const ramps = memory.today<Ramp>('ramps');
    const lastPushes = memory.today<{ push: Ramp; seconds: number }>('last-pushes');
    const looks = memory.today<{ at: Instant; trades: number }>('last-look');

    /** Each instrument's trades of the last so many seconds, in their order. */
    function stretchesOf(seconds: number): RecentTrade[][] {
      const trades = market
        .tradesSince(addSeconds(market.now, -seconds), ({ trade }) => !trade.madeUpPrice)
        .reverse();
      return [...groupBy(trades, ({ trade }) => trade.instrument).values()];
    }

    function isFar({ from, to, percent }: Move): boolean {
      const { minMovePercent, minMoveTicks } = parameters();
      const ticks = Math.round(Math.abs(Number(to) - Number(from)) / market.tickAt(Number(from)));
      return percent >= minMovePercent && ticks >= minMoveTicks;
    }

    function rampsAmong(stretches: RecentTrade[][], isTelling: (move: Move) => boolean): Ramp[] {
      return stretches.flatMap((stretch) => {
        const move = moveIn(stretch);
        return move && isTelling(move) ? rampsIn(stretch, move, parameters().minShare) : [];
      });
    }

    /** Nobody knows yet when trading will end, so each party's latest ramp is kept until then. */
    function lookForRamps(): void {
      const { rampSeconds, minOrders } = parameters();
      const stretches = stretchesOf(2 * rampSeconds).flatMap((tape) =>
        SIDES.flatMap((side) => dominatedStretches(tape, side, minOrders)),
      );
      for (const ramp of rampsAmong(stretches, isFar)) {
        if (ramp.steps < minOrders || ramp.largestStep > Math.max(MAX_STEP_SHARE, 1 / minOrders)) continue;
        const key = keyOf(ramp.instrument, ramp.holder);
        const known = ramps.get(key);
        const later = known ? endOf(ramp) - endOf(known) : 1;
        if (later > 0 || (later === 0 && ramp.percent > (known?.percent ?? 0))) ramps.set(key, ramp);
      }
    }

    function lookAtLastSeconds(): void {
      for (const seconds of LAST_SECONDS) {
        for (const push of rampsAmong(stretchesOf(seconds), () => true)) {
          const key = keyOf(push.instrument, push.holder);
          if (
            push.net >= 2 * market.activity.meanTradeSize &&
            push.net > (lastPushes.get(key)?.push.net ?? 0)
          )
            lastPushes.set(key, { push, seconds });
        }
      }
    }

    function judgeAuction(key: string): boolean {
      const known = lastPushes.get(key);
      lastPushes.delete(key);
      if (!known) return false;
      const { push, seconds } = known;
      const fills = market
        .tradesSince(addSeconds(market.now, -parameters().windowSeconds), ({ trade }) => {
          const party = trade[opposite(push.side)];
          return (
            trade.origin === 'closing-auction' &&
            trade.instrument === push.instrument &&
            holderOf(party) === push.holder &&
            push.trades.some(
              (own) => isSameHand(own[push.side], party) || areColleagues(own[push.side], party),
            )
          );
        })
        .map(({ trade }) => trade)
        .reverse();
      if (volumeOf(fills) * 2 < push.net) return false;
      report(auctionFinding(market, push, seconds, fills));
      return true;
    }

    function judgeEarlierRamp(ramp: Ramp): void {
      const { rampSeconds, minMovePercent } = parameters();
      const closingPrice = market.lastPrice(ramp.instrument) ?? ramp.to;
      const held = (Number(closingPrice) - Number(ramp.from)) / (Number(ramp.to) - Number(ramp.from));
      const lead = secondsBetween(ramp.trades.at(-1)?.at ?? market.now, market.now);
      if (held >= 0.5 && lead <= rampSeconds)
        report(rampFinding(market, ramp, minMovePercent, rampSeconds, closingPrice));
    }

    return {
      trade({ at }) {
        const [last, { trades }] = [looks.get(''), market.activity];
        if (trades - (last?.trades ?? 0) < LOOK_EVERY.trades) return;
        if (last && Math.abs(secondsBetween(last.at, at)) < LOOK_EVERY.seconds) return;
        looks.set('', { at, trades });
        lookForRamps();
      },
      PhaseChanged({ phase, previous }) {
        if (previous === 'trading') lookForRamps();
        if (previous === 'trading' && phase === 'closing-auction') lookAtLastSeconds();
      },
      TradingEnded({ provisional }) {
        const { windowSeconds, minMovePercent, minOrders, minSizeMultiple } = parameters();
        if (market.phase === 'trading') lookForRamps();
        // An upload has stopped in mid-session, and its last minutes are no close.
        if (provisional) return;
        const told = new Set(lastPushes.keys().filter(judgeAuction));
        for (const ramp of rampsAmong(stretchesOf(windowSeconds), isFar)) {
          const key = keyOf(ramp.instrument, ramp.holder);
          const isLarge =
            ramp.orders >= minOrders || ramp.net >= minSizeMultiple * market.activity.meanTradeSize;
          if (!isLarge || told.has(key)) continue;
          told.add(key);
          report(rampFinding(market, ramp, minMovePercent, windowSeconds));
        }
        for (const key of ramps.keys()) {
          const ramp = ramps.get(key);
          ramps.delete(key);
          if (ramp && !told.has(key)) judgeEarlierRamp(ramp);
        }
      },
    };
  },
});
