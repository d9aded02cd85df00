import {
  type Account,
  type EventFrom,
  type EventOf,
  OWN_RECORD_CODES,
  type Party,
  type Phase,
  productBehind,
  type RefusedCommand,
  type Side,
  type TradeExecuted,
  UNKNOWN_MEMBER,
  UNKNOWN_TRADER,
} from '#lib/contracts';
import type { Instant, TimeZone } from '#lib/values';
import type { OrderRecord } from './record.js';

export type Accepted = EventOf<'OrderAccepted'>;
type OrderEvent = EventOf<
  'OrderAccepted' | 'OrderModified' | 'OrderReduced' | 'OrderTriggered' | 'OrderActivated' | 'OrderCancelled'
>;

export interface OrderName {
  stream: string;
  member: string;
  orderId: string;
  side: Side;
  serial?: number;
  remaining?: number;
}

/** A refusal has no place in its stream, and may not even name one. */
export interface Moment {
  at: Instant;
  product?: string;
  instrument?: string;
  sequence?: number;
}

/** What a record needs that its event does not say. */
export interface Surroundings {
  zone: TimeZone;
  mic?: string;
  leiOf(member: string): string | undefined;
  isinOf(instrument: string): string | undefined;
  currencyOf(product: string): string | undefined;
  acceptanceOf(order: OrderName): Accepted | undefined;
  phaseOf(moment: Moment): Phase | 'halted' | undefined;
  /** The order books for which a change of phase gets a record. */
  booksOf(stream: string): readonly string[];
}

const SIDES = ['buy', 'sell'] as const;
const SIDE_CODES = { buy: 'BUYI', sell: 'SELL' };
const VALIDITY_CODES = { day: 'DAVY', gtc: 'GTCV', gtd: 'GTDV', ioc: 'IOCV', fok: 'FOKV' };
const CANCEL_CODES = {
  member: 'CAME',
  replaced: 'CAME',
  'not-filled': 'CAMO',
  'self-match': 'CAMO',
  expired: 'EXPI',
};
const EVENT_CODES = {
  OrderAccepted: 'NEWO',
  OrderModified: 'REME',
  OrderReduced: 'REMA',
  OrderTriggered: 'TRIG',
  OrderActivated: 'CHMO',
};
const AUCTION_PHASES: Partial<Record<TradeExecuted['origin'], Phase>> = {
  'opening-auction': 'opening',
  'closing-auction': 'closing-auction',
  continuous: 'trading',
};

const isOrderEvent = (event: EventFrom<'matching'>): event is OrderEvent =>
  event.type in EVENT_CODES || event.type === 'OrderCancelled';

const textOf = (value: number | boolean | undefined): string | undefined => value?.toString();

/** The orders whose acceptance the records of an event or a refusal draw on. */
export function ordersIn(step: EventFrom<'matching'> | RefusedCommand): OrderName[] {
  if ('command' in step) {
    const { product: stream = '', member, command } = step;
    const isChange = command.type === 'modifyOrder' || command.type === 'cancelOrder';
    return isChange ? SIDES.map((side) => ({ stream, member, orderId: String(command.orderId), side })) : [];
  }
  if (isOrderEvent(step)) return [nameOf(step)];
  return step.type === 'TradeExecuted' ? SIDES.flatMap((side) => filledOrder(step, side) ?? []) : [];
}

/** Spelt out here and below, as a spread for each record would double an export's cost. */
const nameOf = ({ product: stream, member, orderId, side, serial }: OrderEvent): OrderName => ({
  stream,
  member,
  orderId,
  side,
  serial,
});

function filledOrder(trade: TradeExecuted, side: Side): OrderName | undefined {
  const { member, orderId, serial, remaining, orderSide = side } = trade[side];
  if (orderId === undefined || remaining === undefined || trade.kind !== 'regular') return undefined;
  return { stream: trade.product, member, orderId, side: orderSide, serial, remaining };
}

/** Regulation (EU) 2017/580, Annex: one record for each order that an event concerns. Field 15 is left to the caller. */
export function recordsOf(event: EventFrom<'matching'>, around: Surroundings): OrderRecord[] {
  if (isOrderEvent(event)) return [ofOrder(event, around)];
  switch (event.type) {
    case 'TradeExecuted':
      return SIDES.map((side) => ofTrade(event, side, around));
    case 'CrossRequested':
      return [
        {
          ...inBook(event, around),
          ...whose(event, undefined, around),
          event: OWN_RECORD_CODES.crossRequest,
          orderId: event.requestId,
          quantity: textOf(event.quantity),
          routing: event.counterparty && (around.leiOf(event.counterparty) ?? event.counterparty),
        },
      ];
    case 'PhaseChanged':
    case 'TradingHalted':
    case 'TradingResumed': {
      const named = 'instrument' in event ? event.instrument : undefined;
      return around
        .booksOf(event.product)
        .filter((instrument) => instrument === (named ?? instrument))
        .map((instrument) => ({
          ...inBook({ ...event, instrument }, around),
          event: OWN_RECORD_CODES.phaseChange,
          about: {},
        }));
    }
    default:
      return [];
  }
}

