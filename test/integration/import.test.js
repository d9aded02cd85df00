import { gzipSync } from 'node:zlib';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { readTrades } from '#lib/trade-files';
import { Deployment, eventually, KAFKA_BROKERS, scratchFile } from '../support/instance.js';

const HEADER = 'id,time,instrument,price,quantity,buyer,seller';
const csv = (...rows) => [HEADER, ...rows].join('\n');
const row = (id, second, price = 9000, parties = 'AAA,BBB') =>
  `${id},2024-02-26T09:00:${String(second).padStart(2, '0')}Z,FDAX-A,${price},2,${parties}`;

let deployment, server, operator, analyst;

beforeAll(async () => {
  deployment = await Deployment.create({ kafka: Boolean(KAFKA_BROKERS) });
  server = await deployment.startWithVenue();
  operator = server.as(await deployment.token('operator'));
  analyst = server.as(await deployment.token('analyst'));
});
afterAll(() => deployment.stop());

const send = (content, query = '') =>
  operator.post(`/v1/imports?${query}`, content, { 'content-type': 'application/octet-stream' });

const finished = (importId) =>
  eventually(async () => {
    const { body } = await operator.get(`/v1/imports/${importId}`);
    expect(['checking', 'importing']).not.toContain(body.state);
    return body;
  });

async function upload(content, query) {
  const { status, body } = await send(content, query);
  expect({ status, body }).toMatchObject({ status: 202 });
  return finished(body.importId);
}

const run = (content, ...flags) =>
  deployment.run(
    'import',
    scratchFile('file.csv', content),
    '--url',
    server.url,
    '--token',
    operator.token,
    ...flags,
  );

const streamOf = ({ importId }) => `product=FDAX@import-${importId}`;
const statusOf = async (tradeId) => (await operator.get(`/v1/trades/${tradeId}`)).status;

test('a file goes in once, at its own times, and leaves the live venue as it was', async () => {
  const before = [await operator.list('/v1/products'), await operator.list('/v1/instruments')];
  const record = await upload(gzipSync(csv(row('A2', 5, 9900, 'AAA,AAA'), row('A1', 0))));
  expect(record).toMatchObject({ state: 'done', trades: 2, imported: 2, actor: 'operator' });
  expect(await operator.list(`/v1/trades?${streamOf(record)}`)).toMatchObject([
    { tradeId: 'A1', at: '2024-02-26T09:00:00.000000000Z' },
    { tradeId: 'A2' },
  ]);
  expect([await operator.list('/v1/products'), await operator.list('/v1/instruments')]).toEqual(before);

  await eventually(async () => {
    const assessments = await operator.list(`/v1/assessments?${streamOf(record)}`);
    expect(assessments).toMatchObject([{ outside: null }, { referencePrice: '9000', outside: true }]);
    expect(await analyst.list(`/v1/alerts?${streamOf(record)}`)).toMatchObject([{ rule: 'cross-trade' }]);
  });

  const longer = csv(row('A1', 0), row('A2', 5, 9900, 'AAA,AAA'), row('A3', 9));
  expect(await upload(longer)).toMatchObject({ alreadyThere: 2, imported: 1 });
  expect(await upload(longer)).toMatchObject({ alreadyThere: 3, imported: 0 });
  expect((await upload(csv(row('A1', 0, 9001)))).faults).toEqual([
    {
      row: 2,
      column: 'id',
      message:
        'The id "A1" belongs to a trade with another price. --correct records the row as its correction.',
    },
  ]);
});

test('fees are booked only when asked for, and once', async () => {
  await upload(csv(row('B1', 0)));
  await upload(csv(row('B2', 1)), 'book=true');
  await upload(csv(row('B2', 1)), 'book=true');
  await upload(csv(row('B3', 2)), 'book=true');
  await eventually(async () => {
    expect((await operator.list('/v1/fees')).map(({ tradeId }) => tradeId).sort()).toEqual([
      'B2',
      'B2',
      'B3',
      'B3',
    ]);
  });
  expect(await upload(csv(row('B1', 0)), 'book=true')).toMatchObject({ state: 'refused' });
});

