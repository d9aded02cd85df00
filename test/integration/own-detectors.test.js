import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { at, buy } from '../support/commands.js';
import { scratchFolder } from '../support/deployment.js';
import { Deployment, eventually, fairtape, ROOT } from '../support/instance.js';
import { failingChecks } from '../support/trading.js';
import { VENUE_PATH } from '../support/venue.js';

let project, flicker, fragile;

const run = (program, args, cwd = project) =>
  promisify(execFile)(program, args, { cwd }).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(stdout + stderr)),
  );
const node = (...args) => run(process.execPath, args);
const packed = (...args) => node('node_modules/fairtape/dist/apps/cli/src/main.js', ...args);

function write(name, content) {
  writeFileSync(join(project, name), content);
  return join(project, name);
}

/** A user's folder, with the packed tarball in it. Its dependencies are linked, so that nothing is downloaded. */
beforeAll(async () => {
  project = scratchFolder();
  const installed = join(project, 'node_modules/fairtape');
  mkdirSync(installed, { recursive: true });
  const { stdout } = await run(
    'npm',
    ['pack', '--silent', '--ignore-scripts', '--pack-destination', project],
    ROOT,
  );
  await run('tar', ['-xzf', stdout.trim().split('\n').at(-1), '-C', installed, '--strip-components=1']);
  const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  for (const name of [...Object.keys(dependencies), '@types/node']) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
  }
  cpSync(join(installed, 'examples/own-detector'), project, { recursive: true });
  flicker = join(project, 'flicker.mjs');
  fragile = write(
    'fragile.mjs',
    `import { defineDetector } from 'fairtape';
     export const fragile = defineDetector({ name: 'fragile', description: 'Throws.', watch: () => ({
       OrderAccepted({ quantity }) { if (quantity === 13) throw new Error('Unlucky.'); } }) });`,
  );
});

const flickering = Array.from({ length: 6 }, (_, index) => [
  buy(`o${index}`, 'AAA', index === 0 ? 13 : 5, '12500'),
  { type: 'cancelOrder', orderId: `o${index}`, member: 'AAA' },
]).flat();

test('the example type-checks against the package, where a misspelt parameter does not', async () => {
  write('slip.mjs', readFileSync(flicker, 'utf8').replace('parameters().minOrders', 'parameters().minOrder'));
  const faults = await node(join(ROOT, 'node_modules/typescript/bin/tsc')).catch(({ message }) => message);
  expect(faults.trim().split('\n')).toEqual([expect.stringMatching(/^slip.mjs.*'minOrder' does not exist/)]);
});

test('its cases hold in the test kit, which notices state kept in a variable', async () => {
  expect((await node('flicker.check.mjs')).stdout).toContain('4 cases hold');
  const forgetful = readFileSync(flicker, 'utf8').replace("memory.lapsing('spells')", 'new Map()');
  write('forgetful.mjs', forgetful);
  write(
    'forgetful.check.mjs',
    readFileSync(join(project, 'flicker.check.mjs'), 'utf8').replace('./flicker', './forgetful'),
  );
  await expect(node('forgetful.check.mjs')).rejects.toThrow('finds something else after a restart');
});

test('it runs in replay and in screen, beside one that throws', async () => {
  const timed = flickering.map((command, index) => ({ ...command, at: at(index / 10) }));
  const commands = write(
    'day.jsonl',
    [...timed, { type: 'tick', at: at(86_400) }].map((one) => JSON.stringify(one)).join('\n'),
  );
  const rows = timed.map((one) =>
    [
      one.at,
      one.type === 'placeOrder' ? 'new' : 'cancel',
      'X',
      one.orderId,
      'AAA',
      one.side,
      one.price,
      one.quantity,
    ].join(),
  );
  const log = write(
    'log.csv',
    ['time,event,instrument,orderId,member,side,price,quantity', ...rows].join('\n'),
  );
  const own = ['--detectors', 'flicker.mjs', '--detectors', 'fragile.mjs'];
  const [replayed, screened] = await Promise.all([
    packed('replay', commands, '--venue', VENUE_PATH, ...own),
    packed('screen', log, ...own),
  ]);
  expect(replayed.stdout).toMatch(/"DetectorFailed".*"Unlucky."[^]*"AlertRaised".*"flickering-quotes"/);
  expect(screened.stdout).toMatch(/6 times in a row[^]*fragile threw, and was switched off in X: Unlucky/);

  const twice = await fairtape([
    'screen',
    log,
    '--detectors',
    flicker,
    '--detectors',
    join(project, 'slip.mjs'),
  ]);
  expect(twice).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a detector named "flicker" already\n$/),
  });
});

test('it runs live and in a back-test, and one that throws raises an alarm until it is answered', async () => {
  const deployment = await Deployment.create();
  try {
    const server = await deployment.startWithVenue(['--detectors', flicker, '--detectors', fragile]);
    const [member, supervisor] = await Promise.all(
      ['AAA', 'supervisor'].map(async (name) => server.as(await deployment.token(name))),
    );
    await member.post('/v1/orders/batch', { commands: flickering });
    await eventually(async () => expect(await failingChecks(server)).toEqual(['surveillance coverage']));
    expect((await supervisor.get('/v1/coverage?product=FDAX')).body.products[0].failedDetectors).toEqual([
      { detector: 'fragile', message: 'Unlucky.' },
    ]);

    const set = (detector, parameters) =>
      supervisor.post('/v1/detectors/versions', {
        detector,
        parameters,
        reason: 'A test.',
        expectedVersion: 0,
      });
    await set('fragile', { enabled: false });
    await set('flicker', { quietSeconds: 1 });
    await member.post('/v1/orders/batch', {
      commands: flickering.slice(2, 4).map((one) => ({ ...one, orderId: 'last' })),
    });
    let count = 0;
    await eventually(async () => {
      // Timers run on the market's time, which only an event moves on.
      await member.post('/v1/orders/batch', { commands: [buy(`later${++count}`, 'AAA', 1, '12000')] });
      expect(await supervisor.list('/v1/alerts?detector=flicker')).toMatchObject([
        { rule: 'flickering-quotes', members: ['AAA'] },
      ]);
    });
    await eventually(async () => expect(await failingChecks(server)).toEqual([]));

    const period = {
      parameters: { flicker: { minOrders: 50 } },
      product: 'FDAX',
      from: '2000-01-01T00:00:00Z',
      to: '2999-01-01T00:00:00Z',
    };
    const { backTestId } = (await supervisor.post('/v1/back-tests', period)).body;
    await eventually(async () =>
      expect((await supervisor.get(`/v1/back-tests/${backTestId}`)).body.result.lost.items).toMatchObject([
        { alertId: 'FDAX-A1' },
      ]),
    );
    const variables = { ...deployment.variables, FAIRTAPE_DETECTORS: `${flicker},${fragile}` };
    expect(await fairtape(['verify', 'surveillance'], variables)).toMatchObject({ status: 0 });
  } finally {
    await deployment.stop();
  }
});
