import { setTimeout as sleep } from 'node:timers/promises';
import type { Type } from '@nestjs/common';
import { EventBus } from '@nestjs/cqrs';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { EntitySchema } from 'typeorm';
import type { ServiceName } from '#lib/contracts';
import { Database, type DatabaseSettings, type Log, migrate, SetupError, type Sql } from '#lib/database';
import {
  type Chunk,
  fillNewTables,
  lagOf,
  Processor,
  type Projection,
  refusalsOf,
  Upkeep,
  WriteBehind,
} from '#lib/event-log';
import type { ProductRules, ShardRules } from '#lib/kernel';
import { Intake, type Running } from '#lib/transport';
import { type Instant, present } from '#lib/values';
import { MIGRATIONS } from '#migrations';
import { BackOffice, type BackOfficePlan } from './back-office/back-office.js';
import { Committed } from './committed.js';
import { Forwarding } from './forwarding.js';
import { createServer } from './http/server.js';
import { createLog } from './log.js';
import { followersIn, watchPlatform } from './operations/watch.js';
import { Platform } from './platform.js';
import type { Settings } from './settings.js';

export interface ServiceDefinition<Service extends ServiceName = ServiceName> {
  rules: ProductRules<Service> | ShardRules<Service>;
  /** Every table that the projections write: `fairtape rebuild` empties and refills these. */
  readModels: { table: string; entity: EntitySchema; keyColumns: string[]; sealing?: unknown }[];
  projections: Projection<Service>[];
  module: Type;
  /** For `fairtape verify`: gives the first of the service's own invariants that its tables break. */
  audit?(sql: Sql): Promise<string | undefined>;
  /** Beside the read models that are declared `sealed`. */
  sealing?: {
    /** For each shelf whose old records go to files, SQL for a record's time. */
    shelves?: Record<string, string>;
    /** SQL over `receipt`: whether an id must still be known once its command is sealed. Without it, all are. */
    keepsReceipt?: string;
    /** What keeps days from being removed. */
    needs?(database: Database): Promise<Need[]>;
    /** In the transaction that removes these streams' events up to these numbers, while they can still be read. */
    beforeRemoval?(database: Database, sql: Sql, ends: { stream: string; sequence: number }[]): Promise<void>;
  };
}

export interface Need {
  since: Instant;
  /** Such as `the open case "fat-finger"`. */
  by: string;
}

export type AnyService = { [Service in ServiceName]: ServiceDefinition<Service> }[ServiceName];

interface StartOptions {
  /** Time moves only with the commands until `platform.clock.isScripted` is cleared. */
  scripted?: boolean;
  /** A process that will not listen needs none. */
  backOffice?: BackOfficePlan;
  /** A service's rules failed, and no one product is to blame. The process must not go on. */
  onFailure(error: Error): void;
}

const CATCH_UP_POLL_MILLIS = 5;
const CATCH_UP_PATIENCE_MILLIS = 120_000;
const GRACE_FOR_REQUESTS_MILLIS = 5000;

export function databaseFor(services: readonly AnyService[], settings: DatabaseSettings, log: Log): Database {
  const entities = services.flatMap(({ readModels, rules }) =>
    [...readModels, refusalsOf(rules.name)].map(({ entity }) => entity),
  );
  return new Database(settings, entities, log);
}

export const modulesOf = (
  services: readonly { rules: { name: ServiceName }; module: Type }[],
): Map<ServiceName, Type> => new Map(services.map(({ rules, module }) => [rules.name, module]));

export async function startServices(
  services: readonly AnyService[],
  settings: Settings,
  options: StartOptions,
): Promise<RunningServices> {
  const log = createLog(settings.logLevel);
  const platform = new Platform(settings, databaseFor(services, settings.database, log), log);
  platform.clock.isScripted = options.scripted ?? false;
  const running = new RunningServices(platform);
  try {
    platform.database.control.lease.prepare();
    await migrate(settings.database.url, MIGRATIONS, { tell: (progress) => log.info(progress) });
    await running.start(services as ServiceDefinition[], options);
    return running;
  } catch (error) {
    await running.stop();
    throw error;
  }
}

export class RunningServices {
  private readonly flows: Running[] = [];
  private readonly upkeeps: Upkeep[] = [];
  private app: NestFastifyApplication | undefined;
  private events: EventBus | undefined;
  private backOffice: BackOffice | undefined;

  constructor(readonly platform: Platform) {}

