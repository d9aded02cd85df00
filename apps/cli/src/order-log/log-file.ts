import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import {
  countLines,
  countText,
  faultText,
  FileProblem,
  type LogOptions,
  type OrderLog,
  readOrderLog,
  type RowFault,
} from '#lib/trade-files';
import type { Progress } from '../progress.js';

/** Opens an order log, and shows how far its batches have been taken. One past the limit is refused first. */
export async function openLog(
  path: string,
  bytes: AsyncIterable<Buffer>,
  options: LogOptions,
  progress: Progress,
): Promise<OrderLog> {
  const canBeReadTwice = path !== '-' && (await stat(path)).isFile();
  const lines = canBeReadTwice ? await countLines(progress.ofReading(createReadStream(path))) : 0;
  const log = await readOrderLog(bytes, { ...options, fileName: basename(path) });
  async function* batches(): OrderLog['batches'] {
    let line = 0;
    let firstFault: RowFault | undefined;
    for await (const batch of log.batches) {
      line = batch.facts.at(-1)?.line ?? line;
      firstFault ??= batch.faults[0];
      progress.show(() => `Row ${countText(line)}${lines >= line ? ` of ${countText(lines)}` : ''}`);
      yield batch;
    }
    if (line === 0 && firstFault)
      throw new FileProblem('unreadable-file', `no row could be read; ${faultText(firstFault)}`);
  }
  return { ...log, batches: batches() };
}
