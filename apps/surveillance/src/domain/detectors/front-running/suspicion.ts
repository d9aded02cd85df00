import { opposite, type PartyEvidence, type Side, type TradeEvidence } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { addSeconds, groupBy, present, secondsBetween } from '#lib/values';
import { isAuction, isOwnAccount } from '../../trade-facts.js';
import type { Market } from '../market.js';
import { chanceWithin, handOf, isSameHand, likeSide, orderCount, USUAL_SECONDS } from '../parties.js';
import { volumeOf } from '../stake.js';

export const MAX_TRADES = 20;
/** Within a second, many react to the same news. */
const LEAST_LEAD_SECONDS = 1;

/** A trader's fills for its member just before a large order of one of the member's clients, and what followed. */
export interface Suspicion {
  trader: PartyEvidence;
  side: Side;
  ahead: TradeEvidence[];
  position: number;
  leadSeconds: number;
  /** That the member's usual dealing for itself puts such a trade so shortly before. */
  chance: number;
  /** What the trader usually deals the other way. */
  usualPerSecond: number;
  client: { side: Side; size: number; first: TradeEvidence; last: TradeEvidence };
  unwinding: TradeEvidence[];
  unwound: number;
}

export const sizeOf = (trade: TradeEvidence, side: Side): number =>
  trade[side].orderQuantity ?? trade.quantity;

/** One for each trader and instrument in which the client's member has just built a position the client's way. */
export function suspicionsAt(
  first: TradeEvidence,
  clientSide: Side,
  market: Market,
  maxLeadSeconds: number,
): Suspicion[] {
  const { member, enteredAt = first.at } = first[clientSide];
  const isOwn = (party: PartyEvidence): boolean => party.member === member && isOwnAccount(party);
  const own = market
    .tradesOf(
      { member },
      addSeconds(first.at, -USUAL_SECONDS),
      ({ trade }) => isOwn(trade.buy) || isOwn(trade.sell),
    )
    .map(({ trade }) => trade)
    .reverse();
  if (own.length === 0) return [];

  const from = addSeconds(enteredAt, -maxLeadSeconds);
  const alike = own.flatMap((trade) => {
    const side = likeSide(market, first.instrument, clientSide, trade.instrument);
    return side && isOwn(trade[side]) && !isAuction(trade) ? { trade, side } : [];
  });
  // A quote that was hit, or an order entered long before, was no decision made in view of the client's order.
  const before = alike.filter(({ trade, side }) => {
    const { orderType, enteredAt: decidedAt = trade.at } = trade[side];
    return decidedAt >= from && trade.at <= enteredAt && (orderType !== 'quote' || trade.aggressor === side);
  });

  const groups = groupBy(before, ({ trade, side }) => keyOf(trade.instrument, ...handOf(trade[side])));
  return [...groups.values()].flatMap((group) => {
    const { trade: latest, side } = present(group.at(-1), 'a trade ahead');
    const [trader, otherSide] = [latest[side], opposite(side)];
    const against = own.filter(
      (trade) =>
        trade.instrument === latest.instrument &&
        isOwn(trade[otherSide]) &&
        isSameHand(trade[otherSide], trader),
    );
    // What it had dealt back already is no part of the position.
    const isSinceThen = (trade: TradeEvidence): boolean =>
      volumeOf(against.filter(({ marketSequence }) => marketSequence > trade.marketSequence)) <
      trade.quantity;
    const ahead = group.map(({ trade }) => trade).filter(isSinceThen);
    const position = volumeOf(ahead);
    if (!ahead.includes(latest) || position < market.activity.in(latest.instrument).typicalTradeSize)
      return [];

    const others = alike.flatMap(({ trade }) =>
      !ahead.includes(trade) && sizeOf(trade, side) * 2 >= sizeOf(latest, side) ? trade : [],
    );
    const leadSeconds = secondsBetween(latest.at, enteredAt);
    const chance = chanceWithin(
      Math.max(LEAST_LEAD_SECONDS, leadSeconds),
      orderCount(others, side),
      others[0]?.at,
      first.at,
    );
    return {
      trader,
      side,
      ahead: ahead.slice(-MAX_TRADES),
      position,
      leadSeconds,
      chance,
      usualPerSecond: volumeOf(against) / USUAL_SECONDS,
      client: { side: clientSide, size: sizeOf(first, clientSide), first, last: first },
      unwinding: [],
      unwound: 0,
    };
  });
}

/** Adds the trade if it fills the client's order or unwinds the position, and says whether it did. */
export function follow(suspicion: Suspicion, trade: TradeEvidence): boolean {
  const { client, trader, side, ahead, unwinding } = suspicion;
  const [own, ordered] = [trade[opposite(side)], client.first[client.side]];
  const isClients =
    trade.instrument === client.first.instrument &&
    trade[client.side].member === ordered.member &&
    ordered.orderId !== undefined &&
    trade[client.side].orderId === ordered.orderId;
  const isUnwinding =
    isOwnAccount(own) && isSameHand(own, trader) && trade.instrument === ahead[0]?.instrument;
  if (isClients) client.last = trade;
  if (isUnwinding) suspicion.unwound += trade.quantity;
  if (isUnwinding && unwinding.length < MAX_TRADES) unwinding.push(trade);
  return isClients || isUnwinding;
}
