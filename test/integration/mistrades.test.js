import { addNanos, addSeconds, sumOf } from '#lib/values';
import { eventually } from '../support/instance.js';
import { tradingFloor } from '../support/trading-floor.js';

let deployment, server, as, accepted, order, report;

beforeAll(async () => ({ deployment, server, as, accepted, order, report } = await tradingFloor()));
afterAll(() => deployment.stop());

const path = (caseId, rest = '') => `/v1/mistrades/${encodeURIComponent(caseId)}${rest}`;
const apply = (member, caseId, named) =>
  accepted(as[member].post('/v1/mistrades', { caseId, trader: 'T1', reason: 'Typo', ...named }));
const listed = (client, route, expected) =>
  eventually(async () => expect(await client.list(route)).toMatchObject(expected));
const override = (overrides) =>
  accepted(as.operator.patch('/v1/venue', { rulebook: [{ edition: 'eurex-2025', overrides }] }));

/** Reads the member's report stream from its start, up to the case's confirmation. */
async function pushedTo(member, caseId) {
  const { body } = await fetch(`${server.url}/v1/reports?after=0`, {
    headers: { authorization: `Bearer ${as[member].token}` },
  });
  let text = '';
  for await (const more of body.pipeThrough(new TextDecoderStream())) {
    text += more;
    const confirmations = [...text.matchAll(/^event: MistradeConfirmed\ndata: (.+)\n/gm)].map(([, data]) =>
      JSON.parse(data),
    );
    const found = confirmations.find((confirmation) => confirmation.caseId === caseId);
    if (found) return found;
  }
}

test('a case goes from suspicion through objection and poll to annulment, and names no counterparty', async () => {
  const caseId = '<b>c1</b>/ä';
  await report('before', 'FDAX-A', '12500');
  await order('BBB', 'b', 'FDAX-A', 'buy', 2, '12400');
  const { at } = await order('AAA', '<i>x', 'FDAX-A', 'sell', 2, '12400');
  const deadlines = { applyBy: addSeconds(at, 1800), lateApplicationBy: addSeconds(at, 10_800) };
  await listed(as.AAA, '/v1/suspected-mistrades', [{ status: 'suspected', loss: '5000.00', ...deadlines }]);
  expect(await as.BBB.list('/v1/suspected-mistrades')).toEqual([]);

  expect(await apply('AAA', caseId, { orderId: '<i>x' })).toMatchObject({
    recommendation: { outcome: 'upheld' },
  });
  await accepted(as.BBB.post(path(caseId, '/objection'), { reason: 'The market had moved' }));
  expect((await as.second.post(path(caseId, '/decision'))).body).toMatchObject({ code: 'objection-open' });
  await listed(as.analyst, '/v1/mistrades?status=open', [
    { caseId, recommendation: { outcome: 'needs-reference' } },
  ]);
  const prices = ['CCC', 'DDD', 'EEE'].map((member) => ({ member, price: '12480' }));
  await accepted(as.supervisor.post(path(caseId, '/reference-price'), { method: 'poll', prices }));

  const explained = await accepted(as.supervisor.get(path(caseId)));
  expect(explained.conditions.find(({ name }) => name === 'outside-range')).toMatchObject({
    result: 'met',
    figures: { referencePrice: '12480', deviation: '80', range: '50' },
  });
  expect(explained.valuations).toMatchObject([{ actor: 'supervisor', method: 'poll', prices }]);
  expect(explained.preview).toMatchObject({
    bookings: [{ kind: 'reversal', buyer: 'AAA', seller: 'BBB', price: '12400' }],
    handlingFee: { member: 'AAA', amount: '500.00' },
  });
  const open = {
    AAA: await accepted(as.AAA.get(path(caseId))),
    BBB: await accepted(as.BBB.get(path(caseId))),
  };
  expect((await as.supervisor.post(path(caseId, '/decision'))).status).toBe(403);
  expect(await accepted(as.second.post(path(caseId, '/decision')))).toMatchObject({ outcome: 'upheld' });

  await eventually(async () =>
    expect(await accepted(as.AAA.get(path(caseId, '/confirmation')))).toMatchObject({
      isFinal: true,
      handlingFee: { amount: '500.00' },
      trades: [{ remedy: 'annul', side: 'sell', orderId: '<i>x', reversalTradeId: expect.any(String) }],
    }),
  );
  const page = await as.AAA.get(path(caseId, '/confirmation?format=html'));
  expect(page.headers.get('content-type')).toMatch(/^text\/html/);
  expect(page.body).toContain('Annulled');
  expect(page.body).not.toMatch(/<b>|<i>/);
  await listed(as.AAA, '/v1/suspected-mistrades', [{ status: 'adjusted', loss: '4000.00' }]);
  expect(await as.analyst.list(path(caseId, '/history'))).toMatchObject([
    { step: 'MistradeCaseOpened', member: 'AAA' },
    { step: 'ObjectionRaised', member: 'BBB', details: { reason: 'The market had moved' } },
    { step: 'ReferencePriceSet', actor: 'supervisor', details: { prices } },
    { step: 'TradeRevalued' },
    { step: 'MistradeDecided', actor: 'second' },
    { step: 'AdjustmentOrdered' },
  ]);

  const routes = ['', '/history', '/confirmation', '/confirmation?format=html'].map((rest) =>
    path(caseId, rest),
  );
  for (const [member, others] of [
    ['AAA', /BBB|CCC|had moved/],
    ['BBB', /AAA|CCC|Typo|<i>x|500\.00/],
  ]) {
    expect(JSON.stringify(open[member])).not.toMatch(others);
    for (const route of [...routes, '/v1/mistrades']) {
      expect(JSON.stringify(await accepted(as[member].get(route)))).not.toMatch(others);
    }
  }
  for (const route of routes) expect((await as.CCC.get(route)).status).toBe(404);
  expect(await as.CCC.list('/v1/mistrades')).toEqual([]);
  const published = await as.CCC.list('/v1/corrections');
  expect(published).toMatchObject([{ remedy: 'annul', instrument: 'FDAX-A', price: '12400' }]);
  expect(JSON.stringify(published)).not.toMatch(/AAA|BBB|c1/);
});

