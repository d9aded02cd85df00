import { parse } from 'csv-parse/sync';
import { addDays } from '#lib/values';
import { buy, sell } from '../support/commands.js';
import { Deployment, eventually, fairtape, scratchFile, SOUND } from '../support/instance.js';
import { clientsOf, place } from '../support/trading.js';

const INSTRUMENT = 'FESX-3';
const ISIN = 'DE0008469008';
const there = (more) => ({ instrument: INSTRUMENT, ...more });

let deployment, clients, analyst, operator, supervisor;

/** The demo day, and then on the same database a front door with matching and surveillance as processes of their own. */
beforeAll(async () => {
  deployment = await Deployment.create();
  await (await deployment.start(['--demo'])).stop();
  const services = await Promise.all(
    ['matching', 'surveillance'].map((name) => deployment.start(['--service', name])),
  );
  const FAIRTAPE_UPSTREAMS = services.map(({ url }) => url).join();
  const door = await deployment.start(['--service', 'console'], { FAIRTAPE_UPSTREAMS, DATABASE_URL: '' });
  clients = await clientsOf(
    deployment,
    door,
    'BIRCH',
    'DOGWOOD',
    'LINKHOUSE',
    'analyst',
    'operator',
    'supervisor',
  );
  ({ analyst, operator, supervisor } = clients);
  await eventually(async () => expect((await operator.get('/v1/venue')).status).toBe(200));
});
afterAll(() => deployment.stop());

const rowsOf = (text) => parse(text, { bom: true });
const pick = (fields) => (item) => fields.split(' ').map((field) => item[field]);

test('the records, exported and screened again, give the same trades and verdicts', async () => {
  const file = await analyst.get('/v1/order-records?format=csv');
  expect(new Set(rowsOf(file.body).map((row) => row.length))).toEqual(new Set([51]));
  const venue = scratchFile('venue.json', JSON.stringify((await operator.get('/v1/venue')).body));
  const { stdout, status } = await fairtape([
    'screen',
    scratchFile('records.csv', file.body),
    '--venue',
    venue,
    '--json',
  ]);
  expect(status).toBe(0);
  // The mirror marks the ids that look like its own.
  const events = stdout.replaceAll('~"', '"').trim().split('\n').map(JSON.parse);
  const screened = (type) => events.filter((event) => event.type === type);
  expect(screened('CommandRejected')).toEqual([]);

  const deals = (trades) =>
    trades
      .filter(({ kind }) => kind === 'regular')
      .map((trade) => [
        ...pick('tradeId at instrument price quantity origin aggressor')(trade),
        ...[trade.buy, trade.sell].map(pick('member trader account owner orderId enteredAt')),
      ])
      .sort();
  const trades = await analyst.list('/v1/trades');
  expect(trades.length).toBeGreaterThan(100);
  expect(deals(screened('TradeExecuted'))).toEqual(deals(trades));
  const undone = (all) =>
    all.filter(({ kind }) => kind === 'reversal').map(({ originalTradeId }) => originalTradeId);
  expect(undone(screened('TradeExecuted')).length).toBeGreaterThan(0);
  expect(undone(trades)).toEqual(expect.arrayContaining(undone(screened('TradeExecuted'))));

  const judged = (verdicts) => verdicts.map(pick('tradeId verdict reasons incomplete')).sort();
  const verdicts = await analyst.list('/v1/verdicts');
  expect(verdicts.map(({ verdict }) => verdict)).toEqual(expect.arrayContaining(['permitted', 'breach']));
  expect(judged(screened('CrossingChecked'))).toEqual(judged(verdicts));
});

test('imported as an earlier day, they give the same records, ratios and replay there', async () => {
  const earlier = (text) => text.replace(/\d{4}-\d\d-\d\d(?=T|\b)/g, (day) => addDays(day, -7));
  const live = await analyst.list('/v1/order-records?instrument=FSMI-1');
  const { body: file } = await analyst.get('/v1/order-records?instrument=FSMI-1&format=csv');
  const type = { 'content-type': 'application/octet-stream' };
  const { importId } = (await operator.post('/v1/imports', earlier(file), type)).body;
  await eventually(async () =>
    expect((await operator.get(`/v1/imports/${importId}`)).body).toMatchObject({ state: 'done' }),
  );

  const span = `from=${live[0].at}&to=${live.at(-1).at}`;
  const both = async (path, view) => {
    const [now, then] = await Promise.all([path, earlier(path)].map((one) => analyst.get(one)));
    expect(view(now.body).length).toBeGreaterThan(3);
    expect(JSON.stringify(view(then.body))).toBe(earlier(JSON.stringify(view(now.body))));
  };
  const fields = pick(
    'at entity event orderId side validity receivedOn remaining tradePrice aggression phase',
  );
  const middle = live[live.length >> 1].at;
  await both(
    `/v1/order-records?member=ELM&instrument=FSMI-1&from=${middle}&to=${live.at(-1).at}`,
    ({ items }) => items.map(fields),
  );
  await both(`/v1/instruments/FSMI-1/replay?${span}&member=CEDAR`, ({ frames, party }) => [
    ...frames,
    party.stays,
  ]);
  const [{ day }] = (await analyst.get('/v1/order-to-trade-ratios?instrument=FSMI-1')).body.items;
  const ratios = `/v1/order-to-trade-ratios?instrument=FSMI-1&firstDay=${day}&lastDay=${day}`;
  await both(ratios, ({ items }) => items.map(pick('member messages trades byVolume')).sort());
  const { comparisons } = (await analyst.get('/v1/members/ELM/profile')).body;
  expect(comparisons[0].past.count).toBeGreaterThan(0);
});

