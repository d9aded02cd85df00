import type { Examination, MissingData } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import type { Day } from '#lib/values';

export const TALLY_TABLES = ['examination-tally', 'detector-runs'] as const;

const TRADES_PER_EVENT = 1000;
/** A detector has stopped when it has examined so many trades in a row, and later passed over as many. */
const TELLING_RUN = 100;

interface Run {
  examined: number;
  passedOver: number;
}

export interface Examiners {
  examinedBy: readonly string[];
  passedOver: readonly string[];
}

function add<Key extends string>(counts: Partial<Record<Key, number>>, key: Key, count = 1): void {
  counts[key] = (counts[key] ?? 0) + count;
}

/** Counts what was examined and what was not, for the coverage report. */
export class ExaminationTally {
  private readonly table: Table<Examination>;
  private readonly runs: Table<Run>;
  /** These examined the trade before and changed no run, so they will change none again. */
  private settled: Examiners | undefined;

  constructor(
    state: State,
    private readonly publish: (examination: Examination) => void,
  ) {
    this.table = state.table(TALLY_TABLES[0]);
    this.runs = state.table(TALLY_TABLES[1]);
  }

  /** The counts that no event has told yet. */
  get untold(): Examination | undefined {
    return this.table.get('');
  }

  get stoppedDetectors(): string[] {
    return [...this.runs.entries()]
      .flatMap(([name, run]) => (run.passedOver === TELLING_RUN ? [name] : []))
      .sort();
  }

  /** Without `examiners`, no detector was asked. */
  trade(day: Day, missing: readonly MissingData[], examiners?: Examiners): void {
    if (examiners && examiners !== this.settled) this.extendRuns(examiners);
    const tally = this.tallyOf(day);
    for (const detector of examiners?.examinedBy ?? []) add(tally.examined, detector);
    for (const data of missing) add(tally.missing, data);
    if (++tally.trades === TRADES_PER_EVENT) this.flush();
  }

  /** For a detector that is meant to be off. */
  stopExpecting(detector: string): void {
    this.runs.delete(detector);
    this.settled = undefined;
  }

  adjustment(day: Day): void {
    this.tallyOf(day).adjustments++;
  }

  forgotten(day: Day, window: string, count: number): void {
    add(this.tallyOf(day).forgotten, window, count);
  }

  flush(): void {
    const tally = this.table.get('');
    if (!tally) return;
    this.table.delete('');
    this.publish(tally);
  }

  private extendRuns(examiners: Examiners): void {
    this.settled = examiners;
    for (const detector of examiners.passedOver) {
      const run = this.runs.get(detector);
      if (!run || run.passedOver === TELLING_RUN) continue;
      this.settled = undefined;
      if (run.examined < TELLING_RUN) this.runs.delete(detector);
      else this.runs.set(detector, { ...run, passedOver: run.passedOver + 1 });
    }
    for (const detector of examiners.examinedBy) {
      const { examined, passedOver } = this.runs.get(detector) ?? { examined: 0, passedOver: 0 };
      if (examined === TELLING_RUN && passedOver === 0) continue;
      this.settled = undefined;
      this.runs.set(detector, { examined: Math.min(examined + 1, TELLING_RUN), passedOver: 0 });
    }
  }

  private tallyOf(tradingDay: Day): Examination {
    const open = this.table.get('');
    if (open?.tradingDay === tradingDay) {
      this.table.set('', open);
      return open;
    }
    this.flush();
    const tally = {
      tradingDay,
      trades: 0,
      adjustments: 0,
      examined: {},
      missing: {},
      forgotten: {},
    };
    this.table.set('', tally);
    return tally;
  }
}
