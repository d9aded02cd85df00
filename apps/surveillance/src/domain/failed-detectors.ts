import { type Draft, type EventOf, productBehind } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import type { DetectorSettings } from './detector-settings.js';

export const FAILED_TABLE = 'failures-to-answer';

interface Failed {
  message: string;
  /** The versions of the parameters under which it threw. */
  versions: string;
}

/**
 * The detectors that have thrown in a product, live or on an imported day, and whose parameters nobody has set since.
 * It lies in the state of the product's own stream, and keeps up the alarm.
 */
export class FailedDetectors {
  private readonly failed: Table<Failed>;

  constructor(state: State) {
    this.failed = state.table(FAILED_TABLE);
  }

  get all(): { detector: string; message: string }[] {
    const all = Array.from(this.failed.entries(), ([detector, { message }]) => ({ detector, message }));
    return all.sort((one, other) => (one.detector < other.detector ? -1 : 1));
  }

  evolve({ detector, message, product }: Draft<EventOf<'DetectorFailed'>>, settings: DetectorSettings): void {
    const where = productBehind(product) === product ? '' : `On ${product}: `;
    this.failed.set(detector, { message: where + message, versions: settings.versionsOf(detector) });
  }

  /** Forgets and gives those whose parameters have been set since, in any scope that reaches the product. */
  takeAnswered(settings: DetectorSettings): string[] {
    if (this.failed.size === 0) return [];
    const answered = [...this.failed.entries()].filter(
      ([detector, { versions }]) => versions !== settings.versionsOf(detector),
    );
    for (const [detector] of answered) this.failed.delete(detector);
    return answered.map(([detector]) => detector).sort();
  }
}
