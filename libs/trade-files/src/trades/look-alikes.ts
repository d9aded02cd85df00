import type { Reading } from '../options.js';
import { quoted } from '../problems.js';
import type { FileTrade } from './report.js';

const NAMES_IN: Record<string, (trade: FileTrade) => (string | undefined)[]> = {
  instruments: ({ instrument }) => [instrument],
  members: ({ buy, sell }) => [buy?.member, sell?.member],
  owners: ({ buy, sell }) => [buy?.owner, sell?.owner],
};

export const roughForm = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^0+(?=\d+$)|[.,;]$/g, '');

/** Ids are compared exactly, so `ALPHA` selling to `Alpha` is no cross. The user must hear of that. */
export function noteLookAlikes(trades: readonly FileTrade[], reading: Reading): void {
  for (const [kind, namesIn] of Object.entries(NAMES_IN)) {
    const names = new Set<string>();
    for (const trade of trades) for (const name of namesIn(trade)) if (name !== undefined) names.add(name);
    const byForm = new Map<string, string>();
    for (const name of names) {
      const twin = byForm.get(roughForm(name));
      if (twin !== undefined) {
        reading.note(
          `Names that look alike, such as ${quoted(twin)} and ${quoted(name)}, count as different ${kind}.`,
        );
        break;
      }
      byForm.set(roughForm(name), name);
    }
  }
}
