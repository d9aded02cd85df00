import { z } from 'zod';
import { envelope, id, orderAccepted, orderCancelled, streamOf } from '#lib/contracts';
import { type Database, Listing } from '#lib/database';
import { EVERYONE, listRoute } from '#lib/service-kit';
import { addSeconds } from '#lib/values';
import { journal, readerOf } from '../journal.js';
import { seenBy, tradeView } from '../trades/trade-view.js';
import { trades } from '../trades/trades.read-model.js';
import { occurrenceOf, type OrderRecord } from './order-record.js';
import { findOrder, isOnePlacing, occurrence, whoseOrder } from './orders.api.js';
import { orders, orderSteps } from './orders.read-model.js';

const { side, price, quantity, remaining, reason } = orderCancelled.shape;
const step = z
  .looseObject({ ...envelope.shape, price, quantity })
  .extend(
    z
      .object({
        side,
        remaining,
        reason,
        tradeId: tradeView.shape.tradeId,
        unknown: orderAccepted.shape.unknown,
      })
      .partial().shape,
  )
  .describe('An event of the market topic, with all its fields.');

const SECONDS_OF_DISORDER = 3600;

/** In order: where its stream has the order's events. */
async function sequencesOf(database: Database, found: OrderRecord): Promise<number[]> {
  const { orderId, member, occurrence: own, product } = found;
  const name = { orderId, member, occurrence: own };
  // An order that a log never showed being placed has no time.
  const { at } = found as Partial<OrderRecord>;
  const recent = { since: at && addSeconds(at, -SECONDS_OF_DISORDER) };
  const sides = (await orders.find(database, name, recent)).filter((other) => isOnePlacing(found, other));
  const ends = sides.flatMap((one: Partial<OrderRecord>) =>
    [one.acceptedSequence ?? [], one.cancelledSequence ?? []].flat(),
  );
  const steps = await orderSteps.find(database, name, recent);
  const stream = streamOf(found);
  const party = own ? undefined : member;
  const eitherSide = [
    { product, buyOrderId: orderId, buyer: party },
    { product, sellOrderId: orderId, seller: party },
  ];
  const fills = (await trades.find(database, eitherSide, recent)).filter(
    ({ trade, ...row }) =>
      streamOf(row) === stream &&
      (!own || [trade.buy, trade.sell].some(({ serial }) => occurrenceOf(stream, serial) === own)),
  );
  const later = [...steps, ...fills]
    .map(({ sequence }) => sequence)
    .filter((one) => own || one > found.acceptedSequence);
  return [...new Set([...ends, ...later])].sort((one, other) => one - other);
}

export const listOrderHistory = listRoute({
  name: 'OrderHistory.history',
  path: 'GET /v1/orders/:orderId/history',
  roles: EVERYONE,
  summary: 'Every event of an order or quote, with its trades and their reversals and replacements',
  params: { orderId: id },
  item: step,
  filters: { member: whoseOrder, occurrence },
  async read({ params: { orderId }, query, reader }, { database }) {
    const found = await findOrder(database, { orderId, member: query.member, occurrence: query.occurrence });
    const all = await sequencesOf(database, found);
    return new Listing(query, async ({ limit, cursor, order }) => {
      const isAhead = (sequence: number): boolean =>
        cursor === undefined || (order === 'asc' ? sequence > Number(cursor) : sequence < Number(cursor));
      const ahead = (order === 'asc' ? all : all.toReversed()).filter(isAhead);
      const sequences = ahead.slice(0, limit);
      const events = await journal.pick(readerOf(database), streamOf(found), sequences);
      // A step does not name its stream, so one of an earlier order with this id can point at a stranger's event.
      const items = events.flatMap((event): object[] => {
        if (event.type !== 'TradeExecuted')
          return 'orderId' in event && event.orderId === orderId && event.member === found.member
            ? [event]
            : [];
        return [event.buy, event.sell].some((party) => party.orderId === orderId)
          ? [seenBy(reader, event)]
          : [];
      });
      return {
        items: order === 'asc' ? items : items.reverse(),
        next: ahead.length > limit ? String(sequences.at(-1)) : null,
      };
    });
  },
});
