import type { ServiceName } from '#lib/contracts';
import { rowsAsSelect, type Sql, type Transaction } from '#lib/database';
import { type Shelves, keyOf, type Shelf } from '#lib/kernel';
import { NotLoaded } from './keeper.js';
import type { UndoLog } from './stored-state.js';

interface Row<Value> {
  key: string;
  ordinal: string;
  tags: string[];
  value: Value;
}

class StoredShelf<Value> implements Shelf<Value> {
  readonly written = new Map<string, { value: Value; tags: string[] }>();
  private readonly read = new Map<string, Value | undefined>();
  private readonly tagged = new Map<string, Row<Value>[]>();

  constructor(
    private readonly service: ServiceName,
    private readonly name: string,
    private readonly undo: UndoLog,
  ) {}

  get(key: string): Value | undefined {
    return this.getMany([key])[0];
  }

  getMany(keys: readonly string[]): (Value | undefined)[] {
    const missing = keys.filter((key) => !this.written.has(key) && !this.read.has(key));
    if (missing.length === 0) return keys.map((key) => this.written.get(key)?.value ?? this.read.get(key));
    throw new NotLoaded(async (sql) => {
      for (const key of missing) this.read.set(key, undefined);
      await this.fetch(sql, 'shelf = $1 AND key = ANY($2)', [this.name, missing]);
    });
  }

  find(plainTags: readonly string[]): Value[] {
    const tags = new Set(plainTags.map((tag) => keyOf(this.name, tag)));
    const missing = [...tags].filter((tag) => !this.tagged.has(tag));
    if (missing.length > 0) throw new NotLoaded((sql) => this.fetchTagged(sql, missing));

    const stored = [...tags].flatMap((tag) => this.tagged.get(tag) ?? []);
    stored.sort((one, other) => Number(one.ordinal) - Number(other.ordinal));
    const found = new Map(stored.map(({ key, value }) => [key, value]));
    for (const [key, record] of this.written) {
      if (found.has(key) || record.tags.some((tag) => tags.has(tag))) found.set(key, record.value);
    }
    return [...found.values()];
  }

  put(key: string, value: Value, tags: readonly string[] = []): void {
    const before = this.written.get(key);
    this.undo.push(() => (before ? this.written.set(key, before) : this.written.delete(key)));
    this.written.set(key, { value, tags: before?.tags ?? tags.map((tag) => keyOf(this.name, tag)) });
  }

  forgetReads(): void {
    this.read.clear();
    this.tagged.clear();
  }

  private async fetchTagged(sql: Sql, tags: string[]): Promise<void> {
    const lists = new Map(tags.map((tag) => [tag, [] as Row<Value>[]]));
    for (const row of await this.fetch(sql, 'tags && $1::text[]', [tags])) {
      for (const tag of row.tags) lists.get(tag)?.push(row);
    }
    for (const [tag, rows] of lists) this.tagged.set(tag, rows);
  }

  private async fetch(sql: Sql, condition: string, values: unknown[]): Promise<Row<Value>[]> {
    const rows = await sql.query<Row<Value>>(
      `SELECT * FROM ${this.service}.archive WHERE ${condition}`,
      values,
    );
    for (const { key, value } of rows) this.read.set(key, value);
    return rows;
  }
}

/** A service's shelves as one transaction sees it. Nothing stays in memory afterwards. */
export class StoredArchive implements Shelves {
  private readonly shelves = new Map<string, StoredShelf<unknown>>();

  constructor(
    private readonly service: ServiceName,
    private readonly undo: UndoLog,
  ) {}

  shelf<Value>(name: string): Shelf<Value> {
    if (!this.shelves.has(name)) this.shelves.set(name, new StoredShelf(this.service, name, this.undo));
    return this.shelves.get(name) as Shelf<Value>;
  }

  /** What was read before a product was locked may have been changed by the lock's last holder. */
  forgetReads(): void {
    for (const shelf of this.shelves.values()) shelf.forgetReads();
  }

  clear(): void {
    this.forgetReads();
    for (const shelf of this.shelves.values()) shelf.written.clear();
  }

  save(sql: Transaction): void {
    const rows = [...this.shelves].flatMap(([shelf, { written }]) =>
      [...written].map(([key, { value, tags }]) => ({ shelf, key, tags, value })),
    );
    this.clear();
    if (rows.length === 0) return;
    const [select, values] = rowsAsSelect(
      { shelf: 'text', key: 'text', tags: 'text[]', value: 'json' },
      rows,
    );
    sql.write(
      `INSERT INTO ${this.service}.archive (shelf, key, tags, value) ${select}
       ON CONFLICT (shelf, key) DO UPDATE SET value = excluded.value`,
      values,
    );
  }
}
