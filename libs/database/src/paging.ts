import { FindOperator, LessThan, MoreThanOrEqual, type Repository, type SelectQueryBuilder } from 'typeorm';

export interface Paging {
  limit: number;
  cursor?: string;
  order: 'asc' | 'desc';
}

export interface Page<Item> {
  items: Item[];
  /** The `cursor` of the next page; null on the last. */
  next: string | null;
}

/** A list that has not been read yet. The HTTP layer takes one page of it, or all of it as CSV. */
export class Listing<Item> {
  constructor(
    readonly paging: Paging,
    readonly read: (paging: Paging) => Promise<Page<Item>>,
  ) {}

  /** Of items in memory, oldest first. The cursor is the number already given. */
  static of<Item>(paging: Paging, items: readonly Item[]): Listing<Item> {
    return new Listing(paging, ({ order, cursor = '0', limit }) => {
      const end = Number(cursor) + limit;
      const page = (order === 'asc' ? items : items.toReversed()).slice(Number(cursor), end);
      return Promise.resolve({ items: page, next: end < items.length ? String(end) : null });
    });
  }
}

class Period extends FindOperator<string> {
  constructor(bounds: FindOperator<string>[]) {
    // As TypeORM's own `And`.
    super('and', bounds as never, true, true);
  }
}

/** From inclusive, to exclusive. A list with such a filter goes by that field, which needs a B-tree index. */
export function during({ from, to }: { from?: string; to?: string }): FindOperator<string> | undefined {
  const bounds = [...(from ? [MoreThanOrEqual(from)] : []), ...(to ? [LessThan(to)] : [])];
  return bounds.length > 0 ? new Period(bounds) : undefined;
}

/** Going by `ordinal` alone, a page of an old period would have to pass over every row since. */
export function sortFields(filter: object): string[] {
  const periods = Object.entries(filter).filter(([, value]) => value instanceof Period);
  return [...periods.map(([field]) => field), 'ordinal'];
}

/**
 * The rows after a given one that meet any of the alternatives. Each alternative gets a page of its own, from its own
 * index, and these are merged: for an OR, Postgres would walk the whole table in search of a rare value.
 */
export function pageOf<Row extends object>(
  repository: Repository<Row>,
  alternatives: object[],
  { limit, order }: Omit<Paging, 'cursor'>,
  after: object | undefined,
): SelectQueryBuilder<Row> {
  const table = repository.createQueryBuilder('row');
  const fields = sortFields(alternatives[0] ?? {});
  const placeIn = (alias: string): string[] => fields.map((field) => `${alias}.${field}`);
  const subquery = (alias: string, columns: string[]) =>
    table.subQuery().select(columns.join(', ')).from(repository.target, alias);
  const sorted = (query: SelectQueryBuilder<Row>): SelectQueryBuilder<Row> => {
    for (const field of placeIn(query.alias)) query.addOrderBy(field, order === 'asc' ? 'ASC' : 'DESC');
    return query.limit(Number.isFinite(limit) ? limit : undefined);
  };
  const narrowed = (query: SelectQueryBuilder<Row>, conditions: object): SelectQueryBuilder<Row> => {
    if (Object.keys(conditions).length > 0) query.where(conditions);
    if (!after) return sorted(query);
    const place = fields.map((field) => `:after_${field}`).join(', ');
    const values = fields.map((field) => [`after_${field}`, (after as Record<string, unknown>)[field]]);
    const beyond = `(${placeIn(query.alias).join(', ')}) ${order === 'asc' ? '>' : '<'} (${place})`;
    return sorted(query.andWhere(beyond, Object.fromEntries(values) as object));
  };

  const [first, second] = alternatives;
  if (!first) return table.where('false');
  if (!second) return narrowed(table, first);
  const pages = alternatives.map((conditions) =>
    narrowed(subquery('one', ['one.ordinal']), conditions).getQuery(),
  );
  return sorted(table.where(`row.ordinal = ANY(ARRAY(${pages.join(' UNION ALL ')}))`));
}
