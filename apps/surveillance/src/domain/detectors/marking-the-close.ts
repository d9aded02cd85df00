import { opposite, type Side } from '#lib/contracts';
import { addSeconds, decimal, type Decimal, groupBy, secondsBetween, sumOf, tickAt } from '#lib/values';
import { holderOf, isAuction } from '../trade-facts.js';
import { defineDetector, type DetectorContext } from './detector.js';
import type { RecentTrade } from './market.js';
import type { ValuesOf } from './parameters.js';
import { counted, factor, marketAbuseClause, onLogScale, roughly } from './scoring.js';

const MAX_EVIDENCE = 50;

const parameters = {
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
};

export const markingTheClose = defineDetector({
  name: 'marking-the-close',
  description: 'One party that moves the closing price with most of the volume of the last minutes.',
  parameters,
  watch: (surroundings) => ({
    TradingEnded() {
      const { market, parameters } = surroundings;
      const closing = market
        .tradesSince(addSeconds(market.now, -parameters().windowSeconds), ({ trade }) => !trade.madeUpPrice)
        .reverse();
      for (const trades of groupBy(closing, ({ trade }) => trade.instrument).values()) {
        examineClose(trades, surroundings);
      }
    },
  }),
});

function examineClose(
  closing: RecentTrade[],
  surroundings: DetectorContext<ValuesOf<typeof parameters>>,
): void {
  const { market, report } = surroundings;
  const { activity } = market;
  const { windowSeconds, minMovePercent, minMoveTicks, minShare, minOrders, minSizeMultiple } =
    surroundings.parameters();
  const [first, last] = [closing[0], closing.at(-1)?.trade];
  if (!first || !last) return;
  const start = decimal(first.priceBefore ?? first.trade.price);
  const move = decimal(last.price).minus(start);
  const tick = tickAt(market.terms(last.at).product.tick, start);
  const percent = move
    .abs()
    .div(start.isZero() ? tick : start.abs())
    .times(100)
    .toNumber();
  if (percent < minMovePercent || move.abs().div(tick).lt(minMoveTicks)) return;

  const side: Side = move.isPositive() ? 'buy' : 'sell';
  const volume = volumeOf(closing);
  const priceChange = priceChanges(closing);
  const pushing = closing.filter(({ trade }) => trade.aggressor !== opposite(side));
  const unwinding = groupBy(closing, ({ trade }) => holderOf(trade[opposite(side)]));
  for (const [holder, own] of groupBy(pushing, ({ trade }) => holderOf(trade[side]))) {
    const net = volumeOf(own) - volumeOf(unwinding.get(holder) ?? []);
    const share = net / volume;
    const impact = sumOf(own.map(priceChange)).div(move).toNumber();
    const trades = own.map(({ trade }) => trade);
    const orders = new Set(trades.map((trade) => trade[side].orderId ?? trade.tradeId)).size;
    const multiple = net / activity.meanTradeSize;
    if (share < minShare || impact < minShare || (orders < minOrders && multiple < minSizeMultiple)) continue;

    const lead = secondsBetween(trades.at(-1)?.at ?? last.at, market.now);
    report({
      rule: 'marking-the-close',
      subject: [holder, last.instrument],
      members: [...new Set(trades.map((trade) => trade[side].member))].sort(),
      summary:
        `${holder} ${side === 'buy' ? 'bought' : 'sold'} ${net} ${last.instrument} in ${counted(orders, 'order')} in the last ` +
        `${windowSeconds} s of trading, and the price went from ${start.toString()} to ${last.price}.`,
      factors: [
        factor('volume', 30, share, `That is ${roughly(100 * share)} % of the volume of the close.`),
        factor('impact', 20, impact, `Its trades made ${roughly(100 * impact)} % of the move.`),
        factor(
          'move',
          30,
          onLogScale(percent / minMovePercent, 1, 5),
          `The price moved by ${roughly(percent)} %.`,
        ),
        factor(
          'timing',
          20,
          1 - lead / windowSeconds,
          `Its last trade came ${roughly(lead)} s before the end.`,
        ),
      ],
      clause: marketAbuseClause('marking the close'),
      evidence: { trades: trades.slice(-MAX_EVIDENCE) },
    });
  }
}

const volumeOf = (trades: RecentTrade[]): number =>
  trades.reduce((sum, { trade }) => sum + trade.quantity, 0);

/** An auction moves the price once, and its trades share that move by their size. */
function priceChanges(closing: RecentTrade[]): (recent: RecentTrade) => Decimal {
  const step = ({ trade, priceBefore }: RecentTrade): Decimal =>
    decimal(trade.price).minus(priceBefore ?? trade.price);
  const auction = closing.filter(({ trade }) => isAuction(trade));
  const perContract = sumOf(auction.map(step)).div(Math.max(1, volumeOf(auction)));
  return (recent) => (isAuction(recent.trade) ? perContract.times(recent.trade.quantity) : step(recent));
}
