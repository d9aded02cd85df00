import { type Factor, opposite, type TradeEvidence } from '#lib/contracts';
import { secondsBetween } from '#lib/values';
import type { Finding } from '../detector.js';
import type { Market } from '../market.js';
import { isSameHand, membersOf, pastTense } from '../parties.js';
import { factor, inPercent, marketAbuseClause, onLogScale, roughly } from '../scoring.js';
import { gainAgainst, volumeOf, weigh } from '../stake.js';
import type { Ramp } from './ramp.js';

const dealing = ({ holder, side, net, instrument, inOrders }: Ramp): string =>
  `${holder} ${pastTense(side)} ${net} ${instrument} in ${inOrders}`;

const volumeFactor = (outOf: number, { volumeShare }: Ramp): Factor =>
  factor('volume', outOf, volumeShare, `That is ${inPercent(volumeShare)} of the volume of that time.`);

function findingOn(
  ramp: Ramp,
  rest: Pick<Finding, 'summary' | 'factors' | 'stake'>,
  more: TradeEvidence[] = [],
): Finding {
  const { holder, instrument, side, trades } = ramp;
  return {
    rule: 'marking-the-close',
    subject: [holder, instrument],
    members: membersOf([
      ...trades.map((trade) => trade[side]),
      ...more.map((trade) => trade[opposite(side)]),
    ]),
    ...rest,
    clause: marketAbuseClause('marking the close'),
    evidence: { trades: [...trades, ...more] },
  };
}

/** `closingPrice` is given for a ramp that ended before the close, which `withinSeconds` is the limit for. */
export function rampFinding(
  market: Market,
  ramp: Ramp,
  minPercent: number,
  withinSeconds: number,
  closingPrice?: string,
): Finding {
  const { trades, from, to, percent, moveShare } = ramp;
  const lead = secondsBetween(trades.at(-1)?.at ?? market.now, market.now);
  const { stake, factor: stakeFactor } = weigh(10, market, trades, { priceImpactPercent: percent });
  const summary =
    closingPrice === undefined
      ? `${dealing(ramp)} in the last ${withinSeconds} s of trading, and the price went from ${from} to ${to}.`
      : `${dealing(ramp)}, up to ${roughly(lead)} s before the end of trading. The price went from ${from} to ${to}, and closed at ${closingPrice}.`;
  const factors = [
    volumeFactor(30, ramp),
    factor('impact', 20, moveShare, `Its trades made ${inPercent(moveShare)} of the move.`),
    factor('move', 20, onLogScale(percent / minPercent, 1, 5), `The price moved by ${roughly(percent)} %.`),
    factor('timing', 20, 1 - lead / withinSeconds, `Its last trade came ${roughly(lead)} s before the end.`),
    stakeFactor,
  ];
  return findingOn(ramp, { summary, factors, stake });
}

export function auctionFinding(
  market: Market,
  push: Ramp,
  seconds: number,
  auctionFills: TradeEvidence[],
): Finding {
  const { side, trades, from, to, percent, net } = push;
  const otherSide = opposite(side);
  const volume = volumeOf(auctionFills);
  const isOneHand = auctionFills.some((fill) =>
    trades.some((trade) => isSameHand(trade[side], fill[otherSide])),
  );
  const gain = gainAgainst(from, otherSide, auctionFills).plus(gainAgainst(from, side, trades));
  const { stake, factor: stakeFactor } = weigh(15, market, [...trades, ...auctionFills], {
    gain: gain.gt(0) ? gain : undefined,
    priceImpactPercent: percent,
  });
  const summary =
    `${dealing(push)} in the last ${seconds} s before the closing auction, and the price went from ${from} to ${to}. ` +
    `In the auction it ${pastTense(otherSide)} ${volume}.`;
  const factors = [
    volumeFactor(30, push),
    factor('move', 15, onLogScale(percent, 0.02, 0.5), `The price moved by ${roughly(percent)} %.`),
    factor(
      'auction-order',
      20,
      onLogScale(volume / net, 0.25, 2),
      `Its auction trades were ${roughly(volume / net)} times as large, and the other way.`,
    ),
    factor(
      'knowledge',
      20,
      isOneHand,
      isOneHand ? 'One hand did both.' : 'Two traders of the member did it.',
    ),
    stakeFactor,
  ];
  return findingOn(push, { summary, factors, stake }, auctionFills.slice(0, 50));
}
