import type { Factor } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { DayStore, DetectorMemory } from './detector.js';
import { handOf, type Someone } from './parties.js';
import { counted, factor } from './scoring.js';

/** Counts each hand's episodes of the day, and no trade for two of them. */
export class Repetition {
  private readonly records: DayStore<{ count: number; upTo: number }>;

  constructor(memory: DetectorMemory) {
    this.records = memory.today('repetition');
  }

  /** The place in the market stream up to which this hand's trades belong to an earlier episode. */
  toldUpTo(hand: Someone): number {
    return this.records.get(keyOf(...handOf(hand)))?.upTo ?? 0;
  }

  add(hand: Someone, upTo: number, outOf: number): Factor {
    const key = keyOf(...handOf(hand));
    const count = (this.records.get(key)?.count ?? 0) + 1;
    this.records.set(key, { count, upTo });
    return factor('repetition', outOf, (count - 1) / 2, `It has done so ${counted(count, 'time')} today.`);
  }
}
