import { opposite } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { secondsBetween } from '#lib/values';
import { holderOf } from '../../trade-facts.js';
import { defineDetector } from '../detector.js';
import type { OpenOrder } from '../market.js';
import { handOf, isSameHand, membersOf, SIDES, type Someone } from '../parties.js';
import { marketAbuseClause, scoreOf } from '../scoring.js';
import { weigh } from '../stake.js';
import {
  againstFollowers,
  type Benefit,
  benefitsOf,
  type Display,
  displayOf,
  movesWith,
  openBeside,
  sizeOfOrders,
} from './episode.js';
import { type Episode, factorsOf, factorsOfRecord, type Record, summaryOf } from './explanation.js';
import {
  asEvidence,
  isBetter,
  quantityOf,
  type Withdrawal,
  withdrawalBy,
  type Withdrawing,
} from './withdrawal.js';

/** Withdrawals this close together are one, and a fill this soon after one still belongs to it. */
const BURST_SECONDS = 3;
const MAX_BURST = 40;
const MAX_FILLS = 20;
/** A party stands on both sides if its other side has at least this share of the larger one. */
const TWO_SIDED_SHARE = 0.25;
/** An episode counts towards repetition from this many of its own points. */
const TELLING_POINTS = 24;

interface Kept extends Withdrawal {
  /** It may be part of a display: it was seen, hardly traded, and is in no episode yet. */
  mayDeceive: boolean;
  /** It ends a display that would be an episode if a fill came. */
  isWaiting: boolean;
  /** It is in the hand's record. */
  isCounted: boolean;
}

const NO_RECORD: Record = { oneSided: 0, twoSided: 0, withdrawn: 0, filled: 0, episodes: 0, chances: 0 };

const remainingOf = (orders: readonly OpenOrder[]): number =>
  orders.reduce((sum, { remaining }) => sum + remaining, 0);

