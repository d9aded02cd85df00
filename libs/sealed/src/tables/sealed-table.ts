import { type Instant, present } from '#lib/values';
import type { Sql } from '../catalogue.js';
import { askReader } from '../reader/reader.js';
import type { Stored } from '../store/store.js';
import { asLines, type ColumnType, decoded, type Kinds, kindsOf, quotedColumn } from './columns.js';
import { boundOf, columnIn, type Condition, fileTest, Parameters, rowTest } from './conditions.js';
import { EarlyAnswers } from './early-answers.js';

/** `ordinal` is the one that the row had in Postgres. */
export type Numbered<Row> = Row & { ordinal: number };

export interface Query {
  where: Condition;
  /** The rows go by these fields, of which the last is `ordinal`. */
  by: string[];
  order: 'asc' | 'desc';
  limit: number;
  /** Days that ended before it are known to have none of the rows. */
  since?: Instant;
}

/** `fields` are those that the release which wrote the file had. */
export type TableFile = Stored & { fields: string[] };

/** `nearest` is the value with which its rows can begin, in a query's order. */
type Candidate = TableFile & { rows: number; nearest: unknown };

type Use = keyof EarlyAnswers<unknown>;

/** Looking through so many costs about as much as one more query would. */
const FIRST_ROWS = 16_384;
const MOST_FILES_AT_ONCE = 256;
const ROWS_PER_READ = 16_384;

/** Negative if `one` comes first. */
export const comparing =
  ({ by, order }: Pick<Query, 'by' | 'order'>) =>
  (one: object, other: object): number => {
    const [left, right] = [one, other] as Record<string, string | number>[];
    const field = by.find((name) => left?.[name] !== right?.[name]);
    if (field === undefined) return 0;
    return (left?.[field] ?? '') < (right?.[field] ?? '') === (order === 'asc') ? -1 : 1;
  };

/** The rows of one table that have left Postgres. */
export class SealedTable<Row extends object> {
  readonly kinds: Kinds;
  private readonly early = new EarlyAnswers<Numbered<Row>[]>();

  constructor(
    readonly source: string,
    columns: Record<string, ColumnType>,
    readonly sought: readonly string[] = [],
  ) {
    this.kinds = kindsOf({ ordinal: 'bigint', ...columns });
  }

  async read(sql: Sql, query: Query): Promise<Numbered<Row>[]> {
    return this.search(await this.filesFor(sql, query), query, 'take');
  }

  /** Sets the reader going on a `read` that is likely to come. That one asks the catalogue anew, and meets any fault for itself. */
  async readAhead(sql: Sql, query: Query): Promise<void> {
    this.search(await this.filesFor(sql, query), query, 'keep').catch(() => undefined);
  }

  /** Opens only files that can hold such rows, the nearest first, and no more than the limit needs. */
  private async search(files: Candidate[], query: Query, use: Use): Promise<Numbered<Row>[]> {
    const [lead = 'ordinal'] = query.by;
    const byLead = comparing({ by: [lead], order: query.order });
    let found: Numbered<Row>[] = [];
    let size = Math.min(Math.ceil(FIRST_ROWS / (files[0]?.rows ?? 1)), MOST_FILES_AT_ONCE);
    for (let opened = 0; files[0]; opened += size) {
      // No row of the files that are left can come before these.
      const nearest = { [lead]: files[0].nearest };
      const limit = query.limit - found.filter((row) => byLead(row, nearest) < 0).length;
      if (limit === 0) break;
      // As many as should fill the page, going by those so far.
      if (opened > 0)
        size = Math.min(Math.ceil((limit * opened) / found.length), 4 * size, MOST_FILES_AT_ONCE);
      const more = await this.rowsIn(files.splice(0, size), { ...query, limit }, use);
      found = found.concat(more).sort(comparing(query)).slice(0, query.limit);
    }
    return found;
  }

  /** All rows of a file, in order, some at a time. */
  async *everyRowIn(file: TableFile): AsyncGenerator<Numbered<Row>[]> {
    for (let after: number | undefined = 0; after !== undefined;) {
      const where: Condition = { field: 'ordinal', is: '>', value: after };
      const rows = await this.rowsIn([file], { where, by: ['ordinal'], order: 'asc', limit: ROWS_PER_READ });
      if (rows.length > 0) yield rows;
      after = rows[ROWS_PER_READ - 1]?.ordinal;
    }
  }

  private filesFor(sql: Sql, { where, by: [lead = 'ordinal'], order, since }: Query): Promise<Candidate[]> {
    const parameters = new Parameters<unknown>();
    const nearest = boundOf(lead, present(this.kinds.get(lead), lead), order === 'asc' ? 0 : 1);
    return sql.query(
      `SELECT path, sha256, bytes::float, row_count::float AS rows,
         ARRAY(SELECT jsonb_object_keys(bounds)) AS fields, to_json(${nearest}) AS nearest
       FROM sealed.files WHERE source = ${parameters.of(this.source)} AND removed_by IS NULL
         ${since ? `AND manifest IN (SELECT number FROM sealed.manifests WHERE ends_at > ${parameters.of(since)})` : ''}
         AND ${fileTest(where, this.kinds, this.sought, parameters)}
       ORDER BY ${nearest} ${order}`,
      parameters.values,
    );
  }

  private rowsIn(
    files: TableFile[],
    { where, by, order, limit }: Query,
    use: Use = 'take',
  ): Promise<Numbered<Row>[]> {
    const stored = new Set(files.flatMap(({ fields }) => fields));
    const parameters = new Parameters<string>();
    const sorted = `ORDER BY ${by.map((field) => `${quotedColumn(field)} ${order}`).join()}`;
    const text = `SELECT ${asLines(this.kinds, (field, kind) => columnIn(stored, field, kind))} FROM (
      FROM sealed WHERE ${rowTest(where, this.kinds, stored, parameters)}
      ${Number.isFinite(limit) ? `${sorted} LIMIT ${limit}` : ''}) ${sorted}`;
    const sources = files.map(({ path, sha256, bytes }) => ({ path, sha256, bytes }));
    return this.early[use](JSON.stringify([sources, text, parameters.values]), async () => {
      const rows = await askReader('select', sources, text, parameters.values);
      return rows.map((lines) => decoded(lines, this.kinds) as Numbered<Row>);
    });
  }
}
