import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { type DomainEvent, isAlertEvent, isSideStream, type ServiceName } from '#lib/contracts';
import type { DeadLetters } from '#lib/transport';
import type { Health } from './health.js';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60];

export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];

  readonly commands = this.counter('fairtape_commands_total', 'Commands answered, refused ones included.');
  readonly refusals = this.counter('fairtape_refusals_total', 'Commands refused.', 'code');
  private readonly events = this.counter('fairtape_events_total', 'Events journalled.', 'type');
  private readonly commitSeconds = this.histogram(
    'fairtape_commit_seconds',
    'Time to decide and commit a batch.',
  );
  private readonly verdictSeconds = this.histogram(
    'fairtape_trade_to_verdict_seconds',
    'Time from a trade to the commit of its assessment or verdict.',
  );

  /** A gauge that is read when it is scraped. If that fails, it is left out and the other metrics still come. */
  gauge(
    name: string,
    help: string,
    labelNames: string[],
    read: () => Promise<[Record<string, string>, number][]>,
  ): void {
    const gauge: Gauge = new Gauge({
      name,
      help,
      labelNames,
      registers: this.registers,
      async collect() {
        const values = await read().catch(() => []);
        gauge.reset();
        for (const [labels, value] of values) gauge.set(labels, value);
      },
    });
  }

  watchHealth(health: Health): void {
    this.gauge(
      'fairtape_health_check_failing',
      '1 while a check of /health/ready fails.',
      ['check'],
      async () =>
        (await health.report()).checks.map(({ name, status, isStandby }) => [
          { check: name },
          status === 'ok' || isStandby ? 0 : 1,
        ]),
    );
  }

  watchDeadLetters(services: string[], letters: DeadLetters): void {
    this.gauge('fairtape_dead_letters', 'Messages set aside and not yet dealt with.', ['service'], () =>
      Promise.all(services.map(async (service) => [{ service }, await letters.openCount(service)])),
    );
  }

  /** Not prom-client's default metrics, whose event-loop sampler keeps an idle process busy. */
  watchProcess(): void {
    this.gauge('process_resident_memory_bytes', 'Resident memory of the process.', [], () =>
      Promise.resolve([[{}, process.memoryUsage.rss()]]),
    );
    new Counter({
      name: 'process_cpu_seconds_total',
      help: 'Processor time of the process, user and system.',
      registers: this.registers,
      collect() {
        const { user, system } = process.cpuUsage();
        this.reset();
        this.inc((user + system) / 1e6);
      },
    });
  }

  /** Series that exist from the start can be charted, and their first increase is seen. */
  introduce(service: ServiceName): void {
    this.commands.inc({ service }, 0);
    this.commitSeconds.zero({ service });
  }

  countCommit(service: ServiceName, events: readonly DomainEvent[], seconds: number, isLive: boolean): void {
    this.commitSeconds.observe({ service }, seconds);
    const counts = new Map<string, number>();
    // Metrics need no token, and a member must not see an alert follow its trade.
    for (const event of events) {
      if (!isAlertEvent(event)) counts.set(event.type, (counts.get(event.type) ?? 0) + 1);
    }
    for (const [type, count] of counts) this.events.inc({ service, type }, count);
    for (const { type, at, product } of isLive ? events : []) {
      if (VERDICTS.has(type) && !isSideStream(product))
        this.verdictSeconds.observe({ service }, Math.max(0, Date.now() - Date.parse(at)) / 1000);
    }
  }

  private counter(name: string, help: string, ...labels: string[]): Counter {
    return new Counter({ name, help, labelNames: ['service', ...labels], registers: this.registers });
  }

  private histogram(name: string, help: string): Histogram {
    return new Histogram({
      name,
      help,
      labelNames: ['service'],
      buckets: SECONDS,
      registers: this.registers,
    });
  }
}

const VERDICTS = new Set<string>(['TradeAssessed', 'CrossingChecked']);
