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

/** The two sides of a quote are, and an earlier order with the same id is not. */
export const isOnePlacing = (one: OrderRecord, other: OrderRecord): boolean =>
  one.occurrence === other.occurrence && one.at === other.at;

/** Order ids are unique only within a member, and only until the order is sealed. It gives the latest with the id. */
export async function findOrder(database: Database, name: OrderName): Promise<OrderRecord> {
  const recent = name.member === undefined ? [] : await orders.select(database, name).limit(1).getMany();
  const items = await orders.find(database, name, {
    limit: NAMESAKES_READ,
    order: 'desc',
    since: recent[0]?.at,
  });
  const [latest] = items;
  if (!latest) throw notFound(`order "${name.orderId}"`);
  const isOneMembers = items.every(({ member }) => member === latest.member);
  if (isOneMembers) return items.findLast((other) => isOnePlacing(latest, other)) ?? latest;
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
