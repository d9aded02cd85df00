import type { Reading } from '../options.js';
import { quoted } from '../problems.js';
import type { FileTrade } from './report.js';

type Names = Set<string | undefined>;

function namesIn(trades: readonly FileTrade[]): Record<'instruments' | 'members' | 'owners', Names> {
  const [instruments, members, owners]: [Names, Names, Names] = [new Set(), new Set(), new Set()];
  for (const { instrument, buy, sell } of trades) {
    instruments.add(instrument);
    members.add(buy?.member).add(sell?.member);
    if (buy?.owner ?? sell?.owner) owners.add(buy?.owner).add(sell?.owner);
  }
  return { instruments, members, owners };
}

export const roughForm = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^0+(?=\d+$)|[.,;]$/g, '');

/** Ids are compared exactly, so `ALPHA` selling to `Alpha` is no cross. The user must hear of that. */
export function noteLookAlikes(trades: readonly FileTrade[], reading: Reading): void {
  for (const [kind, names] of Object.entries(namesIn(trades))) {
    const byForm = new Map<string, string>();
    for (const name of names) {
      if (name === undefined) continue;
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
