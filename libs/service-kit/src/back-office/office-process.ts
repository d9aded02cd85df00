import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { Problem } from '../http/problem.js';
import type { Platform } from '../platform.js';
import { Errand } from './errand.js';
import { type Call, type FromBackOffice, outcomeOf, type ToBackOffice } from './messages.js';

const GRACE_MILLIS = 5000;
/** How a process ends that has outgrown its heap: a signal, or a code on Windows. */
const OUT_OF_MEMORY = new Set<unknown>(['SIGABRT', 134]);

export const officeFailed = (): Problem =>
  new Problem(
    503,
    'back-office-failed',
    'The process for exports, imports and back-tests ended. Send the request again.',
    1,
  );

/** One life of the back office, as the writers' process sees it. */
export class OfficeProcess {
  readonly secret = randomBytes(32).toString('hex');
  readonly port: Promise<number>;
  /** Settles once the process is gone and what it left undone has been cleared up. */
  readonly ended: Promise<void>;
  isAlive = true;
  ranOutOfMemory = false;
  private readonly child: ChildProcess;
  /** For each running job, what to do if it dies with the process. */
  private readonly jobs = new Map<number, Call>();
  private readonly errands = new Set<Promise<unknown>>();
  private isDismissed = false;

  constructor(
    program: URL,
    private readonly platform: Platform,
  ) {
    const heapFlags = process.execArgv.filter((flag) => /^--max[-_]old[-_]space[-_]size/.test(flag));
    const child = (this.child = fork(program, {
      execArgv: [...heapFlags, '--expose-gc'],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    }));
    child.on('error', (error) => platform.log.error({ err: error }, 'the back office cannot be reached'));
    this.ended = new Promise((resolve) =>
      child.once('close', (code, signal) => resolve(signal ?? code)),
    ).then((cause) => this.clearUp(cause));
    this.port = new Promise((resolve, reject) => {
      child.on('message', (message: FromBackOffice) =>
        message.type === 'listening' ? resolve(message.port) : this.take(message),
      );
      child.once('close', () => reject(officeFailed()));
    });
    const { settings, processors } = platform;
    this.send({ type: 'start', services: [...processors.keys()], settings, secret: this.secret });
    platform.log.info({ backOfficePid: child.pid }, 'the back office was started');
  }

  get hasJobs(): boolean {
    return this.jobs.size > 0;
  }

  async stop(): Promise<void> {
    this.isDismissed = true;
    this.send({ type: 'stop' });
    const timer = setTimeout(() => this.child.kill('SIGKILL'), GRACE_MILLIS);
    await this.ended;
    clearTimeout(timer);
  }

  private send(message: ToBackOffice): void {
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  private take(message: Exclude<FromBackOffice, { type: 'listening' }>): void {
    if (message.type === 'job-ended') this.jobs.delete(message.id);
    else if (message.type === 'job-began') this.jobs.set(message.id, message);
    else {
      const errand = outcomeOf(() => this.run(message)).then((outcome) => {
        this.errands.delete(errand);
        this.send({ type: 'outcome', id: message.id, outcome });
      });
      this.errands.add(errand);
    }
  }

  private async run({ errand, input }: Call): Promise<unknown> {
    return Errand.named(errand).run(this.platform, input);
  }

  private async clearUp(cause: unknown): Promise<void> {
    const { log } = this.platform;
    this.isAlive = false;
    this.ranOutOfMemory = OUT_OF_MEMORY.has(cause);
    if (!this.isDismissed) log.error({ cause, jobs: this.jobs.size }, 'the back office died');
    await Promise.all(this.errands);
    for (const job of this.jobs.values())
      await this.run(job).catch((error: unknown) => log.warn({ err: error }, `could not ${job.errand}`));
  }
}
