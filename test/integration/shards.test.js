import pg from 'pg';
import { buy, sell } from '../support/commands.js';
import { Deployment, eventually, liveVenue, SOUND } from '../support/instance.js';
import { clientsOf, failingChecks } from '../support/trading.js';

const venue = liveVenue();
venue.products = venue.products.map((product) =>
  product.id === 'FGBL' ? { ...product, shard: 'east' } : product,
);
const inEast = { instrument: 'FGBL-A' };

let deployment, main, east, standby, frontDoor, clients;
const batch = async (member, ...commands) =>
  (await clients[member].post('/v1/orders/batch', { commands })).body.answers;

beforeAll(async () => {
  deployment = await Deployment.create();
  const start = (shard) =>
    deployment.startWithVenue(['--service', 'matching'], { FAIRTAPE_SHARD: shard }, venue);
  [main, east] = await Promise.all([start('main'), start('east')]);
  standby = await start('main');
  frontDoor = await deployment.start(['--service', 'console'], {
    FAIRTAPE_UPSTREAMS: [standby, main, east].map(({ url }) => url).join(),
  });
  clients = await clientsOf(deployment, frontDoor, 'AAA', 'BBB', 'operator');
});
afterAll(() => deployment.stop());

test('one batch reaches both shards, and is answered in its order', async () => {
  const answers = await batch(
    'BBB',
    sell('dax', 'BBB', 5, '12500'),
    sell('bund', 'BBB', 5, '130', inEast),
    { type: 'modifyOrder', orderId: 'bund', quantity: 4 },
    sell('nowhere', 'BBB', 1, '1', { instrument: 'NOPE' }),
    null,
  );
  expect(answers).toMatchObject([
    { remaining: 5 },
    { remaining: 5 },
    { remaining: 4 },
    { refused: { code: 'unknown-instrument' } },
    { refused: { status: 400 } },
  ]);
  expect(await deployment.sql('SELECT DISTINCT shard FROM matching.journal ORDER BY 1')).toEqual([
    { shard: 'east' },
    { shard: 'main' },
  ]);
  expect(await failingChecks(frontDoor)).toEqual([]);
});

test('an order, a book and a product are found by their id alone', async () => {
  expect((await clients.BBB.patch('/v1/orders/bund', { quantity: 3 })).body).toMatchObject({ remaining: 3 });
  expect((await clients.AAA.delete('/v1/orders/bund')).body.code).toBe('order-not-open');
  expect((await clients.AAA.get('/v1/instruments/FGBL-A/depth')).body.asks).toMatchObject([{ quantity: 3 }]);
  expect((await clients.operator.put('/v1/products/FGBL/fast-market', { active: true })).status).toBe(200);
  for (const path of ['products/FGBL', 'instruments/FGBL-A']) {
    for (const step of ['halt', 'resume']) {
      const { body } = await clients.operator.post(`/v1/${path}/${step}`, { reason: 'A drill.' });
      expect(body).toMatchObject({ changed: true, halted: step === 'halt' });
    }
  }
  expect((await frontDoor.as().delete('/v1/orders/bund')).status).toBe(401);
});

test('an id that is sent to two shards at once is taken by one, and the tables go on', async () => {
  const answers = await batch('AAA', buy('twice', 'AAA', 1, '100'), buy('twice', 'AAA', 1, '100', inEast));
  expect(answers.map(({ status, refused }) => status ?? refused.code).sort()).toEqual(['id-reused', 'open']);
  expect(await clients.AAA.list('/v1/orders?orderId=twice')).toHaveLength(1);
  expect(await deployment.run('verify', 'matching')).toMatchObject(SOUND);
});

