import type { FactOf, OrderFact, Party, Side } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { TimeZone } from '#lib/values';

const ORDERS_KEPT = 100_000;

type Fill = FactOf<'trade'>;
type Entry = Pick<FactOf<'new'>, 'time' | 'member' | 'trader' | 'account' | 'owner'>;
export type Entries = Record<Side, Entry | undefined>;

/** Who entered the orders that a log tells again. They are in another stream's book, or lack what this log adds. */
export class RepeatedOrders {
  /** Null where several members use an id, which then names no one order. */
  private readonly entries = new Map<string, Entry | null>();

  constructor(private readonly zone: TimeZone) {}

  follow(fact: OrderFact & { isRepeat?: boolean }): void {
    if (fact.event !== 'new' || (!fact.isRepeat && this.entries.size === 0)) return;
    const { time, member, trader, account, owner } = fact;
    const key = this.keyOf(fact, fact.side, fact.orderId);
    const other = this.entries.get(key);
    this.entries.delete(key);
    const isShared = other === null || (other !== undefined && other.member !== member);
    if (fact.isRepeat) this.entries.set(key, isShared ? null : { time, member, trader, account, owner });
    if (this.entries.size > ORDERS_KEPT) this.entries.delete(this.entries.keys().next().value ?? '');
  }

  of(fill: Fill): Entries {
    const entryOn = (side: Side, orderId = '') =>
      this.entries.get(this.keyOf(fill, side, orderId)) ?? undefined;
    return { buy: entryOn('buy', fill.buyOrderId), sell: entryOn('sell', fill.sellOrderId) };
  }

  private keyOf({ time, instrument = '' }: OrderFact, side: Side, orderId: string): string {
    return keyOf(this.zone.dayOf(time), instrument, side, orderId);
  }
}

/** The fill with what its orders' rows say. `recorded`: the trade that it is to be compared with. */
export function withParties<Row extends Fill>(
  fill: Row,
  entries: Entries,
  recorded?: Record<Side, Party>,
): Row {
  const [buyer, buy] = partyOf(fill.buyer, fill.buy, entries.buy, recorded?.buy);
  const [seller, sell] = partyOf(fill.seller, fill.sell, entries.sell, recorded?.sell);
  return { ...fill, buyer, buy, seller, sell };
}

/** As in the mirror, an order's own row counts before the trade's. */
function partyOf(member: string | undefined, told: Fill['buy'], entry?: Entry, recorded?: Party) {
  const hadOrder = recorded?.serial !== undefined;
  const isMeant =
    entry &&
    (member ?? entry.member) === (entry.member ?? member) &&
    (!recorded || (hadOrder && (recorded.member === entry.member || recorded.enteredAt === entry.time)));
  const own = isMeant ? entry : hadOrder ? recorded : undefined;
  if (!own) return [member, told] as const;
  const details = {
    trader: own.trader ?? told?.trader,
    account: own.account ?? told?.account,
    owner: own.owner ?? told?.owner,
  };
  return [member ?? (isMeant ? entry.member : undefined), { ...told, ...details }] as const;
}
