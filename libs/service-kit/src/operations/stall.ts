const STALL_SECONDS = 30;

/** A check that fails once a follower has taken none of the events that were waiting for it some time ago. */
export function stallOf(
  nextNeeded: () => Promise<{ product: string; sequence: number }[]>,
  nowMillis: () => number = () => performance.now(),
): () => Promise<string | undefined> {
  let waiting: string[] = [];
  let since = 0;
  return async () => {
    const needed = new Set((await nextNeeded()).map(({ product, sequence }) => `${sequence} ${product}`));
    if (waiting.length === 0 || waiting.some((event) => !needed.has(event)))
      [waiting, since] = [[...needed], nowMillis()];
    const seconds = Math.floor((nowMillis() - since) / 1000);
    return seconds >= STALL_SECONDS
      ? `has taken no event for ${seconds} seconds, while some are waiting`
      : undefined;
  };
}
