import { Deployment, eventually, liveVenue } from '../support/instance.js';

const TERMS = {
  currency: 'EUR',
  multiplier: '10',
  tick: '1',
  allocation: 'time',
  mistradeRange: { fixed: '50' },
};
const FEES = { own: '0.11', client: '0.22', 'market-maker': '0.33' };
const EXPIRY = `${new Date().getUTCFullYear() + 2}-06-15`;
const MILLIS_PER_DAY = 86_400_000;

let deployment, server, AAA, BBB, CCC, NCM, analyst, supervisor, operator;

const order = (side) => (orderId, instrument, quantity, price, more) => ({
  orderId,
  trader: 'T1',
  account: 'client',
  openClose: 'open',
  instrument,
  side,
  quantity,
  price,
  ...more,
});
const [buy, sell] = [order('buy'), order('sell')];

async function place(member, ...orders) {
  const { body } = await member.post('/v1/orders/batch', {
    commands: orders.map((one) => ({ type: 'placeOrder', ...one })),
  });
  expect(body.answers.filter(({ refused }) => refused)).toEqual([]);
  return body.answers;
}

/** Each test trades a product of its own, with one instrument of the same name. */
async function listProduct(id, more) {
  const { status } = await operator.patch('/v1/venue', {
    products: [{ id, kind: 'future', feePerContract: FEES, marketOrderRange: '5', ...TERMS, ...more }],
    instruments: [{ id, product: id, expiry: EXPIRY }],
  });
  expect(status).toBe(200);
}

/** Reads a member's stream in the background. */
async function follow(member, query = '', headers = {}) {
  const stop = new AbortController();
  const response = await fetch(`${server.url}/v1/reports${query}`, {
    headers: { authorization: `Bearer ${member.token}`, ...headers },
    signal: stop.signal,
  });
  const stream = { response, text: '', close: () => stop.abort() };
  stream.ended = (async () => {
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) stream.text += text;
  })().catch(() => 'cut off');
  stream.messages = () =>
    [...stream.text.matchAll(/^id: (.+)\nevent: (.+)\ndata: (.+)\n\n/gm)].map(([, id, name, data]) => ({
      id,
      name,
      ...JSON.parse(data),
    }));
  return stream;
}

beforeAll(async () => {
  deployment = await Deployment.create();
  server = await deployment.startWithVenue(['--service', 'matching']);
  const names = ['AAA', 'BBB', 'CCC', 'NCM', 'analyst', 'supervisor', 'operator'];
  const tokens = await Promise.all(names.map((name) => deployment.token(name)));
  [AAA, BBB, CCC, NCM, analyst, supervisor, operator] = tokens.map((token) => server.as(token));
});
afterAll(() => deployment.stop());

