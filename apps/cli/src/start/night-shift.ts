import { type ChildProcess, execFile } from 'node:child_process';
import { getPriority, setPriority } from 'node:os';
import { fileURLToPath } from 'node:url';
import { lastDayDue, type Platform, venueTimeZone } from '#lib/service-kit';
import { type Day, daysSinceEpoch, TimeZone } from '#lib/values';

const PROGRAM = fileURLToPath(new URL('../main.js', import.meta.url));
const LOOK_MILLIS = 60_000;
const RETRY_MILLIS = 600_000;
const [NICER_BY, NICEST] = [10, 19];
/** A day falls due at midnight, and has until the next. */
const LAG_DAYS_ALLOWED = 1;

/** A command of `fairtape` that is run once a day, in a process of its own, and again later if it fails. */
class DailyJob {
  failure: string | undefined;
  private doneOn: Day | undefined;
  private notBefore = 0;

  constructor(
    private readonly args: string[],
    private readonly platform: Platform,
  ) {}

  async runOn(today: Day): Promise<void> {
    const { settings, log, stopping } = this.platform;
    if (this.doneOn === today || performance.now() < this.notBefore || stopping.signal.aborted) return;
    const env = {
      ...process.env,
      DATABASE_URL: settings.database.url,
      FAIRTAPE_SEALED_FILES: settings.sealing.location,
    };
    const { error, stdout, stderr } = await new Promise<{
      error: Error | null;
      stdout: string;
      stderr: string;
    }>((resolve) => {
      const options = { env, maxBuffer: Infinity, signal: stopping.signal };
      standBack(
        execFile(process.execPath, [PROGRAM, ...this.args], options, (failure, out, err) =>
          resolve({ error: failure, stdout: out, stderr: err }),
        ),
      );
    });
    const [command = ''] = this.args;
    if (error && (stopping.signal.aborted as boolean)) return;
    if (error) log.error({ command, reason: stderr.trim() || error.message }, 'a daily job failed');
    else log.info({ command, outcome: stdout.trim().split('\n').at(-1) }, 'a daily job is done');
    this.failure = error
      ? `\`fairtape ${command}\` failed, and will be tried again; the log has the cause`
      : undefined;
    if (error) this.notBefore = performance.now() + RETRY_MILLIS;
    else this.doneOn = today;
  }
}

function standBack({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, Math.min(NICEST, getPriority() + NICER_BY));
  } catch {
    // A sandbox may forbid it. The work is the same.
  }
}

/** Closes each day that is over, and seals those that are old enough. It runs beside the ledger's writer. */
export class NightShift {
  private readonly closing: DailyJob;
  private readonly sealing: DailyJob;
  private zone: TimeZone | undefined;
  private isBusy = false;

  /** A service that runs alone cannot know that the others see its default folder. */
  constructor(
    private readonly platform: Platform,
    dataDir: string,
    private readonly isAlone: boolean,
  ) {
    this.closing = new DailyJob(['close-days'], platform);
    this.sealing = new DailyJob(['seal', '--data-dir', dataDir], platform);
  }

  start(): void {
    const { health, metrics, database, settings, stopping } = this.platform;
    const timer = setInterval(() => void this.look(), LOOK_MILLIS).unref();
    stopping.signal.addEventListener('abort', () => clearInterval(timer));
    if (typeof settings.sealing.hotDays === 'number') void this.look();

    health.watch('day closes', () => this.closing.failure);
    health.watch('sealing', async () => {
      const lag = await this.lagDays();
      if (lag <= LAG_DAYS_ALLOWED) return this.sealing.failure;
      const cause = this.hasPlace
        ? (this.sealing.failure ?? 'see the log')
        : 'set FAIRTAPE_SEALED_FILES for all services';
      return `is ${lag} days behind: ${cause}`;
    });
    const gauge = (name: string, help: string, read: () => Promise<number>): void =>
      metrics.gauge(name, help, [], async () => [[{}, await read()]]);
    const total = (of: string) => async () => {
      const [row] = await database.query<{ total: number }>(
        `SELECT coalesce(${of}, 0)::float AS total FROM sealed.files JOIN sealed.manifests ON number = manifest
         WHERE removed_by IS NULL AND kind = 'seal'`,
      );
      return row?.total ?? 0;
    };
    gauge('fairtape_sealed_days', 'Days that are in files.', total('count(DISTINCT day)'));
    gauge('fairtape_sealed_bytes', 'The size of those files.', total('sum(bytes)'));
    gauge('fairtape_sealing_lag_days', 'Days that are due and not sealed; 0 while sealing is off.', () =>
      this.lagDays(),
    );
  }

  private get hasPlace(): boolean {
    return !this.isAlone || this.platform.settings.sealing.isLocationChosen;
  }

  private async look(): Promise<void> {
    const { platform } = this;
    if (this.isBusy || platform.clock.isScripted || !platform.processor('ledger').isReady) return;
    this.isBusy = true;
    try {
      const { today, firstDay, isOn } = (await this.standing()) ?? {};
      // On its first day an instance has nothing to do, unless it is told to seal what was imported.
      if (!today || (firstDay === today && typeof platform.settings.sealing.hotDays !== 'number')) return;
      await this.closing.runOn(today);
      if (isOn && this.hasPlace) await this.sealing.runOn(today);
    } catch (error) {
      if (platform.database.control.isConnected)
        platform.log.warn({ err: error }, 'the daily jobs could not be started');
    } finally {
      this.isBusy = false;
    }
  }

  private async lagDays(): Promise<number> {
    const standing = await this.standing();
    if (!standing?.isOn) return 0;
    const { today, firstDay, sealedThrough } = standing;
    const done = sealedThrough === null ? daysSinceEpoch(firstDay) - 1 : daysSinceEpoch(sealedThrough);
    return Math.max(0, daysSinceEpoch(lastDayDue(this.platform.settings.sealing, today)) - done);
  }

  private async standing(): Promise<
    { today: Day; firstDay: Day; isOn: boolean; sealedThrough: Day | null } | undefined
  > {
    const { database, clock, settings } = this.platform;
    const timeZone = this.zone ? undefined : await venueTimeZone(database);
    const zone = (this.zone ??= timeZone === undefined ? undefined : TimeZone.named(timeZone));
    const [row] = await database.query<{ isNew: boolean; sealedThrough: Day | null; since: string }>(
      'SELECT is_new_instance AS "isNew", sealed_through AS "sealedThrough", since FROM sealed.schedule',
    );
    if (!zone || !row) return undefined;
    const { hotDays } = settings.sealing;
    const isOn = hotDays === undefined ? row.isNew : hotDays !== 'off';
    return {
      today: zone.dayOf(clock.now()),
      firstDay: zone.dayOf(row.since),
      isOn,
      sealedThrough: row.sealedThrough,
    };
  }
}
