import { z } from 'zod';
import { envelope, id, orderCancelled, streamOf } from '#lib/contracts';
import { Listing } from '#lib/database';
import { EVERYONE, listRoute } from '#lib/service-kit';
import { journal, readerOf } from '../journal.js';
import { seenBy, tradeView } from '../trades/trade-view.js';
import { findOrder, occurrence, whoseOrder } from './orders.api.js';

const { side, price, quantity, remaining, reason } = orderCancelled.shape;
const step = z
  .looseObject({ ...envelope.shape, price, quantity })
  .extend(z.object({ side, remaining, reason, tradeId: tradeView.shape.tradeId }).partial().shape)
  .describe('An event of the market topic, with all its fields.');

const SEQUENCES = `
  SELECT sequence FROM (
    SELECT unnest(ARRAY[accepted_sequence, cancelled_sequence]) AS sequence
      FROM matching.orders WHERE order_id = $1 AND member = $2 AND occurrence = $6
    UNION SELECT sequence FROM matching.order_steps WHERE order_id = $1 AND member = $2 AND occurrence = $6
    UNION SELECT sequence FROM matching.trades
      WHERE coalesce(stream, product) = $3 AND ($6 = '' AND (buy_order_id = $1 AND buyer = $2 OR sell_order_id = $1 AND seller = $2)
        OR buy_order_id = $1 AND $3 || ':O' || (trade -> 'buy' ->> 'serial') = $6
        OR sell_order_id = $1 AND $3 || ':O' || (trade -> 'sell' ->> 'serial') = $6)
  ) AS steps`;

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
    const [member, product] = [found.member, streamOf(found)];
    const sql = readerOf(database);
    return new Listing(query, async ({ limit, cursor, order }) => {
      const [beyond, start] = order === 'asc' ? ['>', 0] : ['<', Number.MAX_SAFE_INTEGER];
      const rows = await sql.query<{ sequence: string }>(
        `${SEQUENCES} WHERE sequence ${beyond} $4 ORDER BY sequence ${order} LIMIT $5`,
        [orderId, member, product, cursor ?? start, limit + 1, found.occurrence],
      );
      const sequences = rows.slice(0, limit).map(({ sequence }) => Number(sequence));
      const events = await journal.pick(sql, product, sequences);
      const items = events.map((event) => (event.type === 'TradeExecuted' ? seenBy(reader, event) : event));
      return {
        items: order === 'asc' ? items : items.reverse(),
        next: rows.length > limit ? String(sequences.at(-1)) : null,
      };
    });
  },
});