describe('orders', () => {
  test('an order is placed, partly filled, changed and cancelled, and its history tells all of it', async () => {
    await listProduct('LIFE');
    const placed = await AAA.post('/v1/orders', sell('life/1', 'LIFE', 5, '100'));
    expect(placed).toMatchObject({ status: 201, body: { orderId: 'life/1', status: 'open', remaining: 5 } });
    expect((await BBB.post('/v1/orders', buy('b', 'LIFE', 2, '101'))).body).toMatchObject({
      status: 'filled',
      filled: 2,
    });
    const path = '/v1/orders/life%2F1';
    expect((await AAA.patch(path, { quantity: 8, price: '102' })).body).toMatchObject({
      filled: 2,
      remaining: 6,
    });
    expect((await AAA.delete(path)).body).toMatchObject({ status: 'cancelled', filled: 2, remaining: 0 });

    expect((await AAA.get(path)).body).toMatchObject({
      member: 'AAA',
      price: '102',
      quantity: 8,
      filled: 2,
      status: 'cancelled',
      reason: 'member',
      at: placed.body.at,
    });
    const types = ['OrderAccepted', 'TradeExecuted', 'OrderModified', 'OrderCancelled'];
    expect((await analyst.list(`${path}/history`)).map(({ type }) => type)).toEqual(types);
    const newest = (await analyst.get(`${path}/history?limit=3`)).body;
    const oldest = (await analyst.get(`${path}/history?limit=3&cursor=${newest.next}`)).body;
    expect([...newest.items, ...oldest.items].map(({ type }) => type)).toEqual(types.toReversed());
    expect(oldest.next).toBeNull();
    expect((await analyst.get(`${path}/history?format=csv`)).body).toContain('OrderModified');
  });

  test('a retry gets the first answer, and the same id with other content a conflict', async () => {
    await listProduct('RETRY');
    const first = await AAA.post('/v1/orders', sell('retry', 'RETRY', 5, '100'));
    await place(BBB, buy('retry', 'RETRY', 5, '100'));
    expect((await AAA.post('/v1/orders', sell('retry', 'RETRY', 5, '100'))).body).toEqual({
      ...first.body,
      repeated: true,
    });
    expect((await AAA.post('/v1/orders', sell('retry', 'RETRY', 6, '100'))).status).toBe(409);
    expect(await analyst.list('/v1/trades?product=RETRY')).toHaveLength(1);
    expect((await analyst.get('/v1/orders/retry')).body.code).toBe('ambiguous-order-id');
    expect((await analyst.get('/v1/orders/retry?member=BBB')).body.side).toBe('buy');
  });

  test('each command of a batch is answered in its place, and a bad one spoils nothing else', async () => {
    await listProduct('BATCH');
    const quoted = { trader: 'T1', instrument: 'BATCH' };
    const { body } = await AAA.post('/v1/orders/batch', {
      commands: [
        { type: 'placeOrder', ...buy('x1', 'BATCH', 1, '100') },
        { type: 'placeOrder', ...buy('x2', 'BATCH', 1, '100.5') },
        { type: 'placeOrder', ...buy('x3', 'BATCH', 0, '100') },
        { type: 'placeOrder', ...buy('x4', 'BATCH', 1, '100'), member: 'BBB' },
        { type: 'setPhase', product: 'BATCH', phase: 'closed' },
        null,
        { type: 'placeQuote', quoteId: 'x5', ...quoted, ask: { price: '105', quantity: 3 } },
        { type: 'requestCross', requestId: 'x6', ...quoted, quantity: 5 },
        { type: 'modifyOrder', orderId: 'x1', quantity: 2 },
        { type: 'cancelOrder', orderId: 'x5' },
      ],
    });
    expect(body.answers).toMatchObject([
      { orderId: 'x1', status: 'open' },
      { refused: { status: 422, code: 'off-tick' } },
      { refused: { status: 400, detail: expect.stringMatching(/^quantity:/) } },
      { refused: { status: 403 } },
      { refused: { status: 400, detail: expect.stringMatching(/^type:/) } },
      { refused: { status: 400 } },
      { quoteId: 'x5', ask: { remaining: 3 } },
      { requestId: 'x6' },
      { orderId: 'x1', remaining: 2 },
      { quoteId: 'x5', ask: { status: 'cancelled' } },
    ]);
    const tooMany = await AAA.post('/v1/orders/batch', { commands: Array(1001).fill({}) });
    expect(tooMany).toMatchObject({ status: 400, body: { detail: expect.stringContaining('1000') } });
    expect(await analyst.list('/v1/orders?instrument=BATCH&status=open')).toMatchObject([{ orderId: 'x1' }]);
  });
});

