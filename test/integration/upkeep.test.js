import { execSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Deployment, eventually, fairtape, scratchFile, scratchFolder, SOUND } from '../support/instance.js';

const backup = join(scratchFolder(), 'demo.backup');
let deployment, server, analyst;

beforeAll(async () => {
  deployment = await Deployment.create();
  server = await deployment.start(['--demo']);
  analyst = server.as(await deployment.token('analyst'));
});
afterAll(() => deployment.stop());

test('every curl line that the demo prints works, and a second start does not play it again', async () => {
  await eventually(() => expect(server.stdout).toMatch(/Ctrl-C/));
  const lines = server.stdout.split('\n');
  const variables = lines.filter((line) => /^[A-Z_2]+=ft_/.test(line));
  const curls = lines.filter((line) => line.startsWith('curl '));
  expect(curls.length).toBeGreaterThan(3);
  for (const curl of curls) {
    const answer = JSON.parse(execSync([...variables, `${curl} -sS --fail-with-body`].join('\n')));
    expect(answer.items ?? [answer]).not.toHaveLength(0);
  }
  const regular = await analyst.list('/v1/trades?kind=regular');
  await server.stop();
  await server.start();
  await eventually(() => expect(server.stdout).toMatch(/still here/));
  expect(await analyst.list('/v1/trades?kind=regular')).toEqual(regular);
});

test('a backup of a running instance restores whole, into the embedded database', async () => {
  await eventually(async () =>
    expect((await server.as().get('/health/ready')).body.lag.filter(({ events }) => events)).toEqual([]),
  );
  const before = await deployment.run('verify');
  expect([before.status, before.stdout.match(/^ok /gm).length]).toEqual([0, 5]);
  expect(await deployment.run('backup', backup)).toMatchObject({ status: 0 });

  const dataDir = ['--data-dir', join(scratchFolder(), 'restored')];
  const cutShort = scratchFile('short.backup', readFileSync(backup).subarray(0, -100));
  expect((await fairtape(['restore', cutShort, ...dataDir])).stderr).toMatch(
    /not a complete Fairtape backup/,
  );
  expect(await fairtape(['restore', backup, ...dataDir])).toMatchObject({ status: 0, stderr: '' });
  expect(await fairtape(['verify', ...dataDir])).toEqual(before);
  expect((await deployment.run('restore', backup)).stderr).toMatch(/in use.*nothing was changed/);
});

test.each([
  'UPDATE matching.journal SET events = events',
  'DELETE FROM ledger.journal',
  'TRUNCATE pricing.journal',
  'UPDATE ledger.fees SET amount = 0',
])('the database refuses %s', (statement) =>
  expect(deployment.sql(statement)).rejects.toThrow(/append-only/),
);

describe('after someone with full rights has switched the triggers off', () => {
  const tamper = (statement) => deployment.sql(`SET session_replication_role = replica; ${statement}`);

  test('verify names a wrong row of any kind, and rebuild mends it while the services run', async () => {
    const fees = await analyst.list('/v1/fees');
    await tamper(`
      DELETE FROM matching.trades WHERE trade_id IN ('FDAX:T7', 'FDAX:T9');
      UPDATE surveillance.state SET value = '0' WHERE name = 'alert-counter';
      UPDATE pricing.streams SET consumed = '{}' WHERE product = 'FDAX';
      DELETE FROM mistrades.shelves WHERE key = 'undecided';
      UPDATE ledger.fees SET amount = 1 WHERE event_id = 'handling-fee:fat-finger'`);
    const { status, stdout } = await deployment.run('verify');
    expect([status, ...stdout.trim().split('\n')]).toEqual([
      1,
      'FAULT matching: matching.trades: the row with trade_id "FDAX:T7" is missing',
      expect.stringMatching(
        /^FAULT surveillance: surveillance.state: .*"alert-counter".* was altered in value$/,
      ),
      expect.stringMatching(/^FAULT pricing: pricing.streams has .*"FDAX"/),
      'FAULT mistrades: mistrades.shelves: the row with shelf "cases", key "undecided" is missing',
      'FAULT ledger: ledger.fees: the row with event_id "handling-fee:fat-finger" was altered in amount',
    ]);
    expect(await deployment.run('rebuild')).toMatchObject({ status: 0, stderr: '' });
    expect(await deployment.run('verify')).toMatchObject(SOUND);
    expect(await analyst.list('/v1/fees')).toEqual(fees);
  });

  test('verify notices services that are sound, but disagree with matching on a trade', async () => {
    await tamper(`
      UPDATE matching.trades SET trade = jsonb_set(trade::jsonb, '{quantity}', '999')`);
    const lines = async (...services) =>
      (await deployment.run('verify', ...services)).stdout.trim().split('\n');
    expect(await lines('surveillance', 'pricing', 'mistrades', 'ledger')).toEqual(
      Array(4).fill(expect.stringMatching(/^FAULT .* differs from the trade /)),
    );
    await deployment.run('rebuild', 'matching');
  });

  test('the running services go on from what was rebuilt', async () => {
    const supervisor = server.as(await deployment.token('supervisor'));
    expect((await supervisor.put('/v1/products/FDAX/fast-market', { active: true })).status).toBe(200);
    expect((await analyst.list('/v1/products')).find(({ id }) => id === 'FDAX').fastMarket).toBe(true);
  });

  test('verify names the first altered or missing part of a journal, and rebuild will not use it', async () => {
    await tamper(`UPDATE ledger.journal SET events = replace(events, 'EUR', 'USD'), packed = overlay(packed PLACING 'USD' FROM 99)
      WHERE position >= 2`);
    await tamper('DELETE FROM pricing.journal WHERE position = 3');
    await tamper(
      'DELETE FROM mistrades.journal WHERE position = (SELECT position FROM mistrades.journal_head)',
    );
    expect(
      (await deployment.run('verify', 'ledger', 'pricing', 'mistrades')).stdout.trim().split('\n'),
    ).toEqual([
      expect.stringMatching(/^FAULT ledger: journal position \d+ was altered, after the event \S+/),
      expect.stringMatching(/^FAULT pricing: journal position 3 is missing/),
      expect.stringMatching(/^FAULT mistrades: journal position \d+ is missing/),
    ]);
    expect((await deployment.run('rebuild', 'ledger')).stderr).toMatch(/was altered.*left as they are/);
  });
});

test('data of a newer format is refused', async () => {
  await deployment.sql(
    "INSERT INTO fairtape_migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')",
  );
  const started = await deployment.run('start', '--service', 'ledger', '--port', '0');
  expect([started.status, started.stderr]).toEqual([
    1,
    expect.stringMatching(/^fairtape: the database was written by a newer release/),
  ]);
  writeFileSync(backup, gzipSync('{"fairtapeBackup":2,"migrations":[]}\n'));
  expect((await deployment.run('restore', backup)).stderr).toMatch(/written by a newer release/);
});