test("a spread's owner has its other leg taken over, and all three members get a confirmation", async () => {
  await report('leg-a', 'FSYS-A', '100');
  await report('leg-b', 'FSYS-B', '98');
  await order('BBB', 'spread', 'FSYS-AB', 'buy', 5, '-28');
  await order('CCC', 'other-leg', 'FSYS-B', 'buy', 5, '98');
  await order('AAA', 'slip', 'FSYS-A', 'sell', 5, '70');
  await apply('AAA', 'takeover', { orderId: 'slip' });
  await accepted(as.supervisor.post(path('takeover', '/decision')));
  expect((await accepted(as.BBB.get(path('takeover')))).takeovers).toHaveLength(1);
  await accepted(as.BBB.post(path('takeover', '/takeover')));

  const legOf = async (member) =>
    (await accepted(as[member].get(path('takeover', '/confirmation')))).trades.at(-1);
  expect(await legOf('AAA')).toMatchObject({ instrument: 'FSYS-B', side: 'sell', takeover: 'takes-over' });
  expect(await legOf('BBB')).toMatchObject({ instrument: 'FSYS-B', side: 'sell', takeover: 'released' });
  expect(await legOf('CCC')).toMatchObject({ instrument: 'FSYS-B', side: 'buy', remedy: 'takeover' });
  expect(await as.CCC.list('/v1/mistrades')).toMatchObject([{ caseId: 'takeover' }]);
  expect(await as.CCC.list('/v1/corrections?product=FSYS')).toHaveLength(1);
});

