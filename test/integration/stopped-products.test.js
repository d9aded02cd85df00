import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { buy, sell } from '../support/commands.js';
import { Deployment, eventually, ROOT, scratchFile, SOUND } from '../support/instance.js';
import { clientsOf, failingChecks, place, trade } from '../support/trading.js';

const FAULT_FILE = scratchFile('fault', '');
let deployment, server, clients;

const count = async (list, product) => (await clients.operator.list(`/v1/${list}?product=${product}`)).length;
const on = (product) => ({ instrument: `${product}-A` });

beforeAll(async () => {
  deployment = await Deployment.create();
  const NODE_OPTIONS = `--import=${pathToFileURL(join(ROOT, 'test/support/faulty-rules.js'))}`;
  server = await deployment.startWithVenue([], { NODE_OPTIONS, FAULT_FILE });
  clients = await clientsOf(deployment, server, 'AAA', 'BBB', 'operator');
});
afterAll(() => deployment.stop());

test('an event that the rules fail on stops its product alone, and health, metrics and status name it', async () => {
  for (const name of ['one', 'two']) await trade(clients, `FSMI-${name}`, 1, '100', on('FSMI'));
  await trade(clients, 'FDAX');
  await eventually(async () => expect(await failingChecks(server)).toEqual(['pricing products']));
  await eventually(async () =>
    expect([await count('assessments', 'FDAX'), await count('fees', 'FSMI')]).toEqual([1, 4]),
  );
  expect(await count('assessments', 'FSMI')).toBe(0);

  const { status, stdout } = await deployment.run('status', '--url', server.url);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/"FSMI" is stopped.* market:FSMI:\d+: a planted fault/),
  ]);
  expect((await server.as().get('/metrics')).body).toMatch(
    /^fairtape_product_stopped\{service="pricing",product="FSMI".*reason="a planted fault"\} 1$/m,
  );
});

test('a command that the rules fail on leaves no trace in the book, and its batch is answered', async () => {
  const commands = [
    sell('before', 'AAA', 1, '130', on('FGBL')),
    sell('poison', 'AAA', 7, '130', on('FGBL')),
    sell('after', 'AAA', 1, '13000'),
  ];
  expect((await clients.AAA.post('/v1/orders/batch', { commands })).body.answers).toEqual([
    expect.objectContaining({ orderId: 'before', status: 'open' }),
    { refused: expect.objectContaining({ status: 503, code: 'product-stopped' }) },
    expect.objectContaining({ orderId: 'after', status: 'open' }),
  ]);
  expect((await clients.AAA.get('/v1/instruments/FGBL-A/depth')).body.asks).toMatchObject([{ quantity: 1 }]);
});

test('a stop outlasts a restart, comes back while its cause is there, and ends with nothing lost', async () => {
  await server.stop('SIGKILL');
  await server.start();
  await eventually(async () =>
    expect(await failingChecks(server)).toEqual(['matching products', 'pricing products']),
  );
  const stoppedAt = async () =>
    (await deployment.sql('SELECT stopped_at FROM pricing.stops WHERE NOT is_resumed'))[0].stopped_at;
  const first = await stoppedAt();
  await deployment.run('resume', 'pricing', 'FSMI');
  await eventually(async () => expect((await stoppedAt()) > first).toBe(true));

  rmSync(FAULT_FILE);
  expect((await deployment.run('resume', 'ledger', 'FSMI')).stderr).toMatch(
    /"FSMI" is not stopped in ledger/,
  );
  await deployment.run('resume', 'pricing', 'FSMI');
  await deployment.run('resume', 'matching', 'FGBL');
  await eventually(async () =>
    expect([await count('assessments', 'FSMI'), await failingChecks(server)]).toEqual([2, []]),
  );
  await place(clients, sell('poison', 'AAA', 7, '130', on('FGBL')));
});

test("a row that a table refuses stops only that product's tables, which catch up when it is resumed", async () => {
  await deployment.sql(
    "ALTER TABLE ledger.fees ADD CONSTRAINT planted CHECK (product <> 'FEU3' OR quantity <> 2)",
  );
  for (const quantity of [1, 2, 3]) await trade(clients, `FEU3-${quantity}`, quantity, '97', on('FEU3'));
  await trade(clients, 'FDAX-again');
  await eventually(async () =>
    expect([await count('fees', 'FDAX'), await count('fees', 'FEU3')]).toEqual([4, 2]),
  );
  expect((await deployment.run('status', '--url', server.url)).stdout).toMatch(
    /"FEU3" is stopped, as its tables.*"planted"/,
  );

  await deployment.run('resume', 'ledger', 'FEU3');
  await eventually(async () =>
    expect(await deployment.sql('SELECT is_resumed FROM ledger.stops')).toEqual([{ is_resumed: false }]),
  );
  await deployment.sql('ALTER TABLE ledger.fees DROP CONSTRAINT planted');
  await deployment.run('resume', 'ledger', 'FEU3');
  await eventually(async () =>
    expect([await count('fees', 'FEU3'), await failingChecks(server)]).toEqual([6, []]),
  );
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});

test('while a table is locked, orders and their retries are answered, and a reader waits for its own write', async () => {
  const blocker = new pg.Client(deployment.url);
  await blocker.connect();
  await blocker.query('BEGIN; LOCK matching.orders IN EXCLUSIVE MODE');
  const order = { ...buy('unwritten', 'AAA', 1, '12000'), type: undefined };
  const first = await clients.AAA.post('/v1/orders', order);
  const read = clients.AAA.get('/v1/orders/unwritten');
  await eventually(async () =>
    expect(
      (
        await blocker.query('SELECT FROM pg_locks WHERE NOT granted AND relation = $1::regclass', [
          'matching.orders',
        ])
      ).rowCount,
    ).toBe(1),
  );
  expect((await clients.AAA.post('/v1/orders', order)).body).toEqual({ ...first.body, repeated: true });
  expect((await clients.AAA.post('/v1/orders', { ...order, quantity: 2 })).body.code).toBe('id-reused');
  await blocker.end();
  expect((await read).body).toMatchObject({ status: 'open', quantity: 1 });
});

test('a refused order is kept with its time and reason, for its member and for surveillance, and on no other topic', async () => {
  const { type, ...order } = buy('off-tick', 'BBB', 1, '12000.01');
  const { body } = await clients.BBB.post('/v1/orders', order);
  await clients.BBB.delete('/v1/orders/never-placed');
  expect(await clients.BBB.list('/v1/refused-orders')).toMatchObject([
    {
      at: expect.any(String),
      product: 'FDAX',
      code: body.code,
      message: body.detail,
      command: { type, ...order },
    },
    { command: { type: 'cancelOrder', orderId: 'never-placed' } },
  ]);
  expect(await clients.AAA.list('/v1/refused-orders?product=FDAX')).toMatchObject([
    { member: 'AAA', code: 'id-reused' },
  ]);
  expect((await deployment.journal('matching')).filter(({ events }) => events.includes('off-tick'))).toEqual(
    [],
  );
  await eventually(async () =>
    expect(
      await deployment.sql("SELECT consumed FROM surveillance.streams WHERE product = 'FDAX'"),
    ).toMatchObject([{ consumed: { refusals: 2 } }]),
  );
});
