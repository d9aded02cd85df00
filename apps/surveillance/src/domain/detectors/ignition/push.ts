import type { Side, TradeEvidence } from '#lib/contracts';
import type { RecentTrade } from '../market.js';
import { isSameHand, type Someone } from '../parties.js';

/** One hand's aggressive trades that took the price to new extremes. */
export interface Push {
  pusher: Someone;
  side: Side;
  trades: TradeEvidence[];
  from: number;
  to: number;
  /** The new extremes that it set, and its share of the move to them. */
  steps: number;
  share: number;
}

/** `tape` holds one instrument's trades, in their order. */
export function pushOf(pusher: Someone, side: Side, tape: readonly RecentTrade[]): Push | undefined {
  const isOwn = ({ trade }: RecentTrade): boolean =>
    trade.aggressor === side && isSameHand(trade[side], pusher);
  const stretch = tape.slice(tape.findIndex(isOwn), tape.findLastIndex(isOwn) + 1);
  const trades = stretch.filter(isOwn).map(({ trade }) => trade);
  if (!trades[0]) return undefined;
  const sign = side === 'buy' ? 1 : -1;
  const from = Number(trades[0].price);
  let [to, steps, own] = [from, 0, 0];
  for (const recent of stretch) {
    const advance = sign * (Number(recent.trade.price) - to);
    if (advance <= 0) continue;
    to = Number(recent.trade.price);
    if (!isOwn(recent)) continue;
    steps++;
    own += advance;
  }
  return { pusher, side, trades, from, to, steps, share: steps === 0 ? 0 : own / Math.abs(to - from) };
}
