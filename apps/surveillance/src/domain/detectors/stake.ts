import type { Factor, Side, Stake, TradeEvidence } from '#lib/contracts';
import { type Decimal, decimal, moneyText, sumOf } from '#lib/values';
import type { Market } from './market.js';
import { factor, inPercent, onLogScale, roughly, within0And1 } from './scoring.js';

export const volumeOf = (trades: readonly TradeEvidence[]): number =>
  trades.reduce((sum, { quantity }) => sum + quantity, 0);

const turnoverOf = (trades: readonly TradeEvidence[]): Decimal =>
  sumOf(trades.map(({ price, quantity }) => decimal(price).times(quantity)));

/** What these trades made on that side, against having traded at the reference price. Before the multiplier. */
export function gainAgainst(reference: string, side: Side, trades: readonly TradeEvidence[]): Decimal {
  const excess = turnoverOf(trades).minus(decimal(reference).times(volumeOf(trades)));
  return side === 'sell' ? excess : excess.negated();
}

export const percentBetween = (from: number, to: number): number =>
  from === 0 ? 0 : (100 * Math.abs(to - from)) / Math.abs(from);

/** The share is of the instrument of the first trade. `gain` is in price x quantity. */
function stakeOf(
  market: Market,
  trades: readonly TradeEvidence[],
  { gain, priceImpactPercent }: { gain?: Decimal; priceImpactPercent?: number } = {},
): Stake {
  const { currency, multiplier } = market.terms().product;
  const instrument = trades[0]?.instrument;
  const volume = instrument === undefined ? 0 : market.activity.in(instrument).volume;
  const own = volumeOf(trades.filter((trade) => trade.instrument === instrument));
  return {
    currency,
    value: moneyText(turnoverOf(trades).abs().times(multiplier)),
    gain: gain && moneyText(gain.times(multiplier)),
    volumeShare: volume > 0 ? Number(roughly(Math.min(1, own / volume))) : undefined,
    priceImpactPercent: priceImpactPercent && Number(roughly(priceImpactPercent)),
  };
}

/** Two thirds for what is large in its own market, and one third for what is much money in any. */
function stakeFactor(outOf: number, stake: Stake, typicalTrades: number): Factor {
  const { currency = '', value = '0', gain, volumeShare = 0, priceImpactPercent = 0 } = stake;
  // Where little has traded, an ordinary trade is a large share too.
  const weight = 0.2 + 0.8 * within0And1(onLogScale(typicalTrades, 4, 400));
  const relative = Math.max(
    within0And1(onLogScale(volumeShare, 0.01, 0.5)) * weight,
    within0And1(onLogScale(priceImpactPercent, 0.05, 2)),
  );
  const money = Math.max(
    within0And1(onLogScale(Number(value), 1e4, 1e7)),
    within0And1(onLogScale(Number(gain ?? 0), 1e2, 1e5)),
  );
  const parts = [
    `${currency} ${value} traded`,
    ...(volumeShare > 0 ? [`${inPercent(volumeShare)} of the day's volume so far`] : []),
    ...(priceImpactPercent > 0 ? [`a price move of ${priceImpactPercent} %`] : []),
    ...(Number(gain) > 0 ? [`a gain of ${currency} ${gain}`] : []),
  ];
  return factor('stake', outOf, (2 * relative + money) / 3, `At stake: ${parts.join(', ')}.`);
}

/** The stake of a finding, and the factor that ranks it. */
export function weigh(
  outOf: number,
  ...[market, trades, more]: Parameters<typeof stakeOf>
): { stake: Stake; factor: Factor } {
  const stake = stakeOf(market, trades, more);
  const typical = trades[0] ? market.activity.in(trades[0].instrument).typicalTradeSize : 1;
  return { stake, factor: stakeFactor(outOf, stake, volumeOf(trades) / typical) };
}
