import { DEFAULT_SHARD, type DomainEvent, type Topic } from '#lib/contracts';
import type { Database, Log, Sql } from '#lib/database';
import {
  type Answer,
  type AnyRules,
  decideOnce,
  type Fingerprinted,
  isDue,
  type Machine,
  recordOfRefusal,
  Refusal,
  type TimedCommand,
} from '#lib/kernel';
import type { Instant } from '#lib/values';
import type { Chunk } from './chunk.js';
import { JournalWriter } from './journal-writer.js';
import { Journal } from './journal.js';
import { loading, type Machines, NotLoaded } from './machines.js';
import { type Office, raiseEpoch } from './office.js';
import { ProductMachines } from './product-machines.js';
import { RecentReceipts } from './recent-receipts.js';
import { ShardMachine } from './shard-machine.js';
import { type Stop, Stops } from './stops.js';
import { streamHeads } from './streams.js';
import { positionsOf } from './tables.js';

/** One message of a followed topic. `event` is left out when only its place in the sequence matters. */
export interface Delivery {
  topic: Topic;
  product: string;
  sequence: number;
  event?: DomainEvent;
}

export interface Submission {
  command: TimedCommand;
  identity: Fingerprinted | undefined;
  /** Its sender tries again by itself if the service is behind, so that refusal is not kept. */
  isPatient: boolean;
}

export const A_DEADLINE = 'a deadline';

/** Domain code threw, so the machines can no longer be trusted. */
export class RulesFailure extends Error {
  /** If a command is to blame: the answers to those that were sent before it. */
  answers: Answer[] | undefined;

