import type { SelectQueryBuilder } from 'typeorm';
import { z } from 'zod';
import { decimalText, instant } from '#lib/contracts';
import { asWritten, Listing, type Paging } from '#lib/database';
import { Problem } from './problem.js';

const VALID = { numeric: decimalText, text: instant, bigint: z.string().regex(/^\d{1,18}$/) };

/** SQL over the alias `row` that is never NULL. `text` is for instants. The first key decides, and so on. */
export type Ranking = { by: string; as: keyof typeof VALID }[];

/** A filter of a list that can be ranked, in the place of the plain cursor. */
export const rankedCursor = z.string().max(400).optional();

const badCursor = (): Problem =>
  new Problem(400, 'invalid-request', 'cursor: must be the "next" of an earlier page with the same sort');

export function requirePlainCursor({ cursor }: Paging): void {
  if (cursor !== undefined && !VALID.bigint.safeParse(cursor).success) throw badCursor();
}

/** The cursor holds the last row's keys, so a page follows on even if that row has changed or gone since. */
export function rankedList<Row extends object, Item>(
  rows: () => SelectQueryBuilder<Row>,
  ranking: Ranking,
  paging: Paging,
  view: (row: Row) => Item,
): Listing<Item> {
  const keys: Ranking = [...ranking, { by: 'row.ordinal', as: 'bigint' }];
  const given = paging.cursor?.split('_');
  if (
    given &&
    (given.length !== keys.length || keys.some(({ as }, index) => !VALID[as].safeParse(given[index]).success))
  )
    throw badCursor();

  return new Listing(paging, async ({ limit, cursor, order }) => {
    const query = rows().addSelect(`concat_ws('_', ${keys.map(({ by }) => by).join(', ')})`, 'place');
    for (const { by } of keys) query.addOrderBy(by, order === 'asc' ? 'ASC' : 'DESC');
    if (cursor !== undefined) {
      const last = keys.map(({ as }, index) => `CAST(:key${index} AS ${as})`);
      query.andWhere(
        `(${keys.map(({ by }) => by).join(', ')}) ${order === 'asc' ? '>' : '<'} (${last.join(', ')})`,
        Object.fromEntries(cursor.split('_').map((value, index) => [`key${index}`, value])),
      );
    }
    const { entities, raw } = await query.limit(limit + 1).getRawAndEntities<{ place: string }>();
    return {
      items: entities.slice(0, limit).map((row) => view(asWritten(row))),
      next: raw.length > limit ? (raw[limit - 1]?.place ?? null) : null,
    };
  });
}
