import { z } from 'zod';
import { id, orderStatus, side } from '#lib/contracts';
import type { Database } from '#lib/database';
import { EVERYONE, memberScope, notFound, Problem, readRoute, tableRoute } from '#lib/service-kit';
import { type OrderRecord, orderView, viewOf } from './order-record.js';
import { orders } from './orders.read-model.js';

export const whoseOrder = id.optional().describe('Needed only if several members have used the id.');
const whichOrder = z.strictObject({
  member: whoseOrder,
  side: side.optional().describe('Picks one side of a quote; the bid comes first.'),
});
type OrderName = z.infer<typeof whichOrder> & { orderId: string };

/** Order ids are unique only within a member. */
export async function findOrder(database: Database, name: OrderName): Promise<OrderRecord> {
  // One more than the two sides of a quote.
  const paging = { limit: 3, order: 'asc' } as const;
  const { items } = await orders.list(database, paging, name, (row) => row).read(paging);
  const [order] = items;
  if (!order) throw notFound(`order "${name.orderId}"`);
  if (items.every(({ member }) => member === order.member)) return order;
  throw new Problem(
    400,
    'ambiguous-order-id',
    `Several members have an order "${name.orderId}". Add ?member=.`,
  );
}

export const listOrders = tableRoute({
  name: 'Orders.list',
  path: 'GET /v1/orders',
  roles: EVERYONE,
  summary: 'Orders, and each side of a quote, as they stand now',
  item: orderView,
  filters: {
    member: id.optional(),
    trader: id.optional(),
    owner: id.optional(),
    product: id.optional(),
    instrument: id.optional(),
    orderId: id.optional(),
    status: orderStatus.optional(),
  },
  table: orders,
  period: 'at',
  view: viewOf,
});

export const getOrder = readRoute({
  name: 'Orders.get',
  path: 'GET /v1/orders/:orderId',
  roles: EVERYONE,
  summary: 'One order as it stands now',
  params: { orderId: id },
  query: whichOrder,
  returns: orderView,
  read: async ({ caller, params, query }, { database }) =>
    viewOf(await findOrder(database, { ...query, ...params, member: memberScope(caller, query.member) })),
});
