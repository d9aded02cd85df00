import {
  type Account,
  type EventOf,
  OWN_RECORD_CODES,
  type Phase,
  productBehind,
  type Side,
  UNKNOWN_MEMBER,
  UNKNOWN_TRADER,
} from '#lib/contracts';
import type { Instant, TimeZone } from '#lib/values';
import type { OrderRecord } from './record.js';

export type Accepted = EventOf<'OrderAccepted'>;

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

export const SIDES = ['buy', 'sell'] as const;
export const SIDE_CODES = { buy: 'BUYI', sell: 'SELL' };
const VALIDITY_CODES = { day: 'DAVY', gtc: 'GTCV', gtd: 'GTDV', ioc: 'IOCV', fok: 'FOKV' };

export const textOf = (value: number | boolean | undefined): string | undefined => value?.toString();

export function inBook(moment: Moment, around: Surroundings): Partial<OrderRecord> {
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
export function whose(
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
export function termsOf(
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
