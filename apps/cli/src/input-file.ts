import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { FileProblem, sizeText } from '#lib/trade-files';
import { unreadable, UsageError } from './usage-error.js';

/** A file past the limit is refused before any of it is read. `-` is standard input. */
export async function* bytesOf(path: string, limitBytes: number): AsyncGenerator<Buffer> {
  await checkSize(path, limitBytes);
  yield* path === '-' ? process.stdin : createReadStream(path);
}

export async function checkSize(path: string, limitBytes: number): Promise<void> {
  if (path === '-' || (await stat(path)).size <= limitBytes) return;
  throw new FileProblem('past-limit', `the file is larger than the limit of ${sizeText(limitBytes)}`);
}

export const explained = (path: string, error: unknown): unknown =>
  error instanceof FileProblem ? new UsageError(`${path}: ${error.message}`) : unreadable(path, error);

/** Notes go to standard error, so that they never mix with output for programs. */
export const noteOn =
  (path: string) =>
  (sentence: string): void =>
    console.error(`fairtape: ${path}: ${sentence}`);
