import type { ServiceName } from '#lib/contracts';
import { rowsAsSelect, type Sql, type Transaction } from '#lib/database';
import type { State, Table } from '#lib/kernel';

/** Steps that take back what the current input has changed, to be run last first. */
export type UndoLog = (() => void)[];

interface Row {
  product: string;
  name: string;
  key: string;
  /** JSON, or null for a deleted key. */
  value: string | null;
}

class StoredTable<Value> implements Table<Value> {
  readonly rows = new Map<string, Value>();
  /** For each key changed since the last save: whether Postgres has a row for it. */
  readonly changed = new Map<string, boolean>();

  constructor(private readonly undo: UndoLog) {}

  get size(): number {
    return this.rows.size;
  }

  get(key: string): Value | undefined {
    return this.rows.get(key);
  }

  set(key: string, value: Value): void {
    this.noteChange(key);
    this.rows.set(key, value);
  }

  delete(key: string): void {
    if (!this.rows.has(key)) return;
    this.noteChange(key);
    this.rows.delete(key);
  }

  entries(): Iterable<[string, Value]> {
    return this.rows.entries();
  }

  values(): Iterable<Value> {
    return this.rows.values();
  }

  private noteChange(key: string): void {
    const before = this.rows.get(key);
    if (!this.changed.has(key)) this.changed.set(key, before !== undefined);
    this.undo.push(() => (before === undefined ? this.rows.delete(key) : this.rows.set(key, before)));
  }
}

/** One product's working state: read whole once, and written back by changed key. */
export class StoredState implements State {
  private readonly tables = new Map<string, StoredTable<unknown>>();

  private constructor(
    private readonly product: string,
    private readonly undo: UndoLog,
  ) {}

  static async load(sql: Sql, service: ServiceName, product: string, undo: UndoLog): Promise<StoredState> {
    const state = new StoredState(product, undo);
    const select = `SELECT * FROM ${service}.state WHERE product = $1`;
    for (const { name, key, value } of await sql.query<Row & { value: string }>(select, [product]))
      state.table(name).rows.set(key, JSON.parse(value));
    return state;
  }

  static save(sql: Transaction, service: ServiceName, rows: Row[]): void {
    if (rows.length === 0) return;
    const [select, values] = rowsAsSelect(
      { product: 'text', name: 'text', key: 'text', value: 'text' },
      rows,
    );
    sql.write(
      `WITH changes AS (${select}),
            deleted AS (
              DELETE FROM ${service}.state AS stored USING changes
              WHERE changes.value IS NULL
                AND (stored.product, stored.name, stored.key) = (changes.product, changes.name, changes.key))
       INSERT INTO ${service}.state SELECT * FROM changes WHERE value IS NOT NULL
       ON CONFLICT (product, name, key) DO UPDATE SET value = excluded.value`,
      values,
    );
  }

  table<Value>(name: string): StoredTable<Value> {
    if (!this.tables.has(name)) this.tables.set(name, new StoredTable(this.undo));
    return this.tables.get(name) as StoredTable<Value>;
  }

  takeChanges(): Row[] {
    const changes: Row[] = [];
    for (const [name, { rows, changed }] of this.tables) {
      for (const [key, isStored] of changed) {
        const value = rows.has(key) ? JSON.stringify(rows.get(key)) : null;
        if (isStored || value !== null) changes.push({ product: this.product, name, key, value });
      }
      changed.clear();
    }
    return changes;
  }
}