describe('what a member may see', () => {
  test("nothing of a counterparty, in any answer or stream, and nothing of others' business", async () => {
    await listProduct('ANON');
    const stream = await follow(BBB);
    const secret = { trader: 'secret-trader', owner: 'secret-owner', account: 'own' };
    await place(NCM, sell('secret-order', 'ANON', 5, '100', secret));
    const answer = await BBB.post('/v1/orders', buy('anon', 'ANON', 2, '100'));
    await eventually(() =>
      expect(stream.messages()).toMatchObject([{ name: 'OrderAccepted' }, { name: 'TradeExecuted' }]),
    );
    stream.close();

    const paths = [
      'trades?product=ANON',
      'trades?product=ANON&format=csv',
      'trades/ANON:T1',
      'orders?product=ANON',
      'orders/anon/history',
      'instruments/ANON/depth',
    ];
    const answers = await Promise.all(paths.map((path) => BBB.get(`/v1/${path}`)));
    expect(answers.map(({ status }) => status)).toEqual(paths.map(() => 200));
    const seen = JSON.stringify([answer.body, stream.text, answers.map(({ body }) => body)]);
    expect(seen).toContain('0.22');
    expect(seen).not.toMatch(/secret|NCM|AAA|\b0\.11\b/);
    expect((await analyst.get('/v1/trades/ANON:T1')).body).toMatchObject({
      sell: { member: 'NCM', ...secret, clearingChain: ['AAA', 'CCP'] },
      feePerContract: { buy: '0.22', sell: '0.11' },
    });

    expect(await BBB.list('/v1/trades?orderId=secret-order')).toEqual([]);
    expect(await analyst.list('/v1/trades?orderId=secret-order')).toHaveLength(1);
    for (const path of ['trades/ANON:T1', 'orders/secret-order', 'orders/secret-order/history']) {
      expect((await CCC.get(`/v1/${path}`)).status).toBe(404);
    }
    expect((await CCC.delete('/v1/orders/secret-order')).status).toBe(404);
    for (const path of ['trades?member=NCM', 'orders?member=NCM', 'instruments/ANON/book', 'venue']) {
      expect((await CCC.get(`/v1/${path}`)).status).toBe(403);
    }
  });

  test('depth has category 1 synthetic prices, and no category 2', async () => {
    await place(
      AAA,
      buy('d1', 'FSYN-A', 3, '99'),
      buy('d2', 'FSYN-A', 4, '99'),
      buy('d3', 'FSYN-AB', 5, '2'),
    );
    await place(
      BBB,
      buy('d4', 'FSYN-B', 4, '98'),
      sell('d5', 'FSYN-A', 9, '104'),
      sell('d6', 'FSYN-C', 9, '97'),
    );
    expect((await CCC.get('/v1/instruments/FSYN-A/depth')).body).toMatchObject({
      bids: [
        { price: '100', quantity: 0, syntheticQuantity: 4 },
        { price: '99', quantity: 7, syntheticQuantity: 0 },
      ],
      asks: [{ price: '104', quantity: 9, syntheticQuantity: 0 }],
    });
    expect((await CCC.get('/v1/instruments/FSYN-FLY/depth')).body.asks).toEqual([]);
    expect(await place(CCC, buy('d7', 'FSYN-FLY', 1, '5'))).toMatchObject([{ status: 'filled' }]);
    expect((await CCC.get('/v1/orders/d7')).body).toMatchObject({
      instrument: 'FSYN-FLY',
      filled: 1,
      status: 'filled',
    });
    expect((await CCC.get('/v1/instruments/NOPE/depth')).status).toBe(404);
  });
});