export const spoofing = defineDetector({
  name: 'spoofing',
  description:
    'Orders that stand on one side while their owner or a colleague trades on the other, and then go.',
  parameters: {
    windowSeconds: {
      default: 60,
      min: 1,
      max: 600,
      whole: true,
      description: 'How soon after the trade the orders must go.',
    },
    maxLifeSeconds: {
      default: 14_400,
      min: 1,
      max: 86_400,
      whole: true,
      description: 'An order that stood longer was meant to trade.',
    },
    minImbalance: {
      default: 2,
      min: 1,
      max: 1000,
      description:
        'The withdrawn quantity, in sizes of the orders that traded. Fewer than three layers need twice this.',
    },
    minSizeMultiple: {
      default: 2,
      min: 0,
      max: 1000,
      description: "The withdrawn quantity, in the day's mean trade sizes.",
    },
    minDepthShare: {
      default: 0.2,
      min: 0,
      max: 100,
      description: "The same, as a share of others' quantity on the best five prices.",
    },
    visibleLevels: {
      default: 10,
      min: 1,
      max: 100,
      whole: true,
      description: 'An order further behind the best price impresses nobody.',
    },
    minScore: {
      default: 40,
      min: 0,
      max: 100,
      whole: true,
      description: 'A weaker episode is counted, but raises no alert.',
    },
  },
  needs: ['book'],
  watch({ market, memory, timers, parameters, report }) {
    const bursts = memory.today<Kept[]>('withdrawals');
    const records = memory.today<Record>('records');

    const isLarge = (quantity: number): boolean =>
      quantity >= parameters().minSizeMultiple * Math.max(1, market.activity.meanTradeSize);
    const depthBeside = ({ instrument, side }: Withdrawal): number => market.book(instrument).depth(side, 5);
    const isImpressive = (last: Withdrawal, shown: number): boolean =>
      isLarge(shown) && shown >= parameters().minDepthShare * depthBeside(last);

    function amend(hand: Someone, change: (record: Record) => void): Record {
      const key = keyOf(...handOf(hand));
      const record = records.get(key) ?? { ...NO_RECORD };
      change(record);
      records.set(key, record);
      return record;
    }

    function withdrawn(event: Withdrawing, order: OpenOrder): void {
      const taken = withdrawalBy(event, order, market);
      if (!taken) return;
      const isChasing =
        event.type === 'OrderModified' && isBetter(event.side, Number(event.price), Number(taken.price));
      if (isChasing) return;
      const { visibleLevels, maxLifeSeconds } = parameters();
      const mayDeceive =
        taken.wasUnfilled &&
        taken.levelsBehind <= visibleLevels &&
        taken.until - taken.from <= maxLifeSeconds;
      const last: Kept = Object.assign(taken, { mayDeceive, isWaiting: false, isCounted: false });
      const holder = holderOf(last);
      const burst = bursts.get(holder) ?? [];
      while (burst[0] && (burst.length >= MAX_BURST || last.until - burst[0].until > BURST_SECONDS))
        burst.shift();
      burst.push(last);
      bursts.set(holder, burst);
      // A new quote follows the old one's cancellation, and may show the same again.
      if (mayDeceive) judge(last, burst, event.type === 'OrderCancelled' && event.reason === 'replaced');
    }

    /** With `isEarly`, or while more of the display is about to go, the verdict is left to a timer. */
    function judge(last: Kept, burst: Kept[], isEarly: boolean, isFinal = false): void {
      let atMost = 0;
      for (const one of burst)
        if (one.mayDeceive && one.side === last.side && movesWith(one, last)) atMost += one.quantity;
      if (!last.wasLeading && !isImpressive(last, atMost)) return;
      const display = displayOf(
        last,
        burst.filter(({ mayDeceive }) => mayDeceive),
      );
      const isBig = isImpressive(last, display.shown);
      if (!isBig && !last.wasLeading) return;

      const { visibleLevels, windowSeconds } = parameters();
      const otherSide = opposite(last.side);
      const gone = burst.filter((one) => one.side === otherSide && movesWith(one, last));
      const pulled = quantityOf(gone);
      const standing =
        pulled < TWO_SIDED_SHARE * display.shown ? openBeside(display, otherSide, market, visibleLevels) : [];
      const resting = standing.filter(
        (order) => order.standing === 'resting' && order.placedAt < last.withdrawnAt,
      );
      // A ladder on the other side too is a market maker's, even if it leans and has lost its first rung.
      const share = gone.length + resting.length > 1 ? TWO_SIDED_SHARE / 2 : TWO_SIDED_SHARE;
      const isTwoSided = pulled + remainingOf(resting) >= share * display.shown;
      count(display, isTwoSided);
      for (const one of display.orders as Kept[]) one.isWaiting = one === last && !isTwoSided;
      bursts.set(holderOf(last), burst);
      if (isTwoSided) return;

      const episode = benefitsOf(display, market, windowSeconds)
        .flatMap((benefit) => episodeOf(display, benefit, isBig) ?? [])
        .sort((one, other) => scoreOf(factorsOf(other)) - scoreOf(factorsOf(one)))[0];
      if (!episode) return;
      const siblings = openBeside(display, last.side, market, visibleLevels).filter(
        ({ placedAt }) => placedAt >= display.since,
      );
      const isUnfinished = isEarly || siblings.some(({ orderId }) => orderId !== last.orderId);
      if (isUnfinished && !isFinal) timers.set(holderOf(last), 1);
      else if (!isShownAgain(display, siblings)) tell(episode);
    }

    function count({ last, orders }: Display, isTwoSided: boolean): void {
      const fresh = (orders as Kept[]).filter(({ isCounted }) => !isCounted);
      if (fresh.length === 0) return;
      amend(last, (record) => {
        if (fresh.length === orders.length) record[isTwoSided ? 'twoSided' : 'oneSided']++;
        record.withdrawn += quantityOf(fresh);
      });
      for (const one of fresh) one.isCounted = true;
    }

    function episodeOf(display: Display, benefit: Benefit, isBig: boolean): Episode | undefined {
      const { last, orders, shown } = display;
      const imbalance = shown / sizeOfOrders(benefit.fills);
      const hasLured =
        benefit.gapSeconds <= BURST_SECONDS && againstFollowers(display, benefit.fills).length > 0;
      const { oneSided, twoSided } = records.get(keyOf(...handOf(last))) ?? NO_RECORD;
      // A market maker leans to one side now and then, and sometimes loses a whole side to one trade.
      const makesMarket = twoSided >= 3 && twoSided >= 2 * oneSided;
      const needed = parameters().minImbalance * (makesMarket ? 5 : orders.length < 3 ? 2 : 1);
      const isOwn = benefit.fills.every(({ party }) => isSameHand(party, last));
      // What a colleague trades once the orders have gone owes them nothing, unless they drew its counterparty.
      const hasServed = isOwn || benefit.fills.some(({ trade }) => trade.at <= last.withdrawnAt);
      const isEpisode =
        (isBig && hasServed && imbalance >= needed) || (hasLured && !makesMarket && (isBig || isOwn));
      return isEpisode
        ? {
            ...benefit,
            display,
            depth: depthBeside(last),
            imbalance,
            hasLured,
            meanTradeSize: Math.max(1, market.activity.meanTradeSize),
          }
        : undefined;
    }

    function tell(episode: Episode): void {
      const { last, orders } = episode.display;
      for (const one of orders as Kept[]) Object.assign(one, { mayDeceive: false, isWaiting: false });
      const own = factorsOf(episode);
      if (scoreOf(own) < TELLING_POINTS) return;
      const record = amend(last, (known) => {
        known.episodes++;
        known.chances += episode.chance;
      });
      const trades = episode.fills.map(({ trade }) => trade);
      const { stake, factor } = weigh(10, market, trades);
      const factors = [...own, ...factorsOfRecord(record), factor];
      if (scoreOf(factors) < parameters().minScore) return;
      report({
        rule: 'spoofing',
        subject: handOf(last),
        members: membersOf([...orders, ...episode.fills.map(({ party }) => party)]),
        summary: summaryOf(episode),
        factors,
        stake,
        clause: marketAbuseClause('layering and spoofing'),
        evidence: { orders: orders.map(asEvidence), trades: trades.slice(-MAX_FILLS) },
      });
    }

    return {
      OrderCancelled: withdrawn,
      OrderModified: withdrawn,
      OrderReduced: withdrawn,
      trade(trade) {
        for (const side of SIDES) {
          const party = trade[side];
          if (side !== trade.aggressor && isLarge(party.orderQuantity ?? 0))
            amend(party, (record) => (record.filled += trade.quantity));
          // The orders went first, and the trade comes now. The rest of its order's fills follow at once.
          const waiting = bursts.get(holderOf(party))?.findLast(({ isWaiting }) => isWaiting);
          if (
            waiting &&
            side === trade.aggressor &&
            secondsBetween(waiting.withdrawnAt, trade.at) <= BURST_SECONDS
          )
            timers.set(holderOf(party), 0.001);
        }
      },
      timer(holder) {
        const burst = bursts.get(holder) ?? [];
        for (const one of burst.toReversed()) if (one.isWaiting) judge(one, burst, false, true);
      },
    };
  },
});

/** Orders that come back at no worse a price were only renewed. */
function isShownAgain({ last, orders, shown }: Display, open: readonly OpenOrder[]): boolean {
  const firstGone = (orders[0] ?? last).withdrawnAt;
  const renewed = open.filter(
    ({ placedAt, limit = NaN }) => placedAt >= firstGone && !isBetter(last.side, Number(last.price), limit),
  );
  return remainingOf(renewed) * 2 >= shown;
}
