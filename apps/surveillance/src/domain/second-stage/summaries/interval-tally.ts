import { type EventOf, opposite, type OrderEvidence, type Show, type TradeEvidence } from '#lib/contracts';
import { keyOf, type State, type Table } from '#lib/kernel';
import { addSeconds, type Day, groupBy, type Instant, laterOf, secondsBetween } from '#lib/values';
import type { Market } from '../../detectors/market.js';
import { holderIn, inBrief, isSameHolder, keyOfHolder } from '../holders.js';

const INTERVAL_SECONDS = 60;
/** Withdrawals so close together are one act, and an interval does not end between them. */
const BURST_SECONDS = 2;
const MOST_ENTRIES = 500;
const MOST_LAYERS = 20;
const LONGEST_LIFE_SECONDS = 300;
const DEPTH_LEVELS = 5;
/** Against what else rests on that side: for one order to be noted, and for a burst to be a show. */
const LEAST_LAYER = 0.05;
const LEAST_SHOW = 0.5;

interface Withdrawal {
  order: OrderEvidence;
  depth: number;
  /** What the holder still had resting on the best prices of the other side. Far ones make no market. */
  opposite: number;
}

export type Interval = Pick<EventOf<'IntervalSummarised'>, 'tradingDay' | 'shows' | 'trades'>;

/** Collects a minute of one stream's trades and large withdrawals, for the products related to it. It is a cache. */
export class IntervalTally {
  private readonly head: Table<{ tradingDay: Day; endsAt: Instant }>;
  private readonly trades: Table<TradeEvidence>;
  private readonly withdrawals: Table<Withdrawal>;

  constructor(
    state: State,
    private readonly market: Market,
  ) {
    this.head = state.table('interval');
    this.trades = state.table('interval-trades');
    this.withdrawals = state.table('interval-withdrawals');
  }

  isOverAt(at: Instant): boolean {
    const head = this.head.get('');
    return (
      head !== undefined && (at > head.endsAt || this.trades.size + this.withdrawals.size >= MOST_ENTRIES)
    );
  }

  trade(trade: TradeEvidence): void {
    this.lastUntil(trade.at);
    this.trades.set(String(this.trades.size), inBrief(trade));
  }

  cancelled(event: EventOf<'OrderCancelled'>): void {
    const { at, orderId, member, trader, owner, instrument, side, price, remaining, enteredAt } = event;
    const isChosen = event.reason === 'member' || event.reason === 'replaced';
    if (!isChosen || price === undefined || 2 * remaining < event.quantity) return;
    const book = this.market.book(instrument);
    const depth = book.depth(side, DEPTH_LEVELS);
    if (remaining < LEAST_LAYER * depth || book.levelsBefore(side, Number(price)) > 2 * DEPTH_LEVELS) return;
    if (secondsBetween(enteredAt, at) > LONGEST_LIFE_SECONDS) return;

    let onOtherSide = 0;
    for (const open of book.ordersOf(member, opposite(side))) {
      const isNear = open.limit !== undefined && book.levelsBefore(open.side, open.limit) < DEPTH_LEVELS;
      if (isNear && isSameHolder(open, event)) onOtherSide += open.remaining;
    }
    const order = {
      orderId,
      member,
      trader,
      owner,
      instrument,
      side,
      price,
      quantity: remaining,
      enteredAt,
      withdrawnAt: at,
      marketSequence: event.sequence,
    };
    this.lastUntil(addSeconds(at, BURST_SECONDS));
    this.withdrawals.set(String(this.withdrawals.size), { order, depth, opposite: onOtherSide });
  }

  /** Gives what it holds, and starts afresh. */
  close(): Interval | undefined {
    const head = this.head.get('');
    if (!head) return undefined;
    this.head.delete('');
    const bursts = groupBy(emptied(this.withdrawals), ({ order }) =>
      keyOf(order.instrument, keyOfHolder(order)),
    );
    return {
      tradingDay: head.tradingDay,
      trades: emptied(this.trades),
      shows: [...bursts.values()].flatMap(burstsIn).flatMap(showIn),
    };
  }

  private lastUntil(at: Instant): void {
    const { day: tradingDay, now } = this.market;
    const head = this.head.get('');
    if (head && head.endsAt >= at) return;
    const opened = head ?? { tradingDay, endsAt: addSeconds(now, INTERVAL_SECONDS) };
    this.head.set('', { ...opened, endsAt: laterOf(opened.endsAt, at) });
  }
}

function emptied<Item>(table: Table<Item>): Item[] {
  const keys = Array.from({ length: table.size }, (_, index) => String(index));
  const items = keys.flatMap((key) => table.get(key) ?? []);
  for (const key of keys) table.delete(key);
  return items;
}

function burstsIn(withdrawals: Withdrawal[]): Withdrawal[][] {
  const bursts: Withdrawal[][] = [];
  for (const one of withdrawals) {
    const [first] = bursts.at(-1) ?? [];
    if (first && secondsBetween(first.order.withdrawnAt, one.order.withdrawnAt) <= BURST_SECONDS)
      bursts.at(-1)?.push(one);
    else bursts.push([one]);
  }
  return bursts;
}

/** A market maker pulls both sides, or leaves the other standing. Neither is a show. */
function showIn(burst: Withdrawal[]): Show[] {
  const sum = (some: Withdrawal[]): number => some.reduce((total, { order }) => total + order.quantity, 0);
  return (['buy', 'sell'] as const).flatMap((side) => {
    const own = burst.filter(({ order }) => order.side === side);
    const last = own.at(-1);
    const quantity = sum(own);
    if (!last || quantity < LEAST_SHOW * last.depth) return [];
    const otherSide = Math.max(sum(burst) - quantity, ...own.map((one) => one.opposite));
    if (3 * otherSide > quantity) return [];
    return [
      {
        holder: holderIn(last.order),
        side,
        quantity,
        depth: last.depth,
        orders: own.slice(0, MOST_LAYERS).map(({ order }) => order),
      },
    ];
  });
}
