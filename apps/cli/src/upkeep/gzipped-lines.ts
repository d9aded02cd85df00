import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';

/** `readline` would read ahead of the database without limit. */
export async function* gzippedLines(bytes: Readable): AsyncGenerator<string, undefined> {
  const text: Readable = pipeline(bytes, createGunzip({ chunkSize: 1 << 20 }), () => undefined).setEncoding(
    'utf8',
  );
  let unfinished = '';
  for await (const piece of text as AsyncIterable<string>) {
    const [first = '', ...others] = piece.split('\n');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
}
