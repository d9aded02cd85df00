import { In, Not } from 'typeorm';
import { z } from 'zod';
import { day, decimalText, id, inForce, type Product, product, UNKNOWN_MEMBER } from '#lib/contracts';
import { type Database, during, Listing, type Page, type Paging } from '#lib/database';
import { EVERYONE, listRoute } from '#lib/service-kit';
import { addDays, decimal } from '#lib/values';
import { historiesOf, zoneOf } from '../audit/definitions.read-model.js';
import { readerOf } from '../journal.js';
import { activity } from './daily-totals.read-model.js';
import type { Activity } from './tally.js';

const ratio = z.object({
  day,
  member: id,
  instrument: id,
  product: id,
  orders: z.int().describe('Each side of a quote is one.'),
  changes: z.int(),
  cancellations: z.int().describe('Without expiries and self-match prevention.'),
  messages: z.int().describe('Orders and cancellations, and each change twice.'),
  trades: z.int().describe('Fills of its orders.'),
  orderVolume: decimalText.describe('Of those messages.'),
  tradedVolume: decimalText,
  byNumber: decimalText.describe('Messages for each trade, less 1. With no trade, one is assumed.'),
  byVolume: decimalText.describe('Likewise, by contracts.'),
  limits: product.shape.orderToTradeLimits.describe("As they held at the day's end."),
  exceeds: z.array(z.enum(['number', 'volume'])),
});
type Ratio = z.infer<typeof ratio>;

const filters = {
  member: id.optional(),
  instrument: id.optional(),
  product: id.optional(),
  firstDay: day.optional(),
  lastDay: day.optional(),
  exceeding: z.literal('true').optional().describe('Only those past a limit.'),
};
type Filters = z.infer<z.ZodObject<typeof filters>>;

export const listRatios = listRoute({
  name: 'OrderToTradeRatios.list',
  path: 'GET /v1/order-to-trade-ratios',
  roles: EVERYONE,
  summary: "Order-to-trade ratios by member, instrument and day, against their product's limits",
  item: ratio,
  filters,
  read: ({ query }, { database }) => new Listing(query, (paging) => pageOf(database, query, paging)),
});

const ROWS_PER_READ = 1000;

/** A limit goes by its product's history, which no index knows, so rows are read until the page is full. */
async function pageOf(
  database: Database,
  wanted: Filters,
  { limit, cursor, order }: Paging,
): Promise<Page<Ratio>> {
  const {
    member = Not(In(Object.values(UNKNOWN_MEMBER))),
    instrument,
    firstDay = '1970-01-01',
    lastDay,
  } = wanted;
  const days = during({ from: firstDay, to: lastDay && addDays(lastDay, 1) });
  const sql = readerOf(database);
  const zone = await zoneOf(sql);
  const listing = activity.list(
    database,
    { limit, order },
    { member, instrument, product: wanted.product, day: days },
    (row) => row,
  );
  const judged = async (paging: Paging): Promise<Page<Ratio | undefined>> => {
    const { items, next } = await listing.read(paging);
    const histories = await historiesOf(sql, 'product', new Set(items.map((row) => row.product)));
    const ratios = items.map((row) =>
      ratioOf(row, inForce(histories.get(row.product), zone.lastInstantOf(row.day))),
    );
    const isWanted = ({ messages, exceeds }: Ratio): boolean =>
      (wanted.exceeding ? exceeds.length : messages) > 0;
    return { items: ratios.map((one) => (isWanted(one) ? one : undefined)), next };
  };

  const items: Ratio[] = [];
  for (let after = cursor; ;) {
    let page = await judged({ limit: ROWS_PER_READ, cursor: after, order });
    const firstTooMany = page.items.flatMap((one, place) => (one ? [place] : []))[limit - items.length];
    if (firstTooMany === 0) return { items, next: after ?? null };
    if (firstTooMany !== undefined) page = await judged({ limit: firstTooMany, cursor: after, order });
    items.push(...page.items.filter((one) => one !== undefined));
    if (firstTooMany !== undefined || page.next === null) return { items, next: page.next };
    after = page.next;
  }
}

const messagesOf = (row: Pick<Activity, 'orders' | 'changes' | 'cancellations'>): number =>
  row.orders + 2 * row.changes + row.cancellations;

function ratioOf(row: Activity<bigint | string>, terms: Product | undefined): Ratio {
  const { day, member, instrument, product, orders, changes, cancellations, trades } = row;
  const [messages, orderVolume, tradedVolume] = [
    messagesOf(row),
    String(row.orderVolume),
    String(row.volume),
  ];
  const byNumber = decimal(messages).div(Math.max(1, trades)).minus(1);
  const byVolume = decimal(orderVolume)
    .div(tradedVolume === '0' ? 1 : tradedVolume)
    .minus(1);
  const limits = terms?.orderToTradeLimits;
  const exceeds: Ratio['exceeds'] = [];
  if (limits && messages >= (limits.fromMessages ?? 0)) {
    if (limits.byNumber !== undefined && byNumber.gt(limits.byNumber)) exceeds.push('number');
    if (limits.byVolume !== undefined && byVolume.gt(limits.byVolume)) exceeds.push('volume');
  }
  return {
    ...{
      day,
      member,
      instrument,
      product,
      orders,
      changes,
      cancellations,
      messages,
      trades,
      orderVolume,
      tradedVolume,
    },
    byNumber: byNumber.toDecimalPlaces(2).toFixed(),
    byVolume: byVolume.toDecimalPlaces(2).toFixed(),
    limits,
    exceeds,
  };
}