describe('after some orders with codes', () => {
  const records = `/v1/order-records?member=LINKHOUSE&instrument=${INSTRUMENT}`;

  beforeAll(async () => {
    const { instruments } = (await operator.get('/v1/venue')).body;
    const change = {
      instruments: [{ ...instruments.find(({ id }) => id === INSTRUMENT), isin: ISIN }],
      productChanges: [{ id: 'FESX', from: '2020-01-01', orderToTradeLimits: { byNumber: '1.5' } }],
    };
    expect((await operator.patch('/v1/venue', change)).body).toMatchObject({ changed: true });
    const { bids, asks } = (await operator.get(`/v1/instruments/${INSTRUMENT}/depth`)).body;
    const price = String(Number(bids[0]?.price ?? 5000) + 1);
    expect(Number(price)).toBeLessThan(Number(asks[0]?.price ?? Infinity));
    const codes = { trader: '=Ann', owner: 'Trust', client: 'C-17', algorithm: 'VWAP', validity: 'gtc' };
    await place(clients, buy('coded', 'LINKHOUSE', 10, '100', there(codes)));
    await clients.LINKHOUSE.patch('/v1/orders/coded', { price });
    await place(clients, sell('hit', 'DOGWOOD', 4, price, there()));
    await clients.LINKHOUSE.delete('/v1/orders/coded');
    const offTick = buy('odd', 'LINKHOUSE', 1, '100.25', there({ account: 'own', type: undefined }));
    expect((await clients.LINKHOUSE.post('/v1/orders', offTick)).status).toBe(422);
  });

  test("each record has its order's terms, also on a page that starts after the order", async () => {
    const all = await analyst.list(records);
    expect(
      all.map(pick('event orderId client executor validity remaining tradedQuantity aggression')),
    ).toEqual([
      ['NEWO', 'coded', 'C-17', 'VWAP', 'GTCV', '10', undefined, undefined],
      ['REME', 'coded', 'C-17', 'VWAP', 'GTCV', '10', undefined, undefined],
      ['PARF', 'coded', 'C-17', 'VWAP', 'GTCV', '6', '4', 'PASV'],
      ['CAME', 'coded', 'C-17', 'VWAP', 'GTCV', '0', undefined, undefined],
      ['REMO', 'odd', undefined, 'LINKHOUSE-T1', 'DAVY', '0', undefined, undefined],
    ]);
    expect(all[0]).toMatchObject({
      entity: expect.stringMatching(/^DEMO00LINKHOUSE000\d\d$/),
      mic: 'DEMO',
      isin: ISIN,
      phase: 'trading',
    });
    expect(all[4].about.reason).toMatch(/tick/);
    const paged = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await analyst.get(`${records}&limit=1${cursor && `&cursor=${cursor}`}`);
      paged.push(...body.items);
      cursor = body.next;
    }
    expect(paged).toEqual(all);
    expect(await analyst.list(`${records}&from=${all[2].at}&to=${all[4].at}`)).toEqual(all.slice(2, 4));
  });

  test("a user's text stays text in the file", async () => {
    await place(clients, buy('=1+1', 'BIRCH', 1, '100', there({ trader: 'Lee, "B"' })));
    const { body } = await analyst.get(`/v1/order-records?member=BIRCH&instrument=${INSTRUMENT}&format=csv`);
    expect(pick('4 19')(rowsOf(body).at(-1))).toEqual(['Lee, "B"', "'=1+1"]);
  });

  test('pages and the file hold the same records, numbered upwards', async () => {
    const paged = await analyst.list('/v1/order-records?product=FGBL');
    const [, ...rows] = rowsOf((await analyst.get('/v1/order-records?product=FGBL&format=csv')).body);
    expect(paged.length).toBeGreaterThan(1000);
    expect(rows.map((row) => [row[8], row[14], row[20]])).toEqual(
      paged.map(({ at, sequence = '', event }) => [at, sequence, event]),
    );
    const numbers = paged.flatMap(({ sequence }) => (sequence ? Number(sequence) : []));
    expect(numbers.filter((number, place) => number <= numbers[place - 1])).toEqual([]);
  });

  test('an export says which fields it could not fill', async () => {
    const { headers } = await analyst.get(`${records}&format=csv`);
    expect([headers.get('fairtape-unfilled-fields'), headers.get('fairtape-unfilled-among')]).toEqual([
      '2, 4',
      'all records',
    ]);
    expect((await analyst.get(records.replace('?', '/gaps?'))).body).toMatchObject({
      records: 5,
      unfilled: [
        { field: 2, records: 5 },
        { field: 4, records: 1 },
      ],
    });
    expect((await analyst.get('/v1/order-records?instrument=FDAX-1')).body.unfilled).toContainEqual(
      expect.objectContaining({ field: 18 }),
    );
  });

  test('ratios count messages against fills, and a member sees only its own', async () => {
    const own = await clients.LINKHOUSE.list(`/v1/order-to-trade-ratios?instrument=${INSTRUMENT}`);
    expect(own).toMatchObject([
      {
        member: 'LINKHOUSE',
        messages: 4,
        trades: 1,
        byNumber: '3',
        orderVolume: '36',
        byVolume: '8',
        exceeds: ['number'],
      },
    ]);
    const all = await analyst.list('/v1/order-to-trade-ratios');
    const first = (await analyst.get('/v1/order-to-trade-ratios?exceeding=true&order=asc&limit=1')).body;
    const rest = await analyst.list('/v1/order-to-trade-ratios?exceeding=true', first.next);
    expect([...first.items, ...rest]).toEqual(all.filter(({ exceeds }) => exceeds.length > 0));
    expect(rowsOf((await analyst.get('/v1/order-to-trade-ratios?format=csv')).body)).toHaveLength(
      all.length + 1,
    );
  });

  test("trades and orders filter by trader and owner, and never by the other side's", async () => {
    for (const filter of ['trader=%3DAnn', 'owner=Trust']) {
      expect(await analyst.list(`/v1/trades?${filter}`)).toMatchObject([{ buy: { orderId: 'coded' } }]);
      expect(await analyst.list(`/v1/orders?${filter}`)).toMatchObject([
        { orderId: 'coded', client: 'C-17' },
      ]);
      expect(await clients.DOGWOOD.list(`/v1/trades?${filter}`)).toEqual([]);
    }
  });

  test('the replay has the depth, and what became of one party’s order', async () => {
    const [entered, changed, , cancelled] = await analyst.list(records);
    const span = `from=${changed.at}&to=${cancelled.at}&frames=1`;
    const { body } = await analyst.get(`/v1/instruments/${INSTRUMENT}/replay?${span}&owner=Trust`);
    expect(body.frames).toMatchObject([{ traded: { volume: 4 } }]);
    expect(body.frames[0].bids[0]).toEqual({ price: changed.limitPrice, quantity: 6 });
    expect(body.party.stays.map(pick('start price quantity end'))).toEqual([
      ['earlier', entered.limitPrice, 10, 'changed'],
      ['continued', changed.limitPrice, 10, 'part-filled'],
      ['continued', changed.limitPrice, 6, undefined],
    ]);
    expect(body.party.fills).toMatchObject([{ side: 'buy', quantity: 4, counterparty: 'DOGWOOD' }]);
  });

  test('one search finds every kind of thing, and operators no alerts', async () => {
    const [[alert], [trade]] = await Promise.all([
      analyst.list('/v1/alerts'),
      analyst.list('/v1/trades?kind=reversal'),
    ]);
    const wanted = {
      member: ['linkhouse trad', 'LINKHOUSE'],
      trader: ['=an', '=Ann'],
      owner: ['fund-', 'FUND-7'],
      instrument: [ISIN, INSTRUMENT],
      order: ['coded'],
      trade: [trade.tradeId],
      alert: [alert.alertId],
      case: ['fat-f', 'fat-finger'],
    };
    const found = async (client, text) =>
      (await client.get(`/v1/search?q=${encodeURIComponent(text)}`)).body.items;
    for (const [kind, [text, id = text]] of Object.entries(wanted))
      expect((await found(analyst, text))[0]).toMatchObject({ kind, id });
    expect(await found(operator, alert.alertId)).toEqual([]);
    expect(await found(analyst, '%')).toEqual([]);
  });

  test('the audit trail has who changed what, from what to what, and who exported', async () => {
    await supervisor.put('/v1/products/FGBL/phase', { phase: 'post-trading' });
    const parameters = {
      product: 'FDAX',
      detector: 'crossing-breach',
      parameters: { highFromScore: 91 },
      reason: 'Fewer',
      expectedVersion: 0,
    };
    expect((await supervisor.post('/v1/detectors/versions', parameters)).body).toEqual({ version: 1 });
    await deployment.run('token', 'create', '--role', 'analyst', '--name', 'Ida');
    const latest = async (kind, client = supervisor) =>
      (await client.get(`/v1/audit?kind=${kind}`)).body.items[0];
    await deployment.run('token', 'revoke', (await latest('token')).subject);
    await analyst.get('/v1/trades?member=BIRCH&format=csv');
    await analyst.get('/v1/trades?nonsense=1&format=csv');

    expect(await latest('instrument')).toMatchObject({
      actor: 'operator',
      subject: INSTRUMENT,
      fields: ['isin'],
      after: { isin: ISIN },
    });
    expect(await latest('product')).toMatchObject({
      actor: 'operator',
      holdsFrom: expect.stringMatching(/^20(19|20)/),
      before: { orderToTradeLimits: { byNumber: '50' } },
      after: { orderToTradeLimits: { byNumber: '1.5' } },
    });
    expect(await latest('phase')).toMatchObject({
      actor: 'supervisor',
      before: { phase: 'trading' },
      after: { phase: 'post-trading' },
    });
    expect(await latest('parameters')).toMatchObject({
      actor: 'supervisor',
      reason: 'Fewer',
      fields: ['highFromScore'],
    });
    expect(await latest('token')).toMatchObject({
      action: 'revoked',
      actor: expect.stringMatching(/command line/),
      before: { name: 'Ida' },
    });
    expect(await latest('export')).toMatchObject({
      actor: 'analyst',
      subject: '/v1/trades',
      after: { member: 'BIRCH' },
    });
    expect([await latest('token', analyst), await latest('parameters', operator)]).toEqual([
      undefined,
      undefined,
    ]);

    const all = await supervisor.list('/v1/audit');
    const first = (await supervisor.get('/v1/audit?order=asc&limit=20')).body;
    expect([...first.items, ...(await supervisor.list('/v1/audit', first.next))]).toEqual(all);
    expect(rowsOf((await supervisor.get('/v1/audit?format=csv')).body).length).toBeGreaterThan(all.length);
  });
});

