import type { Logger } from 'pino';
import { type Command, type ServiceName, serviceOf } from '#lib/contracts';
import type { Database } from '#lib/database';
import { type Processor, Unavailable, type WriteBehind } from '#lib/event-log';
import { type Answer, Refusal } from '#lib/kernel';
import { sealedFilesAreIn } from '#lib/sealed';
import { KafkaTransport, PostgresTransport, type Transport } from '#lib/transport';
import { type Instant, present } from '#lib/values';
import { Authenticator } from './access/authenticator.js';
import { Clock } from './clock.js';
import type { Forwarding } from './forwarding.js';
import { Health } from './operations/health.js';
import { Metrics } from './operations/metrics.js';
import type { Settings } from './settings.js';

/** The shape of the class in `back-office/errand.ts`, which depends on this file. */
interface Errand<Input, Result> {
  name: string;
  run(platform: Platform, input: Input): Promise<Result>;
}

/** What the services of one process share. Any Nest provider can have it injected. */
export class Platform {
  readonly clock = new Clock();
  readonly health = new Health();
  readonly metrics = new Metrics();
  readonly processors = new Map<ServiceName, Processor>();
  readonly tables = new Map<ServiceName, WriteBehind>();
  readonly forwardings = new Map<ServiceName, Forwarding>();
  readonly transport: Transport;
  readonly authenticator: Authenticator;
  /** Aborted when shutdown begins, so that long answers and background work can end. */
  readonly stopping = new AbortController();
  /** On the steady clock. The back office's commands do not count, and give way to those that do. */
  lastLiveCommandAt = -Infinity;

  constructor(
    readonly settings: Settings,
    readonly database: Database,
    readonly log: Logger,
  ) {
    const { kafka, sealing } = settings;
    sealedFilesAreIn(sealing.location);
    this.transport = kafka ? new KafkaTransport(kafka, database, log) : new PostgresTransport(database, log);
    this.authenticator = new Authenticator(database, settings, log);
  }

  processor(service: ServiceName): Processor {
    return present(this.processors.get(service), `the ${service} service in this process`);
  }

  takesCommands(service: ServiceName): boolean {
    const canForward = this.forwardings.has(service) && !this.stopping.signal.aborted;
    return canForward || this.processor(service).isReady;
  }

  /** Routes wait for this by themselves. Other code that reads a table after a command calls it first. */
  tablesCaughtUp(service: ServiceName): Promise<void> {
    return present(this.tables.get(service), `the ${service} service in this process`).caughtUp();
  }

  /** Runs in the writers' process, wherever it is called. */
  run<Input, Result>(errand: Errand<Input, Result>, input: Input): Promise<Result> {
    return errand.run(this, input);
  }

  /** For work that outlasts its request. The back office stays for it; if either fails, `ifLost` is run. */
  asJob<Input>(work: () => Promise<void>, ifLost: Errand<Input, void>, input: Input): Promise<void> {
    return work().catch(async (error: unknown) => {
      await this.run(ifLost, input);
      throw error;
    });
  }

  /** The commands must all be for one service. */
  async submit(
    commands: readonly (Command & { at?: Instant })[],
    { isPatient = false, isLive = true } = {},
  ): Promise<Answer[]> {
    const service = commands[0] && serviceOf(commands[0]);
    if (!service) return [];
    if (isLive) this.lastLiveCommandAt = performance.now();
    const [processor, forwarding] = [this.processor(service), this.forwardings.get(service)];
    const answers = await processor.submit(commands, { isPatient }).catch((error: unknown) => {
      if (!forwarding || !(error instanceof Unavailable) || error.code !== 'not-the-writer') throw error;
      return forwarding.submit({ commands, isPatient });
    });
    this.metrics.commands.inc({ service }, commands.length);
    for (const answer of answers) {
      if (answer instanceof Refusal) this.metrics.refusals.inc({ service, code: answer.code });
    }
    return answers;
  }
}