  constructor(
    readonly product: string | undefined,
    readonly input: string,
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

export interface TermContext {
  database: Database;
  log: Log;
  shard: string;
  onCommit(chunks: readonly Chunk[], seconds: number): void;
}

export const shardOf = (rules: AnyRules, shard: string): string =>
  'create' in rules ? shard : DEFAULT_SHARD;

/** One writer's time in office: its machines, ahead of the journal by what is being committed. */
export class Term {
  readonly receipts: RecentReceipts;
  /** Products whose rules have failed. */
  stops = new Map<string, Stop>();
  /** Events and inputs since the tables were last written. */
  unwritten = 0;

  private constructor(
    private readonly rules: AnyRules,
    readonly office: Office,
    readonly machines: Machines,
    readonly writer: JournalWriter,
    private readonly sql: Sql,
  ) {
    this.receipts = new RecentReceipts(rules.name, (note) => writer.receipt(note));
  }

  static async begin(rules: AnyRules, context: TermContext): Promise<Term> {
    const { database, log } = context;
    const seat = { service: rules.name, shard: shardOf(rules, context.shard) };
    const { service, shard } = seat;
    const office = { ...seat, epoch: await database.commitPath.transaction((sql) => raiseEpoch(sql, seat)) };
    const journal = new Journal(service);
    const { journal: head, tables } = await positionsOf(database, service);
    const heads = await streamHeads(database, service, 'WHERE shard = $1', [shard]);
    const machines = 'create' in rules ? new ShardMachine(rules, shard, log) : new ProductMachines(rules);
    const byProduct = new Map(heads.map((one) => [one.product, one]));
    const writer = new JournalWriter(office, byProduct, head, database, (chunks, seconds) => {
      for (const chunk of chunks) {
        term.receipts.committed(chunk);
        if (machines instanceof ShardMachine) machines.eventsSinceSnapshot += chunk.parsed?.length ?? 0;
      }
      context.onCommit(chunks, seconds);
    });
    writer.clock = (await journal.head(database)).clock;
    const term: Term = new Term(rules, office, machines, writer, database.commitPath);

    let eventsReplayed = 0;
    // A new shard has nothing in the journal, however long that is.
    const restored = Math.max(await machines.restore(database, tables), heads.length > 0 ? 0 : tables);
    let position = Math.min(restored, tables);
    for await (const chunk of journal.chunks(database, position, head)) {
      if (chunk.position !== ++position)
        throw new Error(`The journal of ${service} lacks position ${position}. Run \`fairtape rebuild\`.`);
      // Another shard's too: while it was the only one, it left them to the tables.
      if (chunk.position > tables) term.receipts.recover(chunk);
      if (chunk.position <= restored || chunk.shard !== shard) continue;
      await machines.redo(database, chunk);
      eventsReplayed += journal.eventsIn(chunk).length;
    }
    term.heed(await new Stops(database, service).all());
    log.info({ shard, epoch: office.epoch, eventsReplayed }, 'now the writer');
    return term;
  }

  heed(stops: Stop[]): void {
    const own = stops.filter(({ part, isResumed }) => part === 'rules' && !isResumed);
    this.stops = new Map(own.map((stop) => [stop.product, stop]));
  }

  nextDeadline(): Instant | undefined {
    return this.machines.nextDeadline((product) => this.stops.has(product));
  }

  /** Its receipts must have been fetched. */
  async decide(submissions: readonly Submission[]): Promise<Answer[]> {
    const answers: Answer[] = [];
    try {
      await loading(this.sql, submissions, (submission) => answers.push(this.decideOne(submission)));
      return answers;
    } catch (error) {
      if (error instanceof RulesFailure) error.answers = answers;
      throw error;
    }
  }

  /** Drops a repeat, and whatever comes after a gap. Gives the topics that have a gap. */
  async take(deliveries: readonly Delivery[], now: Instant | undefined): Promise<Set<Topic>> {
    const { writer, machines } = this;
    const gaps = new Set<Topic>();
    await loading(this.sql, deliveries, ({ topic, product, sequence, event }) => {
      if (!this.follows(product)) return;
      const expected = (writer.heads.get(product)?.consumed[topic] ?? 0) + 1;
      if (sequence > expected) gaps.add(topic);
      if (sequence !== expected) return;
      if (event && now) this.advanceOne(product, now);
      const drafts = event
        ? guarded(product, event.eventId, () => machines.run(product, (machine) => machine.react(event, now)))
        : [];
      writer.took(topic, product, sequence);
      writer.record(drafts);
      this.unwritten++;
    });
    return gaps;
  }

  /** False for a stopped product, and for another shard's. */
  follows(product: string): boolean {
    return (
      !this.stops.has(product) && (this.machines instanceof ProductMachines || this.writer.heads.has(product))
    );
  }

  advance(now: Instant): Promise<void> {
    const due = this.machines.due(now).filter((product) => !this.stops.has(product ?? ''));
    return loading(this.sql, due, (product) => this.advanceOne(product, now));
  }

  private advanceOne(product: string | undefined, now: Instant): void {
    const { machines } = this;
    const drafts = guarded(machines instanceof ProductMachines ? product : undefined, A_DEADLINE, () =>
      machines.run(product, (machine) => (isDue(machine, now) ? machine.advance(now) : [])),
    );
    this.writer.record(drafts);
    this.unwritten += drafts.length;
  }

  private decideOne({ command, identity, isPatient }: Submission): Answer {
    const { machines, writer } = this;
    const named = guarded(undefined, command.type, () => machines.productOf(command));
    const product = named instanceof Refusal ? undefined : named;
    const obstacle = named instanceof Refusal ? named : this.refusalOfStopped(product);
    if (!obstacle) this.advanceOne(product, command.at);
    const decider: Pick<Machine, 'decide' | 'isUndone'> = {
      decide: (fresh) => obstacle ?? machines.run(product, (machine) => machine.decide(fresh)),
      isUndone: (again, first) =>
        !obstacle && machines.run(product, (machine) => machine.isUndone?.(again, first) ?? false),
    };
    const { answer, events, refusals } = guarded(product, command.type, () =>
      decideOnce(command, identity, this.receipts, decider),
    );
    writer.record(events);
    for (const refused of refusals ?? []) writer.refused(refused);
    this.unwritten += 1 + (events.length >> 3);
    if (answer instanceof Refusal && !(isPatient && answer.kind === 'not-seen-yet')) {
      const refused = recordOfRefusal(this.rules, command, answer, product);
      if (refused) writer.refused(refused);
    }
    return answer;
  }

  private refusalOfStopped(product: string | undefined): Refusal | undefined {
    if (product === undefined || !this.stops.has(product)) return undefined;
    const message = `"${product}" is stopped in the ${this.rules.name} service, until an operator resumes it.`;
    return new Refusal('product-stopped', message, 'unavailable');
  }
}

function guarded<Result>(product: string | undefined, input: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof NotLoaded ? error : new RulesFailure(product, input, error);
  }
}