test('bad rows are named by row and column, and stop the import unless they are skipped', async () => {
  const content = csv(row('C1', 0), row('C2', 1, 'ten'), row('C3', 2, 9000, 'AAA,NOBODY'));
  const refused = await run(content);
  expect(refused.status).toBe(1);
  expect(refused.stdout).toContain('row 3, column "price": "ten" is not a number');
  expect(refused.stdout).toContain('row 4, column "seller": "NOBODY" is not a member');
  expect(await upload(content, 'skipBadRows=true&dryRun=true')).toMatchObject({
    fresh: 1,
    imported: 0,
    badRows: 2,
  });
  expect(await statusOf('C1')).toBe(404);

  expect(await run(content, '--skip-bad-rows')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Imported 1 '),
  });
  expect(await statusOf('C1')).toBe(200);
});

test('a file that needs mapping is refused with its headers, and then read as told', async () => {
  const content = `Quand;Cours;Qty\n${'26.02.2024 10:00;1,5;1\n'.repeat(40_000)}`;
  expect(await send(content)).toMatchObject({
    status: 422,
    body: { code: 'missing-column', headers: ['Quand', 'Cours', 'Qty'] },
  });
  const mapping = 'column=time=Quand&column=price=Cours&instrument=OTHER&assumeMissing=true&range=2%25';
  expect(await upload(content.slice(0, 62), mapping)).toMatchObject({ state: 'done', imported: 2 });
  expect((await operator.get('/v1/instruments/OTHER/depth')).status).toBe(404);
  expect((await send('x'.repeat(1_100_000))).status).toBe(413);
});

test('a saved mapping is used again, and a dry run lists the unread columns', async () => {
  const content = [`${HEADER},status,desk`, `${row('S1', 0)},Done,A`, `${row('S2', 1)},Give-up,A`].join('\n');
  expect(await send(content, 'dryRun=true')).toMatchObject({
    status: 422,
    body: { unknown: { field: 'status', values: ['Give-up'] } },
  });
  const mapping = scratchFile('mapping.json', '');
  await run(content, '--dry-run', '--value', 'status:Give-up=other', '--save-mapping', mapping);
  const { stdout } = await run(content, '--dry-run', '--mapping', mapping);
  expect(stdout).toMatch(/1 read, 1 new.*Columns not read: "desk"/s);
});

test('only an operator can upload', async () => {
  expect(
    (await analyst.post('/v1/imports', csv(), { 'content-type': 'application/octet-stream' })).status,
  ).toBe(403);
});

test('trades go out as FIX, and a member learns nothing of the other side', async () => {
  const path = `/v1/trade-capture-reports?${streamOf(await upload(csv(row('D1', 0), row('D2', 1, 9000, 'BBB,CCC'))))}`;
  const { trades } = await readTrades([Buffer.from((await operator.get(path)).body)], {});
  expect(trades).toMatchObject([
    { tradeId: 'D1', buy: { member: 'AAA' }, sell: { member: 'BBB' } },
    { tradeId: 'D2' },
  ]);

  const { body } = await server.as(await deployment.token('AAA')).get(path);
  expect(body).toContain('\x01448=AAA\x01');
  expect(body).not.toMatch(/BBB|CCC/);
});

test('a table changes the venue', async () => {
  const rangeOfFdax = async () =>
    (await operator.get('/v1/venue')).body.products.find(({ id }) => id === 'FDAX').mistradeRange;
  const margins = 'Produkt;Margin\nFDAX;1.234,5';
  expect((await run(margins, '--table', 'margins')).stdout).toBe('products: 0 new, 1 changed\n');
  expect(await rangeOfFdax()).toEqual({ marginParameter: '1234.5' });
});

