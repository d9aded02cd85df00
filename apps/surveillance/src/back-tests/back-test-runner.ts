import { setImmediate as yieldTurn } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Errand, Platform, Problem } from '#lib/service-kit';
import { type Detector, refusalOfTrial, Trial } from '../domain/index.js';
import { lastingStates } from '../stored-tables.js';
import { BackTestStore } from './back-test-store.js';
import { type BackTest, type BackTestSummary, LIMITS } from './back-test.js';
import { linkLiveAlerts } from './live-alerts.js';
import type { Source } from './sources.js';

export const FIRST_STAGE = Symbol('Detectors');

const REPORT_MILLIS = 500;

const failLostBackTest = new Errand('fail a lost back-test', async ({ database }, backTestId: string) => {
  const failure = 'Its process ended before the run had, perhaps for lack of memory.';
  await new BackTestStore(database).update(backTestId, { status: 'failed', failure });
});

/** Runs back-tests in the back office, a slice at a time, so that exports and imports get their turns. */
@Injectable()
export class BackTestRunner implements OnModuleDestroy {
  readonly store: BackTestStore;
  private readonly runs = new Set<Promise<unknown>>();

  constructor(
    private readonly platform: Platform,
    @Inject(FIRST_STAGE) private readonly detectors: readonly Detector[],
  ) {
    this.store = new BackTestStore(platform.database);
  }

  /** Answers once the source is open. Opening counts as running, because an upload is held in memory. */
  async start(
    request: BackTest['request'],
    actor: string,
    open: () => Promise<Source>,
  ): Promise<BackTestSummary> {
    const refusal = refusalOfTrial(
      await lastingStates(this.platform.database, request.product),
      request.parameters,
      this.detectors,
    );
    if (refusal) throw Problem.from(refusal);
    if (this.runs.size >= LIMITS.running) {
      throw new Problem(429, 'too-many-back-tests', `At most ${LIMITS.running} back-tests run at a time.`, 5);
    }
    const opened = open().then(async (source) => ({
      source,
      started: await this.store.add(this.platform.clock.now(), actor, request),
    }));
    const run: Promise<unknown> = opened
      .then(
        ({ source, started }) =>
          this.platform.asJob(() => this.run(started, source), failLostBackTest, started.backTestId),
        () => undefined,
      )
      .catch((error: unknown) =>
        this.platform.log.warn({ err: error }, 'the end of a back-test could not be stored'),
      )
      .finally(() => this.runs.delete(run));
    this.runs.add(run);
    return (await opened).started;
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.runs);
  }

  private async run({ backTestId, request }: BackTestSummary, source: Source): Promise<void> {
    try {
      await this.compare(
        backTestId,
        new Trial([await source.states(), await source.states()], request.parameters, this.detectors),
        source,
      );
    } catch (error) {
      if (!(error instanceof Problem))
        this.platform.log.error({ err: error, backTestId }, 'a back-test failed');
      const failure =
        error instanceof Problem ? error.message : "An error ended the run; see the service's log.";
      await this.store.update(backTestId, { status: 'failed', failure });
    }
  }

  private async compare(backTestId: string, trial: Trial, source: Source): Promise<void> {
    let [events, reportedAt] = [0, Date.now()];
    for await (const slice of source.slices()) {
      for (const event of slice.events) {
        const refusal = trial.take(event);
        if (refusal) throw Problem.from(refusal);
      }
      if (slice.finishes !== undefined) trial.release(slice.finishes);
      events += slice.events.length;
      this.checkLimits(events, trial);
      await yieldTurn();
      if (Date.now() - reportedAt < REPORT_MILLIS) continue;
      reportedAt = Date.now();
      const isWanted = await this.store.update(backTestId, {
        events,
        percent: Math.min(99, Math.floor(100 * slice.progress)),
      });
      if (!isWanted) return;
    }
    const result = { ...trial.result, refusedLines: source.refusedLines };
    if (source.isStored) await linkLiveAlerts(this.platform.database, result);
    await this.store.update(backTestId, { status: 'done', percent: 100, events, result });
  }

  private checkLimits(events: number, { alertCount }: Trial): void {
    if (this.platform.stopping.signal.aborted)
      throw new Problem(503, 'stopping', 'The service stopped before the run had ended.');
    if (events > LIMITS.events || alertCount > LIMITS.alerts) {
      throw new Problem(
        422,
        'too-large',
        `A back-test takes at most ${LIMITS.events} events and ${LIMITS.alerts} alerts.`,
      );
    }
  }
}
