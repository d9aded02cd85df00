import { gunzipSync } from 'node:zlib';
import { type Block, chunksIn } from '#lib/event-log';
import type { ManifestFile } from '#lib/sealed';

/** Works out the hash chain through every block, and holds it against the index and the manifest. */
export function journalFault(
  { path, first, last, hashBefore = '', hashAfter }: Omit<ManifestFile, 'lookUp'>,
  content: Buffer,
  index: Buffer,
): string | undefined {
  let [position, hash, end] = [first, hashBefore, 0];
  for (const block of JSON.parse(gunzipSync(index).toString()) as Block[]) {
    const chunks = chunksIn(gunzipSync(content.subarray(end, end + block.bytes)).toString(), hash) ?? [];
    const isInPlace = block.offset === end && block.first === position && block.hashBefore === hash;
    const isGapless = chunks.every((chunk, place) => chunk.position === position + place);
    [position, hash, end] = [
      position + chunks.length,
      chunks.at(-1)?.hash.toString('hex') ?? '',
      end + block.bytes,
    ];
    if (!isInPlace || !isGapless || hash !== block.hashAfter || position !== block.last + 1)
      return `${path} breaks the journal's hash chain in the block from position ${block.first}`;
  }
  const isWhole = position === last + 1 && hash === hashAfter && end === content.length;
  return isWhole ? undefined : `${path} does not end with position ${last} and its hash`;
}
