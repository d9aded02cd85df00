import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';

/** Where sealed files lie. Paths are relative, with `/`. A file is there whole and durably, or not at all. */
export interface Store {
  readonly location: string;
  put(path: string, content: Buffer | { file: string }): Promise<void>;
  /** Nothing if there is no such file. */
  read(path: string, range?: { offset: number; bytes: number }): Promise<Buffer | undefined>;
  /** Gives a file of this machine with the content: the stored one itself, or `spare`. */
  local(path: string, spare: string): Promise<string | undefined>;
  /** The names of the files directly in a folder. */
  namesIn(folder: string): Promise<string[]>;
  remove(path: string): Promise<void>;
}

export interface Stored {
  path: string;
  sha256: string;
  bytes: number;
}

export const sha256Of = (content: Buffer | string): string =>
  createHash('sha256').update(content).digest('hex');

export async function digestOfFile(file: string): Promise<Omit<Stored, 'path'>> {
  const hash = createHash('sha256');
  let bytes = 0;
  for await (const piece of createReadStream(file, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    hash.update(piece);
    bytes += piece.length;
  }
  return { sha256: hash.digest('hex'), bytes };
}
