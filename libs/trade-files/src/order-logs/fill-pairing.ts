import { type FactOf, opposite, type OrderFact, type Side } from '#lib/contracts';
import { addSeconds } from '#lib/values';
import type { Reading } from '../options.js';
import type { Seen, Shelf } from './log-memory.js';

type Trade = FactOf<'trade'>;
type Amendment = FactOf<'trade-cancel' | 'trade-correct'>;
export type TradeName = Pick<Amendment, 'tradeId' | 'fillId'>;

/** One side's report of a trade. Its `tradeId` is the one that both sides share, and its `fillId` is its own. */
export interface OneSide {
  event: 'one-side';
  side: Side;
  trade: Trade;
}

/** A cancellation or correction that may name its trade by one side's own id. */
export interface ByFill {
  event: 'by-fill';
  amendment: Amendment;
  fillId: string;
  /** Its own id, by which a later one may name the trade in turn. */
  ownId?: string;
}

export type LogItem = OrderFact | OneSide | ByFill;

interface Waiting extends OneSide {
  key: string;
  /** What no report of the other side has met yet. */
  left: number;
  until: string;
  made: { trade: Trade; fillIds: (string | undefined)[] }[];
}

/** What is held back while a fill waits for its other side. It is plain data. */
export type Unpaired = (Exclude<LogItem, OneSide> | Waiting)[];

export interface PairingMemory {
  seen: Seen;
  /** The trades that each side's own id of a fill stands for. */
  fills: Shelf<TradeName[]>;
}

export const fillKey = (instrument: string, fillId: string): string => `${instrument}\0${fillId}`;

const WAIT_SECONDS = 1;
const WAIT_ITEMS = 5000;

/**
 * Makes one trade of the two sides' reports, in the place of the first. They belong together by their trade id, or
 * without one by their time and price. One report may meet several smaller ones. One that meets none is a trade
 * whose other party is not known.
 */
export class FillPairing {
  private readonly waiting = new Map<string, Waiting[]>();
  private readonly seen: Seen;
  private readonly byFill: Shelf<TradeName[]>;
  private latest = '';

  constructor(
    private readonly reading: Reading,
    memory: PairingMemory,
    private queue: Unpaired = [],
  ) {
    this.seen = memory.seen;
    this.byFill = memory.fills;
    for (const item of queue) {
      if (item.event === 'one-side')
        this.waiting.set(item.key, [...(this.waiting.get(item.key) ?? []), item]);
    }
  }

  get unpaired(): Unpaired {
    return this.queue;
  }

  /** The facts that nothing later can change any more. */
  take(items: readonly LogItem[]): OrderFact[] {
    const facts: OrderFact[] = [];
    let start = 0;
    for (const item of items) {
      if (item.event === 'one-side') this.meet(item);
      else this.queue.push(item);
      if (item.event !== 'by-fill') this.latest = item.event === 'one-side' ? item.trade.time : item.time;
      for (let next = this.queue[start]; next; next = this.queue[++start]) {
        const mayWait = next.event === 'one-side' && next.left > 0 && this.latest <= next.until;
        if (mayWait && this.queue.length - start < WAIT_ITEMS) break;
        this.release(next, facts);
      }
    }
    this.queue = this.queue.slice(start);
    return facts;
  }

  /** No other side will come for those that wait. */
  end(): OrderFact[] {
    const facts: OrderFact[] = [];
    for (const item of this.queue.splice(0)) this.release(item, facts);
    return facts;
  }

