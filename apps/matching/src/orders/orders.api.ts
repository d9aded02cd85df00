import { z } from 'zod';
import { id, orderStatus, side } from '#lib/contracts';
import type { Database } from '#lib/database';
import { EVERYONE, memberScope, notFound, Problem, readRoute, tableRoute } from '#lib/service-kit';
import { type OrderRecord, orderView, viewOf } from './order-record.js';
import { orders } from './orders.read-model.js';

export const whoseOrder = id.optional().describe('Needed only if several members have used the id.');
export const occurrence = orderView.shape.occurrence;
const whichOrder = z.strictObject({
  member: whoseOrder,
  occurrence,
  side: side.optional().describe('Picks one side of a quote; the bid comes first.'),
});
type OrderName = z.infer<typeof whichOrder> & { orderId: string };

const NAMESAKES_READ = 20;

/** Order ids are unique only within a member. Of observed orders with one id, it gives the latest. */
export async function findOrder(database: Database, name: OrderName): Promise<OrderRecord> {
  const paging = { limit: NAMESAKES_READ, order: 'desc' } as const;
  const { items } = await orders.list(database, paging, name, (row) => row).read(paging);
  const [latest] = items;
  if (!latest) throw notFound(`order "${name.orderId}"`);
  const isOneMembers = items.every(({ member }) => member === latest.member);
  if (isOneMembers) return items.findLast(({ occurrence }) => occurrence === latest.occurrence) ?? latest;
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
