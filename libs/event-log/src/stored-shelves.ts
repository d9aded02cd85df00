import type { DomainEvent, ServiceName } from '#lib/contracts';
import { rowsAsSelect, Sealing, type Sql, type Transaction } from '#lib/database';
import { keyOf, type Originals, type Shelf, type Shelves } from '#lib/kernel';
import type { Condition } from '#lib/sealed';
import { type Pointer, pointerTo, withRecords } from './copies.js';
import { NotLoaded } from './machines.js';
import type { UndoLog } from './stored-state.js';

interface Row<Value> {
  key: string;
  ordinal: string | number;
  tags: string[];
  value: Value;
}

type Shelved = Omit<Row<unknown>, 'ordinal'> & { shelf: string };

const COLUMNS = { shelf: 'text', key: 'text', tags: 'text[]', value: 'json' } as const;

/** `dated` has, for each shelf whose old records go to files, SQL for a record's time. One that is put again overrides. */
export function sealingOfShelves(service: ServiceName, dated: Record<string, string> = {}): Sealing<Shelved> {
  const cases = Object.entries(dated).map(([shelf, time]) => `WHEN '${shelf}' THEN ${time}`);
  const by = { sql: `CASE shelf ${cases.join(' ')} END` };
  return new Sealing<Shelved>(`${service}.shelves`, COLUMNS, ['shelf', 'key'], {
    by,
    sought: ['key', 'tags'],
  });
}

type Written<Value> = Map<string, { value: Value; tags: string[]; pointer?: Pointer }>;

class StoredShelf<Value> implements Shelf<Value> {
  /** Since the last checkpoint was taken. */
  written: Written<Value> = new Map();
  /** In a checkpoint that may not be stored yet. */
  saving: Written<Value> = new Map();
  private readonly read = new Map<string, Value | undefined>();
  private readonly tagged = new Map<string, Row<Value>[]>();

  constructor(
    private readonly service: ServiceName,
    private readonly name: string,
    private readonly undo: UndoLog,
    private readonly originals?: Originals<Value>,
  ) {}

  get(key: string): Value | undefined {
    return this.getMany([key])[0];
  }

  getMany(keys: readonly string[]): (Value | undefined)[] {
    const unsaved = (key: string): Value | undefined =>
      (this.written.get(key) ?? this.saving.get(key))?.value;
    const missing = keys.filter((key) => unsaved(key) === undefined && !this.read.has(key));
    if (missing.length === 0) return keys.map((key) => unsaved(key) ?? this.read.get(key));
    throw new NotLoaded(async (sql) => {
      await this.fetch(sql, 'shelf = $1 AND key = ANY($2)', [this.name, missing]);
      const values = missing.filter((key) => !this.read.has(key));
      if (values.length > 0) await this.fetchSealed(sql, { field: 'key', is: 'among', values }, []);
      for (const key of missing) if (!this.read.has(key)) this.read.set(key, undefined);
    });
  }

  find(plainTags: readonly string[]): Value[] {
    const tags = new Set(plainTags.map((tag) => keyOf(this.name, tag)));
    const missing = [...tags].filter((tag) => !this.tagged.has(tag));
    if (missing.length > 0) throw new NotLoaded((sql) => this.fetchTagged(sql, missing));

    const stored = [...tags].flatMap((tag) => this.tagged.get(tag) ?? []);
    stored.sort((one, other) => Number(one.ordinal) - Number(other.ordinal));
    const found = new Map(stored.map(({ key, value }) => [key, value]));
    for (const [key, record] of [...this.saving, ...this.written]) {
      if (found.has(key) || record.tags.some((tag) => tags.has(tag))) found.set(key, record.value);
    }
    return [...found.values()];
  }

  put(key: string, value: Value, tags: readonly string[] = [], copyOf?: DomainEvent): void {
    const before = this.written.get(key);
    this.undo.push(() => (before ? this.written.set(key, before) : this.written.delete(key)));
    this.written.set(key, {
      value,
      tags: before?.tags ?? tags.map((tag) => keyOf(this.name, tag)),
      pointer: copyOf && pointerTo(copyOf),
    });
  }

  saved(): void {
    for (const known of [this.saving, this.read, this.tagged]) known.clear();
  }

  private async fetchTagged(sql: Sql, tags: string[]): Promise<void> {
    const lists = new Map(tags.map((tag) => [tag, [] as Row<Value>[]]));
    const hot = await this.fetch(sql, 'tags && $1::text[]', [tags]);
    const sealed = await this.fetchSealed(sql, { field: 'tags', is: 'overlapping', values: tags }, hot);
    for (const row of [...sealed, ...hot]) {
      for (const tag of row.tags) lists.get(tag)?.push(row);
    }
    for (const [tag, rows] of lists) this.tagged.set(tag, rows);
  }

  private async fetch(sql: Sql, condition: string, values: unknown[]): Promise<Row<Value>[]> {
    const rows = await sql.query<Row<Value>>(
      `SELECT * FROM ${this.service}.shelves WHERE ${condition}`,
      values,
    );
    return this.noted(sql, rows);
  }

  /** The latest version of each record, unless Postgres has a later one. */
  private async fetchSealed(sql: Sql, condition: Condition, hot: Row<Value>[]): Promise<Row<Value>[]> {
    const where: Condition = { all: [{ field: 'shelf', is: '=', value: this.name }, condition] };
    const { files } = sealingOfShelves(this.service);
    const rows = await files.read(sql, { where, by: ['ordinal'], order: 'asc', limit: Infinity });
    const latest = new Map(rows.map((row) => [row.key, row as Row<Value>]));
    for (const { key } of hot) latest.delete(key);
    return this.noted(sql, [...latest.values()]);
  }

  private async noted(sql: Sql, stored: Row<Value>[]): Promise<Row<Value>[]> {
    const rows = this.originals ? await withRecords(sql, stored, this.originals) : stored;
    for (const { key, value } of rows) this.read.set(key, value);
    return rows;
  }
}

/** A service's shelves: the table, under what has been put since it was last written. */
export class StoredShelves implements Shelves {
  private readonly shelves = new Map<string, StoredShelf<unknown>>();

  constructor(
    private readonly service: ServiceName,
    private readonly undo: UndoLog,
  ) {}

  shelf<Value>(name: string, originals?: Originals<Value>): Shelf<Value> {
    if (!this.shelves.has(name))
      this.shelves.set(name, new StoredShelf(this.service, name, this.undo, originals));
    return this.shelves.get(name) as Shelf<Value>;
  }

  takeChanges(): (sql: Transaction) => void {
    const rows = [...this.shelves].flatMap(([name, shelf]) => {
      shelf.saving = shelf.written;
      shelf.written = new Map();
      return [...shelf.saving].map(([key, { value, tags, pointer }]) => ({
        shelf: name,
        key,
        tags,
        value: pointer ?? value,
      }));
    });
    return (sql) => {
      if (rows.length === 0) return;
      const [select, values] = rowsAsSelect(COLUMNS, rows);
      sql.write(
        `INSERT INTO ${this.service}.shelves (shelf, key, tags, value) ${select}
         ON CONFLICT (shelf, key) DO UPDATE SET value = excluded.value`,
        values,
      );
    };
  }

  saved(): void {
    for (const shelf of this.shelves.values()) shelf.saved();
  }
}