  private meet({ side, trade }: OneSide): void {
    const { instrument, time, price, tradeId, fillId, quantity, buyOrderId, sellOrderId } = trade;
    if (fillId !== undefined) {
      const report = [instrument, side, fillId, tradeId, time.slice(0, 10), buyOrderId ?? sellOrderId].join(
        '\0',
      );
      if (this.seen.get(report)) {
        this.reading.passOver('fills that were sent again');
        return;
      }
      this.seen.set(report, true);
    }
    const key = `${instrument}\0${price}\0${tradeId ?? time}`;
    const all = this.waiting.get(key) ?? [];
    const others = all.filter(
      (other) => other.side === opposite(side) && other.left > 0 && agree(other.trade, trade),
    );
    const equal = others.find((other) => other.left === quantity);
    let left = quantity;
    for (const other of equal ? [equal] : others) {
      if (left === 0) break;
      const shared = Math.min(left, other.left);
      other.made.push({
        trade: joined(other.trade, trade, side, shared),
        fillIds: [other.trade.fillId, fillId],
      });
      other.left -= shared;
      left -= shared;
      if (tradeId === undefined)
        this.reading.note(
          'Opposite fills with no shared trade id were taken for one trade if time and price agree.',
        );
    }
    if (left === 0) return;
    const rest: Waiting = {
      event: 'one-side',
      side,
      trade,
      key,
      left,
      until: addSeconds(time, WAIT_SECONDS),
      made: [],
    };
    this.waiting.set(key, [...all.filter((other) => other.left > 0), rest]);
    this.queue.push(rest);
  }

  private release(item: Exclude<LogItem, OneSide> | Waiting, facts: OrderFact[]): void {
    if (item.event === 'one-side') this.releaseFills(item, facts);
    else if (item.event === 'by-fill') {
      const { amendment, fillId, ownId } = item;
      const names = this.byFill.get(fillKey(amendment.instrument, fillId));
      if (names && ownId !== undefined) this.byFill.put(fillKey(amendment.instrument, ownId), names);
      for (const name of names ?? [{}]) facts.push({ ...amendment, ...name });
    } else facts.push(item);
  }

  private releaseFills(item: Waiting, facts: OrderFact[]): void {
    const { key, trade: own, left, made } = item;
    const others = this.waiting.get(key)?.filter((other) => other !== item && other.left > 0) ?? [];
    if (others.length > 0) this.waiting.set(key, others);
    else this.waiting.delete(key);
    if (left > 0) made.push({ trade: { ...own, quantity: left }, fillIds: [own.fillId] });

    for (const [index, { trade, fillIds }] of made.entries()) {
      const tradeId = trade.tradeId ?? trade.fillId;
      const fillId = index > 0 ? `${trade.fillId ?? ''}/${index + 1}` : trade.fillId;
      facts.push({ ...trade, tradeId, fillId });
      if (tradeId === undefined) continue;
      for (const id of new Set(fillIds)) {
        if (id === undefined) continue;
        const alias = fillKey(trade.instrument, id);
        // A report that met several others names them all. An id from an earlier day names none of them.
        const before = this.seen.get(`${alias}\0${trade.time}`) ? (this.byFill.get(alias) ?? []) : [];
        this.seen.set(`${alias}\0${trade.time}`, true);
        this.byFill.put(alias, [...before, { tradeId, fillId }]);
      }
    }
  }
}

/** A report may name the other side's member. */
const agree = (one: Trade, other: Trade): boolean =>
  (['buyer', 'seller'] as const).every((key) => !one[key] || !other[key] || one[key] === other[key]);

function joined(first: Trade, second: Trade, side: Side, quantity: number): Trade {
  const [buy, sell] = side === 'buy' ? [second, first] : [first, second];
  return {
    ...first,
    quantity,
    buyOrderId: buy.buyOrderId,
    sellOrderId: sell.sellOrderId,
    buyer: buy.buyer ?? sell.buyer,
    seller: sell.seller ?? buy.seller,
    buy: buy.buy,
    sell: sell.sell,
    aggressor: first.aggressor ?? second.aggressor,
    origin: first.origin ?? second.origin,
  };
}

/** Puts what a report says of its own order on that order's side of the trade. */
export function oneSide(
  side: Side,
  trade: Trade,
  { orderId, member, ...details }: NonNullable<Trade['buy']> & { orderId?: string; member?: string },
  counterparty?: string,
): OneSide {
  const own: Partial<Trade> =
    side === 'buy'
      ? {
          buyOrderId: orderId,
          buyer: member ?? trade.buyer,
          seller: counterparty ?? trade.seller,
          buy: details,
        }
      : {
          sellOrderId: orderId,
          seller: member ?? trade.seller,
          buyer: counterparty ?? trade.buyer,
          sell: details,
        };
  return { event: 'one-side', side, trade: { ...trade, ...own } };
}
