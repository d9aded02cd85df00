import {
  type PartyEvidence,
  type Side,
  type TradeEvidence,
  UNKNOWN_MEMBER,
  UNKNOWN_TRADER,
} from '#lib/contracts';
import { type Instant, secondsBetween } from '#lib/values';
import { counted } from './scoring.js';
import type { Market } from './market.js';

export type Someone = Pick<PartyEvidence, 'member' | 'trader' | 'owner' | 'account'>;

export const SIDES = ['buy', 'sell'] as const;

export const isAnonymous = ({ member }: Someone): boolean =>
  member === UNKNOWN_MEMBER.buy || member === UNKNOWN_MEMBER.sell;

const traderOf = ({ trader }: Someone): string | undefined =>
  trader === UNKNOWN_TRADER ? undefined : trader;

/** One beneficial owner, or else one trader of one member. Where a source names no traders, one member. */
export const isSameHand = (one: Someone, other: Someone): boolean =>
  one.owner !== undefined || other.owner !== undefined
    ? one.owner === other.owner
    : one.member === other.member && traderOf(one) === traderOf(other);

/** Without an owner or a trader, a member's orders may be those of any number of clients. */
export const isKnownHand = (one: Someone): boolean => (one.owner ?? traderOf(one)) !== undefined;

/** Two traders of one member who may act in one interest: both for the member, or both for clients not named. */
export const areColleagues = (one: Someone, other: Someone): boolean =>
  one.member === other.member &&
  one.owner === undefined &&
  other.owner === undefined &&
  (one.account === 'client') === (other.account === 'client');

/** As the subject of an alert. */
export const handOf = (one: Someone): string[] =>
  one.owner === undefined ? [one.member, traderOf(one) ?? UNKNOWN_TRADER] : [one.owner];

export const nameOf = (one: Someone): string => one.owner ?? traderOf(one) ?? one.member;

export const membersOf = (suspects: readonly Someone[]): string[] =>
  [...new Set(suspects.map(({ member }) => member))].sort();

export const pastTense = (side: Side): string => (side === 'buy' ? 'bought' : 'sold');

/** The decisions behind these fills: their orders, or each fill where its order is not known. */
export const orderCount = (trades: readonly TradeEvidence[], side: Side): number =>
  new Set(trades.map((trade) => trade[side].orderId ?? trade)).size;

/** Fills are called orders only where the orders are known. */
export const inOrders = (trades: readonly TradeEvidence[], side: Side): string =>
  trades.every((trade) => trade[side].orderId !== undefined)
    ? counted(orderCount(trades, side), 'order')
    : counted(trades.length, 'trade');

/**
 * The side of `other` that goes the same way as `side` of `instrument`, both being of one product: buying a put is
 * like selling a call. A strategy is like nothing but itself.
 */
export function likeSide(market: Market, instrument: string, side: Side, other: string): Side | undefined {
  if (instrument === other) return side;
  const [one, two] = [market.instrument(instrument), market.instrument(other)];
  if (!one || !two || 'legs' in one || 'legs' in two) return undefined;
  return (one.right === 'put') === (two.right === 'put') ? side : side === 'buy' ? 'sell' : 'buy';
}

/** A party's usual pace is taken from this much of the past. */
export const USUAL_SECONDS = 600;

/** The chance that one who has lately made so many decisions to trade makes another within so many seconds. */
export function chanceWithin(
  seconds: number,
  decisions: number,
  oldest: Instant | undefined,
  now: Instant,
): number {
  // Early in the day, or in a burst, they all lie in less time.
  const span = oldest === undefined ? USUAL_SECONDS : Math.max(1, secondsBetween(oldest, now));
  return 1 - Math.exp(-seconds * Math.max((decisions + 1) / USUAL_SECONDS, (decisions - 2) / span));
}
