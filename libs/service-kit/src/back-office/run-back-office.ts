import { timingSafeEqual } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { getPriority, setPriority } from 'node:os';
import { Readable } from 'node:stream';
import type { OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { ServiceName } from '#lib/contracts';
import type { Caller } from '../access/roles.js';
import { Problem } from '../http/problem.js';
import { createApplication, describeApi } from '../http/server.js';
import { createLog } from '../log.js';
import { type AnyService, databaseFor, modulesOf } from '../runtime.js';
import { type Briefing, CALLER_HEADER, SECRET_HEADER, type ToBackOffice } from './messages.js';
import { OfficePlatform, tellWriters } from './office-platform.js';

const NICER_BY = 10;
const NICEST = 19;
/** It takes long steps and waits for the processor, and neither must look like an outage of the database. */
const PATIENCE = { leaseSeconds: 300, connectMillis: 60_000 };

type LoadServices = (names: ServiceName[]) => Promise<AnyService[]>;

interface Opened {
  platform: OfficePlatform;
  app: NestFastifyApplication;
}

/** The back office's whole life. It serves the same routes as the process that started it, and ends with that. */
export function runBackOffice(loadServices: LoadServices): void {
  // A terminal or an init system signals both processes, and jobs need the writers in order to end well.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  process.on('disconnect', () => process.exit(1));
  if (!process.connected) process.exit(1);
  let opened: Promise<Opened> | undefined;
  process.on('message', (message: ToBackOffice) => {
    if (message.type === 'start') opened = open(message, loadServices);
    else if (message.type === 'stop') void opened?.then(close);
    else void opened?.then(({ platform }) => platform.settle(message.id, message.outcome));
  });
}

async function open(
  { services: names, settings, secret }: Briefing,
  loadServices: LoadServices,
): Promise<Opened> {
  const services = await loadServices(names);
  const log = createLog(settings.logLevel);
  const database = databaseFor(services, { ...settings.database, ...PATIENCE }, log);
  const platform = new OfficePlatform(settings, database, log);
  await database.open();
  await platform.clock.start(database);

  const app = await createApplication(platform, modulesOf(services));
  const server: FastifyInstance = app.getHttpAdapter().getInstance();
  server.addHook('onRequest', (request, _reply, done) => {
    const { [SECRET_HEADER]: given = '', [CALLER_HEADER]: caller } = request.headers;
    const [ours, theirs] = [Buffer.from(secret), Buffer.from(String(given))];
    const isOurs = ours.length === theirs.length && timingSafeEqual(ours, theirs);
    if (isOurs && caller) request.caller = JSON.parse(decodeURIComponent(String(caller))) as Caller;
    done(isOurs ? undefined : new Problem(403, 'private-port', 'This port is not for callers.'));
  });
  server.addHook('onSend', (_request, _reply, payload, done) => {
    if (payload instanceof Readable)
      payload.on('error', (error) => log.error({ err: error }, 'an export failed'));
    done(null, payload);
  });
  server.get('/openapi.json', () => describeApi(app));
  leaveOutBackgroundWork(app);
  await app.listen(0, '127.0.0.1');
  // Only now, or a busy machine would keep the first caller waiting for the start.
  standBack();
  tellWriters({ type: 'listening', port: (server.server.address() as AddressInfo).port });
  return { platform, app };
}

async function close({ platform, app }: Opened): Promise<void> {
  platform.stopping.abort();
  await app.close();
  await platform.database.close();
  process.exit(0);
}

/** Feeds, couriers and alarms start in `onModuleInit`, and the writers' process runs them already. */
function leaveOutBackgroundWork(app: NestFastifyApplication): void {
  for (const { providers } of app.get(ModulesContainer).values()) {
    for (const { instance } of providers.values()) {
      const provider = instance as Partial<OnModuleInit> | null | undefined;
      if (provider?.onModuleInit) provider.onModuleInit = undefined;
    }
  }
}

/** Last for the processor, and first for the kernel's out-of-memory killer. On Linux each thread has its own priority. */
function standBack(): void {
  try {
    const priority = Math.min(NICEST, getPriority() + NICER_BY);
    setPriority(priority);
    for (const thread of readdirSync('/proc/self/task')) setPriority(Number(thread), priority);
    writeFileSync('/proc/self/oom_score_adj', '1000');
  } catch {
    // Other systems have no /proc, and a sandbox may forbid these. The work is the same without them.
  }
}
