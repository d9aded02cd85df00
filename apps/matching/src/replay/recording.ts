import { type EventFrom, type Side, type TradeExecuted, UNKNOWN_MEMBER } from '#lib/contracts';
import { decimal, epochNanos, type Instant, instantFromNanos } from '#lib/values';
import { changesBy, keyOfOrder, type OrderChange } from '../orders/order-record.js';
import type { Actor, Frame, Replay, Stay } from './replay.js';

export interface Wanted {
  instrument: string;
  from: Instant;
  to: Instant;
  frames: number;
  levels: number;
  member?: string;
  trader?: string;
  owner?: string;
}

const MOST_TRADES = 3000;
const MOST_OF_PARTY = 5000;
const MOST_MEMBERS = 20;
const SIDES = ['buy', 'sell'] as const;

type Depth = Record<Side, Map<string, number>>;
const emptyDepth = (): Depth => ({ buy: new Map(), sell: new Map() });

function addTo(levels: Map<string, number>, price: string, quantity: number): void {
  const sum = (levels.get(price) ?? 0) + quantity;
  if (sum > 0) levels.set(price, sum);
  else levels.delete(price);
}

/** A stop that waits, a dormant order and a market order are at no price in the book. */
const priceOf = ({ price, dormant, triggered }: OrderChange): string | undefined =>
  dormant === true || triggered === true ? undefined : price;

/** On an observed market, what Fairtape itself did bears a later time than the facts around it. */
export const isInBookTime = (event: EventFrom<'matching'>): boolean =>
  'orderId' in event ||
  event.type === 'PhaseChanged' ||
  (event.type === 'TradeExecuted' && event.kind === 'regular');

/** Films one instrument over a span. Its streams are played one after the other, and their books are added up. */
export class Recording {
  private readonly starts: Instant[];
  private readonly depths: Depth[];
  private readonly traded: Frame['traded'][] = [];
  private readonly trades: Replay['trades'] = [];
  private readonly phases: Replay['phases'] = [];
  private readonly actors = new Map<string, Actor>();
  private readonly party: NonNullable<Replay['party']> = { stays: [], fills: [] };

  private orders = new Map<string, OrderChange>();
  private depth = emptyDepth();
  private staying = new Map<string, Stay>();
  /** The frame under way; -1 before the span. */
  private frame = -1;

  constructor(private readonly wanted: Wanted) {
    const [first, last] = [epochNanos(wanted.from), epochNanos(wanted.to)];
    this.starts = Array.from({ length: wanted.frames + 1 }, (_, place) =>
      instantFromNanos(first + ((last - first) * BigInt(place)) / BigInt(wanted.frames)),
    );
    this.depths = this.starts.slice(1).map(emptyDepth);
  }

  startStream(resting: Iterable<OrderChange>): void {
    this.orders = new Map(Array.from(resting, (order) => [keyOfOrder(order), order]));
    this.depth = emptyDepth();
    this.staying = new Map();
    this.frame = -1;
    for (const order of this.orders.values()) this.count(order, 1);
  }

  /** An imported day's book ends with its day, though its log may not say so. */
  endStream(until = this.wanted.to): void {
    this.passTo(until < this.wanted.to ? until : this.wanted.to);
    if (until < this.wanted.to) for (const stay of this.staying.values()) stay.until = until;
  }

  take(event: EventFrom<'matching'>): void {
    if (event.at >= this.wanted.to || !isInBookTime(event)) return;
    this.passTo(event.at);
    if (this.frame >= 0) this.note(event);
    for (const change of changesBy(event))
      if (change.instrument === this.wanted.instrument) this.apply(change, event);
  }

  view(): Replay {
    const { instrument, from, to, levels, member, trader, owner } = this.wanted;
    const weightOf = ({ cancelledVolume, tradedVolume }: Actor): number => cancelledVolume + tradedVolume;
    return {
      instrument,
      from,
      to,
      frames: this.depths.map((depth, place) => ({
        at: this.starts[place] ?? from,
        bids: bestOf(depth, 'buy', levels).map(([price, quantity]) => ({ price, quantity })),
        asks: bestOf(depth, 'sell', levels).map(([price, quantity]) => ({ price, quantity })),
        traded: this.traded[place],
      })),
      trades: this.trades.length > MOST_TRADES ? [] : this.trades,
      phases: this.phases,
      members: [...this.actors.values()]
        .filter((actor) => !Object.values(UNKNOWN_MEMBER).includes(actor.member))
        .sort((one, other) => weightOf(other) - weightOf(one))
        .slice(0, MOST_MEMBERS),
      party: (member ?? trader ?? owner) === undefined ? undefined : this.party,
    };
  }