test('a call is recorded, lists follow the cases, and a clearing member is told on its report stream', async () => {
  const fill = (tradeId, quantity, buyer = 'BBB') =>
    accepted(
      as.operator.post('/v1/trades', {
        tradeId,
        instrument: 'FSYP-A',
        price: '70',
        quantity,
        buy: { member: buyer },
        sell: { member: 'NCM', orderId: 'x' },
      }),
    );
  await report('p0', 'FSYP-A', '100');
  await fill('p1', 1);
  const { at: receivedAt } = await fill('p2', 9);
  const call = { member: 'NCM', receivedAt };
  expect(
    (
      await as.BBB.post('/v1/mistrades', {
        caseId: 'own-time',
        trader: 'T1',
        reason: 'Typo',
        tradeIds: ['p1'],
        receivedAt,
      })
    ).status,
  ).toBe(400);
  await apply('supervisor', 'call', { ...call, orderId: 'x' });
  const { warnings } = await accepted(
    as.supervisor.post('/v1/mistrades/preview', { ...call, tradeIds: ['p1'] }),
  );
  expect(warnings).toEqual([expect.stringMatching(/1 of the 2 fills .* EUR 3000.00 of EUR 30000.00/)]);
  for (const caseId of ['twin', 'dropped']) await apply('supervisor', caseId, { ...call, tradeIds: ['p1'] });
  await accepted(
    as.supervisor.post(path('dropped', '/withdrawal'), { member: 'NCM', reason: 'Called twice' }),
  );
  await fill('p3', 1, 'DDD');
  await listed(as.DDD, '/v1/mistrades', [{ caseId: 'call' }]);
  expect((await accepted(as.DDD.get('/v1/mistrades?limit=1'))).items).toMatchObject([{ caseId: 'call' }]);
  await accepted(as.DDD.get(path('call', '/history')));
  await accepted(as.second.post(path('call', '/decision')));

  expect(await as.analyst.list('/v1/mistrades?tradeId=p1')).toMatchObject([
    { caseId: 'call', outcome: 'upheld', receivedAt, openedBy: 'supervisor' },
    { caseId: 'twin', recommendation: { outcome: 'rejected', reason: 'already-adjusted' } },
    { caseId: 'dropped', status: 'withdrawn' },
  ]);
  expect(await as.BBB.list('/v1/mistrades?tradeId=p2')).toMatchObject([{ caseId: 'call' }]);
  expect(await as.CCC.list('/v1/mistrades?tradeId=p2')).toEqual([]);
  expect(
    await accepted(as.second.post(path('twin', '/rejection'), { reason: 'The same as the call' })),
  ).toMatchObject({ reason: 'by-exchange' });
  expect(await as.analyst.list(path('dropped', '/history'))).toMatchObject([
    { actor: 'supervisor', details: { receivedAt } },
    { step: 'MistradeWithdrawn', member: 'NCM', details: { reason: 'Called twice' } },
  ]);

  const trades = ['p1', 'p2', 'p3'].map((tradeId) => ({
    tradeId,
    side: 'sell',
    onBehalfOf: 'NCM',
    remedy: 'annul',
  }));
  const confirmation = await accepted(as.AAA.get(path('call', '/confirmation')));
  expect([confirmation.trades, confirmation.handlingFee]).toMatchObject([trades, undefined]);
  expect(await pushedTo('AAA', 'call')).toMatchObject({ trades });
});

test('one trade is taken over in two parts, and the books still verify', async () => {
  await report('part-a', 'FSYN-A', '100');
  await report('part-b', 'FSYN-B', '98');
  await order('AAA', 'four', 'FSYN-A', 'sell', 4, '70');
  await order('DDD', 'six', 'FSYN-A', 'sell', 6, '70');
  await order('CCC', 'ten', 'FSYN-B', 'buy', 10, '98');
  await order('BBB', 'both', 'FSYN-AB', 'buy', 10, '-28');
  const owner = { member: 'BBB', reason: 'It would lose nothing' };
  for (const [member, caseId] of [
    ['AAA', 'four'],
    ['DDD', 'six'],
  ]) {
    await apply(member, caseId, { orderId: caseId });
    await accepted(as.supervisor.post(path(caseId, '/decision')));
    await accepted(as.supervisor.post(path(caseId, '/takeover-refusal'), owner));
    expect(await accepted(as.BBB.get(path(caseId)))).toMatchObject({
      takeovers: [],
      otherTakeovers: [{ refusedBecause: owner.reason }],
    });
    await accepted(
      as.supervisor.post(path(caseId, '/takeover-order'), { ...owner, reason: 'It would after all' }),
    );
    await eventually(async () =>
      expect((await accepted(as.CCC.get(path(caseId, '/confirmation')))).isFinal).toBe(true),
    );
    await listed(as.CCC, '/v1/positions?instrument=FSYN-B', [{ net: '10' }]);
    await eventually(async () =>
      expect(await as[member].list('/v1/positions?instrument=FSYN-B')).toHaveLength(1),
    );
    expect(await deployment.run('verify')).toMatchObject({ status: 0, stderr: '' });
  }
  expect((await accepted(as.CCC.get(path('six', '/confirmation')))).trades).toMatchObject([
    { quantity: 6, part: { after: 4, leaves: 0 } },
  ]);
});

test('a venue can publish its corrections to callers with no token', async () => {
  const statusOf = async () => (await server.as().get('/v1/corrections')).status;
  expect(await statusOf()).toBe(401);
  await accepted(as.operator.patch('/v1/venue', { publicCorrections: true }));
  await listed(server.as(), '/v1/corrections?product=FDAX', [{ price: '12400' }]);
  expect((await server.as('wrong').get('/v1/corrections')).status).toBe(401);
  await accepted(as.operator.patch('/v1/venue', { publicCorrections: false }));
  await eventually(async () => expect(await statusOf()).toBe(401));
});

