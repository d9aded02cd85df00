import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import pg from 'pg';
import { Deployment, eventually } from '../support/instance.js';
import { clientsOf, trade } from '../support/trading.js';

const FILE = { 'content-type': 'application/octet-stream' };
const BACK_TEST = `/v1/back-tests/file?parameters=${encodeURIComponent('{"spoofing":{"enabled":false}}')}`;
let deployment, server, clients;

beforeAll(async () => {
  deployment = await Deployment.create();
  const variables = { FAIRTAPE_IDLE_SECONDS: '3', NODE_OPTIONS: '--max-old-space-size=160' };
  server = await deployment.startWithVenue([], variables);
  clients = await clientsOf(deployment, server, 'AAA', 'BBB', 'operator', 'analyst');
  await trade(clients, 'first');
});
afterAll(() => deployment.stop());

const officePids = () => [...server.stderr.matchAll(/"backOfficePid":(\d+)/g)].map(([, pid]) => Number(pid));
const tradeFile = (name, rows) =>
  [
    'id,time,instrument,price,quantity,buyer,seller',
    ...Array.from({ length: rows }, (_, row) => {
      const time = new Date(Date.UTC(2024, 1, 26, 9) + row * 10).toISOString();
      return `${name}${row},${time},FDAX-A,9000,2,AAA,BBB`;
    }),
  ].join('\n');

/** Whatever reads the table waits, for as long as `work` takes. */
async function whileLocked(table, work) {
  const blocker = new pg.Client(deployment.url);
  await blocker.connect();
  await blocker.query(`BEGIN; LOCK ${table}`);
  await work().finally(() => blocker.end());
}

test('the back office starts on first need, and an export holds what was just answered', async () => {
  expect(officePids()).toEqual([]);
  expect((await clients.AAA.get('/v1/alerts?format=csv')).status).toBe(403);
  await trade(clients, 'second');
  const { headers, body } = await clients.AAA.get('/v1/trades?format=csv');
  expect([headers.get('cache-control'), body.trim().split('\n').length]).toEqual(['no-store', 3]);
  expect(body).not.toContain('BBB');
  expect(officePids()).toHaveLength(1);
});

test("a list of what is in the writer's memory still comes as CSV", async () => {
  expect(await clients.analyst.get('/v1/products/FDAX/terms?format=csv')).toMatchObject({
    status: 200,
    body: expect.stringContaining('mistradeRange'),
  });
});

test("one caller's exports queue, then get 429, and hold up nobody else's", async () => {
  let exports;
  await whileLocked('ledger.fees', async () => {
    exports = Array.from({ length: 34 }, () => clients.AAA.get('/v1/fees?format=csv'));
    const { status, headers, body } = await Promise.race(exports);
    expect([status, headers.get('retry-after'), body.code]).toEqual([429, '5', 'too-many-exports']);
    expect((await clients.BBB.get('/v1/trade-capture-reports')).status).toBe(200);
  });
  expect((await Promise.all(exports)).filter(({ status }) => status === 200)).toHaveLength(33);
});

test('uploads that stall get 408, and leave their places', async () => {
  const stall = async (path, { token }) => {
    const headers = { ...FILE, authorization: `Bearer ${token}` };
    const upload = request(server.url + path, { method: 'POST', headers }).on('error', () => undefined);
    upload.write('id,');
    const [response] = await once(upload, 'response');
    return [response.statusCode, (await json(response)).code];
  };
  const { analyst, operator } = clients;
  expect(
    await Promise.all([stall(BACK_TEST, analyst), stall(BACK_TEST, analyst), stall('/v1/imports', operator)]),
  ).toEqual(Array(3).fill([408, 'upload-stalled']));
  await eventually(async () => expect((await analyst.post(BACK_TEST, '\n', FILE)).status).toBe(202));
  await eventually(async () =>
    expect((await operator.post('/v1/imports?dryRun=true', tradeFile('S', 1), FILE)).status).toBe(202),
  );
});

test('a file too large for the heap gets 413, and nothing dies of it', async () => {
  const upload = (rows) => clients.operator.post('/v1/imports?dryRun=true', tradeFile('L', rows), FILE);
  await eventually(async () =>
    expect((await clients.operator.list('/v1/imports')).at(-1).state).toBe('done'),
  );
  expect(await upload(500_000)).toMatchObject({
    status: 413,
    body: { code: 'past-limit', detail: expect.stringContaining('memory') },
  });
  const { status, body } = await upload(2);
  expect([status, officePids().length]).toEqual([202, 1]);
  await eventually(async () =>
    expect((await clients.operator.get(`/v1/imports/${body.importId}`)).body.state).toBe('done'),
  );
});

test('when the back office dies, its work shows as cut short, and trading goes on', async () => {
  const { analyst, operator, AAA } = clients;
  await whileLocked('matching.trades', async () => {
    const { importId } = (await operator.post('/v1/imports', tradeFile('D', 2), FILE)).body;
    const { backTestId } = (await analyst.post(BACK_TEST, '\n'.repeat(30_000_000), FILE)).body;
    const download = await fetch(`${server.url}/v1/trades?format=csv`, {
      headers: { authorization: `Bearer ${AAA.token}` },
    });
    const unanswered = operator.get('/v1/trade-capture-reports');
    await eventually(async () => {
      const waiting = "SELECT FROM pg_locks WHERE NOT granted AND relation = 'matching.trades'::regclass";
      expect(await deployment.sql(waiting)).toHaveLength(3);
    });
    process.kill(officePids().at(-1), 'SIGKILL');

    await expect(download.text()).rejects.toThrow('terminated');
    expect(await unanswered).toMatchObject({ status: 503, body: { code: 'back-office-failed' } });
    await eventually(async () => {
      expect((await operator.get(`/v1/imports/${importId}`)).body.state).toBe('interrupted');
      expect((await analyst.get(`/v1/back-tests/${backTestId}`)).body.failure).toContain('Its process ended');
    });
    await trade(clients, 'third');
  });
  expect(server.stderr).toMatch(/"route":"\/v1\/trades".*an export was cut short/);
  expect((await AAA.get('/v1/trades?format=csv')).body.trim().split('\n')).toHaveLength(4);
});

test('the back office ends with the service', async () => {
  expect(await server.stop()).toBe(0);
  expect(() => process.kill(officePids().at(-1), 0)).toThrow('ESRCH');
  expect(server.stderr.match(/the back office died/g)).toHaveLength(1);
});
