import {
  type EventFrom,
  type EventOf,
  OWN_RECORD_CODES,
  type Party,
  type Phase,
  type RefusedCommand,
  type Side,
  type TradeExecuted,
} from '#lib/contracts';
import type { Instant } from '#lib/values';
import {
  type Accepted,
  inBook,
  type OrderName,
  SIDE_CODES,
  SIDES,
  type Surroundings,
  termsOf,
  textOf,
  whose,
} from './common-fields.js';
import type { OrderRecord } from './record.js';

type OrderEvent = EventOf<
  'OrderAccepted' | 'OrderModified' | 'OrderReduced' | 'OrderTriggered' | 'OrderActivated' | 'OrderCancelled'
>;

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