function inBook(moment: Moment, around: Surroundings): Partial<OrderRecord> {
  const { at, product = '', instrument } = moment;
  return {
    at,
    mic: around.mic,
    orderBook: instrument,
    isin: instrument && around.isinOf(instrument),
    currency: around.currencyOf(productBehind(product)),
    priceNotation: 'MONE',
    quantityNotation: 'UNIT',
    phase: around.phaseOf(moment),
  };
}

type Codes = Pick<Accepted, 'client' | 'decisionMaker' | 'algorithm' | 'unknown'>;

/** The member's own id stands in for an LEI, the owner for a client code, and the trader for an algorithm. */
function whose(
  party: { member: string; trader?: string; owner?: string; account?: Account },
  codes: Codes | undefined,
  around: Surroundings,
): OrderRecord {
  const member =
    party.member === UNKNOWN_MEMBER.buy || party.member === UNKNOWN_MEMBER.sell ? undefined : party.member;
  const trader = party.trader === UNKNOWN_TRADER ? undefined : party.trader;
  const account = codes?.unknown?.includes('account') ? undefined : party.account;
  return {
    entity: member && (around.leiOf(member) ?? member),
    client: codes?.client ?? party.owner,
    decisionMaker: codes?.decisionMaker,
    executor: codes?.algorithm ?? trader,
    capacity: account && (account === 'client' ? 'AOTC' : 'DEAL'),
    providesLiquidity: account && String(account === 'market-maker'),
    about: { member, trader, owner: party.owner },
  };
}

type Terms = Pick<
  Accepted,
  'at' | 'expiresOn' | 'restriction' | 'smpId' | 'stopPrice' | 'unknown' | 'serial'
> &
  Partial<Pick<Accepted, 'validity'>>;

/** What holds for an order's whole life. */
function termsOf(
  orderType: string | undefined,
  terms: Terms | undefined,
  { zone }: Surroundings,
): Partial<OrderRecord> {
  const orderClass = orderType && (orderType === 'stop' ? 'STOP' : 'LMTO');
  if (!terms) return { orderType, orderClass };
  const { at, restriction, unknown = [] } = terms;
  const isImmediate = restriction === 'ioc' || restriction === 'fok';
  const validity = isImmediate ? restriction : unknown.includes('validity') ? undefined : terms.validity;
  const entryDay = unknown.includes('enteredAt') ? undefined : zone.dayOf(at);
  const lastDay = validity === 'day' ? entryDay : terms.expiresOn;
  // Another engine may have order types and flags of which its log says nothing.
  const unlessObserved = terms.serial === undefined && !terms.unknown ? 'false' : undefined;
  return {
    orderType,
    orderClass,
    validity: validity && VALIDITY_CODES[validity],
    restriction:
      restriction === 'closing-auction' ? `VFAR,${OWN_RECORD_CODES.closingAuctionOnly}` : undefined,
    validUntil: lastDay && lastInstantOf(zone, lastDay),
    receivedOn: entryDay && at.slice(0, 10),
    stopPrice: terms.stopPrice,
    passiveOnly: unlessObserved,
    preventsSelfMatch: terms.smpId === undefined ? unlessObserved : 'true',
  };
}

let latestEnd = { zone: undefined as TimeZone | undefined, day: '', end: '' };

/** Working one out takes longer than all the rest of a record. */
function lastInstantOf(zone: TimeZone, day: string): Instant {
  if (latestEnd.zone !== zone || latestEnd.day !== day)
    latestEnd = { zone, day, end: zone.lastInstantOf(day) };
  return latestEnd.end;
}

function ofOrder(event: OrderEvent, around: Surroundings): OrderRecord {
  const accepted = event.type === 'OrderAccepted' ? event : around.acceptanceOf(nameOf(event));
  const isCancelled = event.type === 'OrderCancelled';
  const remaining = event.type === 'OrderAccepted' ? event.quantity : isCancelled ? 0 : event.remaining;
  const isWaiting =
    event.type === 'OrderAccepted'
      ? event.dormant === true
      : event.orderType === 'stop' && event.type !== 'OrderTriggered';
  const isActive =
    !isCancelled && !isWaiting && !(event.type === 'OrderAccepted' && event.orderType === 'stop');
  const record: OrderRecord = Object.assign(
    whose(event, accepted, around),
    inBook(event, around),
    termsOf(event.orderType, accepted, around),
    {
      event: isCancelled ? CANCEL_CODES[event.reason] : EVENT_CODES[event.type],
      orderId: event.orderId,
      priorityAt: priorityAfter(event, accepted),
      limitPrice: event.price,
      side: SIDE_CODES[event.side],
      status: statusOf(event.orderType, isActive),
      quantity: textOf(event.quantity),
      remaining: textOf(remaining),
      displayed: textOf(isActive ? remaining : 0),
    },
  );
  if (isCancelled) record.about.reason = event.reason;
  return record;
}

