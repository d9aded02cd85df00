import type { Command, Topic } from '#lib/contracts';
import { errorCodeOf } from '#lib/database';
import {
  type Answer,
  type AnyRules,
  type Fingerprinted,
  fingerprinted,
  type Machine,
  Refusal,
} from '#lib/kernel';
import { type Instant, laterOf } from '#lib/values';
import { isFencedOut, requireOffice } from './office.js';
import { Stops } from './stops.js';
import {
  A_DEADLINE,
  type Delivery,
  RulesFailure,
  shardOf,
  type Submission,
  Term,
  type TermContext,
} from './term.js';

export interface ProcessorContext extends TermContext {
  /** While `isScripted`, time moves only with the commands, as in a replay. */
  clock: { now(): Instant; isScripted: boolean };
  /** The rules failed, and no one product is to blame. */
  onFailure(error: Error): void;
}

/** Nothing is known to have happened. Sending the same command again is safe. */
export class Unavailable extends Error {
  constructor(
    readonly code: 'overloaded' | 'not-the-writer' | 'commit-failed' | 'stopping' | 'tables-behind',
    message: string,
  ) {
    super(message);
  }
}

interface Job {
  size: number;
  /** The receipts that it can meet. */
  identities: Fingerprinted[];
  /** Whether it is settled only once all that was decided before it is durable. */
  awaitsCommit: boolean;
  run(term: Term): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  attemptsLeft: number;
}

const INPUTS_PER_BATCH = 2000;
const MOST_INPUTS_WAITING = 20_000;
/** Beyond these, deciding waits for the journal, and is refused while the tables are stuck. They bound the memory. */
const MOST_UNCOMMITTED = 4000;
const MOST_UNWRITTEN = 400_000;
const UNIQUE_VIOLATION = '23505';

const RULES_FAILED = new Refusal(
  'rules-failed',
  "The rules failed on this command. The service's log has the cause.",
  'unavailable',
);

/**
 * Runs one service's rules durably. It decides one batch while the one before is being committed, and answers only
 * after the commit. An advisory lock elects the writer; an epoch fences out a predecessor that has not noticed.
 */
export class Processor {
  private term: Term | undefined;
  private readonly jobs: Job[] = [];
  private waiting = 0;
  private working: Promise<void> | undefined;
  private isStopped = false;
  private readonly lock: string;

  constructor(
    readonly rules: AnyRules,
    private readonly context: ProcessorContext,
  ) {
    this.lock = `${rules.name} writer ${shardOf(rules, context.shard)}`;
  }

  /** Nothing for a standby, and while a writer recovers. Only for a look: all changes go through `inTurn`. */
  get current(): Term | undefined {
    return this.context.database.control.holds(this.lock) ? this.term : undefined;
  }

  /** Another process is the writer, or this one is about to try. */
  get isStandby(): boolean {
    const { control } = this.context.database;
    return control.isConnected && !control.holds(this.lock) && !this.isStopped;
  }

  get isReady(): boolean {
    return this.current !== undefined && !this.isStopped;
  }

  /** Commands without `at` get the server's time. Answers are in the order of the commands. */
  submit(commands: readonly (Command & { at?: Instant })[], { isPatient = false } = {}): Promise<Answer[]> {
    if (this.waiting > MOST_INPUTS_WAITING)
      return Promise.reject(
        new Unavailable('overloaded', `More than ${MOST_INPUTS_WAITING} commands are waiting.`),
      );
    const identities = commands.map((command) => fingerprinted(this.rules, command));
    const known = identities.filter((identity) => identity !== undefined);
    return this.enqueue({ size: commands.length, identities: known, awaitsCommit: true }, (term) => {
      const now = this.timeFor(term);
      const submissions = commands.map((command, index): Submission => ({
        command: Object.assign({}, command, { at: command.at ?? now }),
        identity: identities[index],
        isPatient,
      }));
      term.writer.clock = laterOf(term.writer.clock, submissions.at(-1)?.command.at ?? '');
      return term.decide(submissions);
    }).catch(async (error: unknown) => {
      if (!(error instanceof RulesFailure) || !error.answers) throw error;
      // With its product stopped, the command at fault is refused like any other.
      const answers = error.product === undefined ? [...error.answers, RULES_FAILED] : error.answers;
      return [...answers, ...(await this.submit(commands.slice(answers.length), { isPatient }))];
    });
  }

  /** Gives the topics that have a gap. It does not wait for the commit: a new term reads what was lost again. */
  deliver(deliveries: readonly Delivery[]): Promise<Set<Topic>> {
    return this.enqueue({ size: deliveries.length, identities: [], awaitsCommit: false }, (term) =>
      term.take(deliveries, this.context.clock.isScripted ? undefined : this.timeFor(term)),
    ).catch((error: unknown) => {
      if (error instanceof RulesFailure && error.product !== undefined) return this.deliver(deliveries);
      throw error;
    });
  }

  nextDeadline(): Instant | undefined {
    return this.term?.nextDeadline();
  }

  advance(now: Instant): Promise<void> {
    return this.enqueue({ size: 1, identities: [], awaitsCommit: true }, (term) => {
      term.writer.clock = laterOf(term.writer.clock, now);
      return term.advance(now);
    });
  }

  /** Looks at a shard's machine between two batches, and answers once all that it saw is committed. */
  inspect<Result>(look: (machine: Machine) => Result): Promise<Result> {
    return this.enqueue({ size: 0, identities: [], awaitsCommit: true }, (term) =>
      term.machines.run(undefined, look),
    );
  }

