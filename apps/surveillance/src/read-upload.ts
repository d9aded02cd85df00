import { Readable } from 'node:stream';
import { Problem } from '#lib/service-kit';

/** The whole of a request's body, which is refused as soon as it passes the limit. */
export async function readUpload(upload: unknown, what: string, mostBytes: number): Promise<Buffer> {
  if (!(upload instanceof Readable))
    throw new Problem(
      415,
      'unsupported-media-type',
      'Send the file with "Content-Type: application/octet-stream".',
    );
  const parts: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const part of upload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((bytes += part.length) > mostBytes) break;
      parts.push(part);
    }
  } catch {
    throw new Problem(400, 'upload-cut-off', 'The upload ended early.');
  }
  if (bytes > mostBytes)
    throw new Problem(413, 'too-large', `The ${what} may have at most ${mostBytes >> 20} MB.`);
  if (bytes === 0) throw new Problem(400, 'empty-file', `The ${what} is empty.`);
  return Buffer.concat(parts);
}
