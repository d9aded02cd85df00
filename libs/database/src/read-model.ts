import {
  EntitySchema,
  type EntitySchemaColumnOptions,
  type FindOptionsWhere,
  type SelectQueryBuilder,
} from 'typeorm';
import { isSideStream, placeOf } from '#lib/contracts';
import type { Database } from './database.js';
import { Listing, pageOf, type Paging } from './paging.js';
import { type Columns, type ColumnType, rowsAsSelect } from './rows-as-select.js';
import type { Transaction } from './transaction.js';

/** All fields of a filter must hold, and one filter of a list. A field that is `undefined` does not filter. */
export type Filter<Row> = FindOptionsWhere<Row> | FindOptionsWhere<Row>[];

function byRealProduct<Item extends object>(item: Item): Item {
  const { product } = item as { product?: unknown };
  return typeof product === 'string' && isSideStream(product) ? { ...item, ...placeOf(product) } : item;
}

const snakeCase = (field: string): string => field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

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

  /** For joins, sums and other queries that `list` cannot say. The table's alias is `row`. */
  select(database: Database, filter: Filter<Row> = {}): SelectQueryBuilder<Row> {
    const alternatives = this.alternativesIn(filter);
    const query = database.reads.getRepository(this.entity).createQueryBuilder('row');
    if (alternatives.length === 0) return query.where('false');
    return alternatives.some((conditions) => Object.keys(conditions).length === 0)
      ? query
      : query.where(alternatives);
  }

  /** Unlike a filter, an identity with a missing field finds nothing. */
  async one(database: Database, identity: { [Field in keyof Row]?: Row[Field] }): Promise<Row | undefined> {
    const values = Object.values(identity);
    if (values.length === 0 || values.some((value) => value === undefined || value === null))
      return undefined;
    const [row] = await this.select(database, identity as Filter<Row>)
      .limit(1)
      .getMany();
    return row && asWritten(row);
  }

  list<Item>(
    database: Database,
    paging: Paging,
    filter: Filter<Row>,
    view: (row: Row) => Item,
  ): Listing<Item> {
    const repository = database.reads.getRepository(this.entity);
    const alternatives = this.alternativesIn(filter);
    return new Listing(paging, async ({ limit, cursor, order }) => {
      const found = await pageOf(repository, alternatives, { limit: limit + 1, cursor, order }).getMany();
      const rows = found.slice(0, limit) as (Row & { ordinal: string })[];
      const next = found.length > limit ? (rows.at(-1)?.ordinal ?? null) : null;
      return { items: rows.map((row) => view(asWritten(row))), next };
    });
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
  return Object.fromEntries(
    Object.entries(row).filter(([field, value]) => field !== 'ordinal' && value !== null),
  ) as Row;
}
