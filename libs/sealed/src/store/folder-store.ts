import { createReadStream } from 'node:fs';
import { mkdir, open, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Store } from './store.js';

function unlessMissing(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
  return undefined;
}

/** Trino and Spark pass over a name that starts with a dot. */
const unfinished = (file: string): string => join(dirname(file), `.${basename(file)}.unfinished`);

export class FolderStore implements Store {
  constructor(readonly location: string) {}

  async put(path: string, content: Buffer | { file: string }): Promise<void> {
    const file = join(this.location, path);
    // The files hold every member's business.
    await mkdir(this.location, { recursive: true, mode: 0o750 });
    await mkdir(dirname(file), { recursive: true });
    const bytes = Buffer.isBuffer(content) ? content : createReadStream(content.file);
    await writeFile(unfinished(file), bytes);
    await flush(unfinished(file));
    await rename(unfinished(file), file);
    // A new name survives a loss of power only once each folder above it has been flushed.
    if (process.platform === 'win32') return;
    for (let folder = dirname(file); folder.length >= this.location.length; folder = dirname(folder))
      await flush(folder, 'r');
  }

  read(path: string, range?: { offset: number; bytes: number }): Promise<Buffer | undefined> {
    const part = range && { start: range.offset, end: range.offset + range.bytes - 1 };
    return buffer(createReadStream(join(this.location, path), part)).catch(unlessMissing);
  }

  local(path: string): Promise<string | undefined> {
    const file = join(this.location, path);
    return stat(file).then(() => file, unlessMissing);
  }

  async namesIn(folder: string): Promise<string[]> {
    return (await readdir(join(this.location, folder)).catch(unlessMissing)) ?? [];
  }

  async remove(path: string): Promise<void> {
    const file = join(this.location, path);
    for (const one of [file, unfinished(file)]) await rm(one, { force: true });
    // It stays if the day has other files.
    await rmdir(dirname(file)).catch(() => undefined);
  }
}

async function flush(file: string, flags = 'r+'): Promise<void> {
  const handle = await open(file, flags);
  await handle.sync().finally(() => handle.close());
}
