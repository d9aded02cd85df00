import type { Side, TradeEvidence } from '#lib/contracts';
import type { RecentTrade } from '../market.js';

/** One hand's aggressive trades that took the price to new extremes. */
export interface Push {
  trades: TradeEvidence[];
  from: number;
  to: number;
  /** The new extremes that it set, and its share of the move to them. */
  steps: number;
  share: number;
}

/** `own` are the hand's trades in one instrument, in their order. What others did between them shows in `priceBefore`. */
export function pushOf(own: readonly RecentTrade[], side: Side): Push {
  const sign = side === 'buy' ? 1 : -1;
  const from = sign * Number(own[0]?.trade.price);
  let [to, steps, advance] = [from, 0, 0];
  for (const { trade, priceBefore = trade.price } of own.slice(1)) {
    const price = sign * Number(trade.price);
    to = Math.max(to, sign * Number(priceBefore));
    if (price <= to) continue;
    steps++;
    advance += price - to;
    to = price;
  }
  const share = steps === 0 ? 0 : advance / (to - from);
  return { trades: own.map(({ trade }) => trade), from: sign * from, to: sign * to, steps, share };
}
