import { opposite, type Side, type TradeEvidence } from '#lib/contracts';
import { groupBy } from '#lib/values';
import { holderOf, isAuction } from '../../trade-facts.js';
import type { RecentTrade } from '../market.js';
import { inOrders, orderCount } from '../parties.js';
import { percentBetween } from '../stake.js';

const MAX_EVIDENCE = 50;

/** How one instrument's price moved in a stretch of time. */
export interface Move {
  instrument: string;
  side: Side;
  from: string;
  to: string;
  percent: number;
}

/** One party's part in a move. */
export interface Ramp extends Move {
  holder: string;
  /** What it traded the move's way, less what it traded against it. */
  net: number;
  volumeShare: number;
  moveShare: number;
  /** Its orders, or its fills where they are not known: as a number and in words. */
  orders: number;
  inOrders: string;
  /** How many of them moved the price, and the share of the one that moved it most. */
  steps: number;
  largestStep: number;
  trades: TradeEvidence[];
}

const volumeIn = (trades: readonly RecentTrade[]): number =>
  trades.reduce((sum, { trade }) => sum + trade.quantity, 0);

export function moveIn(stretch: readonly RecentTrade[]): Move | undefined {
  const [first, last] = [stretch[0], stretch.at(-1)?.trade];
  if (!first || !last) return undefined;
  const from = first.priceBefore ?? first.trade.price;
  const [start, end] = [Number(from), Number(last.price)];
  if (start === end) return undefined;
  const percent = start === 0 ? 100 : percentBetween(start, end);
  return { instrument: last.instrument, side: end > start ? 'buy' : 'sell', from, to: last.price, percent };
}

/** An auction moves the price once, and its trades share that move by their size. */
function priceChanges(stretch: readonly RecentTrade[]): (recent: RecentTrade) => number {
  const step = ({ trade, priceBefore }: RecentTrade): number =>
    Number(trade.price) - Number(priceBefore ?? trade.price);
  const auction = stretch.filter(({ trade }) => isAuction(trade));
  const perContract = auction.reduce((sum, recent) => sum + step(recent), 0) / Math.max(1, volumeIn(auction));
  return (recent) => (isAuction(recent.trade) ? perContract * recent.trade.quantity : step(recent));
}

/** The parties with at least that share of both the volume and the move. */
export function rampsIn(stretch: readonly RecentTrade[], move: Move, minShare: number): Ramp[] {
  const { side } = move;
  const volume = volumeIn(stretch);
  const pushing = stretch.filter(({ trade }) => trade.aggressor !== opposite(side));
  return [...groupBy(pushing, ({ trade }) => holderOf(trade[side]))].flatMap(([holder, own]) => {
    if (volumeIn(own) < minShare * volume) return [];
    const net =
      volumeIn(own) - volumeIn(stretch.filter(({ trade }) => holderOf(trade[opposite(side)]) === holder));
    const change = priceChanges(stretch);
    const shares = [...groupBy(own, ({ trade }) => trade[side].orderId ?? trade.tradeId).values()].map(
      (fills) => fills.reduce((sum, fill) => sum + change(fill), 0) / (Number(move.to) - Number(move.from)),
    );
    // Prices are binary fractions here, so an exact half may come out a hair below it.
    const moveShare = Number(shares.reduce((sum, share) => sum + share, 0).toFixed(6));
    if (net < minShare * volume || moveShare < minShare) return [];
    const trades = own.map(({ trade }) => trade);
    return {
      ...move,
      holder,
      net,
      volumeShare: net / volume,
      moveShare,
      orders: orderCount(trades, side),
      inOrders: inOrders(trades, side),
      steps: shares.filter((share) => share > 0).length,
      largestStep: shares.reduce((most, share) => Math.max(most, share), 0) / moveShare,
      trades: trades.slice(-MAX_EVIDENCE),
    };
  });
}

/** One party's run of dealing one way, from where it began to where its lead over all others' volume was largest. */
interface Run {
  first: number;
  last: number;
  lead: number;
  bestLead: number;
  /** The volume of everybody up to its latest trade, and how many of its trades moved the price its way. */
  volumeUpTo: number;
  steps: number;
}

/** The stretches of one instrument's trades in which one party dealt one way more than all others dealt at all. */
export function dominatedStretches(
  tape: readonly RecentTrade[],
  side: Side,
  minSteps: number,
): RecentTrade[][] {
  const runs = new Map<string, Run>();
  const stretches: RecentTrade[][] = [];
  const end = (run: Run | undefined): void => {
    if (run && run.steps >= minSteps) stretches.push(tape.slice(run.first, run.last + 1));
  };
  const [sign, otherSide] = [side === 'buy' ? 1 : -1, opposite(side)];
  let volume = 0;
  tape.forEach(({ trade, priceBefore = trade.price }, index) => {
    const volumeBefore = volume;
    volume += trade.quantity;
    if (trade.aggressor === otherSide) return;
    const holder = holderOf(trade[side]);
    let run = runs.get(holder);
    if (!run || run.lead <= volumeBefore - run.volumeUpTo) {
      end(run);
      runs.set(
        holder,
        (run = { first: index, last: index, lead: 0, bestLead: 0, volumeUpTo: volumeBefore, steps: 0 }),
      );
    }
    run.lead += trade.quantity - (volumeBefore - run.volumeUpTo);
    run.volumeUpTo = volume;
    if (trade.price !== priceBefore && sign * (Number(trade.price) - Number(priceBefore)) > 0) run.steps++;
    if (run.lead <= run.bestLead) return;
    run.bestLead = run.lead;
    run.last = index;
  });
  for (const run of runs.values()) end(run);
  return stretches;
}
