import type { TradeEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { decimal, secondsBetween } from '#lib/values';
import {
  entryGapSeconds,
  hasEqualOrders,
  holderOf,
  isAuction,
  isInsideSpread,
  isQuoted,
} from '../trade-facts.js';
import { defineDetector } from './detector.js';
import { membersOf } from './parties.js';
import { counted, factor, inPercent, onLogScale, roughly, scoreOf } from './scoring.js';
import { percentBetween, weigh } from './stake.js';

const MAX_OPEN_LEGS = 4;
/** Until an instrument has traded so often, every trade in it may be a leg; and every one that looks arranged. */
const THIN_TRADES = { any: 20, arranged: 1000 };
const PROMPT_SECONDS = 60;

interface Pair {
  /** Trades that no trade back has answered. */
  open: TradeEvidence[];
  trades: number;
  volume: number;
  /** The rounds that each of the two has won. */
  wins: [number, number];
}

/** 1 for orders made for each other, 0 for a trade against an order that stood for anybody, and between if unknown. */
function arrangement(trade: TradeEvidence): number {
  const gap = entryGapSeconds(trade);
  if (gap === undefined) return 0.25;
  const signs = Number(hasEqualOrders(trade)) + Number(isInsideSpread(trade) || !trade.aggressor);
  return gap > PROMPT_SECONDS ? 0 : signs / 2;
}

export const moneyPass = defineDetector({
  name: 'money-pass',
  description:
    'Two parties trade one quantity there and back, at prices that move money from one to the other.',
  parameters: {
    maxRoundSeconds: {
      default: 7200,
      min: 1,
      max: 86_400,
      whole: true,
      description: 'The longest time between the two legs.',
    },
    minPricePercent: {
      default: 0.05,
      min: 0,
      max: 100,
      description: 'How far apart the two prices must be.',
    },
    minVolumeShare: {
      default: 0.05,
      min: 0,
      max: 1,
      description: "The pair's share of the instrument's trading that day, unless both legs look arranged.",
    },
    minScore: {
      default: 45,
      min: 0,
      max: 100,
      whole: true,
      description: 'A weaker round is counted, but raises no alert.',
    },
  },
  watch({ market, memory, parameters, report }) {
    const pairs = memory.today<Pair>('pairs');

    function judge(there: TradeEvidence, back: TradeEvidence, pair: Pair, holders: string[]): void {
      const { instrument, quantity } = back;
      const [low, high] = Number(there.price) < Number(back.price) ? [there, back] : [back, there];
      const percent = percentBetween(Number(low.price), Number(high.price));
      const { minPricePercent, minVolumeShare, minScore } = parameters();
      if (percent === 0 || percent < minPricePercent) return;
      const [winner, loser] = [holderOf(low.buy), holderOf(low.sell)];
      const place = holders[0] === winner ? 0 : 1;
      const [won, lost] = [++pair.wins[place], pair.wins[place === 0 ? 1 : 0]];
      const { trades, volume } = market.activity.in(instrument);
      const share = Math.max(pair.volume / volume, pair.trades / trades);
      const look = Math.min(arrangement(there), arrangement(back));
      if ((look < 1 && share < minVolumeShare) || won <= 2 * lost) return;

      const seconds = Math.abs(secondsBetween(there.at, back.at));
      const gain = decimal(high.price).minus(low.price).times(Math.min(quantity, there.quantity));
      const { stake, factor: stakeFactor } = weigh(10, market, [there, back], { gain });
      const factors = [
        factor(
          'arrangement',
          25,
          look,
          look === 1
            ? 'Both times equal orders met promptly inside the spread.'
            : entryGapSeconds(back) === undefined
              ? 'The entry times are not known.'
              : 'The orders were not both times equal and inside the spread.',
        ),
        factor(
          'thinness',
          15,
          onLogScale(share, 0.05, 0.5),
          `The two made ${inPercent(share)} of the instrument's trading so far.`,
        ),
        factor('price', 10, onLogScale(percent, 0.05, 2), `The prices were ${roughly(percent)} % apart.`),
        factor('timing', 10, onLogScale(seconds, 3600, 30), `The round took ${roughly(seconds)} s.`),
        factor(
          'repetition',
          30,
          (won - lost - 1) / 2,
          `${winner} has gained in ${won} of ${counted(won + lost, 'round')} today.`,
        ),
        stakeFactor,
      ];
      if (scoreOf(factors) < minScore) return;
      report({
        rule: 'money-pass',
        subject: holders,
        members: membersOf([there.buy, there.sell, back.buy, back.sell]),
        summary: `${winner} bought ${low.quantity} ${instrument} from ${loser} at ${low.price} and sold ${high.quantity} to it at ${high.price}, within ${roughly(seconds)} s. That moved ${stake.currency ?? ''} ${stake.gain ?? ''} to ${winner}.`,
        factors,
        stake,
        clause:
          'Regulation (EU) 596/2014, Article 12 (1) (a): transactions that give false or misleading signals',
        evidence: { trades: [there, back] },
      });
    }

    return {
      trade(trade, { verdict }) {
        const { instrument, quantity } = trade;
        const [buyer, seller] = [holderOf(trade.buy), holderOf(trade.sell)];
        if (
          buyer === seller ||
          trade.madeUpPrice ||
          isAuction(trade) ||
          isQuoted(trade) ||
          (verdict && verdict.verdict !== 'breach')
        )
          return;
        // In a busy instrument only a trade that stands out can be a leg, which keeps the ordinary ones cheap.
        const { trades, volume } = market.activity.in(instrument);
        const { minVolumeShare, maxRoundSeconds } = parameters();
        const standsOut = trades <= THIN_TRADES.any || quantity * 10 >= minVolumeShare * volume;
        if (!standsOut && (trades > THIN_TRADES.arranged || !hasEqualOrders(trade))) return;
        if (arrangement(trade) < (standsOut ? 0.25 : 1)) return;

        const holders = buyer < seller ? [buyer, seller] : [seller, buyer];
        const key = keyOf(instrument, ...holders);
        const pair = pairs.get(key) ?? { open: [], trades: 0, volume: 0, wins: [0, 0] };
        pair.trades++;
        pair.volume += quantity;
        const there = pair.open.findLast(
          (leg) =>
            holderOf(leg.buy) === seller &&
            Math.abs(leg.quantity - quantity) * 20 <= quantity &&
            secondsBetween(leg.at, trade.at) <= maxRoundSeconds,
        );
        pair.open = there
          ? pair.open.filter((leg) => leg !== there)
          : [...pair.open, trade].slice(-MAX_OPEN_LEGS);
        if (there) judge(there, trade, pair, holders);
        pairs.set(key, pair);
      },
    };
  },
});