  private passTo(at: Instant): void {
    for (; (this.starts[this.frame + 1] ?? '~') <= at; this.frame++) {
      const sum = this.depths[this.frame];
      if (!sum) {
        for (const [key, order] of this.orders) this.startStay(key, order, this.wanted.from, 'earlier');
        continue;
      }
      for (const side of SIDES)
        for (const [price, quantity] of bestOf(this.depth, side, this.wanted.levels))
          addTo(sum[side], price, quantity);
    }
  }

  private apply(change: OrderChange, event: EventFrom<'matching'>): void {
    const key = keyOfOrder(change);
    const known = this.orders.get(key);
    if (!known && event.type !== 'OrderAccepted' && event.type !== 'OrderModified') return;
    if (known) this.count(known, -1);
    // An observed order that seemed filled can come back, with what was hidden of it.
    const order = known ? Object.assign(known, change) : { ...(event as Partial<OrderChange>), ...change };
    this.count(order, 1);
    if (order.remaining) this.orders.set(key, order);
    else this.orders.delete(key);

    const stay = this.staying.get(key);
    if (stay) {
      this.staying.delete(key);
      stay.until = event.at;
      if (event.type === 'OrderCancelled') Object.assign(stay, { end: 'cancelled', reason: event.reason });
      else stay.end = event.type !== 'TradeExecuted' ? 'changed' : order.remaining ? 'part-filled' : 'filled';
    }
    if (this.frame >= 0 && order.remaining)
      this.startStay(key, order, event.at, known ? 'continued' : 'entered');
  }

  private count(order: OrderChange, sign: 1 | -1): void {
    const price = priceOf(order);
    if (price !== undefined) addTo(this.depth[order.side], price, sign * (order.remaining ?? 0));
  }

  private startStay(key: string, order: OrderChange, from: Instant, start: Stay['start']): void {
    if (!this.isParty(order) || order.dormant === true || !this.hasRoom(from)) return;
    const { orderId, member, trader, side, remaining: quantity = 0 } = order;
    const stay = { orderId, member, trader, side, price: priceOf(order), quantity, from, start };
    this.staying.set(key, stay);
    this.party.stays.push(stay);
  }

  private hasRoom(at: Instant): boolean {
    const { party } = this;
    if (party.stays.length + party.fills.length >= MOST_OF_PARTY) party.completeUntil ??= at;
    return party.completeUntil === undefined;
  }

  private isParty(one: { member: string; trader?: string; owner?: string }): boolean {
    const { member, trader, owner } = this.wanted;
    if ((member ?? trader ?? owner) === undefined) return false;
    return (
      one.member === (member ?? one.member) &&
      one.trader === (trader ?? one.trader) &&
      one.owner === (owner ?? one.owner)
    );
  }

  private note(event: EventFrom<'matching'>): void {
    if (event.type === 'PhaseChanged') this.phases.push({ at: event.at, phase: event.phase });
    if (!('instrument' in event) || event.instrument !== this.wanted.instrument) return;
    if (event.type === 'OrderAccepted') this.actor(event.member).orders++;
    else if (event.type === 'OrderCancelled' && event.reason !== 'expired')
      this.actor(event.member).cancelledVolume += event.remaining;
    else if (event.type === 'TradeExecuted' && event.kind === 'regular') this.noteTrade(event);
  }

  private noteTrade(trade: TradeExecuted): void {
    const { tradeId, at, price, quantity, aggressor } = trade;
    const print = { tradeId, at, price, quantity, aggressor };
    if (this.trades.length <= MOST_TRADES) this.trades.push(print);
    const sum = (this.traded[this.frame] ??= { low: price, high: price, last: price, volume: 0 });
    if (decimal(price).lt(sum.low)) sum.low = price;
    if (decimal(price).gt(sum.high)) sum.high = price;
    sum.last = price;
    sum.volume += quantity;
    for (const side of SIDES) {
      const [party, other] = side === 'buy' ? [trade.buy, trade.sell] : [trade.sell, trade.buy];
      this.actor(party.member).tradedVolume += quantity;
      if (this.isParty(party) && this.hasRoom(at))
        this.party.fills.push({ ...print, side, orderId: party.orderId, counterparty: other.member });
    }
  }

  private actor(member: string): Actor {
    let actor = this.actors.get(member);
    if (!actor) this.actors.set(member, (actor = { member, orders: 0, cancelledVolume: 0, tradedVolume: 0 }));
    return actor;
  }
}

/** Floats only put the levels in order for a picture. The prices stay text. */
const bestOf = (depth: Depth, side: Side, levels: number): [string, number][] =>
  [...depth[side]]
    .sort(([one], [other]) => (side === 'buy' ? -1 : 1) * (Number(one) - Number(other)))
    .slice(0, levels);
