import { join } from 'node:path';
import { Deployment, eventually, ROOT, SOUND } from '../support/instance.js';
import { clientsOf, totalOf } from '../support/trading.js';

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
