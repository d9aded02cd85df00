import {
  EntitySchema,
  type EntitySchemaColumnOptions,
  type FindOptionsWhere,
  type SelectQueryBuilder,
} from 'typeorm';
import { isSideStream, placeOf } from '#lib/contracts';
import {
  type ColumnType,
  comparing,
  type Condition,
  type Numbered,
  type Query,
  snakeCase,
} from '#lib/sealed';
import { beyond, conditionOf } from './conditions-of.js';
import type { Database } from './database.js';
import { Listing, pageOf, type Paging, sortFields } from './paging.js';
import { type Columns, rowsAsSelect } from './rows-as-select.js';
import { Sealing, type SealRule } from './sealing.js';
import type { Sql, Transaction } from './transaction.js';

const LONG_PAGE = 200;

/** All fields of a filter must hold, and one filter of a list. A field that is `undefined` does not filter. */
export type Filter<Row> = FindOptionsWhere<Row> | FindOptionsWhere<Row>[];

function byRealProduct<Item extends object>(item: Item): Item {
  const { product } = item as { product?: unknown };
  return typeof product === 'string' && isSideStream(product) ? { ...item, ...placeOf(product) } : item;
}

/** Through the readers' pool, so that no number of readers can hold up a writer. */
const readerOf = ({ reads }: Database): Sql => ({ query: (text, values) => reads.query(text, values) });

function columnOptions(field: string, type: ColumnType, primary: boolean): EntitySchemaColumnOptions {
  const common = { name: snakeCase(field), primary, nullable: !primary };
  if (type === 'text[]') return { ...common, type: 'text', array: true };
  if (type !== 'bigint') return { ...common, type };
  const from = (value: string | null): number | null => (value === null ? null : Number(value));
  return { ...common, type, transformer: { from, to: (value: unknown) => value } };
}

/**
 * A table made from a journal. Its columns are the row's fields in snake case, plus an identity column `ordinal`
 * that orders its pages. It is written in bulk and read through TypeORM. One with a `stream` column keeps and filters
 * the real product in `product`, also when a row or a filter gives it the name of a side stream.
 */
export class ReadModel<Row extends object> {
  readonly entity: EntitySchema<Row>;
  sealing: Sealing<Row> | undefined;
  private readonly fields: (keyof Row & string)[];

  constructor(
    readonly table: `${string}.${string}`,
    private readonly columns: Columns<Row>,
    private readonly key: (keyof Row & string)[],
  ) {
    this.fields = Object.keys(columns) as (keyof Row & string)[];
    const [schema, tableName] = table.split('.');
    const options = this.fields.map((field) => [
      field,
      columnOptions(field, columns[field], key.includes(field)),
    ]);
    this.entity = new EntitySchema<Row>({
      name: table.replace('.', '_'),
      schema,
      tableName,
      columns: Object.fromEntries([...options, ['ordinal', { type: 'bigint' }]]) as object,
    });
  }

  /** Old rows then go to files, with these columns. `list`, `find` and `one` read both, and `select` does not. */
  sealed(rule: SealRule<Row>): this {
    this.sealing = new Sealing(this.table, this.columns, this.key, rule);
    return this;
  }

  get keyColumns(): string[] {
    return this.key.map(snakeCase);
  }

  insert(sql: Transaction, rows: readonly Row[], onConflict = ''): void {
    if (rows.length === 0) return;
    const columns = this.fields.map((field) => `"${snakeCase(field)}"`).join();
    const [select, values] = rowsAsSelect(this.columns, this.placed(rows));
    sql.write(`INSERT INTO ${this.table} AS stored (${columns}) ${select} ${onConflict}`, values);
  }

  /**
   * Rows must differ in their key. A stored row keeps its place in lists and takes the new values, except where
   * `merge` gives an SQL expression over `stored` and `excluded`.
   */
  upsert(sql: Transaction, rows: readonly Row[], merge: { [Field in keyof Row]?: string } = {}): void {
    const changes = this.fields
      .filter((field) => !this.key.includes(field))
      .map((field) => `"${snakeCase(field)}" = ${merge[field] ?? `excluded."${snakeCase(field)}"`}`);
    const key = this.key.map((field) => `"${snakeCase(field)}"`);
    this.insert(sql, rows, `ON CONFLICT (${key.join()}) DO UPDATE SET ${changes.join()}`);
  }

  /** For a projection: stored rows as its own transaction sees them, which TypeORM's pool cannot. No column may be `numeric`. */
  async beingWritten(sql: Sql, condition: string, values: unknown[]): Promise<Row[]> {
    const columns = this.fields.map((field) => `"${snakeCase(field)}" AS "${field}"`).join();
    const rows = await sql.query<{ row: Row }>(
      `SELECT to_json(found) AS row FROM (SELECT ${columns} FROM ${this.table} WHERE ${condition}) AS found`,
      values,
    );
    return rows.map(({ row }) => asWritten(row));
  }

