import { hash } from 'node:crypto';
import type { Sql } from '#lib/database';
import { type LiveMemory, Recent } from '#lib/trade-files';

type Name = 'orders' | 'marks' | 'fills' | 'seen';
interface Row {
  name: Name;
  key: string;
  value: string | null;
}

const DIGEST_CHARACTERS = 22;
/** As many as a `Recent` can hold. */
const SEEN_KEYS_KEPT = 100_000;
/** Many venues never report the end of a day order. */
const DAYS_KEPT = 30;

/** Keys hold characters that Postgres cannot store. */
const digestOf = (key: string): string => hash('sha256', key, 'base64url').slice(0, DIGEST_CHARACTERS);

/** What the reader of a session remembers. It notes each change, to be saved with the messages that caused it. */
export class StoredMemory implements LiveMemory {
  private readonly tables = { orders: new Map<string, unknown>(), marks: new Map<string, unknown>() };
  private readonly recent = { fills: new Recent<unknown>(), seen: new Recent<true>() };
  private readonly changes = new Map<string, { name: Name; key: string; value: unknown }>();
  private newlySeen: string[] = [];

  readonly orders = this.table('orders') as LiveMemory['orders'];
  readonly marks = this.table('marks') as LiveMemory['marks'];
  readonly fills = {
    get: (key: string) => this.recent.fills.get(digestOf(key)),
    put: (key: string, value: unknown) => this.recent.fills.set(this.change('fills', key, value), value),
  } as LiveMemory['fills'];
  readonly seen = {
    get: (key: string) => this.recent.seen.get(digestOf(key)),
    set: (key: string): void => {
      const digest = digestOf(key);
      this.recent.seen.set(digest, true);
      this.newlySeen.push(digest);
    },
  };

  private constructor(
    private readonly sql: Sql,
    private readonly source: string,
  ) {}

  static async load(sql: Sql, source: string): Promise<StoredMemory> {
    const memory = new StoredMemory(sql, source);
    await memory.tidy();
    await memory.fetch("name IN ('orders', 'marks', 'seen') ORDER BY name, key");
    return memory;
  }

  recallFills(keys: string[]): Promise<void> {
    return this.fetch("name = 'fills' AND key = ANY($2)", keys.map(digestOf));
  }

  /** What was seen piles up fastest, so it is one row for each commit, in the order of their `version`. */
  async save(sql: Sql, version: number): Promise<void> {
    const rows: Row[] = Array.from(this.changes.values(), ({ name, key, value }) => ({
      name,
      key,
      value: value === undefined ? null : JSON.stringify(value),
    }));
    if (this.newlySeen.length > 0)
      rows.push({ name: 'seen', key: String(version).padStart(16, '0'), value: this.newlySeen.join('') });
    this.changes.clear();
    this.newlySeen = [];
    if (rows.length === 0) return;
    await sql.query(
      `WITH changes AS (SELECT * FROM unnest($2::text[], $3::text[], $4::text[]) AS change (name, key, value)),
       removed AS (
         DELETE FROM transport.fix_memory AS stored USING changes
         WHERE source = $1 AND stored.name = changes.name AND stored.key = changes.key AND changes.value IS NULL
       )
       INSERT INTO transport.fix_memory (source, name, key, value) SELECT $1, * FROM changes WHERE value IS NOT NULL
       ON CONFLICT (source, name, key) DO UPDATE SET value = excluded.value, changed_at = now()`,
      [this.source, ...(['name', 'key', 'value'] as const).map((column) => rows.map((row) => row[column]))],
    );
  }

  async tidy(): Promise<void> {
    const forgotten = await this.sql.query<{ key: string }>(
      `WITH old AS (
         DELETE FROM transport.fix_memory
         WHERE source = $1 AND name IN ('orders', 'fills') AND changed_at < now() - make_interval(days => $2)
         RETURNING name, key
       ) SELECT key FROM old WHERE name = 'orders'`,
      [this.source, DAYS_KEPT],
    );
    for (const { key } of forgotten) this.tables.orders.delete(key);
    await this.sql.query(
      `DELETE FROM transport.fix_memory WHERE source = $1 AND name = 'seen' AND key < (
         SELECT max(key) FROM (
           SELECT key, sum(octet_length(value)) OVER (ORDER BY key DESC) AS since
           FROM transport.fix_memory WHERE source = $1 AND name = 'seen'
         ) AS commits WHERE since >= $2)`,
      [this.source, SEEN_KEYS_KEPT * DIGEST_CHARACTERS],
    );
  }

  private async fetch(condition: string, ...values: unknown[]): Promise<void> {
    const rows = await this.sql.query<Row & { value: string }>(
      `SELECT name, key, value FROM transport.fix_memory WHERE source = $1 AND ${condition}`,
      [this.source, ...values],
    );
    for (const { name, key, value } of rows) {
      if (name !== 'seen') {
        (name === 'fills' ? this.recent.fills : this.tables[name]).set(key, JSON.parse(value));
        continue;
      }
      for (let at = 0; at < value.length; at += DIGEST_CHARACTERS)
        this.recent.seen.set(value.slice(at, at + DIGEST_CHARACTERS), true);
    }
  }

  private table(name: 'orders' | 'marks') {
    const values = this.tables[name];
    return {
      get: (key: string) => values.get(digestOf(key)),
      set: (key: string, value: unknown) => values.set(this.change(name, key, value), value),
      delete: (key: string) => values.delete(this.change(name, key, undefined)),
    };
  }

  /** Gives the key as it is stored. */
  private change(name: Name, plainKey: string, value: unknown): string {
    const key = digestOf(plainKey);
    this.changes.set(`${name} ${key}`, { name, key, value });
    return key;
  }
}
