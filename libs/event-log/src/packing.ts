import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants } from 'node:zlib';
import type { Chunk } from './chunk.js';

/** A few commands gain too little for the time that their callers would wait. */
const LEAST_CHARACTERS_PACKED = 4000;
/** JSON never has it. */
const SEPARATOR = '\0';

type Content = Pick<Chunk, 'events' | 'notes'>;

/** A chunk's row has either its text, or the text compressed. */
export interface Packed {
  events: string | null;
  notes: string | null;
  packed: Buffer | null;
}

/** As quick as deflate's level 2, and a third smaller: its window reaches from a command's events to its receipt. */
const BROTLI = { [constants.BROTLI_PARAM_QUALITY]: 2, [constants.BROTLI_PARAM_LGWIN]: 20 };

/** On Node's thread pool. Postgres's own compression is slower, and not every Postgres has LZ4. */
export async function packedIfLarge({ events, notes }: Content): Promise<Buffer | null> {
  const size = events.length + (notes?.length ?? 0);
  if (size < LEAST_CHARACTERS_PACKED) return null;
  const chunkSize = Math.max(1024, size >> 2);
  return promisify(brotliCompress)(`${events}${SEPARATOR}${notes ?? ''}`, { params: BROTLI, chunkSize });
}

export async function unpacked({ events, notes, packed }: Packed): Promise<Content> {
  if (!packed) return { events: events ?? '', notes };
  const chunkSize = Math.max(1024, 8 * packed.length);
  // What cannot be unpacked is left empty, and so fails the hash chain at its own position.
  const text = await promisify(brotliDecompress)(packed, { chunkSize }).then(String, () => SEPARATOR);
  const end = text.indexOf(SEPARATOR);
  return { events: text.slice(0, end), notes: text.slice(end + 1) };
}
