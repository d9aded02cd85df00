import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';
import type { StreamHead } from '#lib/event-log';
import {
  Catalogue,
  type CataloguedFile,
  CheckedFiles,
  type Destination,
  digestOfFile,
  type Store,
} from '#lib/sealed';
import type { Instant } from '#lib/values';
import { gzippedLines } from '../upkeep/gzipped-lines.js';

/** What a base says before its rows. */
export interface BaseHeader {
  /** What the journal added up to where it now begins. */
  removed: { position: number; hash: string; events: number; clock: Instant; streams: StreamHead[] };
  /** Where the tables stand, and how many events lie before that. */
  position: number;
  events: number;
  snapshots?: { format: number; shards: Record<string, unknown> };
}

const ROWS_PER_LINE = 500;

/**
 * Stands in for the removed start of a service's journal: what of it still counts, such as open orders, positions and
 * cases. It is gzipped JSON Lines, with the header first and then rows of tables. `verify` and `rebuild` start from it.
 */
export class Base {
  private constructor(
    private readonly store: Store,
    private readonly file: CataloguedFile,
    readonly manifest: number,
    readonly header: BaseHeader,
  ) {}

  static async of(sql: Sql, store: Store, service: ServiceName): Promise<Base | undefined> {
    const [file] = await new Catalogue(sql).files('WHERE source = $1 AND removed_by IS NULL', [
      `${service}.base`,
    ]);
    if (!file) return undefined;
    const header = await readLines(store, file, async (lines) => (await lines.next()).value ?? '');
    return new Base(store, file, file.manifest, JSON.parse(header) as BaseHeader);
  }

  static async write(
    sql: Sql,
    header: BaseHeader,
    tables: string[],
    source: string,
    { store, path, scratch }: Destination,
  ): Promise<CataloguedFile> {
    let rows = 0;
    async function* lines(): AsyncGenerator<string> {
      yield `${JSON.stringify(header)}\n`;
      for (const table of tables) {
        // A table with no ordinal has no order.
        await sql.query(
          `DECLARE kept NO SCROLL CURSOR FOR SELECT to_json(row)::text AS text FROM ${table} AS row ORDER BY to_jsonb(row) -> 'ordinal'`,
        );
        for (
          let some;
          (some = await sql.query<{ text: string }>(`FETCH ${ROWS_PER_LINE} FROM kept`)).length > 0;
          rows += some.length
        )
          yield `${JSON.stringify({ table, rows: `[${some.map(({ text }) => text).join()}]` })}\n`;
        await sql.query('CLOSE kept');
      }
    }
    await pipeline(lines(), createGzip(), createWriteStream(scratch));
    const file = {
      path,
      ...(await digestOfFile(scratch)),
      source,
      rows,
      first: header.removed.position,
      last: header.position,
    };
    await store.put(path, { file: scratch });
    await readLines(store, file, (back) => back.next());
    return file;
  }

  /** Into empty tables, which give the rows new ordinals. A column that the base lacks takes its default. */
  fill(sql: Sql): Promise<void> {
    return readLines(this.store, this.file, async (lines) => {
      await lines.next();
      for await (const line of lines) {
        const { table, rows } = JSON.parse(line) as { table: string; rows: string };
        const names = Object.keys((JSON.parse(rows) as object[])[0] ?? {}).filter(
          (name) => name !== 'ordinal',
        );
        const columns = names.map((name) => `"${name}"`).join();
        await sql.query(
          `INSERT INTO ${table} (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::${table}, $1) ON CONFLICT DO NOTHING`,
          [rows],
        );
      }
    });
  }
}

function readLines<Result>(
  store: Store,
  file: CataloguedFile,
  read: (lines: AsyncGenerator<string, undefined>) => Promise<Result>,
): Promise<Result> {
  const files = new CheckedFiles(store);
  return files
    .use([file], ([local = '']) => {
      const lines = gzippedLines(createReadStream(local));
      return read(lines).finally(() => lines.return(undefined));
    })
    .finally(() => files.close());
}