test('while the tables are stuck, a new order can be cancelled and a product halted', async () => {
  const blocker = new pg.Client(deployment.url);
  await blocker.connect();
  await blocker.query('BEGIN; LOCK matching.tables_head IN EXCLUSIVE MODE');
  try {
    await batch('AAA', buy('fresh-east', 'AAA', 1, '100', inEast), buy('fresh-main', 'AAA', 1, '100'));
    for (const orderId of ['fresh-east', 'fresh-main'])
      expect((await clients.AAA.delete(`/v1/orders/${orderId}`)).body).toMatchObject({ status: 'cancelled' });
    for (const step of ['halt', 'resume'])
      expect((await clients.operator.post(`/v1/products/FGBL/${step}`, { reason: 'A drill.' })).status).toBe(
        200,
      );
  } finally {
    await blocker.end();
  }
});

test('a venue change reaches every shard, and no product can change shards', async () => {
  const define = (change) => clients.operator.patch('/v1/venue', change);
  const instrument = { id: 'FGBL-B', product: 'FGBL', expiry: venue.instruments[0].expiry };
  expect(
    (await define({ members: [{ id: 'NEW', clearing: 'general' }], instruments: [instrument] })).body.changed,
  ).toBe(true);
  const whole = (await clients.operator.get('/v1/venue')).body;
  expect([whole.products.length, whole.instruments.length]).toEqual([
    venue.products.length,
    venue.instruments.length + 1,
  ]);
  expect((await define({ products: [{ ...venue.products[0], shard: 'east' }] })).body.detail).toMatch(
    /must stay "main"/,
  );
  expect((await define({ products: [{ ...venue.products[0], id: 'X', shard: 'west' }] })).body.code).toBe(
    'unknown-shard',
  );
});

test('a writer that still holds its lock is fenced out by the epoch alone, and decides again in a new term', async () => {
  const terms = () => east.stderr.match(/now the writer/g).length;
  const before = terms();
  await deployment.sql("UPDATE matching.writers SET epoch = epoch + 1 WHERE shard = 'east'");
  const { body } = await clients.BBB.patch('/v1/orders/bund', { quantity: 2 });
  expect([body.remaining, body.repeated]).toEqual([2, undefined]);
  await eventually(() => expect(terms()).toBe(before + 1));
});

test('a healthy standby takes no commands, and raises no alarm', async () => {
  expect((await standby.as().get('/health/ready')).status).toBe(503);
  const failing = (await standby.as().get('/metrics')).body.match(/^fairtape_health_check_failing.*/gm);
  expect(failing).toContain('fairtape_health_check_failing{check="matching"} 0');
  expect(failing.filter((line) => !line.endsWith(' 0'))).toEqual([]);
  expect(await deployment.run('status', '--url', standby.url)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('standing by'),
  });
});

test('the standby takes over from a frozen writer, which writes nothing when it wakes', async () => {
  main.process.kill('SIGSTOP');
  const toTheFrozen = main
    .as(clients.AAA.token)
    .post('/v1/orders/batch', { commands: [buy('stale', 'AAA', 5, '12500')] });
  await eventually(async () => expect(await failingChecks(standby)).toEqual([]));
  await eventually(async () =>
    expect(await batch('AAA', buy('fresh', 'AAA', 5, '12500'))).toMatchObject([{ filled: 5 }]),
  );
  main.process.kill('SIGCONT');
  expect(
    await toTheFrozen.then(
      ({ status }) => status,
      () => 503,
    ),
  ).toBe(503);
  expect(await clients.operator.list('/v1/trades')).toMatchObject([
    { buy: { orderId: 'fresh' }, sell: { orderId: 'dax' } },
  ]);
  expect(await deployment.run('verify', 'matching')).toMatchObject({ status: 0 });
});

test('a shard that is down refuses only its own part of a batch, as safe to send again', async () => {
  await east.stop('SIGKILL');
  const answers = await eventually(async () => {
    const given = await batch(
      'AAA',
      buy('east-down', 'AAA', 1, '130', inEast),
      buy('main-up', 'AAA', 1, '12000'),
    );
    expect(given).toHaveLength(2);
    return given;
  });
  expect(answers).toMatchObject([{ refused: { status: 503 } }, { remaining: 1 }]);
});
