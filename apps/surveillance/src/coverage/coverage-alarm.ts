import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Platform } from '#lib/service-kit';
import { type Standing, standings } from './standing.js';

const PATIENCE_MILLIS = 10_000;

/** Health is open to all, so the alarm never says which product or detector is unwatched. */
@Injectable()
export class CoverageAlarm implements OnModuleInit {
  /** Trades made as of a check at least the patience ago: by now they must have been examined. */
  private due = new Map<string, number>();
  private next = { made: new Map<string, number>(), seenAt: 0 };

  constructor(private readonly platform: Platform) {}

  onModuleInit(): void {
    const { health, metrics } = this.platform;
    health.watch('surveillance coverage', async () => this.trouble(await this.read()));
    const gauge = (name: string, help: string, figure: (standing: Standing) => number): void =>
      metrics.gauge(name, help, [], async () => [
        [{}, (await this.read()).reduce((sum, one) => sum + figure(one), 0)],
      ]);
    gauge(
      'fairtape_unexamined_trades',
      'Trades made that surveillance has not examined yet.',
      (one) => one.tradesMade - one.tradesExamined,
    );
    gauge(
      'fairtape_stopped_detectors',
      'Detectors that have stopped examining a product.',
      (one) =>
        new Set([...one.stoppedDetectors, ...one.failedDetectors.map(({ detector }) => detector)]).size,
    );
  }

  private read(): Promise<Standing[]> {
    return this.platform.database.snapshot(standings);
  }

  private trouble(products: Standing[]): string | undefined {
    if (Date.now() - this.next.seenAt >= PATIENCE_MILLIS) {
      this.due = this.next.made;
      this.next = {
        made: new Map(products.map(({ product, tradesMade }) => [product, tradesMade])),
        seenAt: Date.now(),
      };
    }
    if (products.some(({ product, tradesExamined }) => tradesExamined < (this.due.get(product) ?? 0))) {
      return `trades made over ${PATIENCE_MILLIS / 1000} s ago have not been examined; see /v1/coverage`;
    }
    if (products.some(({ failedDetectors }) => failedDetectors.length > 0))
      return 'a detector threw and was switched off; see /v1/coverage';
    const hasStopped = products.some(({ stoppedDetectors }) => stoppedDetectors.length > 0);
    return hasStopped ? 'a detector has stopped examining trades; see /v1/coverage' : undefined;
  }
}
