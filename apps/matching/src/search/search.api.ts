import { z } from 'zod';
import { derivedId, id, UNKNOWN_MEMBER } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { readRoute, STAFF } from '#lib/service-kit';
import { readerOf } from '../journal.js';
import { orders } from '../orders/orders.read-model.js';
import { trades } from '../trades/trades.read-model.js';

const KINDS = [
  'member',
  'trader',
  'owner',
  'instrument',
  'product',
  'order',
  'trade',
  'alert',
  'case',
] as const;

const hit = z.object({
  kind: z.enum(KINDS),
  id: derivedId,
  member: id.optional().describe('Whose trader, owner or order it is.'),
  detail: z.string().optional(),
});
type Hit = z.infer<typeof hit>;

/** Each gives `id`, `member`, `detail`, and the `words` that are searched besides the id. */
const NAMED: Partial<Record<Hit['kind'], string>> = {
  member: `
    SELECT id, NULL AS member, latest ->> 'name' AS detail, concat_ws(' ', latest ->> 'name', latest ->> 'lei') AS words
    FROM (SELECT id, history -> -1 -> 'value' AS latest FROM matching.definitions WHERE kind = 'member') AS listed
    FULL JOIN (SELECT id FROM matching.known_names WHERE kind = 'member') AS seen USING (id)`,
  trader: `SELECT id, within AS member, NULL AS detail, '' AS words FROM matching.known_names WHERE kind = 'trader'`,
  owner: `SELECT id, within AS member, NULL AS detail, '' AS words FROM matching.known_names WHERE kind = 'owner'`,
  instrument: `
    SELECT id, NULL AS member, concat_ws(', ', coalesce(product, within), definition ->> 'isin') AS detail, definition ->> 'isin' AS words
    FROM matching.instruments
    FULL JOIN (SELECT id, min(within) AS within FROM matching.known_names WHERE kind = 'instrument' GROUP BY id) AS seen USING (id)`,
  product: `SELECT id, NULL AS member, definition ->> 'kind' AS detail, '' AS words FROM matching.products`,
  alert: `SELECT id, NULL AS member, detail, '' AS words FROM surveillance.searchable`,
  case: `SELECT id, NULL AS member, detail, '' AS words FROM mistrades.searchable`,
};

export const search = readRoute({
  name: 'Search.search',
  path: 'GET /v1/search',
  roles: STAFF,
  summary:
    'Members, traders, owners, instruments, products, alerts and cases by part of a name; orders and trades by their id',
  query: z.strictObject({
    q: z.string().trim().pipe(derivedId),
    limit: z.coerce.number().int().min(1).max(100).default(5).describe('Of each kind.'),
  }),
  returns: z.object({
    items: z.array(hit).describe('Exact matches first.'),
    more: z.array(hit.shape.kind).describe('The kinds that `limit` has cut short.'),
  }),
  async read({ query: { q, limit }, caller }, { database }) {
    const items: Hit[] = [];
    const more: Hit['kind'][] = [];
    for (const kind of KINDS) {
      if (kind === 'alert' && caller.role === 'operator') continue;
      const named = NAMED[kind];
      const found = await (named
        ? byPartOfName(readerOf(database), named, q, limit + 1)
        : byId(database, kind, q, limit + 1));
      items.push(...found.slice(0, limit).map((one) => ({ kind, ...one })));
      if (found.length > limit) more.push(kind);
    }
    const isExact = (one: Hit): number => Number(one.id.toLowerCase() === q.toLowerCase());
    return { items: items.sort((one, other) => isExact(other) - isExact(one)), more };
  },
});

type Found = Omit<Hit, 'kind'>;

async function byPartOfName(sql: Sql, named: string, text: string, limit: number): Promise<Found[]> {
  const rows = await sql.query<{ id: string; member: string | null; detail: string | null }>(
    `SELECT id, member, detail FROM (${named}) AS named, lower($1) AS wanted, lower(id COLLATE "default") AS plain
     WHERE (strpos(plain, wanted) > 0 OR strpos(lower(words), wanted) > 0) AND id <> ALL($3)
     ORDER BY plain <> wanted, strpos(plain, wanted) <> 1, length(id), id, member LIMIT $2`,
    [text, limit, Object.values(UNKNOWN_MEMBER)],
  );
  return rows.map(({ id, member, detail }) => ({
    id,
    member: member ?? undefined,
    detail: detail ?? undefined,
  }));
}

/** There are too many to search in their names. */
async function byId(database: Database, kind: Hit['kind'], text: string, limit: number): Promise<Found[]> {
  const paging = { limit, order: 'desc' } as const;
  const listing =
    kind === 'order'
      ? orders.list<Found>(
          database,
          paging,
          { orderId: text },
          ({ member, side, quantity, instrument, price }) => ({
            id: text,
            member,
            detail: `${side} ${quantity} ${instrument} at ${price ?? 'market'}`,
          }),
        )
      : trades.list<Found>(
          database,
          paging,
          { tradeId: text },
          ({ trade: { quantity, instrument, price } }) => ({
            id: text,
            detail: `${quantity} ${instrument} at ${price}`,
          }),
        );
  return (await listing.read(paging)).items;
}