test("a member's profile adds up its trades, and says whom it met", async () => {
  const trades = (await analyst.list('/v1/trades?member=CEDAR&kind=regular')).filter(({ stream }) => !stream);
  const sides = trades.flatMap((trade) =>
    ['buy', 'sell'].filter((side) => trade[side].member === 'CEDAR').map(() => trade),
  );
  const { body } = await analyst.get(`/v1/members/CEDAR/profile?firstDay=${trades[0].tradingDay}`);
  expect(body.member).toMatchObject({ name: 'Cedar Trading Ltd', listed: true });
  const withGinkgo = trades.filter(({ buy, sell }) => [buy.member, sell.member].includes('GINKGO'));
  expect(body.counterparties.find(({ member }) => member === 'GINKGO').trades).toBe(withGinkgo.length);
  expect(body.counterparties.reduce((sum, one) => sum + one.trades, 0)).toBe(trades.length);
  const outright = (item) => item.instrument === 'FDAX-1';
  expect(body.instruments.find(outright).volume).toBe(
    sides.filter(outright).reduce((sum, { quantity }) => sum + quantity, 0),
  );
  expect(body.comparisons.find(({ measure }) => measure === 'tradesPerDay').peers.count).toBeGreaterThan(5);
  expect((await analyst.get('/v1/members/NOBODY/profile')).status).toBe(404);
});

test('the draft report has the codes of the venue, the member and the orders', async () => {
  const { bids } = (await operator.get(`/v1/instruments/${INSTRUMENT}/depth`)).body;
  const price = String(Number(bids[0]?.price ?? 5000) + 1);
  await place(
    clients,
    sell('x1', 'BIRCH', 3, price, there({ decisionMaker: 'DM-9' })),
    buy('x2', 'BIRCH', 3, price, there()),
  );
  const [{ tradeId }] = await analyst.list('/v1/trades?orderId=x2');
  const [{ alertId }] = await eventually(async () => {
    const alerts = await analyst.list(`/v1/alerts?tradeId=${tradeId}&rule=cross-trade`);
    expect(alerts).toHaveLength(1);
    return alerts;
  });
  const { body } = await analyst.get(`/v1/alerts/${alertId}/stor?format=text`);
  for (const text of [
    ISIN,
    '- DEMO\n',
    'Birch Trading Ltd, LEI DEMO00BIRCH',
    'order x1 of BIRCH: decision maker DM-9',
  ])
    expect(body).toContain(text);
});

test('the totals and the trail are what the journal gives', async () => {
  expect(await deployment.run('verify')).toMatchObject(SOUND);
});