  /** For joins, sums and other queries that `list` cannot say. The table's alias is `row`. It sees no sealed rows. */
  select(database: Database, filter: Filter<Row> = {}): SelectQueryBuilder<Row> {
    const alternatives = this.alternativesIn(filter);
    const query = database.reads.getRepository(this.entity).createQueryBuilder('row');
    if (alternatives.length === 0) return query.where('false');
    return alternatives.some((conditions) => Object.keys(conditions).length === 0)
      ? query
      : query.where(alternatives);
  }

  /** Unlike a filter, an identity with a missing field finds nothing. Of several, Postgres's or the last sealed. */
  async one(database: Database, identity: { [Field in keyof Row]?: Row[Field] }): Promise<Row | undefined> {
    const values = Object.values(identity);
    if (values.length === 0 || values.some((value) => value === undefined || value === null))
      return undefined;
    const [row] = await this.select(database, identity as Filter<Row>)
      .limit(1)
      .getMany();
    if (row || !this.sealing) return row && asWritten(row);
    return (await this.find(database, identity as Filter<Row>, { limit: 1, order: 'desc' }))[0];
  }

  /** The rows that a list with this filter would give; by default all, oldest first. `since` spares earlier days' files. */
  async find(
    database: Database,
    filter: Filter<Row>,
    { limit = Infinity, order = 'asc', since }: Partial<Pick<Query, 'limit' | 'order' | 'since'>> = {},
  ): Promise<Row[]> {
    return (await this.rows(database, this.alternativesIn(filter), { limit, order }, since)).map(
      asWritten<Row>,
    );
  }

  list<Item>(
    database: Database,
    paging: Paging,
    filter: Filter<Row>,
    view: (row: Row) => Item,
  ): Listing<Item> {
    const alternatives = this.alternativesIn(filter);
    return new Listing(paging, async ({ limit, cursor, order }) => {
      const found = await this.rows(database, alternatives, { limit: limit + 1, cursor, order });
      const rows = found.slice(0, limit);
      const next = found.length > limit ? String(rows.at(-1)?.ordinal) : null;
      return { items: rows.map((row) => view(asWritten<Row>(row))), next };
    });
  }

  /** Postgres is asked before the files, so a row that is sealed meanwhile is found twice, and never missed. */
  private async rows(
    database: Database,
    alternatives: object[],
    paging: Paging,
    since?: string,
  ): Promise<Numbered<Row>[]> {
    const { limit, cursor, order } = paging;
    const [sql, by] = [readerOf(database), sortFields(alternatives[0] ?? {})];
    const after = cursor ? await this.placeOf(database, cursor, by) : undefined;
    if (cursor && !after) return [];
    const thawed = (await this.sealing?.thawed(sql)) ?? [];
    const page = pageOf(database.reads.getRepository(this.entity), alternatives, paging, after);
    const hot = (await page.getMany()) as Numbered<Row>[];
    for (const row of hot) row.ordinal = Number(String(row.ordinal));
    if (!this.sealing) return hot;

    const [later, earlier] = order === 'asc' ? (['>', '<'] as const) : (['<', '>'] as const);
    const last = hot[limit - 1];
    const queryAfter = (place: object | undefined): Query => {
      const all: Condition[] = [conditionOf(alternatives)];
      if (place) all.push(beyond(place, by, later));
      if (last) all.push(beyond(last, by, earlier));
      if (thawed.length > 0) all.push({ not: { field: 'ordinal', is: 'among', values: thawed } });
      return { where: { all }, by, order, limit, since };
    };
    const sealed = await this.sealing.files.read(sql, queryAfter(after));
    // Whoever turns long pages goes on, from the row before the one that only shows that there are more.
    if (cursor && hot.length === 0 && sealed.length === limit && limit > LONG_PAGE)
      await this.sealing.files.readAhead(sql, queryAfter(sealed.at(-2)));
    if (sealed.length === 0) return hot;
    const distinct = new Map([...sealed, ...hot].map((row) => [row.ordinal, row]));
    return [...distinct.values()].sort(comparing({ by, order })).slice(0, limit);
  }

  /** A cursor is a row's ordinal, wherever that row is by now. */
  private async placeOf(database: Database, ordinal: string, by: string[]): Promise<object | undefined> {
    if (by.length === 1) return { ordinal };
    const row = await this.one(database, { ordinal } as object);
    return row && { ...row, ordinal };
  }

  private placed<Item extends object>(items: readonly Item[]): readonly Item[] {
    return 'stream' in this.columns ? items.map(byRealProduct) : items;
  }

  private alternativesIn(filter: object): object[] {
    return this.placed([filter].flat()).map((one) =>
      Object.fromEntries(Object.entries(one).filter(([, value]) => value !== undefined)),
    );
  }
}

/** A row as it was given to `insert`: a column that is NULL is a field left out. */
export function asWritten<Row extends object>(row: Row): Row {
  const written: Partial<Row> = {};
  for (const field in row) if (field !== 'ordinal' && row[field] !== null) written[field] = row[field];
  return written as Row;
}
