import {
  type DaySummary,
  type InstrumentDay,
  type PairDay,
  type PartyDay,
  type PositionDay,
  type Product,
  type Side,
  type TradeEvidence,
  UNKNOWN_MEMBER,
} from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import { type Day, epochSeconds } from '#lib/values';
import { entryGapSeconds, hasEqualOrders, isInsideSpread } from '../../trade-facts.js';
import { holderIn, inBrief, isMarketMaking, keyOfHolder, keyOfParty, largest } from '../holders.js';
import { KEPT, peakOf, trimmed, volumeOf } from './day-summary.js';

const STEP_SECONDS = 900;
const MEETING_SECONDS = 5;
/** In a busy product only large trades open further entries, and beyond the second figure none does. */
const OPEN_TO_ALL = 256;
const MOST_ENTRIES = 4096;
const SIDES = ['buy', 'sell'] as const;

type Totals = Pick<DaySummary, 'tradingDay' | 'trades' | 'volume' | 'meetings'>;
type Instrument = InstrumentDay & { last: TradeEvidence; priceBefore?: number };
type Step = PositionDay['steps'][number];

/** The last step if the second falls into it, and else a new one. */
function stepAt(steps: Step[], second: number): Step {
  const quarter = Math.floor(second / STEP_SECONDS);
  let step = steps.findLast(([last]) => Math.floor(last / STEP_SECONDS) <= quarter);
  if (!step || Math.floor(step[0] / STEP_SECONDS) < quarter)
    steps.splice(step ? steps.indexOf(step) + 1 : 0, 0, (step = [second, 0, 0]));
  step[0] = Math.max(step[0], second);
  return step;
}

/** Adds up one stream's trading day. It is a cache: `recall` fills and empties it just as `react` does. */
export class DayTally {
  private readonly totals: Table<Totals>;
  private readonly parties: Table<PartyDay>;
  private readonly pairs: Table<PairDay>;
  private readonly positions: Table<PositionDay>;
  private readonly instruments: Table<Instrument>;
  private readonly retold: Table<string>;

  constructor(state: State) {
    this.totals = state.table('day-totals');
    this.parties = state.table('day-parties');
    this.pairs = state.table('day-pairs');
    this.positions = state.table('day-positions');
    this.instruments = state.table('day-instruments');
    this.retold = state.table('day-retold');
  }

  /** That of the trades in it. */
  get day(): Day | undefined {
    return this.totals.get('')?.tradingDay;
  }

  get hasOrders(): boolean {
    return this.parties.size > 0;
  }

  /** The streams whose trades are counted here again. */
  get retells(): string[] | undefined {
    return this.retold.size > 0 ? [...this.retold.values()].sort() : undefined;
  }

  noteRetold(stream: string): void {
    this.retold.set(stream, stream);
  }

  order(member: string): void {
    if (member === UNKNOWN_MEMBER.buy || member === UNKNOWN_MEMBER.sell) return;
    const party = this.parties.get(member) ?? newParty('member', member);
    party.orders++;
    this.parties.set(member, party);
  }

  trade(trade: TradeEvidence, tradingDay: Day, isCleared: () => boolean): void {
    const totals = this.totals.get('') ?? { tradingDay, trades: 0, volume: 0, meetings: 0 };
    totals.trades++;
    totals.volume += trade.quantity;
    const isLarge = trade.quantity * totals.trades >= 2 * totals.volume;
    const second = epochSeconds(trade.at);
    for (const side of SIDES) {
      this.countSide(trade, side, isLarge);
      if (!isMarketMaking(trade[side])) this.movePosition(trade, side, second, isLarge);
    }
    if (!trade.madeUpPrice) {
      this.notePrice(trade, second);
      if (this.countPair(trade, isLarge, isCleared)) totals.meetings++;
    }
    this.totals.set('', totals);
  }

  summary(tradingDay: Day, { currency, multiplier }: Product): DaySummary {
    const { trades = 0, volume = 0, meetings = 0 } = this.totals.get('') ?? {};
    const instruments = largest(this.instruments.entries(), volumeOf, KEPT.instruments);
    const volumes = new Map(instruments.map((one) => [one.instrument, volumeOf(one)]));
    const isMutual = ({ buyer, seller, quantity }: PairDay): boolean =>
      2 * quantity >=
      Math.max(
        this.parties.get(keyOfHolder(buyer))?.bought ?? 0,
        this.parties.get(keyOfHolder(seller))?.sold ?? 0,
      );
    const isSizeable = (position: PositionDay): boolean =>
      50 * peakOf(position) >= (volumes.get(position.instrument) ?? Infinity);
    return trimmed({
      tradingDay,
      currency,
      multiplier,
      trades,
      volume,
      meetings,
      parties: [...this.parties.values()],
      pairs: [...this.pairs.values()].filter((pair) => pair.meetings > 0 || isMutual(pair)),
      positions: [...this.positions.values()].filter(isSizeable),
      instruments: instruments.map(({ instrument, steps }) => ({ instrument, steps })),
      close: instruments[0] && closeOf(instruments[0]),
    });
  }

