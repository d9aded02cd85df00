import { getHeapStatistics } from 'node:v8';
import { FileProblem } from '#lib/trade-files';

/** V8 counts this in the heap's limit, but nothing can stay there. */
const YOUNG_GENERATION_BYTES = 48 << 20;
/** Shares of the heap's limit. The rest is for sorting the trades, and for other callers' exports. */
const COLLECT_FROM = 0.8;
const REFUSE_FROM = 0.7;

/** Refuses a file before it exhausts the heap, which would end whatever else the process is doing. */
export async function* withinMemory(upload: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const limit = getHeapStatistics().heap_size_limit - YOUNG_GENERATION_BYTES;
  const isPast = (share: number): boolean => getHeapStatistics().used_heap_size > share * limit;
  for await (const piece of upload) {
    if (isPast(COLLECT_FROM)) {
      // Much of it may be left from the file before.
      globalThis.gc?.();
      if (isPast(REFUSE_FROM))
        throw new FileProblem('past-limit', 'it needs more memory than the service has; split it by day');
    }
    yield piece;
  }
}