test('dated tables give a past trade the terms of its time', async () => {
  const table = async (name, ...rows) => (await run(rows.join('\n'), '--table', name)).stdout;
  expect(
    await table(
      'margins',
      'product,margin,from',
      'FDAX,50,2023-05-02T00:00:00Z',
      'FDAX,500,2023-05-03T00:00:00Z',
      'FDAX,7,2999-01-01',
    ),
  ).toBe('products: 0 new, 0 changed, 3 dated\n');
  await table(
    'members',
    'id,clearing,clearedBy,from',
    'BBB,,AAA,2023-05-02T00:00:00Z',
    'BBB,general,,2023-05-03T00:00:00Z',
  );
  const fee = (from, feePerContract) => ({ id: 'FDAX', from, feePerContract });
  await operator.patch('/v1/venue', {
    productChanges: [fee('2023-05-02T00:00:00Z', '3'), fee('2023-05-03T00:00:00Z', '0.50')],
  });

  const { items } = (await analyst.get('/v1/products/FDAX/terms?order=asc')).body;
  expect(items.map(({ mistradeRange }) => mistradeRange.marginParameter)).toEqual([
    '250',
    '50',
    '500',
    '1234.5',
    '7',
  ]);
  expect(items[1]).toMatchObject({
    from: '2023-05-02T00:00:00.000000000Z',
    until: items[2].from,
    actor: 'operator',
  });
  const periods = (await analyst.get('/v1/members/BBB/clearing?order=asc&limit=2')).body;
  expect(periods).toMatchObject({ items: [{ clearing: 'general' }, { clearedBy: 'AAA' }], next: '2' });

  const trades = ['02T09:00', '02T09:01', '03T09:00', '03T09:01'].map(
    (time, index) => `P${index},2023-05-${time}:00Z,FDAX-A,${9000 + (index % 2) * 20},1,AAA,BBB`,
  );
  await finished((await send(csv(...trades), 'book=true')).body.importId);
  await eventually(async () => {
    const assessed = async (tradeId) => (await analyst.get(`/v1/assessments?tradeId=${tradeId}`)).body.items;
    expect([await assessed('P1'), await assessed('P3')]).toMatchObject([
      [{ range: '10', outside: true }],
      [{ range: '100', outside: false }],
    ]);
  });
  const termsOf = async (tradeId) => (await analyst.get(`/v1/trades/${tradeId}`)).body;
  expect([await termsOf('P0'), await termsOf('P2')]).toMatchObject([
    { feePerContract: { buy: '3' }, sell: { clearingChain: ['AAA', 'CCP'] } },
    { feePerContract: { buy: '0.50' }, sell: { clearingChain: ['CCP'] } },
  ]);
  const { body: rules } = await analyst.get('/v1/rulebook?product=FDAX&day=2023-06-01');
  expect(rules.mistradeRange.setting).toEqual({ marginParameter: '500' });
});

test("the venue's own stream is no product", async () => {
  for (const path of ['products', 'coverage'])
    expect(JSON.stringify((await analyst.get(`/v1/${path}`)).body)).not.toContain('@venue');
  for (const path of ['rulebook', 'detectors'])
    expect((await analyst.get(`/v1/${path}?product=@venue`)).status).toBe(404);
});

(KAFKA_BROKERS ? test : test.skip)(
  'other systems stream trades in, and bad messages go to the dead letters',
  async () => {
    const trade = (tradeId, more) =>
      JSON.stringify({
        tradeId,
        at: '2024-02-26T10:00:00+01:00',
        instrument: 'FDAX-A',
        price: '9000',
        quantity: 1,
        buy: { member: 'AAA' },
        sell: { member: 'BBB' },
        ...more,
      });
    const values = [
      trade('K1'),
      '{"broken',
      trade('K1'),
      trade('K2', { instrument: 'NOTHING' }),
      trade('K3'),
    ];
    const kafka = new Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: logLevel.NOTHING });
    const producer = kafka.producer({
      createPartitioner: Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
    });
    await producer.connect();
    const messages = values.map((value) => ({ key: 'FDAX', value }));
    await eventually(() => producer.send({ topic: deployment.topic('trade-feed'), messages })).finally(() =>
      producer.disconnect(),
    );

    await eventually(async () => {
      const letters = await deployment.sql('SELECT reason FROM transport.dead_letters ORDER BY "offset"');
      expect(letters.map(({ reason }) => reason)).toEqual([
        expect.stringContaining('not JSON'),
        expect.stringContaining('"NOTHING"'),
      ]);
    });
    expect(await operator.list(`/v1/trades?${streamOf({ importId: 'feed' })}`)).toMatchObject([
      { tradeId: 'K1', at: '2024-02-26T09:00:00.000000000Z' },
      { tradeId: 'K3' },
    ]);
  },
);

test('an import that a crash cuts short is completed by uploading the file again', async () => {
  const content = csv(
    ...Array.from({ length: 1500 }, (_, index) => row(`E${index}`, Math.floor(index / 30))),
  );
  await send(content);
  await eventually(async () => expect(await statusOf('E0')).toBe(200));
  await server.stop('SIGKILL');
  await server.start();

  const again = await eventually(() => upload(content));
  expect(again.alreadyThere).toBeGreaterThan(0);
  expect(again.alreadyThere + again.imported).toBe(1500);
  expect(await statusOf('E1499')).toBe(200);
  expect(await deployment.sql("SELECT count(*)::int FROM matching.trades WHERE trade_id LIKE 'E%'")).toEqual([
    { count: 1500 },
  ]);
});
