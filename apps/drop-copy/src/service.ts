import { fastify, type FastifyInstance } from 'fastify';
import { Counter } from 'prom-client';
import { Database, migrate } from '#lib/database';
import { Clock, createLog, fastifyOptions, Health, Metrics, type Settings } from '#lib/service-kit';
import { DeadLetters } from '#lib/transport';
import { MIGRATIONS } from '#migrations';
import { Courier } from './courier.js';
import { SERVICE } from './dead-letter.js';
import { loadEngine } from './fix/connection.js';
import { dialling, listening } from './fix/sockets.js';
import { SessionKeeper } from './session-keeper.js';
import type { DropCopySettings } from './settings.js';
import { Outbox } from './store/outbox.js';

interface Parts {
  source: string;
  database: Database;
  keeper: SessionKeeper;
  courier: Courier;
  outbox: Outbox;
}

/** Runs one FIX session. The server that it gives has only health and metrics, and is not listening yet. */
export async function startDropCopy(
  settings: DropCopySettings,
  common: Settings,
  atEnd: (step: () => unknown) => void,
): Promise<FastifyInstance> {
  const { source } = settings;
  const log = createLog(common.logLevel).child({ service: SERVICE, source });
  const [database, clock, metrics] = [new Database(common.database, [], log), new Clock(), new Metrics()];
  atEnd(() => database.close());
  await migrate(common.database.url, MIGRATIONS, { tell: (progress) => log.info(progress) });
  await database.open();
  await clock.start(database);

  const count = counters(metrics, source);
  const engine = await loadEngine(settings);
  const sockets = settings.isAcceptor ? await listening(settings, log) : dialling(settings);
  const keeper = new SessionKeeper(engine, sockets, {
    settings,
    database,
    clock,
    log,
    onCommit({ reports, passedOver }) {
      count(reports, passedOver);
      courier.committed(reports);
    },
  });
  const outbox = new Outbox(database, source);
  const courier: Courier = new Courier(outbox, new DeadLetters(database), keeper, settings, log).start();
  keeper.start();
  const server = operationsServer({ source, database, keeper, courier, outbox }, metrics);
  for (const step of [() => courier.stop(), () => keeper.stop(), () => server.close()]) atEnd(step);
  return server;
}

function counters({ registry }: Metrics, source: string) {
  const counter = (name: string, help: string, ...labels: string[]): Counter =>
    new Counter({ name, help, labelNames: ['source', ...labels], registers: [registry] });
  const all = counter('fairtape_fix_reports_total', 'Application messages committed.');
  const unused = counter('fairtape_fix_passed_over_total', 'Those that gave no fact, by kind.', 'kind');
  return (reports: number, passedOver: Map<string, number>): void => {
    all.inc({ source }, reports);
    for (const [kind, count] of passedOver) unused.inc({ source, kind }, count);
  };
}

function operationsServer(
  { source, database, keeper, courier, outbox }: Parts,
  metrics: Metrics,
): FastifyInstance {
  const [health, deadLetters] = [new Health(), new DeadLetters(database)];
  health.require('database', () => database.query('SELECT 1').then(() => undefined));
  health.watch(`${SERVICE} session`, () => keeper.alarm);
  health.watch(`${SERVICE} delivery`, () => courier.trouble);
  health.watch(`${SERVICE} dead letters`, () => deadLetters.alarm(SERVICE));

  metrics.watchHealth(health);
  metrics.watchProcess();
  metrics.watchDeadLetters([SERVICE], deadLetters);
  metrics.gauge('fairtape_fix_logged_on', '1 while the FIX session is logged on.', ['source'], () =>
    Promise.resolve([[{ source }, Number(keeper.conversation?.isLoggedOn ?? false)]]),
  );
  metrics.gauge(
    'fairtape_fix_waiting_facts',
    'Facts that matching has not confirmed.',
    ['source'],
    async () => [[{ source }, await outbox.count()]],
  );

  const server = fastify({ ...fastifyOptions, forceCloseConnections: true });
  server.get('/health/live', () => ({ status: 'ok', services: [{ name: SERVICE, ready: true }] }));
  server.get('/health/ready', async (_request, reply) => {
    const report = await health.report();
    return reply.status(report.status === 'down' ? 503 : 200).send(report);
  });
  server.get('/metrics', async (_request, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
  // A front door that lists this process, to show its health, asks what it serves.
  server.get('/openapi.json', () => ({ paths: {} }));
  return server;
}
