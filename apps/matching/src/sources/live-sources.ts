import { IsNull, Not } from 'typeorm';
import { type FactsTaken, type Source } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Platform } from '#lib/service-kit';
import { addSeconds, type Instant } from '#lib/values';
import { busySourcesIn, venueSourcesIn } from '../domain/index.js';
import { sourceDays } from './sources.read-model.js';
import { takeFacts, type Telling } from './take-facts.js';

const DEFAULT_SILENCE_SECONDS = 300;
/** Kafka's partitions are read at different speeds, so a number may be missing for a while. */
const GAP_SECONDS = 60;

export interface SourceStatus extends Source {
  heardAt?: Instant;
  silent: boolean;
  daysWithGaps: string[];
  daysThatDiffer: string[];
}

/** The way in for all live facts, and the watch over their sources. */
export class LiveSources {
  private static readonly all = new WeakMap<Platform, LiveSources>();
  private turn: Promise<unknown> = Promise.resolve();
  /** Heartbeats are not journalled, so silence is timed from this process's start at the earliest. */
  private readonly heardAt = new Map<string, Instant>();
  private readonly busySince = new Map<string, Instant>();

  private constructor(private readonly platform: Platform) {}

  static of(platform: Platform): LiveSources {
    const sources = this.all.get(platform) ?? new LiveSources(platform);
    this.all.set(platform, sources);
    return sources;
  }

  watch(): void {
    const { health, metrics } = this.platform;
    const alarms = [
      ['silent', 'A source is silent in trading hours.', ({ silent }) => Number(silent)],
      ['gaps', "A source's numbers have a gap.", ({ daysWithGaps }) => daysWithGaps.length],
      [
        'differences',
        "A source's own totals differ from what it told.",
        ({ daysThatDiffer }) => daysThatDiffer.length,
      ],
    ] satisfies [string, string, (status: SourceStatus) => number][];
    const statuses = async () => (this.platform.processor('matching').isReady ? await this.statuses() : []);
    health.watch('matching sources', async () => {
      const all = await statuses();
      const raised = alarms.filter(([, , count]) => all.some(count)).map(([, sentence]) => sentence);
      return raised.length > 0 ? `${raised.join(' ')} See /v1/sources.` : undefined;
    });
    for (const [name, help, count] of alarms) {
      metrics.gauge(`fairtape_source_${name}`, help, ['source'], async () =>
        (await statuses()).map((status) => [{ source: status.id }, count(status)]),
      );
    }
  }

  /** One batch at a time, so that each finds those before it in the tables. */
  take(telling: Telling): Promise<FactsTaken | Refusal> {
    const { platform } = this;
    const taken = this.turn.then(() => takeFacts(platform, telling));
    this.turn = taken.catch(() => undefined);
    return taken.then((result) => {
      if (!(result instanceof Refusal)) this.heardAt.set(telling.source, platform.clock.now());
      return result;
    });
  }

  async statuses(): Promise<SourceStatus[]> {
    const { clock, database } = this.platform;
    const now = clock.now();
    const [sources, busy] = await this.platform
      .processor('matching')
      .inspect((machine) => [venueSourcesIn(machine), busySourcesIn(machine, now)] as const);
    if (sources.length === 0) return [];
    const troubled = await sourceDays.find(database, [{ gapSince: Not(IsNull()) }, { differs: true }]);
    return sources.map((source) => {
      const { id, silenceSeconds = DEFAULT_SILENCE_SECONDS } = source;
      if (busy.has(id)) this.busySince.set(id, this.busySince.get(id) ?? now);
      else this.busySince.delete(id);
      const heardAt = this.heardAt.get(id);
      const isLongAgo = (at = ''): boolean => at < addSeconds(now, -silenceSeconds);
      const days = troubled.filter((day) => day.source === id);
      const isOverdue = (since = now): boolean => since < addSeconds(now, -GAP_SECONDS);
      return {
        ...source,
        heardAt,
        silent: busy.has(id) && isLongAgo(heardAt) && isLongAgo(this.busySince.get(id)),
        daysWithGaps: days.filter(({ gapSince }) => isOverdue(gapSince)).map(({ tradingDay }) => tradingDay),
        daysThatDiffer: days.filter(({ differs }) => differs).map(({ tradingDay }) => tradingDay),
      };
    });
  }
}