  /** Runs between two inputs, as the writer. It first becomes that, if it can. */
  inTurn<Result>(work: (term: Term) => Result | Promise<Result>): Promise<Result> {
    return this.enqueue({ size: 0, identities: [], awaitsCommit: false }, work);
  }

  /** What is in memory may differ from what is stored, so the next job starts a new term. */
  resign(term: Term): void {
    if (this.term === term) this.term = undefined;
  }

  /** Takes no more commands or events, and finishes those that it has. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.working;
    await this.term?.writer.seal().catch(() => undefined);
  }

  private timeFor({ writer }: Term): Instant {
    return laterOf(writer.clock, this.context.clock.now());
  }

  private enqueue<Result>(
    { size, identities, awaitsCommit }: Pick<Job, 'size' | 'identities' | 'awaitsCommit'>,
    run: (term: Term) => Result | Promise<Result>,
  ): Promise<Result> {
    if (this.isStopped && size > 0)
      return Promise.reject(new Unavailable('stopping', `The ${this.rules.name} service is stopping.`));
    return new Promise((resolve, reject) => {
      this.jobs.push({ size, identities, awaitsCommit, run, resolve, reject, attemptsLeft: 3 });
      this.waiting += size;
      this.working ??= this.work();
    });
  }

  private async work(): Promise<void> {
    // Jobs that arrive together share a batch.
    await Promise.resolve();
    while (this.jobs.length > 0) {
      let size = 0;
      const count = this.jobs.findIndex((job, index) => (size += job.size) > INPUTS_PER_BATCH && index > 0);
      const jobs = this.jobs.splice(0, count < 0 ? this.jobs.length : count);
      for (const job of jobs) this.waiting -= job.size;
      try {
        await this.runBatch(this.current ?? (await this.takeOver()), jobs);
      } catch (error) {
        const failure = this.unavailable(error);
        for (const job of jobs) job.reject(failure);
      }
    }
    this.working = undefined;
  }

  private async takeOver(): Promise<Term> {
    const { term: last, context } = this;
    this.term = undefined;
    await last?.writer.commit().catch(() => undefined);
    if (this.isStopped || !(await context.database.control.tryLock(this.lock)))
      throw new Unavailable('not-the-writer', 'This instance is not the writer at present.');
    return (this.term = await Term.begin(this.rules, context));
  }

  private async runBatch(term: Term, jobs: Job[]): Promise<void> {
    if (term.writer.backlog > MOST_UNCOMMITTED) await term.writer.commit().catch(() => undefined);
    await term.receipts.fetch(
      this.context.database.commitPath,
      jobs.flatMap(({ identities }) => identities),
    );
    const decided: [Job, unknown][] = [];
    for (const [index, job] of jobs.entries()) {
      try {
        if (job.size > 0 && term.unwritten > MOST_UNWRITTEN)
          throw new Unavailable('tables-behind', 'The tables are too far behind the journal.');
        const result = await job.run(term);
        if (job.awaitsCommit) decided.push([job, result]);
        else job.resolve(result);
      } catch (error) {
        if (!(error instanceof RulesFailure)) {
          job.reject(job.size > 0 ? this.unavailable(error) : error);
          continue;
        }
        job.reject(
          await this.stopProduct(term, error).then(
            () => error,
            (other: unknown) => this.unavailable(other),
          ),
        );
        this.putBack(jobs.slice(index + 1));
        break;
      }
    }
    void this.answerAfterCommit(term, decided);
  }

  private async answerAfterCommit(term: Term, decided: [Job, unknown][]): Promise<void> {
    try {
      await term.writer.commit();
      for (const [job, result] of decided) job.resolve(result);
    } catch (error) {
      this.resign(term);
      const jobs = decided.map(([job]) => job);
      // Nothing was committed, and a new term can do better: after a rebuild, or if another shard has just taken an id.
      const again =
        isFencedOut(error) || errorCodeOf(error) === UNIQUE_VIOLATION
          ? jobs.filter((job) => --job.attemptsLeft > 0)
          : [];
      this.putBack(again);
      if (again.length === jobs.length) return;
      const failure = this.unavailable(error);
      for (const job of jobs) if (!again.includes(job)) job.reject(failure);
    }
  }

  /** The machines are half changed. They are made again from the journal, and go on without the product. */
  private async stopProduct(term: Term, failure: RulesFailure): Promise<void> {
    const { database, log } = this.context;
    const { product, input, message: reason } = failure;
    this.resign(term);
    await term.writer.seal();
    await requireOffice(database, term.office);
    log.error({ err: failure.cause, product, input }, 'the rules failed');
    if (product !== undefined)
      await new Stops(database, this.rules.name).add({ product, part: 'rules', input, reason });
    else if (input === A_DEADLINE) this.context.onFailure(failure);
  }

  private putBack(jobs: Job[]): void {
    this.jobs.unshift(...jobs);
    for (const { size } of jobs) this.waiting += size;
    this.working ??= this.work();
  }

  private unavailable(error: unknown): Unavailable {
    if (error instanceof Unavailable) return error;
    const { log, database } = this.context;
    // Health already shows a lost database.
    if (database.control.isConnected) log.error({ err: error }, 'a batch was not committed');
    return new Unavailable(
      'commit-failed',
      'The database did not confirm the command. Send it again, unchanged.',
    );
  }
}
