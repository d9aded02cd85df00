import type { FastifyInstance } from 'fastify';
import { SERVICE_NAMES, type ServiceName, type VenueDefinition } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { type BackOfficePlan, listen, type Platform, startServices, Tokens } from '#lib/service-kit';
import { loadServices } from '../all-services.js';
import { Lifetime } from '../lifetime.js';
import type { DataDirOption } from '../options.js';
import { openStorage } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { readVenueFile } from '../venue-file.js';
import { NightShift } from './night-shift.js';

export interface StartOptions extends DataDirOption {
  service?: ServiceName | 'console' | 'drop-copy';
  demo?: true;
  venue?: string;
  port: number;
  host: string;
}

const BACK_OFFICE: BackOfficePlan = {
  program: new URL('back-office.js', import.meta.url),
  exports: [
    '/v1/trade-capture-reports',
    '/v1/alerts/:alertId/evidence-pack',
    '/v1/alerts/:alertId/stor',
    '/v1/investigations/:investigationId/evidence-pack',
    '/v1/investigations/:investigationId/stor',
  ],
  reads: ['/v1/order-records', '/v1/order-records/gaps', '/v1/instruments/:instrument/replay'],
  jobs: ['/v1/venue/tables/:table', '/v1/imports', '/v1/back-tests', '/v1/back-tests/file'],
};

export async function start(options: StartOptions): Promise<void> {
  const { service, venue } = options;
  if (venue && service && service !== 'matching') {
    throw new UsageError('--venue is for the matching service, which tells the others');
  }
  const lifetime = new Lifetime(0);
  try {
    if (service === 'console') await runFrontDoor(options, lifetime);
    else if (service === 'drop-copy') await runDropCopy(options, lifetime);
    else await runServices(service ? [service] : SERVICE_NAMES, options, lifetime);
  } catch (error) {
    await lifetime.end();
    throw error;
  }
}

async function runFrontDoor(options: StartOptions, lifetime: Lifetime): Promise<void> {
  const { servePages, startFrontDoor } = await import('#app/console');
  const server = await startFrontDoor(process.env);
  lifetime.atEnd(() => server.close());
  await servePages(server, process.env);
  await open(server, options);
}

async function runDropCopy(options: StartOptions, lifetime: Lifetime): Promise<void> {
  const { readDropCopySettings, startDropCopy } = await import('#app/drop-copy');
  const session = readDropCopySettings(process.env);
  const { settings, embedded } = await openStorage(options.dataDir, 'create');
  lifetime.atEnd(() => embedded?.leave());
  await open(await startDropCopy(session, settings, (step) => lifetime.atEnd(step)), options);
}

async function runServices(
  names: readonly ServiceName[],
  options: StartOptions,
  lifetime: Lifetime,
): Promise<void> {
  const venue = options.venue === undefined ? undefined : await readVenueFile(options.venue);
  const [{ settings, embedded }, definitions] = await Promise.all([
    openStorage(options.dataDir, 'create'),
    loadServices(names),
  ]);
  lifetime.atEnd(() => embedded?.leave());
  const running = await startServices(definitions, settings, {
    scripted: options.demo,
    backOffice: BACK_OFFICE,
    onFailure: () => lifetime.exit(1),
  });
  lifetime.atEnd(() => running.stop());
  if (venue) await defineVenue(running.platform, venue);
  if (!options.service) await (await import('#app/console')).servePages(running.server, process.env);
  const welcome = options.demo
    ? await (await import('../demo/demo.js')).prepareDemo(running)
    : await firstSteps(running.platform, options);
  if (names.includes('ledger')) new NightShift(running.platform, options.dataDir, names.length === 1).start();
  await open(running.server, options, welcome);
}

/** An instance that nobody can sign in to says how to begin. */
async function firstSteps({ database, settings }: Platform, { service, dataDir }: StartOptions) {
  if (service || settings.oidc || (await new Tokens(database).list()).length > 0) return undefined;
  const where = process.env.DATABASE_URL
    ? 'with the same DATABASE_URL'
    : `with the data directory ${dataDir}`;
  return (address: string): string =>
    `Nobody has a token yet. In another shell, ${where}:\n\n` +
    '  fairtape token create --role operator --name YOUR-NAME\n\n' +
    `Sign in with it at ${address}/console/, which leads you through the rest.`;
}

async function open(
  server: FastifyInstance,
  { port, host }: StartOptions,
  welcome?: (address: string) => string,
): Promise<void> {
  const address = await listen(server, port, host);
  console.log(`Fairtape is listening on ${address}${welcome ? `\n${welcome(address)}` : ''}`);
}

async function defineVenue(platform: Platform, venue: VenueDefinition): Promise<void> {
  if (!platform.processor('matching').isReady) {
    platform.log.info('a standby leaves the venue to the writer');
    return;
  }
  const { partForThisShard } = await import('#app/matching');
  const source = `file of ${platform.settings.shard}`;
  const command = await partForThisShard(platform, { type: 'defineVenue', ...venue, source });
  const [answer] = command instanceof Refusal ? [command] : await platform.submit([command]);
  if (answer instanceof Refusal)
    throw new UsageError(`the venue file does not fit the stored venue: ${answer.message}`);
}
