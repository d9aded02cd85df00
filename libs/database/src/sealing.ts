import { isDeepStrictEqual } from 'node:util';
import {
  type AddedColumns,
  type CataloguedFile,
  type Destination,
  type Numbered,
  quotedColumn,
  SealedTable,
  type TableFile,
  writeTable,
} from '#lib/sealed';
import type { Instant } from '#lib/values';
import { type Columns, rowsAsSelect } from './rows-as-select.js';
import type { Sql } from './transaction.js';

/** How a table's old rows leave Postgres for files. Its SQL calls the table `row`. */
export interface SealRule<Row> {
  /** The instant that gives a row its day. */
  by: (keyof Row & string) | { sql: string };
  /** What else must hold before a row goes. `$1` is the end of its day. */
  only?: string;
  /** Ids that are often looked for in vain. Postgres keeps four bytes of each, and then no file is opened. */
  sought?: (keyof Row & string)[];
  /** A projection may change a sealed row, after it has called `thaw`. */
  isRevised?: true;
  added?: AddedColumns<Row>;
}

/** Rows of one day, within a range of ordinals. */
export interface Slice {
  from: Instant;
  to: Instant;
  first: number;
  last: number;
}

const ROWS_PER_FETCH = 2000;

/** Moves one table's rows between Postgres and files. */
export class Sealing<Row extends object = object> {
  readonly files: SealedTable<Row>;
  private readonly fields: (keyof Row & string)[];
  private readonly time: string;
  /** `$1` is the end of the last day. */
  private readonly isDue: string;
  /** A thawed row is in a file already, and stays in Postgres as its correction. */
  private readonly isNew: string;

  constructor(
    readonly table: string,
    private readonly columns: Columns<Row>,
    private readonly key: (keyof Row & string)[],
    readonly rule: SealRule<Row>,
  ) {
    const { by, only = 'true', sought, isRevised } = rule;
    this.files = new SealedTable(table, columns, sought);
    this.fields = Object.keys(columns) as (keyof Row & string)[];
    this.time = `(${typeof by === 'string' ? `row.${quotedColumn(by)}` : by.sql}) COLLATE "C"`;
    this.isDue = `${this.time} < $1::text AND (${only})`;
    this.isNew = isRevised
      ? `ordinal NOT IN (SELECT ordinal FROM sealed.thawed WHERE source = '${table}')`
      : 'true';
  }

  /** For each hour of UTC that has rows to seal before `end`, the range of their ordinals. */
  hoursDue(sql: Sql, end: Instant): Promise<{ hour: string; first: number; last: number }[]> {
    return sql.query(
      `SELECT left(${this.time}, 13) AS hour, min(ordinal)::float AS first, max(ordinal)::float AS last
       FROM ${this.table} AS row WHERE ${this.isDue} AND ${this.isNew} GROUP BY 1`,
      [end],
    );
  }

  /**
   * Writes the slice's first rows to a file, checks it, and deletes them. The transaction must see one snapshot: it
   * then deletes exactly what it has read, and fails if a writer has changed one of them meanwhile.
   */
  async seal(
    sql: Sql,
    slice: Slice,
    most: number,
    destination: Destination,
  ): Promise<CataloguedFile | undefined> {
    const rows = `${this.table} AS row
      WHERE ${this.isDue} AND ${this.time} >= $2::text AND ordinal BETWEEN $3 AND $4 AND ${this.isNew}`;
    const { from, to, first, last } = slice;
    await sql.query(
      `DECLARE due NO SCROLL CURSOR FOR SELECT ${this.selection} FROM ${rows} ORDER BY ordinal LIMIT $5`,
      [to, from, first, last, most],
    );
    const file = await writeTable(this.files, this.rule.added ?? {}, this.fetched(sql), destination);
    await sql.query('CLOSE due');
    if (file) await sql.query(`DELETE FROM ${rows}`, [to, from, first, file.last]);
    return file;
  }

  /** For rows that were made again from the journal: deletes those that a file has, and names the first that differs. */
  async dropAgain(sql: Sql, file: TableFile): Promise<string | undefined> {
    const compared = this.fields.filter((field) => file.fields.includes(field));
    let fault: string | undefined;
    for await (const rows of this.files.everyRowIn(file)) {
      const [keys, values] = rowsAsSelect(this.keyColumns, rows);
      const dropped = await sql.query<Row>(
        `DELETE FROM ${this.table} AS row USING (${keys}) AS given WHERE ${this.hasGivenKey} RETURNING ${this.selection}`,
        values,
      );
      const made = new Map(dropped.map((row) => [this.keyOf(row), row]));
      for (const row of rows) {
        const due = made.get(this.keyOf(row));
        const field = due && compared.find((one) => !isDeepStrictEqual(row[one], due[one] ?? undefined));
        if (!due || field)
          fault ??= `${file.path}: the row ${this.keyOf(row)} ${field ? `differs from the journal in ${field}` : 'is not in the journal'}`;
      }
    }
    return fault;
  }

