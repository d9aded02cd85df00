import {
  type EventFrom,
  hasUnknownParty,
  type Instrument,
  isStrategy,
  isVenueStream,
  productBehind,
  type Side,
  type TradeExecuted,
  UNKNOWN_TRADER,
} from '#lib/contracts';
import type { Day, Instant } from '#lib/values';

export const COUNTS = [
  'orders',
  'changes',
  'cancellations',
  'trades',
  'aggressiveTrades',
  'selfTrades',
  'reportedTrades',
] as const;
export const VOLUMES = ['orderVolume', 'volume', 'reportedVolume'] as const;

/** Volumes are added up as big integers, since sums of safe integers are not safe. They are read back as text. */
export type Activity<Volume = bigint> = {
  day: Day;
  member: string;
  instrument: string;
  product: string;
} & Record<'firstAt' | 'lastAt', Instant> &
  Record<(typeof COUNTS)[number], number> &
  Record<(typeof VOLUMES)[number], Volume>;

export interface Pair {
  day: Day;
  buyer: string;
  seller: string;
  trades: number;
  volume: bigint;
}

export interface StreamDay {
  day: Day;
  stream: string;
  product: string;
  firstSequence: number;
  lastSequence: number;
}

export interface KnownName {
  kind: 'member' | 'trader' | 'owner' | 'instrument';
  id: string;
  /** A trader's or owner's member, or an instrument's product. */
  within: string;
}

/** Cancellations that the member's own message brought about. */
const BY_MESSAGE = new Set(['member', 'replaced', 'not-filled']);

interface MemberDay {
  instruments: Map<string, Activity>;
  sellers: Map<string, Pair>;
  traders: Set<string>;
  owners: Set<string>;
}

/** Adds up a batch of events. Every order passes here, so no key is put together from strings. */
export class Tally {
  readonly activity: Activity[] = [];
  readonly pairs: Pair[] = [];
  readonly streamDays: StreamDay[] = [];
  readonly names: KnownName[] = [];
  private readonly days = new Map<
    Day,
    { streams: Map<string, StreamDay>; members: Map<string, MemberDay> }
  >();
  private readonly instruments = new Set<string>();

  constructor(
    private readonly dayOf: (at: Instant) => Day,
    private readonly strategies?: Map<string, Instrument | undefined>,
  ) {}

  add(event: EventFrom<'matching'>): void {
    if (isVenueStream(event.product)) return;
    const place = this.placeOf(event);
    switch (event.type) {
      case 'OrderAccepted': {
        const row = this.rowOf(place, event.at, event, event.instrument);
        row.orders++;
        row.orderVolume += BigInt(event.quantity);
        return;
      }
      case 'OrderModified': {
        const row = this.rowOf(place, event.at, event, event.instrument);
        row.changes++;
        row.orderVolume += BigInt(event.previous.remaining) + BigInt(event.remaining);
        return;
      }
      case 'OrderCancelled': {
        const row = this.rowOf(place, event.at, event, event.instrument);
        if (!BY_MESSAGE.has(event.reason)) return;
        row.cancellations++;
        row.orderVolume += BigInt(event.remaining);
        return;
      }
      case 'OrderReduced':
      case 'OrderTriggered':
      case 'OrderActivated':
      case 'CrossRequested':
        this.rowOf(place, event.at, event, event.instrument);
        return;
      case 'TradeExecuted':
        this.addSide(place, event, 'buy');
        this.addSide(place, event, 'sell');
        if (event.kind === 'regular' && !hasUnknownParty(event)) this.addPair(place.day, event);
        return;
      default:
    }
  }

  private addSide(place: StreamDay, trade: TradeExecuted, side: Side): void {
    const party = trade[side];
    const inBook = this.rowOf(place, trade.at, party, trade.instrument);
    if (trade.kind !== 'regular') return;
    if (trade.buy.member === trade.sell.member) inBook.selfTrades++;
    if (trade.origin === 'reported') {
      inBook.reportedTrades++;
      inBook.reportedVolume += BigInt(trade.quantity);
      return;
    }
    const [row, quantity] =
      party.strategy === undefined
        ? [inBook, trade.quantity]
        : [this.rowOf(place, trade.at, party, party.strategy), this.inStrategy(party.strategy, trade)];
    if (quantity === 0) return;
    row.trades++;
    row.volume += BigInt(quantity);
    if (trade.aggressor === side) row.aggressiveTrades++;
  }

  /** A strategy order that trades in its legs is counted once, in its own instrument, by its first leg. */
  private inStrategy(id: string, { instrument, quantity }: TradeExecuted): number {
    const strategy = this.strategies?.get(id);
    const first = strategy && isStrategy(strategy) ? strategy.legs[0] : undefined;
    return first?.instrument === instrument ? Math.ceil(quantity / Math.abs(first.ratio)) : 0;
  }

  private addPair(day: Day, { buy, sell, quantity }: TradeExecuted): void {
    const { sellers } = this.memberDay(day, buy.member);
    let pair = sellers.get(sell.member);
    if (!pair) {
      sellers.set(
        sell.member,
        (pair = { day, buyer: buy.member, seller: sell.member, trades: 0, volume: 0n }),
      );
      this.pairs.push(pair);
    }
    pair.trades++;
    pair.volume += BigInt(quantity);
  }

  private placeOf({ at, product: stream, sequence }: EventFrom<'matching'>): StreamDay {
    const day = this.dayOf(at);
    const { streams } = this.on(day);
    let place = streams.get(stream);
    if (!place) {
      place = {
        day,
        stream,
        product: productBehind(stream),
        firstSequence: sequence,
        lastSequence: sequence,
      };
      streams.set(stream, place);
      this.streamDays.push(place);
    }
    place.lastSequence = sequence;
    return place;
  }

  private rowOf(
    { day, product }: StreamDay,
    at: Instant,
    { member, trader, owner }: { member: string; trader?: string; owner?: string },
    instrument: string,
  ): Activity {
    const { instruments, traders, owners } = this.memberDay(day, member);
    if (trader !== UNKNOWN_TRADER) this.name(traders, 'trader', trader, member);
    this.name(owners, 'owner', owner, member);
    let row = instruments.get(instrument);
    if (!row) {
      instruments.set(
        instrument,
        (row = { day, member, instrument, product, firstAt: at, lastAt: at, ...NOTHING }),
      );
      this.activity.push(row);
      this.name(this.instruments, 'instrument', instrument, product);
    }
    if (at > row.lastAt) row.lastAt = at;
    else if (at < row.firstAt) row.firstAt = at;
    return row;
  }

  private name(seen: Set<string>, kind: KnownName['kind'], id: string | undefined, within: string): void {
    if (id === undefined || seen.has(id)) return;
    seen.add(id);
    this.names.push({ kind, id, within });
  }

  private memberDay(day: Day, member: string): MemberDay {
    const { members } = this.on(day);
    let known = members.get(member);
    if (!known) {
      members.set(
        member,
        (known = { instruments: new Map(), sellers: new Map(), traders: new Set(), owners: new Set() }),
      );
      this.names.push({ kind: 'member', id: member, within: '' });
    }
    return known;
  }

  private on(day: Day) {
    let known = this.days.get(day);
    if (!known) this.days.set(day, (known = { streams: new Map(), members: new Map() }));
    return known;
  }
}

const NOTHING = {
  orders: 0,
  changes: 0,
  cancellations: 0,
  trades: 0,
  aggressiveTrades: 0,
  selfTrades: 0,
  reportedTrades: 0,
  orderVolume: 0n,
  volume: 0n,
  reportedVolume: 0n,
};