  clear(): void {
    for (const table of [
      this.totals,
      this.parties,
      this.pairs,
      this.positions,
      this.instruments,
      this.retold,
    ])
      for (const [key] of [...table.entries()]) table.delete(key);
  }

  private countSide(trade: TradeEvidence, side: Side, isLarge: boolean): void {
    const { member, owner } = trade[side];
    this.count(member, this.parties.get(member) ?? newParty('member', member), side, trade.quantity);
    if (owner === undefined) return;
    const key = keyOfParty({ kind: 'owner', id: owner });
    const party =
      this.parties.get(key) ??
      (hasRoom(this.parties, isLarge, 2048) ? newParty('owner', owner, member) : undefined);
    if (party) this.count(key, party, side, trade.quantity);
  }

  private count(key: string, party: PartyDay, side: Side, quantity: number): void {
    party[side === 'buy' ? 'buys' : 'sells']++;
    party[side === 'buy' ? 'bought' : 'sold'] += quantity;
    this.parties.set(key, party);
  }

  private movePosition(trade: TradeEvidence, side: Side, second: number, isLarge: boolean): void {
    const { instrument, quantity } = trade;
    const key = `${instrument}\u001f${keyOfHolder(trade[side])}`;
    let position = this.positions.get(key);
    if (!position && !hasRoom(this.positions, isLarge)) return;
    position ??= { instrument, holder: holderIn(trade[side]), steps: [], trade: inBrief(trade) };
    if (quantity > position.trade.quantity) position.trade = inBrief(trade);
    stepAt(position.steps, second)[side === 'buy' ? 1 : 2] += quantity;
    this.positions.set(key, position);
  }

  private notePrice(trade: TradeEvidence, second: number): void {
    const known = this.instruments.get(trade.instrument);
    const steps = known?.steps ?? [];
    const step = stepAt(steps, second);
    if (step[0] === second) step[1] = Number(trade.price);
    step[2] += trade.quantity;
    const priceBefore = known && Number(known.last.price);
    this.instruments.set(trade.instrument, { instrument: trade.instrument, steps, last: trade, priceBefore });
  }

  /** Says whether the trade was a meeting. */
  private countPair(trade: TradeEvidence, isLarge: boolean, isCleared: () => boolean): boolean {
    const { instrument, buy, sell, quantity } = trade;
    const [buyer, seller] = [keyOfHolder(buy), keyOfHolder(sell)];
    if (buyer === seller || isMarketMaking(buy) || isMarketMaking(sell)) return false;
    const isMeeting =
      hasEqualOrders(trade) &&
      (entryGapSeconds(trade) ?? Infinity) <= MEETING_SECONDS &&
      isInsideSpread(trade) &&
      !isCleared();
    const key = `${instrument}\u001f${buyer}\u001f${seller}`;
    let pair = this.pairs.get(key);
    if (!pair && !hasRoom(this.pairs, isLarge || isMeeting)) return isMeeting;
    pair ??= {
      instrument,
      buyer: holderIn(buy),
      seller: holderIn(sell),
      quantity: 0,
      turnover: 0,
      meetings: 0,
      trade: inBrief(trade),
    };
    if (pair.meetings === 0 && (isMeeting || quantity > pair.trade.quantity))
      pair.trade = isMeeting ? trade : inBrief(trade);
    pair.quantity += quantity;
    pair.turnover += quantity * Number(trade.price);
    pair.meetings += Number(isMeeting);
    this.pairs.set(key, pair);
    return isMeeting;
  }
}

const hasRoom = ({ size }: Table<unknown>, isLarge: boolean, openToAll = OPEN_TO_ALL): boolean =>
  size < (isLarge ? MOST_ENTRIES : openToAll);

const newParty = (kind: PartyDay['kind'], id: string, via?: string): PartyDay => ({
  kind,
  id,
  via,
  buys: 0,
  sells: 0,
  bought: 0,
  sold: 0,
  orders: 0,
});

/** Where the trade names no aggressor, the buyer is taken to have moved the price up, and the seller down. */
function closeOf({ last, priceBefore }: Instrument): DaySummary['close'] {
  if (priceBefore === undefined || Number(last.price) === priceBefore) return undefined;
  const side = Number(last.price) > priceBefore ? 'buy' : 'sell';
  const isPushed =
    (last.aggressor ?? side) === side && last.origin !== 'closing-auction' && !isMarketMaking(last[side]);
  return isPushed ? { holder: holderIn(last[side]), side, trade: inBrief(last) } : undefined;
}