  /** For days that are removed for good. */
  async dropBefore(sql: Sql, end: Instant): Promise<void> {
    await sql.query(`DELETE FROM ${this.table} AS row WHERE ${this.isDue}`, [end]);
  }

  /** New rows must come after the sealed ones, also in a table that was filled anew. */
  async continueOrdinals(sql: Sql): Promise<void> {
    const sequence = `pg_get_serial_sequence('${this.table}', 'ordinal')`;
    await sql.query(
      `SELECT setval(${sequence}, last) FROM (SELECT max(last) AS last FROM sealed.files WHERE source = $1) AS sealed
       WHERE last >= nextval(${sequence})`,
      [this.table],
    );
  }

  /** Makes sure that Postgres has these rows, if they exist, until the transaction ends. Sealed ones come back for good. */
  async thaw(sql: Sql, keyed: readonly Partial<Row>[]): Promise<void> {
    const wanted = keyed as readonly Row[];
    if (wanted.length === 0) return;
    const [keys, values] = rowsAsSelect(this.keyColumns, wanted);
    const hot = await sql.query<Row>(
      `SELECT given.* FROM (${keys}) AS given JOIN ${this.table} AS row ON ${this.hasGivenKey} FOR UPDATE OF row`,
      values,
    );
    const lacking = new Map(wanted.map((row) => [this.keyOf(row), row]));
    for (const row of hot) lacking.delete(this.keyOf(row));
    if (lacking.size === 0) return;
    // The files may have to be fetched first, while the transaction waits.
    await sql.query("SET LOCAL idle_in_transaction_session_timeout = '10min'");
    const all = this.key.map(
      (field) =>
        ({ field, is: 'among', values: Array.from(lacking.values(), (row) => String(row[field])) }) as const,
    );
    const found = await this.files.read(sql, {
      where: { all },
      by: ['ordinal'],
      order: 'desc',
      limit: Infinity,
    });
    const rows = found.filter((row) => lacking.delete(this.keyOf(row)));
    if (rows.length === 0) return;
    const [select, cells] = rowsAsSelect(
      { ordinal: 'bigint', ...this.columns } as Columns<Numbered<Row>>,
      rows,
    );
    const columns = ['ordinal', ...this.fields].map(quotedColumn).join();
    await sql.query(
      `WITH thawed AS (
         INSERT INTO ${this.table} (${columns}) OVERRIDING SYSTEM VALUE ${select} ON CONFLICT DO NOTHING RETURNING ordinal)
       INSERT INTO sealed.thawed SELECT $${cells.length + 1}, ordinal FROM thawed ON CONFLICT DO NOTHING`,
      [...cells, this.table],
    );
  }

  /** The ordinals of rows whose version in a file no longer counts. */
  async thawed(sql: Sql): Promise<number[]> {
    if (!this.rule.isRevised) return [];
    const rows = await sql.query<{ ordinal: string }>('SELECT ordinal FROM sealed.thawed WHERE source = $1', [
      this.table,
    ]);
    return rows.map(({ ordinal }) => Number(ordinal));
  }

  private keyOf(row: Row): string {
    return JSON.stringify(this.key.map((field) => String(row[field])));
  }

  private get keyColumns(): Columns<Row> {
    return Object.fromEntries(this.key.map((field) => [field, this.columns[field]])) as Columns<Row>;
  }

  private get hasGivenKey(): string {
    return this.key.map((field) => `row.${quotedColumn(field)} = given."${field}"`).join(' AND ');
  }

  private get selection(): string {
    const cells = this.fields.map(
      (field) =>
        `row.${quotedColumn(field)}${this.columns[field] === 'bigint' ? '::float' : ''} AS "${field}"`,
    );
    return ['row.ordinal::float AS place', ...cells].join();
  }

  private async *fetched(sql: Sql): AsyncGenerator<Numbered<Row>[]> {
    for (;;) {
      const rows = await sql.query<Row & { place: number }>(`FETCH ${ROWS_PER_FETCH} FROM due`);
      if (rows.length === 0) return;
      yield rows.map((stored) => {
        const row: Record<string, unknown> = { ordinal: stored.place };
        for (const field of this.fields) if (stored[field] !== null) row[field] = stored[field];
        return row as Numbered<Row>;
      });
    }
  }
}
