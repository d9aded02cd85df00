import type { Type } from '@nestjs/common';
import { z } from 'zod';
import { during, type Filter, type Listing, type Paging, type ReadModel } from '#lib/database';
import { memberScope } from '../access/caller.js';
import type { Platform } from '../platform.js';
import { Listed, listQuery, timeRange } from './listing.js';
import { rankedCursor, rankedList, type Ranking, requirePlainCursor } from './ranking.js';
import { type Asked, queryModule, type Route } from './route.js';

type Values<Filters extends z.ZodRawShape> = z.infer<z.ZodObject<Filters>>;

interface List<Params, Filters> extends Omit<Route<Params>, 'query' | 'body'> {
  item: z.ZodType;
  /** One named `member` is always the caller's own, if the caller is a member. */
  filters?: Filters;
}

/** Pages or CSV of anything. */
export function listRoute<Params, Filters extends z.ZodRawShape>(
  list: List<Params, Filters> & {
    read(
      asked: Asked<Params, Values<Filters> & Paging>,
      platform: Platform,
    ): Listing<object> | Promise<Listing<object>>;
  },
): Type {
  const { summary, item, filters = {} } = list;
  const read = (asked: Asked<Params, Values<Filters> & Paging & { member?: string }>, platform: Platform) => {
    if ('member' in filters)
      Object.assign(asked.query, { member: memberScope(asked.caller, asked.query.member) });
    return list.read(asked, platform);
  };
  return queryModule({ ...list, query: listQuery(filters) }, Listed(summary, item), read);
}

/** Pages or CSV of one table. */
export function tableRoute<Filters extends z.ZodRawShape, Row extends object>(
  list: List<unknown, Filters> & {
    table: ReadModel<Row>;
    /** Adds `from` and `to`, which go by this field. */
    period?: keyof Row;
    /** Adds `sort`, which takes these names and gives the highest first. */
    rankings?: Record<string, Ranking>;
    /** Without it, each filter is a field of the row that must equal it. */
    where?(filters: Values<Filters>): Filter<NoInfer<Row>>;
    view?(row: Row, reader: string | undefined): object;
  },
): Type {
  const { table, period, filters, rankings } = list;
  const sort = z
    .enum(Object.keys(rankings ?? {}))
    .optional()
    .describe('The highest first. Default: the newest first.');
  return listRoute({
    ...list,
    filters: { ...filters, ...(period && timeRange), ...(rankings && { sort, cursor: rankedCursor }) },
    read({ query, reader }, { database }) {
      const given = query as object as Record<string, string | undefined>;
      const values = Object.fromEntries(Object.keys(filters ?? {}).map((name) => [name, given[name]]));
      const alternatives = [list.where?.(values as Values<Filters>) ?? values].flat() as object[];
      const filter = alternatives.map((one) => ({ ...one, ...(period && { [period]: during(given) }) }));
      const view = (row: Row): object => list.view?.(row, reader) ?? row;
      const ranking = rankings?.[given.sort ?? ''];
      if (ranking)
        return rankedList(() => table.select(database, filter as Filter<Row>), ranking, query, view);
      requirePlainCursor(query);
      return table.list(database, query, filter as Filter<Row>, view);
    },
  });
}

/** Narrows a filter, or each of several, to the rows that have the value in one of two fields. */
export const inEither = <One extends object>(
  fields: [string, string],
  value: string | undefined,
  filter: One | One[],
): One[] =>
  ([filter].flat() as One[]).flatMap((one) =>
    value === undefined ? [one] : fields.map((field) => ({ ...one, [field]: value })),
  );
