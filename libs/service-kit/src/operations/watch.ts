import type { ServiceName, Topic } from '#lib/contracts';
import { Journal, LARGEST_LEAD_SECONDS, type Lag, lagOf, nextNeeded, type Stop, Stops } from '#lib/event-log';
import { DeadLetters, relayLag } from '#lib/transport';
import { addSeconds } from '#lib/values';
import type { Platform } from '../platform.js';
import { discreetLag } from './discretion.js';
import type { HealthReport } from './health.js';

type Check = HealthReport['checks'][number];
import { stallOf } from './stall.js';

export const followersIn = ({ processors }: Platform): { service: ServiceName; topic: Topic }[] =>
  [...processors].flatMap(([service, { rules }]) =>
    (Object.keys(rules.follows) as Topic[]).map((topic) => ({ service, topic })),
  );

const STOPS_SHOWN = 5;

function describeStops(service: ServiceName, stops: Stop[]): string | undefined {
  if (stops.length === 0) return undefined;
  const shown = stops
    .slice(0, STOPS_SHOWN)
    .map(
      ({ product, part, input, reason }) =>
        `"${product}" is stopped, as its ${part} failed on ${input}: ${reason}`,
    );
  const more = stops.length > STOPS_SHOWN ? [`and ${stops.length - STOPS_SHOWN} more`] : [];
  return [...shown, ...more, `\`fairtape resume ${service} PRODUCT\` tries again`].join('; ');
}

function writerCheck(platform: Platform, name: ServiceName): Check {
  if (platform.takesCommands(name)) return { name, status: 'ok' };
  return platform.processor(name).isStandby
    ? { name, status: 'down', detail: 'is a standby', isStandby: true }
    : { name, status: 'down', detail: 'is recovering or stopping' };
}

/** The checks and gauges that every process has. */
export function watchPlatform(platform: Platform): void {
  const { health, metrics, database, settings } = platform;
  const services = [...platform.processors.keys()];
  const lags = (): Promise<Lag[]> =>
    lagOf(database, [
      ...followersIn(platform),
      ...services.map((service) => ({ service, topic: 'tables' as const })),
    ]);
  const stopsOf = async (service: ServiceName): Promise<Stop[]> => new Stops(database, service).all();
  const deadLetters = new DeadLetters(database);
  const perService = (read: (service: ServiceName) => Promise<number>) => () =>
    Promise.all(
      services.map(async (service): Promise<[{ service: string }, number]> => [
        { service },
        await read(service),
      ]),
    );

  health.require('database', () => database.query('SELECT 1').then(() => undefined));
  health.watch('clock', () => platform.clock.trouble(database));
  if (settings.kafka) health.watch('kafka topics', () => platform.transport.alarm);
  health.include(async () => ({ lag: (await lags()).map(discreetLag) }));
  for (const { service, topic } of followersIn(platform))
    health.watch(
      `${service} follows ${topic}`,
      stallOf(() => nextNeeded(database, service, topic)),
    );
  for (const service of services) {
    metrics.introduce(service);
    health.include(() => Promise.resolve({ checks: [writerCheck(platform, service)] }));
    health.watch(`${service} dead letters`, () => deadLetters.alarm(service));
    health.watch(`${service} products`, async () => describeStops(service, await stopsOf(service)));
    health.watch(`${service} clock`, async () => {
      const { clock } = await new Journal(service).head(database);
      if (clock <= addSeconds(platform.clock.now(), LARGEST_LEAD_SECONDS)) return undefined;
      return `its journal has reached ${clock}, and time stands still until then; see \`fairtape set-clock-back\``;
    });
  }

  metrics.gauge(
    'fairtape_consumer_lag_events',
    'Journalled events that a service has not taken yet.',
    ['service', 'topic'],
    async () => (await lags()).map(({ events, ...labels }) => [labels, events]),
  );
  metrics.gauge(
    'fairtape_relay_lag_chunks',
    'Journal chunks not yet published to Kafka; 0 without Kafka.',
    ['service'],
    perService(async (service) => (settings.kafka ? relayLag(database, settings.kafka.prefix, service) : 0)),
  );
  metrics.gauge(
    'fairtape_product_stopped',
    '1 for each product that a service cannot go on with, and the input and reason.',
    ['service', 'product', 'part', 'input', 'reason'],
    async () => {
      const all = await Promise.all(
        services.map(async (service) => ({ service, stops: await stopsOf(service) })),
      );
      return all.flatMap(({ service, stops }) =>
        stops.map(({ product, part, input, reason }): [Record<string, string>, number] => [
          { service, product, part, input, reason },
          1,
        ]),
      );
    },
  );
  metrics.watchDeadLetters(services, deadLetters);
  metrics.watchHealth(health);
  metrics.watchProcess();
}