const statusOf = (orderType: string | undefined, isActive: boolean): string =>
  !isActive ? 'INAC' : orderType === 'quote' ? 'FIRM' : 'ACTI';

function priorityAfter(event: OrderEvent, accepted: Accepted | undefined): Instant | undefined {
  switch (event.type) {
    case 'OrderAccepted':
      return lastEntry(event.at, event);
    case 'OrderModified':
      return event.newEntry ? event.at : lastEntry(event.previous.enteredAt, accepted);
    case 'OrderCancelled':
      return lastEntry(event.enteredAt, accepted);
    case 'OrderReduced':
      return undefined;
    default:
      return event.at;
  }
}

/** An order that was there before its log starts has only a stand-in. */
const lastEntry = (enteredAt: Instant, accepted: Accepted | undefined): Instant | undefined =>
  accepted?.at === enteredAt && accepted.unknown?.includes('enteredAt') ? undefined : enteredAt;

function ofTrade(trade: TradeExecuted, side: Side, around: Surroundings): OrderRecord {
  const party: Party = trade[side];
  const order = filledOrder(trade, side);
  const accepted = order && around.acceptanceOf(order);
  const common = inBook(trade, around);
  const orderType = party.orderType ?? (trade.origin === 'reported' ? 'reported' : undefined);
  const record: OrderRecord = Object.assign(
    whose(party, accepted, around),
    common,
    termsOf(orderType, accepted, around),
    {
      orderId: party.orderId,
      side: SIDE_CODES[side],
      tradePrice: trade.price,
      tradedQuantity: textOf(trade.quantity),
      tradeId: trade.tradeId,
    },
  );
  if (trade.kind !== 'regular') {
    record.about.reason = trade.caseId;
    return { ...record, event: OWN_RECORD_CODES[trade.kind], strategyLink: trade.originalTradeId };
  }
  record.about.strategy = party.strategy;
  return Object.assign(record, {
    event: party.remaining ? 'PARF' : 'FILL',
    priorityAt: party.enteredAt,
    limitPrice: party.limit,
    status: party.strategy === undefined ? statusOf(orderType, true) : 'IMPL',
    quantity: textOf(party.orderQuantity),
    remaining: textOf(party.remaining),
    displayed: textOf(party.remaining),
    aggression: trade.aggressor && (trade.aggressor === side ? 'AGRE' : 'PASV'),
    strategyLink: trade.synthetic && trade.matchId,
    routing: party.strategy,
    phase: AUCTION_PHASES[trade.origin] ?? common.phase,
  });
}

type QuoteSide = Partial<Pick<Accepted, 'price' | 'quantity'>>;
type Sent = Partial<Accepted> & { quoteId?: string; requestId?: string; bid?: QuoteSide; ask?: QuoteSide };

/** A refused quote gives a record for each of its sides. */
export function recordsOfRefusal(refusal: RefusedCommand, around: Surroundings): OrderRecord[] {
  const { at, product, member, message, command } = refusal;
  const sent = command as Sent;
  const changed = ordersIn(refusal)
    .map((order) => around.acceptanceOf(order))
    .find((accepted) => accepted !== undefined && accepted.at <= at);
  const isNew = command.type === 'placeOrder' || command.type === 'placeQuote';
  const isOwnEngine = refusal.code !== 'rejected-by-venue';
  const orders: Sent[] =
    command.type === 'placeQuote'
      ? SIDES.flatMap((side) => {
          const quoted = side === 'buy' ? sent.bid : sent.ask;
          return quoted ? { ...sent, ...quoted, side, orderType: 'quote', account: 'market-maker' } : [];
        })
      : [sent];
  return (orders.length > 0 ? orders : [sent]).map((order) => {
    const { price, stopPrice, side = changed?.side, instrument = changed?.instrument } = order;
    const priced =
      stopPrice === undefined
        ? price === undefined
          ? 'market'
          : 'limit'
        : price === undefined
          ? 'stop'
          : 'oco';
    const terms = {
      validity: isOwnEngine ? ('day' as const) : undefined,
      ...order,
      at,
      unknown: isOwnEngine ? undefined : [],
    };
    const party = whose({ ...changed, ...order, member }, changed ?? order, around);
    return {
      ...party,
      ...inBook({ at, product, instrument }, around),
      ...(isNew
        ? termsOf(order.orderType ?? priced, terms, around)
        : termsOf(changed?.orderType, changed, around)),
      event: isNew ? 'REMO' : OWN_RECORD_CODES.refusedRequest,
      orderId: order.orderId ?? order.quoteId ?? order.requestId,
      limitPrice: price,
      side: side && SIDE_CODES[side],
      quantity: textOf(order.quantity),
      ...(isNew && { status: 'INAC', remaining: '0', displayed: '0' }),
      about: { ...party.about, reason: message },
    };
  });
}
