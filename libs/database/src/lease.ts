import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type pg from 'pg';
import type { LeaseNews, LeaseRequest, LeaseTerms } from './lease-thread.js';
import type { Log } from './log.js';

const BEATS_PER_LEASE = 6;
/** A main thread that is silent for longer has hung, and a standby should take over. */
const LEASES_PER_LONGEST_STEP = 8;

/** Found from the package's root, because a thread cannot run the sources as Jest does. */
const compiledThread = (): string =>
  join(
    createRequire(import.meta.url).resolve('fairtape/package.json'),
    '../dist/libs/database/src/lease-thread.js',
  );

/**
 * A process's advisory locks. Postgres ends their connection when its heartbeat stops, so a frozen process loses them
 * as a dead one does. The heartbeat has a thread to itself, so a process that is only busy keeps them.
 */
export class Lease {
  private thread: Worker | undefined;
  private readonly held = new Set<string>();
  private readonly attempts = new Map<string, ((isWon: boolean) => void)[]>();
  private isClosed = false;

  constructor(
    private readonly connection: pg.ClientConfig,
    private readonly leaseSeconds: number,
    private readonly log: Log,
  ) {}

  /** The first lock would do this too. A process that will want one saves the wait. */
  prepare(): void {
    if (!this.isClosed) this.thread ??= this.startThread();
  }

  holds(lock: string): boolean {
    return this.held.has(lock);
  }

  tryLock(lock: string): Promise<boolean> {
    if (this.isClosed) return Promise.resolve(false);
    this.prepare();
    return new Promise((resolve) => {
      const others = this.attempts.get(lock);
      this.attempts.set(lock, [...(others ?? []), resolve]);
      if (!others) this.send({ type: 'lock', lock });
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.send({ type: 'close' });
    const { thread } = this;
    if (thread) await new Promise((resolve) => thread.once('exit', resolve));
  }

  private send(request: LeaseRequest): void {
    this.thread?.postMessage(request);
  }

  private startThread(): Worker {
    const leaseMillis = this.leaseSeconds * 1000;
    const workerData: LeaseTerms = {
      connection: this.connection,
      leaseMillis,
      longestStepMillis: leaseMillis * LEASES_PER_LONGEST_STEP,
      heartbeatMillis: leaseMillis / BEATS_PER_LEASE,
    };
    const pulse = setInterval(() => this.send({ type: 'alive' }), workerData.heartbeatMillis);
    return new Worker(compiledThread(), { workerData, execArgv: [] })
      .on('message', (news: LeaseNews) =>
        news.type === 'tried' ? this.settle(news.lock, news.isWon) : this.lose(news.reason),
      )
      .on('error', (error) => this.log.error({ err: error }, "the lease's thread failed"))
      .on('exit', () => {
        clearInterval(pulse);
        this.thread = undefined;
        this.lose('its thread ended');
        for (const lock of this.attempts.keys()) this.settle(lock, false);
      });
  }

  private settle(lock: string, isWon: boolean): void {
    if (isWon) this.held.add(lock);
    for (const resolve of this.attempts.get(lock) ?? []) resolve(isWon);
    this.attempts.delete(lock);
  }

  private lose(reason: string): void {
    if (this.held.size > 0 && !this.isClosed)
      this.log.warn({ reason }, 'the lease was lost, and its locks with it');
    this.held.clear();
  }
}
