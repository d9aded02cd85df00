import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { Lease } from './lease.js';
import type { Log } from './log.js';

const CHANNEL = 'fairtape';
const HEARTBEAT_MILLIS = 1000;
/** Every notification wakes every process, so a busy journal sends one for several commits. */
const NOTIFY_PAUSE_MILLIS = 2;
/** A process says this often what it listens to, so that nothing is sent that nobody else wants. */
const INTEREST = 'interest';
const BEATS_BETWEEN_INTERESTS = 5;
const INTEREST_LASTS_MILLIS = 3 * BEATS_BETWEEN_INTERESTS * HEARTBEAT_MILLIS;

/** No time-out of Postgres covers a process that froze halfway through sending a statement, so the living end it. */
const END_STALLED_SESSIONS = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE application_name = 'fairtape' AND datname = current_database() AND usename = current_user
    AND state = 'active' AND wait_event = 'ClientRead' AND state_change < now() - make_interval(secs => $1)`;

/** How a process keeps in touch with the others: a long-lived connection for notifications, and its `Lease`. */
export class ControlSession {
  readonly lease: Lease;
  private client: pg.Client | undefined;
  private readonly notifications = new EventEmitter().setMaxListeners(0);
  private timer: NodeJS.Timeout | undefined;
  private lastUse: Promise<unknown> = Promise.resolve();
  private isClosed = false;
  private readonly name = randomUUID();
  /** For each subject that was just announced: whether it has been again since. */
  private readonly announcing = new Map<string, boolean>();
  private readonly wantedUntil = new Map<string, number>();
  /** Until then, not everyone's interests have been heard. */
  private allWantedUntil = 0;
  private beats = 0;

  constructor(
    private readonly connection: pg.ClientConfig,
    private readonly leaseSeconds: number,
    private readonly log: Log,
  ) {
    this.lease = new Lease(connection, leaseSeconds, log);
  }

  get isConnected(): boolean {
    return this.client !== undefined;
  }

  async open(): Promise<void> {
    await this.connect();
    this.beatLater();
  }

  /** Also fires after a reconnection, when notifications may have been missed. Gives a function that stops it. */
  listen(subject: string, listener: (isOwn?: true) => void): () => void {
    this.notifications.on(subject, listener);
    if (this.notifications.listenerCount(subject) === 1) this.sendSoon(INTEREST);
    return () => this.notifications.off(subject, listener);
  }

  /** Wakes this process's listeners at once, and tells the others. It is only a hint: listeners also poll. */
  announce(subject: string): void {
    this.notifications.emit(subject, true);
    if (performance.now() < Math.max(this.allWantedUntil, this.wantedUntil.get(subject) ?? 0))
      this.sendSoon(subject);
  }

  holds(lock: string): boolean {
    return this.lease.holds(lock);
  }

  /** The lock lasts as long as the lease. It elects a process; it does not fence one out. */
  async tryLock(lock: string): Promise<boolean> {
    return this.holds(lock) || (this.isConnected && this.lease.tryLock(lock));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.lastUse;
    await Promise.all([this.drop(this.client), this.lease.close()]);
  }

  private sendSoon(subject: string): void {
    const isUnderWay = this.announcing.has(subject);
    this.announcing.set(subject, true);
    if (!isUnderWay) void this.notifyOthers(subject);
  }

  private hear([subject = '', sender, ...interests]: string[]): void {
    if (sender === this.name) return;
    for (const wanted of interests) this.wantedUntil.set(wanted, performance.now() + INTEREST_LASTS_MILLIS);
    if (subject !== INTEREST) this.notifications.emit(subject);
  }

  private async notifyOthers(subject: string): Promise<void> {
    while (this.announcing.get(subject)) {
      this.announcing.set(subject, false);
      const interests = subject === INTEREST ? this.notifications.eventNames() : [];
      const values = [CHANNEL, [subject, this.name, ...interests].join(' ')];
      const notify = { name: 'notify', text: 'SELECT pg_notify($1, $2)', values };
      await Promise.allSettled([this.inTurn((client) => client.query(notify)), sleep(NOTIFY_PAUSE_MILLIS)]);
    }
    this.announcing.delete(subject);
  }

  private async inTurn(use: (client: pg.Client) => Promise<unknown>): Promise<void> {
    const turn = this.lastUse.then(() => this.client && use(this.client));
    this.lastUse = turn.catch(() => undefined);
    await turn;
  }

  private async connect(): Promise<void> {
    const client = new pg.Client({ ...this.connection, query_timeout: this.leaseSeconds * 1000 });
    client.on('error', () => void this.drop(client));
    client.on('notification', ({ payload = '' }) => this.hear(payload.split(' ')));
    try {
      await client.connect();
      await client.query(`SET idle_session_timeout = ${this.leaseSeconds * 1000}; LISTEN ${CHANNEL}`);
      if (this.isClosed) throw new Error('The session was closed.');
    } catch (error) {
      await this.drop(client);
      throw error;
    }
    this.client = client;
    this.allWantedUntil = performance.now() + (BEATS_BETWEEN_INTERESTS + 2) * HEARTBEAT_MILLIS;
    this.sendSoon(INTEREST);
    for (const subject of this.notifications.eventNames()) this.notifications.emit(subject);
  }

  private beatLater(): void {
    if (this.isClosed) return;
    this.timer = setTimeout(() => {
      const { client } = this;
      if (++this.beats % BEATS_BETWEEN_INTERESTS === 0) this.sendSoon(INTEREST);
      (client
        ? this.inTurn((current) => current.query(END_STALLED_SESSIONS, [this.leaseSeconds]))
        : this.connect()
      )
        .catch(() => this.drop(client))
        .finally(() => this.beatLater());
    }, HEARTBEAT_MILLIS);
  }

  private async drop(client: pg.Client | undefined): Promise<void> {
    if (client && client === this.client) {
      if (!this.isClosed) this.log.warn('the control connection to the database was lost');
      this.client = undefined;
    }
    await client?.end().catch(() => undefined);
  }
}
