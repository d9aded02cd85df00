import { pipeline } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { sizeText } from '../limits.js';
import { FileProblem } from '../problems.js';

export type Bytes = AsyncIterable<Buffer> | Iterable<Buffer>;

const PIECE_BYTES = 1 << 16;

/** Looks at the start of a stream. `all` still gives the whole of it. */
export async function peek<Piece extends { length: number }>(
  pieces: AsyncGenerator<Piece>,
  length: number,
): Promise<{ head: Piece[]; all: AsyncGenerator<Piece> }> {
  const head: Piece[] = [];
  for (let seen = 0; seen < length;) {
    const next = await pieces.next();
    if (next.done) break;
    head.push(next.value);
    seen += next.value.length;
  }
  async function* all(): AsyncGenerator<Piece> {
    try {
      yield* head;
      yield* pieces;
    } finally {
      await pieces.return(undefined);
    }
  }
  return { head, all: all() };
}

export async function* prepended<Piece>(first: Piece, rest: AsyncGenerator<Piece>): AsyncGenerator<Piece> {
  yield first;
  yield* rest;
}

export const startsWith = (bytes: Buffer, hex: string): boolean =>
  bytes.toString('hex', 0, hex.length / 2) === hex;

/** Small pieces with a turn of the event loop between them, so that a server goes on answering while it reads. */
export async function* limited(bytes: Bytes, limit: number, what: string): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > limit) throw tooLarge(what, limit);
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      yield chunk.subarray(start, start + PIECE_BYTES);
      await setImmediate();
    }
  }
}

export const tooLarge = (what: string, limit: number): FileProblem =>
  new FileProblem('past-limit', `${what} is larger than the limit of ${sizeText(limit)}`);

/** The content of a file, which may be compressed with gzip whatever its name. */
export async function* unpacked(bytes: Bytes, limit: number): AsyncGenerator<Buffer> {
  const { head, all } = await peek(limited(bytes, limit, 'the file'), 2);
  if (!startsWith(Buffer.concat(head), '1f8b')) {
    yield* all;
    return;
  }
  // A failure of either stream surfaces where the last one is read.
  const inflated = pipeline(all, createGunzip({ chunkSize: PIECE_BYTES }), () => undefined);
  try {
    yield* limited(inflated, limit, 'the unpacked file');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new FileProblem('unreadable-file', `the gzip file is damaged or cut off (${message})`);
  }
}
