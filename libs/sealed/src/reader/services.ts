import { mkdtempSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { DuckDBInstance } from '@duckdb/node-api';
import { altered, CheckedFiles, missing } from '../store/checked-files.js';
import type { Store, Stored } from '../store/store.js';
import { openDuck, parquetSource } from './duck.js';

const unzipped = async (bytes: Buffer): Promise<string> => (await promisify(gunzip)(bytes)).toString();

/** What the reader's process does for the one that started it. */
export class ReaderServices {
  private readonly files: CheckedFiles;
  private readonly spill = mkdtempSync(join(tmpdir(), 'fairtape-spill-'));
  private duck: Promise<DuckDBInstance> | undefined;

  constructor(private readonly store: Store) {
    this.files = new CheckedFiles(store);
  }

  /** The first column of a query's rows. The files are its table `sealed`. */
  select(stored: Stored[], text: string, values: string[]): Promise<string[]> {
    return this.files.use(stored, (files) =>
      this.run(`WITH sealed AS NOT MATERIALIZED (FROM ${parquetSource(files)}) ${text}`, values),
    );
  }

  async run(text: string, values: string[] = []): Promise<string[]> {
    // Trading has the other cores, and the memory.
    this.duck ??= openDuck({
      threads: '2',
      memory_limit: '1GB',
      temp_directory: this.spill,
    });
    const connection = await (await this.duck).connect();
    try {
      const [first = []] = (await connection.runAndReadAll(text, values)).getColumns();
      return first.map(String);
    } finally {
      connection.closeSync();
    }
  }

  /** A gzipped file. */
  text(stored: Stored): Promise<string> {
    return this.files.use([stored], async ([file = '']) => unzipped(await readFile(file)));
  }

  /** One gzip member of a file. Only its checksum is checked here. */
  async member(path: string, range: { offset: number; bytes: number }): Promise<string> {
    const bytes = await this.store.read(path, range);
    if (!bytes) throw missing(path);
    return unzipped(bytes).catch(() => Promise.reject(altered(path)));
  }

  close(): void {
    this.files.close();
    rmSync(this.spill, { recursive: true, force: true });
  }
}

type Offered = Omit<ReaderServices, 'close'>;
export type Service = keyof Offered;
export type Arguments<Name extends Service> = Parameters<Offered[Name]>;
export type Result<Name extends Service> = Awaited<ReturnType<Offered[Name]>>;

export interface Request {
  id: number;
  service: Service;
  args: unknown[];
}

export interface Reply {
  id: number;
  result?: unknown;
  fault?: string;
}