describe('the venue', () => {
  test('supervisors switch phases and fast markets, and operators report trades', async () => {
    await listProduct('STAFF');
    await supervisor.put('/v1/products/STAFF/phase', { phase: 'opening' });
    await supervisor.put('/v1/products/STAFF/fast-market', { active: true });
    await place(AAA, buy('st1', 'STAFF', 5, '101'), sell('st2', 'STAFF', 3, '100'));
    expect(await AAA.list('/v1/products')).toContainEqual(
      expect.objectContaining({ id: 'STAFF', phase: 'opening', fastMarket: true }),
    );
    expect((await AAA.put('/v1/products/STAFF/phase', { phase: 'trading' })).status).toBe(403);
    await operator.put('/v1/products/STAFF/phase', { phase: 'trading' });
    const report = { tradeId: 'OTC 1', instrument: 'STAFF', price: '99.25', quantity: 1 };
    await operator.post('/v1/trades', {
      ...report,
      buy: { member: 'BBB', orderId: 'none' },
      sell: { member: 'CCC' },
    });
    expect(await analyst.list('/v1/trades?instrument=STAFF')).toMatchObject([
      { origin: 'opening-auction', price: '101', quantity: 3, fastMarket: true },
      { ...report, origin: 'reported' },
    ]);
    expect(await AAA.list('/v1/instruments?product=STAFF')).toEqual([
      { id: 'STAFF', product: 'STAFF', expiry: EXPIRY },
    ]);
  });

  test('a halt keeps the orders, ends in an auction and has a history, whose reasons only staff see', async () => {
    await listProduct('HALT');
    const halt = (path, reason) => supervisor.post(`/v1/${path}`, { reason });
    expect((await halt('instruments/HALT/halt', ' ')).body.detail).toMatch(/^reason:/);
    expect((await halt('instruments/NONE/halt', 'News.')).status).toBe(404);
    await halt('instruments/HALT/halt', 'News.');
    await halt('products/HALT/halt', 'BBB is being looked into.');
    await place(AAA, buy('h1', 'HALT', 5, '101'), sell('h2', 'HALT', 3, '100'));
    expect((await halt('instruments/HALT/resume', 'It is out.')).body).toMatchObject({ halted: true });
    expect((await AAA.get('/v1/instruments/HALT/depth')).body).toMatchObject({
      halted: true,
      bids: [{ quantity: 5 }],
    });
    expect(await AAA.list('/v1/products')).toContainEqual(
      expect.objectContaining({ id: 'HALT', halted: true }),
    );
    const [shown] = await AAA.list('/v1/halts?product=HALT&status=halted');
    expect(Object.keys(shown).sort()).toEqual(['at', 'product', 'sequence']);

    await halt('products/HALT/resume', 'Nothing in it.');
    expect(await analyst.list('/v1/trades?instrument=HALT')).toMatchObject([
      { origin: 'opening-auction', quantity: 3 },
    ]);
    const history = await analyst.list('/v1/halts?product=HALT');
    expect(history).toMatchObject([
      { instrument: 'HALT', reason: 'News.', resumptionReason: 'It is out.' },
      {
        reason: 'BBB is being looked into.',
        resumptionReason: 'Nothing in it.',
        resumedBy: expect.any(String),
      },
    ]);
    const [{ sequence: first }, { resumedSequence: last }] = history;
    const wasHalted = async (sequence) =>
      (await analyst.get(`/v1/instruments/HALT/book?sequence=${sequence}`)).body.halted;
    expect(await Promise.all([first - 1, first, last - 1, last].map(wasHalted))).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  test('what GET gives changes nothing when it is sent back, and a bad change names its field', async () => {
    const { body: venue } = await operator.get('/v1/venue');
    expect(venue.instruments).toEqual(expect.arrayContaining(liveVenue().instruments));
    expect((await operator.patch('/v1/venue', venue)).body.changed).toBe(false);
    const bad = await operator.patch('/v1/venue', { members: [{ id: 'NEW', clearedBy: 'NOBODY' }] });
    expect(bad).toMatchObject({
      status: 400,
      body: { detail: expect.stringMatching(/^members\[0\]\.clearedBy/) },
    });
  });

  test('OpenAPI describes the routes', async () => {
    const { paths } = (await server.as().get('/openapi.json')).body;
    expect(paths['/v1/orders'].post.requestBody.content['application/json'].schema.required).toContain(
      'orderId',
    );
    expect(paths['/v1/reports'].get['x-roles']).toEqual(['member']);
  });
});

test('the book can be read as it stood at any sequence number or instant, before and after a checkpoint', async () => {
  await listProduct('PAST');
  await place(AAA, sell('p0', 'PAST', 1, '10'), buy('p1', 'PAST', 1, '10'));
  await place(AAA, buy('p2', 'PAST', 5, '9'), buy('p3', 'PAST', 5, '10'), buy('p4', 'PAST', 5, '9'));
  const [{ at }] = await place(
    BBB,
    sell('p5', 'PAST', 2, '20', { stopPrice: '5' }),
    sell('p6', 'PAST', 2, '30', { restriction: 'closing-auction' }),
  );
  const book = async (query = '') => (await analyst.get(`/v1/instruments/PAST/book${query}`)).body;
  const names = ({ bids, asks, stops, dormant }) =>
    [bids, asks, stops, dormant].map((list) =>
      list.map(({ orderId, remaining }) => `${orderId} ${remaining}`).join(),
    );
  const early = await book();
  expect(names(early)).toEqual(['p3 5,p2 5,p4 5', 'p5 2', 'p5 2', 'p6 2']);

  for (let round = 0; round < 3; round++) {
    await place(
      CCC,
      ...Array.from({ length: 900 }, (_, n) => buy(`n${round}-${n}`, 'PAST', 1, '1', { restriction: 'ioc' })),
    );
  }
  const middle = await book();
  expect(await deployment.sql("SELECT sequence FROM matching.checkpoints WHERE product = 'PAST'")).toEqual([
    { sequence: '5000' },
  ]);
  expect(middle).toEqual({ ...early, sequence: early.sequence + 5400, at: middle.at, event: middle.event });
  await AAA.patch('/v1/orders/p2', { quantity: 6 });
  await place(CCC, sell('p7', 'PAST', 7, '9'));

  expect(names(await book())[0]).toBe('p4 3,p2 6');
  expect(await book(`?sequence=${middle.sequence}`)).toEqual(middle);
  expect(await book(`?sequence=${early.sequence}`)).toEqual(early);
  expect(await book(`?at=${at}`)).toEqual(early);
  expect(await book('?at=2020-01-01T00:00:00Z')).toMatchObject({ sequence: 0, bids: [] });
  expect(await book('?limit=1')).toMatchObject({ bids: [{ orderId: 'p4' }], truncated: true });
});

test('a stream starts from the very beginning on request, and refuses an id that it never gave', async () => {
  await listProduct('START');
  await place(NCM, buy('start', 'START', 1, '1'));
  const all = await follow(NCM, '?after=0');
  await eventually(() => expect(all.messages().at(-1).orderId).toBe('start'));
  all.close();
  expect(all.response.headers.get('content-type')).toBe('text/event-stream');
  expect((await NCM.get('/v1/reports?after=999999-1')).body.code).toBe('unknown-event-id');
  expect((await NCM.get('/v1/reports', undefined, { 'last-event-id': 'x' })).status).toBe(400);
});

describe('across a restart', () => {
  test.each([
    ['a clean stop, from a snapshot', 'SIGTERM', /"eventsReplayed":0\b/],
    ['kill -9, from the journal', 'SIGKILL', /"eventsReplayed":[1-9]/],
  ])('after %s: priority, last prices and the stream go on', async (_, signal, recovery) => {
    const [QUEUE, EMPTY] = [`QUEUE-${signal}`, `EMPTY-${signal}`];
    await listProduct(QUEUE);
    await listProduct(EMPTY);
    const before = await follow(BBB);
    await place(AAA, sell(`first-${signal}`, QUEUE, 5, '100'));
    await place(BBB, sell(`second-${signal}`, QUEUE, 5, '100'));
    await AAA.patch(`/v1/orders/first-${signal}`, { quantity: 8 });
    await place(CCC, sell(`e1-${signal}`, EMPTY, 1, '100'), buy(`e2-${signal}`, EMPTY, 1, '100'));
    await eventually(() => expect(before.messages()).toHaveLength(1));

    await server.stop(signal);
    await before.ended;
    await server.start();
    await eventually(() => expect(server.stderr).toMatch(recovery));

    await place(CCC, buy(`taker-${signal}`, QUEUE, 2, '100'));
    expect(await analyst.list(`/v1/trades?product=${QUEUE}`)).toMatchObject([
      { sell: { orderId: `second-${signal}` } },
    ]);

    expect((await AAA.get(`/v1/instruments/${EMPTY}/depth`)).body).toMatchObject({
      lastPrice: '100',
      bids: [],
      asks: [],
    });
    await place(AAA, sell(`in-${signal}`, EMPTY, 1, '105'), sell(`out-${signal}`, EMPTY, 1, '106'));
    expect(await place(CCC, buy(`market-${signal}`, EMPTY, 2))).toMatchObject([{ filled: 1, remaining: 1 }]);

    const resumed = await follow(BBB, '?after=0', { 'last-event-id': before.messages()[0].id });
    await BBB.delete(`/v1/orders/second-${signal}`);
    await eventually(() =>
      expect(resumed.messages()).toMatchObject([{ name: 'TradeExecuted' }, { name: 'OrderCancelled' }]),
    );
    resumed.close();
  });

  test('orders expire alike whether trading ends with or without a restart before, or while the service is down', async () => {
    const { timeZone } = (await operator.get('/v1/venue')).body;
    const local = (millis) => new Date(millis).toLocaleString('sv-SE', { timeZone }).split(' ');
    const [[today], [tomorrow]] = [local(Date.now()), local(Date.now() + MILLIS_PER_DAY)];
    const products = ['STAYED', 'RESTARTED', 'DOWN'];
    for (const product of products) {
      await listProduct(product);
      await place(
        AAA,
        sell(`${product} enlarged`, product, 1, '105'),
        buy(`${product} gtc`, product, 1, '95', { validity: 'gtc' }),
        buy(`${product} today`, product, 1, '90', { validity: 'gtd', expiresOn: today }),
        buy(`${product} stop`, product, 1, undefined, { stopPrice: '110' }),
        sell(`${product} tomorrow`, product, 1, '101', { validity: 'gtd', expiresOn: tomorrow }),
        buy(`${product} day`, product, 1, '99'),
      );
      await AAA.patch(`/v1/orders/${product} enlarged`, { quantity: 2 });
    }
    const end = (product) => supervisor.put(`/v1/products/${product}/phase`, { phase: 'post-trading' });

    await end('STAYED');
    const closesAt = Math.ceil(Date.now() / 1000) * 1000 + 3000;
    const phases = [
      { from: '00:00', phase: 'trading' },
      { from: local(closesAt)[1], phase: 'post-trading' },
    ];
    await listProduct('DOWN', { schedule: { phases, weekdays: [1, 2, 3, 4, 5, 6, 7] } });
    await server.stop();
    await eventually(() => expect(Date.now()).toBeGreaterThan(closesAt));
    await server.start();
    await end('RESTARTED');

    const stream = await follow(AAA, '?after=0');
    const expiredIn = (product) =>
      stream.messages().filter((event) => event.product === product && event.reason === 'expired');
    await eventually(() => {
      for (const product of products) {
        expect(expiredIn(product).map(({ orderId }) => orderId.split(' ')[1])).toEqual([
          'today',
          'stop',
          'day',
          'enlarged',
        ]);
      }
    });
    stream.close();
    expect(Date.parse(expiredIn('DOWN')[0].at)).toBe(closesAt);
    expect(await AAA.list('/v1/orders?product=DOWN&status=open')).toMatchObject([
      { orderId: 'DOWN gtc' },
      { orderId: 'DOWN tomorrow' },
    ]);
  });
});

test('after all that, the read models are what the journal makes of them', async () => {
  expect(await deployment.run('verify')).toMatchObject({ status: 0 });
});
