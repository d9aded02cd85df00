import { addNanos, addSeconds } from '#lib/values';
import { eventually } from '../support/instance.js';
import { tradingFloor } from '../support/trading-floor.js';

let deployment, as, accepted, report;

beforeAll(async () => ({ deployment, as, accepted, report } = await tradingFloor()));
afterAll(() => deployment.stop());

const assessmentOf = (tradeId, client = as.analyst) =>
  eventually(async () => {
    const { items } = await accepted(client.get(`/v1/assessments?tradeId=${tradeId}`));
    expect(items).toHaveLength(1);
    return items[0];
  });

const band = (instrument, at) => accepted(as.CCC.get(`/v1/bands/${instrument}${at ? `?at=${at}` : ''}`));

const INPUTS = {
  product: 'OSMI',
  underlying: 'future',
  underlyingPrice: '9000',
  volatility: '0.2',
  rate: '0.01',
};

test('assessments are filtered, and a member sees only its own trades and its own name', async () => {
  await report('a1', 'FGBL-A', '100');
  await report('a2', 'FGBL-A', '100.3');
  await report('a3', 'FGBL-A', '101', { buyer: 'AAA', seller: 'BBB' });

  expect(await assessmentOf('a3')).toMatchObject({
    referencePrice: '100.3',
    range: '0.3',
    outside: true,
    method: 'trade-before',
    referenceTradeIds: ['a2'],
    edition: 'eurex-2025',
    seller: 'BBB',
  });
  expect(await assessmentOf('a1')).toMatchObject({ referencePrice: null, range: null, outside: null });
  for (const [outside, tradeId] of Object.entries({ null: 'a1', false: 'a2', true: 'a3' })) {
    expect(await as.analyst.list(`/v1/assessments?product=FGBL&outside=${outside}`)).toMatchObject([
      { tradeId },
    ]);
  }
  const own = await as.AAA.list('/v1/assessments?product=FGBL');
  expect(own).toMatchObject([{ tradeId: 'a3', buyer: 'AAA' }]);
  expect(JSON.stringify(own)).not.toContain('BBB');
  expect((await as.AAA.get('/v1/assessments?member=BBB')).status).toBe(403);
});

test('the band at an instant has the range of that instant', async () => {
  const traded = await report('w1', 'FDAX-A', '12500');
  await assessmentOf('w1');
  const fdax = (await accepted(as.operator.get('/v1/venue'))).products.find(({ id }) => id === 'FDAX');
  const ahead = addSeconds(traded.at, 600);
  const changes = [{ from: ahead, mistradeRange: { fixed: '7' } }];
  await accepted(
    as.operator.patch('/v1/venue', { products: [{ ...fdax, mistradeRange: { fixed: '99' }, changes }] }),
  );
  await eventually(async () => expect((await band('FDAX-A')).range).toBe('99'));
  expect([await band('FDAX-A', traded.at), await band('FDAX-A', ahead)]).toMatchObject([
    { range: '50' },
    { range: '7' },
  ]);
});

test('the band at an instant follows trades, fast markets and annulments as they stood then', async () => {
  const first = await report('b1', 'ODAX-A', '50');
  const fast = await accepted(as.supervisor.put('/v1/products/ODAX/fast-market', { active: true }));
  const bad = await report('b2', 'ODAX-A', '30', { seller: 'AAA' });
  await assessmentOf('b2');

  expect(await band('ODAX-A', addNanos(first.at, -1n))).toMatchObject({ referencePrice: null, lowest: null });
  expect(await band('ODAX-A', addNanos(fast.at, -1n))).toMatchObject({
    lowest: '45',
    highest: '55',
    edgesAreOutside: false,
  });
  expect(await band('ODAX-A', addNanos(bad.at, -1n))).toMatchObject({
    lowest: '40',
    highest: '60',
    fastMarket: true,
  });
  expect(await band('ODAX-A', addSeconds(first.at, 86_400))).toMatchObject({ referencePrice: null });

  await accepted(
    as.AAA.post('/v1/mistrades', { caseId: 'b', trader: 'T1', tradeIds: ['b2'], reason: 'Typo' }),
  );
  await accepted(as.supervisor.post('/v1/mistrades/b/decision'));
  await eventually(async () => expect(await band('ODAX-A')).toMatchObject({ referencePrice: '50' }));
  expect(await band('ODAX-A', bad.at)).toMatchObject({
    referencePrice: '30',
    returnBand: { referencePrice: '50' },
  });

  await report('b3', 'ODAX-B', '20');
  await assessmentOf('b3');
  expect(await band('ODAX-AB')).toMatchObject({ referencePrice: '30', method: 'legs' });
  expect((await as.CCC.get('/v1/bands/NOTHING')).status).toBe(404);
});

test('model inputs entered after a trade price it, and the journal keeps what was used', async () => {
  const { at } = await report('m1', 'OSMI-A', '5', { seller: 'AAA' });
  await accepted(
    as.AAA.post('/v1/mistrades', { caseId: 'm', trader: 'T1', tradeIds: ['m1'], reason: 'Typo' }),
  );
  const { answers } = await accepted(
    as.operator.post('/v1/model-inputs/batch', {
      inputs: [
        { ...INPUTS, inputsId: 'then', effectiveFrom: at },
        { ...INPUTS, inputsId: 'now', underlyingPrice: '20000' },
        { ...INPUTS, inputsId: 'future', product: 'FDAX' },
      ],
    }),
  );
  expect(answers).toMatchObject([{ inputsId: 'then' }, { inputsId: 'now' }, { code: 'no-model' }]);
  await accepted(as.supervisor.post('/v1/mistrades/m/reference-price', { method: 'model' }));

  const revised = await eventually(async () => {
    const assessment = await assessmentOf('m1');
    expect(assessment).toMatchObject({ method: 'model', outside: true, revisedBy: 'supervisor' });
    return assessment;
  });
  expect(revised.modelPrices).toMatchObject([{ model: 'black-76', inputs: { inputsId: 'then' } }]);
  expect(await as.analyst.list('/v1/model-inputs?product=OSMI')).toMatchObject([
    { actor: 'operator' },
    { inputsId: 'now' },
  ]);

  const percent = await as.supervisor.post('/v1/model-inputs', {
    ...INPUTS,
    inputsId: 'x',
    volatility: '20',
  });
  expect(percent.body).toMatchObject({ status: 400, detail: expect.stringMatching(/^volatility: /) });
  expect((await as.AAA.post('/v1/model-inputs', { ...INPUTS, inputsId: 'y' })).status).toBe(403);
});

test('the rulebook in force is served, and printed alike by the command line', async () => {
  const served = await accepted(as.AAA.get('/v1/rulebook?product=SAP&day=2026-03-02'));
  expect(served.mistradeRange.table).toMatchObject({
    value: { class: 3, currency: 'EUR' },
    assumption: true,
  });
  const args = ['rulebook', 'SAP', '--venue', 'test/conformance/venue.json', '--date', '2026-03-02'];
  expect(JSON.parse((await deployment.run(...args, '--json')).stdout)).toEqual(served);
  expect((await deployment.run(...args)).stdout).toMatch(/up to 30\.00 +10% +15%/);

  expect(await accepted(as.AAA.get('/v1/rulebook'))).toMatchObject({ edition: 'eurex-2025' });
  expect((await as.AAA.get('/v1/rulebook?product=NOTHING')).status).toBe(404);
});
