import type { Factor } from '#lib/contracts';
import { present, secondsBetween } from '#lib/values';
import { isKnownHand, isSameHand, nameOf, pastTense } from '../parties.js';
import { chanceOfAtLeast, counted, factor, inPercent, onLogScale, roughly, within0And1 } from '../scoring.js';
import { volumeOf } from '../stake.js';
import type { Benefit, Display } from './episode.js';

/** One hand's large orders today. */
export interface Record {
  /** Withdrawals while it stood on that side alone, and while it stood on both. */
  oneSided: number;
  twoSided: number;
  withdrawn: number;
  filled: number;
  /** One-sided withdrawals with a fill on the other side, and the sum of their chances. */
  episodes: number;
  chances: number;
}

export interface Episode extends Benefit {
  display: Display;
  /** Others' quantity on the best prices of that side. */
  depth: number;
  imbalance: number;
  meanTradeSize: number;
  /** It traded against orders that had followed its own. */
  hasLured: boolean;
}

/** What one episode shows by itself: 65 points. */
export function factorsOf({
  display,
  fills,
  depth,
  imbalance,
  meanTradeSize,
  hasLured,
  gapSeconds,
  chance,
}: Episode): Factor[] {
  const { last, orders, shown, since } = display;
  const levels = new Set(orders.map(({ price }) => price)).size;
  const life = secondsBetween(since, last.withdrawnAt);
  const isOneHand = fills.every(({ party }) => isSameHand(party, last)) && isKnownHand(last);
  // Nobody takes such a risk for a trade that is far smaller than the usual one.
  const worth = within0And1(onLogScale(shown / imbalance / meanTradeSize, 0.1, 1));
  // Large orders are withdrawn every day. They count as far as the fill is tied to them.
  const tie = Math.max(isOneHand ? 0.5 : 0, within0And1(onLogScale(chance, 0.3, 0.01)));
  return [
    factor(
      'size',
      25,
      (within0And1(onLogScale(shown / Math.max(1, depth), 0.2, 3)) +
        within0And1(onLogScale(shown / meanTradeSize, 3, 50))) /
        2,
      `It showed ${shown}, which is ${roughly(shown / meanTradeSize)} times the mean trade, where others had ${depth} on the best prices of that side.`,
    ),
    hasLured
      ? factor(
          'imbalance',
          10,
          tie * worth,
          'It traded against orders that had followed its own to that price.',
        )
      : factor(
          'imbalance',
          10,
          tie * worth * within0And1(onLogScale(imbalance, 1, 5)),
          `It showed ${roughly(imbalance)} times what it meant to trade.`,
        ),
    factor(
      'timing',
      20,
      onLogScale(chance, 0.3, 0.001),
      `Fill and withdrawal were ${roughly(gapSeconds)} s apart; at ${isOneHand ? 'its' : "the member's"} usual pace, ` +
        `chance does that in ${inPercent(chance)} of cases.`,
    ),
    factor(
      'layers',
      10,
      tie * within0And1(Math.max((levels + orders.length - 2) / 4, onLogScale(life, 30, 1))),
      `${counted(orders.length, 'order')} stood at ${counted(levels, 'price')} for ${roughly(life)} s.`,
    ),
  ];
}

/** What the hand's day adds: 25 points. */
export function factorsOfRecord({ oneSided, withdrawn, filled, episodes, chances }: Record): Factor[] {
  const expected = (Math.max(oneSided, episodes) * chances) / Math.max(1, episodes);
  const filledShare = filled / Math.max(1, filled + withdrawn);
  return [
    factor(
      'record',
      5,
      1 - filledShare / 0.5,
      `Of its large orders today, ${inPercent(filledShare)} traded.`,
    ),
    factor(
      'repetition',
      20,
      Math.min((episodes - 1) / 2, onLogScale(chanceOfAtLeast(episodes, expected), 3e-2, 1e-4)),
      `It has done so ${counted(episodes, 'time')} today, where its activity explains ${roughly(expected)}.`,
    ),
  ];
}

export function summaryOf({
  display: { last, orders, shown },
  fills,
  gapSeconds,
  hasLured,
}: Episode): string {
  const { party, side, trade } = present(fills.at(-1), "an episode's fill");
  const volume = volumeOf(fills.map((fill) => fill.trade));
  const who = isSameHand(party, last) ? '' : `its colleague ${nameOf(party)} `;
  const what = trade.instrument === last.instrument ? '' : ` ${trade.instrument}`;
  const whom = hasLured ? ` ${side === 'buy' ? 'from' : 'to'} those who had followed it` : '';
  const when = trade.at > last.withdrawnAt ? 'before' : 'after';
  return (
    `${nameOf(last)} showed ${shown} ${last.instrument} to ${last.side} in ${counted(orders.length, 'order')}, ` +
    `${who}${pastTense(side)} ${volume}${what}${whom}, and it withdrew what it had shown ` +
    `${gapSeconds > 0 ? `${roughly(gapSeconds)} s ${when} the trade` : 'as it traded'}.`
  );
}
