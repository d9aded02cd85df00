import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import pg from 'pg';
import { migrate } from '#lib/database';
import { MIGRATIONS } from '#migrations';
import { Deployment, eventually, fairtape, ROOT, scratchFolder, SOUND } from '../support/instance.js';
import { clientsOf, failingChecks, totalOf } from '../support/trading.js';

/**
 * Written by the first release, and never to be made again. It holds a cross with its alert, an annulled mistrade, an
 * undecided case, a webhook with a delivery, a snapshot of the books, and events after that snapshot.
 */
const FIXTURE = join(ROOT, 'test/fixtures/format-1.backup');

let deployment, server, clients;

beforeAll(async () => {
  deployment = await Deployment.create();
  expect(await deployment.run('restore', FIXTURE)).toMatchObject({ status: 0, stderr: '' });
  server = await deployment.start();
  clients = await clientsOf(deployment, server, 'AAA', 'BBB', 'NCM', 'supervisor', 'operator');
});
afterAll(() => deployment.stop());

test('format 1 verifies, and its history reads as it was written', async () => {
  expect(await deployment.run('verify')).toMatchObject(SOUND);
  const kinds = (await clients.supervisor.list('/v1/trades')).map(({ kind }) => kind);
  expect(kinds).toEqual(['regular', 'regular', 'reversal', 'regular']);
  expect(await clients.supervisor.list('/v1/alerts')).toMatchObject([{ rule: 'cross-trade' }]);
  expect(totalOf(await clients.NCM.list('/v1/fees'))).toBe('501');
  expect(await clients.NCM.list('/v1/order-to-trade-ratios')).toMatchObject([{ day: '2026-03-02' }]);
  expect(await clients.operator.list('/v1/audit?subject=NCM')).toMatchObject([{ action: 'added' }]);
  expect(await deployment.sql('SELECT FROM surveillance.webhook_deliveries')).toHaveLength(1);
});

test('orders from before and after its snapshot are still in the book, in their order', async () => {
  const order = { trader: 'T', account: 'client', openClose: 'open', instrument: 'FDAX-A', price: '13000' };
  const retry = await clients.BBB.post('/v1/orders', {
    ...order,
    orderId: 'before',
    side: 'sell',
    quantity: 1,
    validity: 'gtc',
  });
  expect(retry.body).toMatchObject({ status: 'open', at: expect.stringMatching(/^2026-03-02/) });
  await clients.AAA.post('/v1/orders', {
    ...order,
    orderId: 'today',
    side: 'buy',
    quantity: 5,
    restriction: 'ioc',
  });
  const fills = await clients.supervisor.list('/v1/trades?orderId=today');
  expect(fills.map(({ tradeId, sell }) => [tradeId, sell.orderId])).toEqual([
    ['FDAX:T5', 'before'],
    ['FDAX:T6', 'after'],
  ]);
});

test('its open case can be decided, down to the fees', async () => {
  expect((await clients.supervisor.post('/v1/mistrades/case-2/decision', {})).body).toMatchObject({
    outcome: 'upheld',
  });
  await eventually(async () => expect(totalOf(await clients.NCM.list('/v1/fees'))).toBe('1000'));
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});

test('an upgrade that is killed halfway leaves format 1 whole, and the next start carries it out', async () => {
  const other = await Deployment.create();
  // The migration that makes this schema waits for the transaction.
  const obstacle = new pg.Client(other.url);
  const earlierRelease = new pg.Client({ connectionString: other.url, application_name: 'fairtape' });
  const waiting = () =>
    other.sql("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'");
  const contentOf = (path) =>
    String(gunzipSync(readFileSync(path)))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .flatMap((line) => line.rows?.map((row) => `${line.table} ${row}`) ?? JSON.stringify(line))
      .sort();
  try {
    await obstacle.connect();
    await obstacle.query('BEGIN; CREATE SCHEMA sealed');
    const kill = new AbortController();
    const killed = fairtape(['restore', FIXTURE], other.variables, kill.signal);
    await eventually(async () => expect(await waiting()).toHaveLength(1));
    kill.abort();
    expect((await killed).stdout).toMatch(/step 1 of \d+, JournalFirst/);
    await eventually(async () => expect(await waiting()).toHaveLength(0));
    await obstacle.query('ROLLBACK');

    await earlierRelease.connect();
    await expect(migrate(other.url, MIGRATIONS)).rejects.toThrow(/an earlier release is still using it/);
    const backup = join(scratchFolder(), 'backup');
    expect(await other.run('backup', backup)).toMatchObject({ status: 0, stderr: '' });
    expect(contentOf(backup)).toEqual(contentOf(FIXTURE));
    await earlierRelease.end();

    const upgraded = await other.start();
    expect(upgraded.stderr).toMatch(/step 1 of.*the database is upgraded.*filling new tables/s);
    expect(await other.run('verify')).toMatchObject(SOUND);
    expect(await failingChecks(upgraded)).toEqual([]);
  } finally {
    await Promise.all([obstacle.end(), earlierRelease.end(), other.stop()]);
  }
});
