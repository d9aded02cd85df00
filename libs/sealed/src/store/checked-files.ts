import { mkdtempSync, rmSync } from 'node:fs';
import { rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SealedFault } from '../fault.js';
import { digestOfFile, type Store, type Stored } from './store.js';

const MOST_BYTES_COPIED = 2 ** 31;
const FILES_AT_ONCE = 8;

interface Copy {
  ready: Promise<{ file: string; changedAt: number }>;
  spare: string;
  bytes: number;
  users: number;
}

export const missing = (path: string): SealedFault => new SealedFault(`the sealed file ${path} is missing`);
export const altered = (path: string): SealedFault => new SealedFault(`the sealed file ${path} was altered`);

const changeTimeOf = (file: string): Promise<number> =>
  stat(file).then(
    ({ ctimeMs }) => ctimeMs,
    () => NaN,
  );

/** Stored files as files of this machine, each checked against its hash before its first use and after any change. */
export class CheckedFiles {
  /** The one used longest ago comes first. */
  private readonly copies = new Map<string, Copy>();
  private readonly folder = mkdtempSync(join(tmpdir(), 'fairtape-sealed-'));
  private made = 0;

  constructor(private readonly store: Store) {}

  async use<Result>(stored: Stored[], work: (files: string[]) => Promise<Result>): Promise<Result> {
    const used: Copy[] = [];
    try {
      const files = [];
      for (let start = 0; start < stored.length; start += FILES_AT_ONCE) {
        const some = stored.slice(start, start + FILES_AT_ONCE);
        files.push(...(await Promise.all(some.map((one) => this.checked(one, used)))));
      }
      return await work(files);
    } finally {
      for (const copy of used) copy.users--;
      await this.trim();
    }
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async checked(stored: Stored, used: Copy[]): Promise<string> {
    const name = `${stored.sha256} ${stored.path}`;
    const known = this.copies.get(name);
    const copy = known ?? this.fetch(stored);
    this.copies.delete(name);
    this.copies.set(name, copy);
    copy.users++;
    used.push(copy);
    const forget = (): unknown => this.copies.get(name) === copy && this.copies.delete(name);
    const { file, changedAt } = await copy.ready.catch(async (error: unknown) => {
      forget();
      await rm(copy.spare, { force: true });
      throw error;
    });
    if (!known || changedAt === (await changeTimeOf(file))) return file;
    forget();
    return this.checked(stored, used);
  }

  private fetch({ path, sha256, bytes }: Stored): Copy {
    const spare = join(this.folder, `${++this.made}_${path.replaceAll('/', '_')}`);
    const ready = this.store.local(path, spare).then(async (file) => {
      if (file === undefined) throw missing(path);
      const changedAt = await changeTimeOf(file);
      if ((await digestOfFile(file)).sha256 !== sha256) throw altered(path);
      return { file, changedAt };
    });
    return { ready, spare, bytes, users: 0 };
  }

  private async trim(): Promise<void> {
    let total = [...this.copies.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    for (const [name, { users, bytes, spare }] of this.copies) {
      if (total <= MOST_BYTES_COPIED) return;
      if (users > 0) continue;
      this.copies.delete(name);
      total -= bytes;
      await rm(spare, { force: true });
    }
  }
}
