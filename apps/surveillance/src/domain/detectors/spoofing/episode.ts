import { opposite, type PartyEvidence, type Side, type TradeEvidence } from '#lib/contracts';
import {
  addSeconds,
  earliest,
  type Instant,
  laterOf,
  present,
  roughSeconds,
  secondsBetween,
} from '#lib/values';
import { isAuction } from '../../trade-facts.js';
import type { Market, OpenOrder } from '../market.js';
import {
  areColleagues,
  chanceWithin,
  isSameHand,
  likeSide,
  type Someone,
  USUAL_SECONDS,
} from '../parties.js';
import { isBetter, quantityOf, type Withdrawal } from './withdrawal.js';

/** Orders that come and go within this time of each other are moved in step. */
const IN_STEP_SECONDS = 1;
/** No clock of a trader or a log tells closer events apart. */
const LEAST_GAP_SECONDS = 0.05;

/** What one hand showed on one side, and then withdrew in one go. */
export interface Display {
  last: Withdrawal;
  orders: Withdrawal[];
  shown: number;
  since: Instant;
}

/** A fill on the other side, of the same hand or of a colleague. */
export interface Fill {
  trade: TradeEvidence;
  side: Side;
  party: PartyEvidence;
}

const isNear = (one: number, other: number): boolean => Math.abs(one - other) <= IN_STEP_SECONDS;

export const movesWith = (one: Withdrawal, other: Withdrawal): boolean =>
  one.instrument === other.instrument &&
  (isSameHand(one, other) ||
    (isNear(one.from, other.from) && isNear(one.until, other.until) && areColleagues(one, other)));

/** Only orders that stood at one time add up: one order that is entered again and again is not a larger one. */
export function displayOf(last: Withdrawal, candidates: readonly Withdrawal[]): Display {
  // An untidy log may withdraw an order before it enters it.
  const orders = candidates.filter(
    (one) => one === last || (one.side === last.side && one.until >= last.from && movesWith(one, last)),
  );
  const together = orders.filter(
    (one) => one === last || (one.orderId !== last.orderId && !isReplacedIn(orders, one)),
  );
  const since = present(earliest(together.map(({ enteredAt }) => enteredAt)), "a display's start");
  return { last, orders: together, shown: quantityOf(together), since };
}

const isReplacedIn = (orders: readonly Withdrawal[], one: Withdrawal): boolean =>
  orders.some(
    (later) =>
      later.marketSequence > one.marketSequence && later.from >= one.until && later.from < later.until,
  );

/** The open orders on that side of the hand, and those that colleagues entered in step with the display. */
export function openBeside(
  { last, orders }: Display,
  side: Side,
  market: Market,
  levels: number,
): OpenOrder[] {
  const book = market.book(last.instrument);
  const isInStep = ({ placedAt }: OpenOrder): boolean => {
    const placed = roughSeconds(placedAt);
    return isNear(placed, last.from) || isNear(placed, (orders[0] ?? last).from);
  };
  const found: OpenOrder[] = [];
  for (const open of book.ordersOf(last.member, side)) {
    if (open.standing === 'dormant' || open.limit === undefined) continue;
    const isOwn = isSameHand(open, last);
    if (!isOwn && !areColleagues(open, last)) continue;
    const isVisible = isOwn && book.levelsBefore(side, open.limit) <= levels;
    if (isVisible || isInStep(open)) found.push(open);
  }
  return found;
}

function fillsOf(
  { last }: Display,
  market: Market,
  from: Instant,
  isTheirs: (party: Someone) => boolean,
): Fill[] {
  const theirs = market.tradesOf(last, from, ({ trade }) => isTheirs(trade.buy) || isTheirs(trade.sell));
  return theirs.reverse().flatMap(({ trade }) => {
    const side = likeSide(market, last.instrument, opposite(last.side), trade.instrument);
    const isFill = side && isTheirs(trade[side]) && !isSameHand(trade.buy, trade.sell) && !isAuction(trade);
    return isFill ? { trade, side, party: trade[side] } : [];
  });
}

const sizeOf = ({ trade, party }: Omit<Fill, 'side'>): number => party.orderQuantity ?? trade.quantity;

/** The fills that a display may have been for, and how easily chance would have put one as near its end. */
export interface Benefit {
  fills: Fill[];
  gapSeconds: number;
  chance: number;
}

/** First the hand's own fills, then those of the one colleague who traded nearest the withdrawal. */
export function benefitsOf(display: Display, market: Market, windowSeconds: number): Benefit[] {
  const { last, since } = display;
  const isRelated = (party: Someone): boolean => isSameHand(party, last) || areColleagues(party, last);
  const from = laterOf(since, addSeconds(last.withdrawnAt, -windowSeconds));
  const near = fillsOf(display, market, from, isRelated);
  if (near.length === 0) return [];

  const all = fillsOf(display, market, addSeconds(market.now, -USUAL_SECONDS), isRelated);
  const firstGone = (display.orders[0] ?? last).withdrawnAt;
  const gapOf = ({ trade: { at } }: Fill): number =>
    Math.max(0, secondsBetween(at, firstGone), secondsBetween(last.withdrawnAt, at));
  const nearest = (fills: Fill[]): Fill | undefined =>
    fills.reduce<Fill | undefined>(
      (best, fill) => (best && gapOf(best) < gapOf(fill) ? best : fill),
      undefined,
    );

  return [true, false].flatMap((isOwn) => {
    const isInGroup = ({ party }: Fill): boolean => isSameHand(party, last) === isOwn;
    const closest = nearest(near.filter(isInGroup));
    if (!closest) return [];
    const isOfEpisode = ({ trade, party }: Fill): boolean =>
      trade.at >= since && isSameHand(party, closest.party);
    const fills = all.filter(isOfEpisode);
    const others = all.filter(
      (fill) => isInGroup(fill) && !isOfEpisode(fill) && sizeOf(fill) * 2 >= sizeOf(closest),
    );
    const decisions = new Set(others.map(({ trade, party }) => party.orderId ?? trade)).size;
    const gapSeconds = gapOf(closest);
    const chance = chanceWithin(
      Math.max(gapSeconds, LEAST_GAP_SECONDS),
      decisions,
      others[0]?.trade.at,
      market.now,
    );
    return [{ fills, gapSeconds, chance }];
  });
}

/** Whole orders and not their fills, or a two-sided trader who is filled for one lot would look lopsided. */
export function sizeOfOrders(fills: readonly Fill[]): number {
  const sizes = new Map(fills.map(({ trade, party }) => [party.orderId ?? trade, sizeOf({ trade, party })]));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

/** The fills against orders that came after the display, at its price or better, and that its owner then took. */
export function againstFollowers({ last, orders, since }: Display, fills: readonly Fill[]): Fill[] {
  return fills.filter(({ trade, side }) => {
    const follower = trade[last.side];
    return (
      trade.instrument === last.instrument &&
      trade.aggressor === side &&
      follower.enteredAt !== undefined &&
      follower.enteredAt >= since &&
      orders.some(
        ({ price, levelsBehind, withdrawnAt }) =>
          levelsBehind === 0 &&
          (follower.enteredAt ?? '') <= withdrawnAt &&
          !isBetter(last.side, Number(price), Number(trade.price)),
      )
    );
  });
}
