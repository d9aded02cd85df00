import { setSequenceNumbers } from '#app/drop-copy';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';

export function setFixSequence(
  source: string,
  numbers: { incoming?: number; outgoing?: number },
  dataDir: string,
): Promise<void> {
  return withDatabase(dataDir, async (database) => {
    const next = await setSequenceNumbers(database, source, numbers);
    if (!next) throw new UsageError(`the source "${source}" has never had a FIX session`);
    console.log(`Next from the venue: ${next.incoming}. Next to the venue: ${next.outgoing}.`);
  });
}