test('a span is annulled ex officio, and the end of trading shortens the late deadline', async () => {
  const { at: from } = await report('s1', 'FSMI-A', '9000');
  await report('s2', 'FSMI-A', '8000');
  const { at: to } = await report('s3', 'FSMI-A', '7000');
  const ended = await accepted(as.supervisor.put('/v1/products/FSMI/phase', { phase: 'post-trading' }));
  const limited = { lateApplicationBy: addSeconds(ended.at, 1800) };
  await listed(as.supervisor, '/v1/suspected-mistrades?product=FSMI', [limited, limited]);

  const span = { caseId: 'span', cause: 'price', product: 'FSMI', from, to };
  await accepted(as.supervisor.post('/v1/mistrades/ex-officio', span));
  await accepted(as.second.post(path('span', '/decision')));
  expect(await as.AAA.list('/v1/corrections?product=FSMI')).toMatchObject([
    { tradeId: 's2' },
    { tradeId: 's3' },
  ]);
});

test('a request whose trade id is missing or null is refused', async () => {
  for (const named of [{}, { tradeIds: null }, { tradeIds: [null] }, { tradeIds: [] }, { orderId: null }]) {
    const { status } = await as.AAA.post('/v1/mistrades', {
      caseId: 'none',
      trader: 'T1',
      reason: 'Typo',
      ...named,
    });
    expect(status).toBe(400);
  }
});

test('annulling and correcting one trade at the same moment, on two instances: one wins, and fees go back once', async () => {
  await override({ applicationSeconds: 0, minimumLoss: '0' });
  const other = await deployment.start(['--service', 'mistrades']);
  await report('r1', 'FGBL-A', '100');
  await report('r2', 'FGBL-A', '99', { buyer: 'BBB', seller: 'AAA', quantity: 10 });
  for (const caseId of ['race-1', 'race-2']) await apply('AAA', caseId, { tradeIds: ['r2'] });

  const decisions = await Promise.all([
    accepted(as.supervisor.post(path('race-1', '/decision'))),
    accepted(other.as(as.second.token).post(path('race-2', '/decision'))),
  ]);
  expect(decisions.map(({ outcome, reason }) => reason ?? outcome).sort()).toEqual([
    'already-adjusted',
    'upheld',
  ]);
  const choice = path(decisions.find(({ outcome }) => outcome === 'upheld').caseId, '/choice');
  const [annulment, correction] = await Promise.all([
    as.BBB.post(choice, { remedy: 'annul' }),
    other.as(as.BBB.token).post(choice, { remedy: 'correct' }),
  ]);
  expect([annulment.status, correction.status].sort()).toEqual([200, 409]);
  await other.stop();

  await eventually(async () => {
    const fees = await as.BBB.list('/v1/fees?tradeId=r2');
    expect(fees.filter(({ kind }) => kind === 'trading-reversal')).toMatchObject([{ amount: '-2.00' }]);
    expect(sumOf(fees.map(({ amount }) => amount)).toString()).toBe(correction.status === 200 ? '2' : '0');
  });
  expect(await as.analyst.list('/v1/corrections?product=FGBL')).toHaveLength(1);
});

test('the deadline of a choice survives a crash, and the annulment bears its time', async () => {
  await override({ applicationSeconds: 0, minimumLoss: '0', choiceSeconds: 3 });
  await report('d1', 'FEU3-A', '97');
  await report('d2', 'FEU3-A', '96', { buyer: 'BBB', seller: 'AAA' });
  await apply('AAA', 'crash', { tradeIds: ['d2'] });
  const decided = await accepted(as.supervisor.post(path('crash', '/decision')));
  await server.stop('SIGKILL');
  server.args = [];
  await server.start();

  const lapse = addNanos(addSeconds(decided.at, 3), 1n);
  await listed(as.analyst, '/v1/corrections?product=FEU3', [{ tradeId: 'd2', remedy: 'annul', at: lapse }]);
  await listed(as.analyst, '/v1/mistrades?product=FEU3', [{ status: 'closed', choosing: [] }]);
  expect((await as.BBB.post(path('crash', '/choice'), { remedy: 'correct' })).body.code).toBe(
    'choice-lapsed',
  );
});