  async start(services: ServiceDefinition[], options: StartOptions): Promise<void> {
    const { platform } = this;
    await platform.database.open();
    await platform.clock.start(platform.database);
    const intakes: Intake[] = [];
    for (const service of services) intakes.push(await this.startWriter(service, options));
    watchPlatform(platform);
    this.backOffice = options.backOffice && new BackOffice(options.backOffice, platform);
    this.app = await createServer(platform, modulesOf(services), this.backOffice);
    this.events = this.app.get(EventBus);
    for (const intake of intakes) this.connect(intake);
  }

  /** Not listening yet. */
  get server(): FastifyInstance {
    return present(this.app, 'the application').getHttpAdapter().getInstance();
  }

  /** Waits until the services of this process have taken every event that has been journalled. */
  async caughtUp(): Promise<void> {
    let last = { events: 0, since: Date.now() };
    for (;;) {
      // Inputs that came to nothing are journalled only when the tables are written.
      const { processors, database } = this.platform;
      await Promise.all([...processors.values()].flatMap(({ current }) => current?.writer.seal() ?? []));
      const lags = await lagOf(database, followersIn(this.platform));
      const events = lags.reduce((total, lag) => total + lag.events, 0);
      if (events === 0) return;
      if (events !== last.events) last = { events, since: Date.now() };
      if (Date.now() - last.since > CATCH_UP_PATIENCE_MILLIS) {
        const trouble = this.flows.find((flow) => flow.trouble)?.trouble ?? 'no cause is known';
        throw new SetupError(`the services are not catching up: ${trouble}`);
      }
      await sleep(Math.min(CATCH_UP_POLL_MILLIS + events / 100, 100));
    }
  }

  /** Requests under way are answered, and batches under way committed. */
  async stop(): Promise<void> {
    const { platform, app } = this;
    platform.stopping.abort();
    const cutOff = setTimeout(() => app?.getHttpServer().closeAllConnections(), GRACE_FOR_REQUESTS_MILLIS);
    await app?.close();
    clearTimeout(cutOff);
    await this.backOffice?.stop();
    await Promise.all(this.flows.map((flow) => flow.stop()));
    await Promise.all([...platform.processors.values()].map((processor) => processor.stop()));
    await Promise.all(this.upkeeps.map((upkeep) => upkeep.stop()));
    await platform.database.close();
  }

  private async startWriter(
    { rules, projections }: ServiceDefinition,
    options: StartOptions,
  ): Promise<Intake> {
    const { database, clock, health, settings, processors, tables } = this.platform;
    const log = this.platform.log.child({ service: rules.name });
    const publish = (own?: Committed['own']): void =>
      void this.events?.publish(new Committed(rules.name, own));
    database.control.listen(rules.name, (isOwn) => isOwn ?? publish());
    const context = {
      database,
      log,
      clock,
      shard: settings.shard,
      snapshotEvents: settings.snapshotEvents,
      onCommit: (chunks: readonly Chunk[], seconds: number) => publish({ chunks, seconds }),
      onNewTerm: () => intake.catchUp(),
      onFailure(error: Error) {
        log.fatal({ err: error }, 'stopping, because the state can no longer be trusted');
        options.onFailure(error);
      },
    };
    await database.transaction((sql) => fillNewTables(sql, rules.name, projections, log));
    const processor = new Processor(rules, context);
    const intake = new Intake(processor, database, log);
    const writeBehind = new WriteBehind(processor, projections, context);
    const upkeep = new Upkeep(processor, writeBehind, context);
    processors.set(rules.name, processor);
    tables.set(rules.name, writeBehind);
    if (!('create' in rules))
      this.platform.forwardings.set(rules.name, new Forwarding(processor, database, log));
    this.upkeeps.push(upkeep);
    health.watch(`${rules.name} tables`, () => upkeep.trouble);
    health.watch(`${rules.name} sequences`, () => intake.alarm);
    await upkeep.start();
    return intake;
  }

  private connect(intake: Intake): void {
    const { transport, health, settings } = this.platform;
    const { processor } = intake;
    const { rules } = processor;
    const relay = transport.publish(rules.name);
    const consumer = transport.subscribe({
      group: 'create' in rules ? `${rules.name}.${settings.shard}` : rules.name,
      follows: rules.follows,
      isActive: () => processor.isReady,
      catchUp: () => intake.catchUp(),
      handle: (deliveries) => intake.deliver(deliveries),
    });
    this.flows.push(relay, consumer, intake.start());
    health.watch(`${rules.name} transport`, () => relay.trouble ?? consumer.trouble);
  }
}
