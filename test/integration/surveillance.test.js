import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import pg from 'pg';
import { buy, sell, timed } from '../support/commands.js';
import { Deployment, eventually } from '../support/instance.js';

let deployment, server, analyst, colleague, supervisor, operator, member;
let count = 0;

beforeAll(async () => {
  deployment = await Deployment.create();
  server = await deployment.startWithVenue();
  const callers = [['analyst', 'ann'], ['analyst', 'bob'], ['supervisor', 'sue'], ['operator'], ['AAA']];
  [analyst, colleague, supervisor, operator, member] = await Promise.all(
    callers.map(async (caller) => server.as(await deployment.token(...caller))),
  );
});
afterAll(() => deployment.stop());

const crossCommands = (instrument, price) => [
  sell(`s${++count}`, 'AAA', 10, price, { instrument }),
  buy(`b${count}`, 'AAA', 10, price, { instrument }),
];

async function send(commands) {
  const { body } = await member.post('/v1/orders/batch', { commands });
  expect(body.answers.filter(({ refused }) => refused)).toEqual([]);
}

/** Each test has a product of its own, and gets that product's alert. */
async function crossIn(product, price, before = []) {
  await send([...before, ...crossCommands(`${product}-A`, price)]);
  return eventually(async () => {
    const [alert] = await analyst.list(`/v1/alerts?product=${product}&status=open`);
    expect(alert).toBeDefined();
    return alert;
  });
}

const step = (client, { alertId }, type, fields) =>
  client.post(`/v1/alerts/${alertId}/steps`, { type, ...fields });
const idsOf = async (query) => (await analyst.list(`/v1/alerts?${query}`)).map(({ alertId }) => alertId);
const healthOf = async (check) =>
  (await server.as().get('/health/ready')).body.checks.find(({ name }) => name === check);

test('a breach is listed, explained, worked on and exported', async () => {
  const request = {
    type: 'requestCross',
    requestId: 'r',
    trader: 'AAA-T1',
    instrument: 'FDAX-A',
    quantity: 10,
  };
  const alert = await crossIn('FDAX', '12500', [request]);
  const { alertId } = alert;
  const [verdict] = await analyst.list('/v1/verdicts?member=AAA&reason=too-early&incomplete=false');
  expect(verdict).toMatchObject({ verdict: 'breach', alertId, edition: 'eurex-2025' });
  expect(await analyst.list('/v1/verdicts?member=BBB')).toEqual([]);

  await send(crossCommands('FDAX-A', '12500'));
  await eventually(async () =>
    expect((await analyst.get(`/v1/alerts/${alertId}`)).body.findings).toHaveLength(2),
  );
  expect(
    (await step(analyst, alert, 'assignAlert', { assignee: 'ann', expectedVersion: 1 })).body.version,
  ).toBe(2);
  expect(
    await step(colleague, alert, 'escalateAlert', { reason: 'Mine.', expectedVersion: 1 }),
  ).toMatchObject({
    status: 409,
    body: { code: 'version-conflict', detail: expect.stringContaining('ann changed it last') },
  });
  await step(analyst, alert, 'commentOnAlert', { comment: 'Called.\nSECTION 9: <b>none</b>' });
  await step(analyst, alert, 'groupAlert', { investigationId: "March's / 1", expectedVersion: 3 });
  await step(analyst, alert, 'escalateAlert', { reason: 'Twice.', expectedVersion: 4 });
  const closing = { outcome: 'reported', reason: 'Knowing.', expectedVersion: 5 };
  expect((await step(analyst, alert, 'closeAlert', closing)).status).toBe(403);
  expect((await step(analyst, alert, 'closeAlert', { ...closing, asSupervisor: true })).status).toBe(400);
  expect((await step(supervisor, alert, 'closeAlert', closing)).body).toEqual({
    alertId,
    version: 6,
    status: 'closed',
  });

  const { findings, evidence, timeline, history, factors, ...row } = (
    await analyst.get(`/v1/alerts/${alertId}`)
  ).body;
  expect(await analyst.list('/v1/alerts?product=FDAX')).toEqual([row]);
  expect(row).toMatchObject({ status: 'closed', outcome: 'reported', assignee: 'ann', tradeCount: 2 });
  expect(history.map(({ actor }) => actor)).toEqual(['ann', 'ann', 'ann', 'ann', 'sue']);
  expect(timeline.slice(0, 4).map(({ what }) => what)).toEqual([
    'request',
    'order-entered',
    'order-entered',
    'trade',
  ]);
  expect(timeline.at(-1).what).toBe('window-closes');
  expect(factors.reduce((sum, { points }) => sum + points, 0)).toBe(row.score);

  const tradeId = encodeURIComponent(evidence.trades[1].tradeId);
  for (const query of [
    `tradeId=${tradeId}`,
    'assignee=ann',
    'member=AAA&severity=medium,high',
    'outcome=reported',
  ]) {
    expect(await idsOf(query)).toEqual([alertId]);
  }
  for (const query of [
    'tradeId=none',
    'unassigned=true',
    'member=BBB',
    'rule=spoofing',
    `to=${row.raisedAt}`,
  ]) {
    expect(await idsOf(query)).toEqual([]);
  }

  expect(await analyst.list('/v1/investigations')).toMatchObject([
    { status: 'closed', alerts: 1, products: ['FDAX'] },
  ]);
  const investigation = `/v1/investigations/${encodeURIComponent("March's / 1")}`;
  expect((await analyst.get(`${investigation}/evidence-pack`)).body).toMatchObject({
    exportedBy: 'ann',
    alerts: [{ findings }],
    verdicts: [verdict, { verdict: 'breach' }],
    parameters: [{ detector: 'crossing-breach', version: 0, parameters: { highFromScore: 70 } }],
  });
  const { body: report } = await analyst.get(`/v1/alerts/${alertId}/stor?format=text`);
  expect(report.match(/^SECTION \d/gm)).toEqual([1, 2, 3, 4, 5, 6].map((number) => `SECTION ${number}`));
  expect(report).toContain('member AAA, trader AAA-T1');
});

test('alerts of one instant are paged, counted and closed in bulk', async () => {
  const products = ['FSYN', 'FSYS', 'FSYP'];
  await send(products.flatMap((product) => crossCommands(`${product}-A`, '100')));
  await eventually(async () => expect((await analyst.get('/v1/alerts/counts')).body.status.open).toBe(3));
  const paged = [];
  for (let next = ''; next !== null;) {
    const { body } = await analyst.get(`/v1/alerts?status=open&limit=1${next && `&cursor=${next}`}`);
    paged.push(...body.items.map(({ alertId }) => alertId));
    next = body.next;
  }
  expect(paged.toSorted()).toEqual(products.map((product) => `${product}-A1`).sort());

  const closing = { type: 'closeAlert', outcome: 'explained', reason: 'Tests.', expectedVersion: 1 };
  const steps = [...paged, 'NONE-A1'].map((alertId) => ({ alertId, step: closing }));
  const { results } = (await analyst.post('/v1/alerts/steps', { steps })).body;
  expect(results.map(({ status, code }) => status ?? code)).toEqual([
    'closed',
    'closed',
    'closed',
    'unknown-alert',
  ]);
  expect((await analyst.get('/v1/alerts/counts?status=open')).body.total).toBe(0);
});

describe('the queue', () => {
  const mine = 'detector=vendor';
  const tip = (alertId, score, value, more) =>
    analyst.post('/v1/alerts', {
      ...{ alertId, score, value, rule: 'rumour', severity: 'low', summary: '=Heard.', detector: 'vendor' },
      ...{ members: ['BBB'], product: 'FST3', ...more },
    });
  async function paged(query) {
    const ids = [];
    for (let next = ''; next !== null;) {
      const { body } = await analyst.get(`/v1/alerts?${mine}&${query}&limit=1${next && `&cursor=${next}`}`);
      ids.push(...body.items.map(({ alertId }) => alertId));
      next = body.next;
    }
    return ids.join(' ');
  }

  test('takes tips, and is sorted page by page', async () => {
    expect(await tip('a', 50, '10.5')).toMatchObject({ status: 201, body: { alertId: 'a', status: 'open' } });
    await tip('b', 90, undefined, { instrument: 'FST3-A' });
    await tip('c', 50, '900000000000000000.01');
    await tip('d', 10, '10.5');
    expect(await paged('sort=score')).toBe('b c a d');
    expect(await paged('sort=score&order=asc&product=FST3')).toBe('d a c b');
    expect(await paged('sort=value')).toBe('c d a b');
    expect(await paged('sort=age')).toBe('a b c d');
    expect(await paged('sort=score&minScore=50')).toBe('b c a');
    expect(await paged('instrument=FST3-A')).toBe('b');
    for (const query of ['sort=age&cursor=50_0_1', 'cursor=50_0_1', 'sort=score&cursor=1'])
      expect((await analyst.get(`/v1/alerts?${query}`)).status).toBe(400);
    expect((await analyst.get('/v1/alerts/counts?rule=rumour')).body).toMatchObject({
      total: 4,
      rule: { rumour: 4 },
    });
  });

  test('is counted by month, rule and outcome, and by detector', async () => {
    for (const [alertId, outcome] of [
      ['a', 'false-alert'],
      ['b', 'warned'],
      ['c', 'false-alert'],
    ])
      await step(analyst, { alertId }, 'closeAlert', { outcome, reason: 'Seen.', expectedVersion: 1 });
    const { body: alert } = await analyst.get('/v1/alerts/c');
    expect(alert).toMatchObject({ value: '900000000000000000.01', raisedBy: 'ann', closedBy: 'analyst' });
    const path = `/v1/alerts/statistics?product=FST3&from=${alert.tradingDay}&to=2999-01-01T00:00:00Z`;
    const month = alert.tradingDay.slice(0, 7);
    expect((await analyst.get(path)).body).toMatchObject({
      items: [
        { month, rule: 'rumour', outcome: 'false-alert', count: 2, medianSecondsToClose: expect.any(Number) },
        { outcome: 'open', count: 1, meanSecondsToClose: null },
        { outcome: 'warned', count: 1 },
      ],
      detectors: [{ detector: 'vendor', alerts: 4, closed: 3, closedAsFalse: 2, falseShare: 0.6667 }],
    });
    expect((await analyst.get(`${path}&format=csv&by=detector`)).body).toContain('vendor,4,3,0,2,0.6667');
    expect((await analyst.get(`/v1/alerts/statistics?to=${alert.tradingDay}`)).body.items).toEqual([]);
  });

  test('an investigation has an owner, notes, attachments and a timeline, and ends after its alerts', async () => {
    const path = '/v1/investigations/rumours';
    const work = (type, fields) => analyst.post(`${path}/steps`, { type, ...fields });
    const attach = (content) =>
      analyst.post(`${path}/attachments?name=${encodeURIComponent('call "1".html')}`, content, {
        'content-type': 'application/octet-stream',
      });
    expect((await work('noteOnInvestigation', { note: 'Early.' })).status).toBe(404);
    expect(
      (await analyst.post('/v1/investigations', { investigationId: 'rumours', title: 'Rumours' })).status,
    ).toBe(201);
    expect(
      (await colleague.post('/v1/investigations', { investigationId: 'rumours', title: 'Mine' })).status,
    ).toBe(409);
    await step(analyst, { alertId: 'd' }, 'groupAlert', { investigationId: 'rumours', expectedVersion: 1 });
    await work('noteOnInvestigation', { note: 'No answer.' });
    await work('noteOnInvestigation', { note: 'No answer.' });
    await work('assignInvestigation', { owner: 'bob', expectedVersion: 1 });
    const { sha256 } = (await attach(Buffer.from('<b>Call</b>'))).body;
    expect((await attach(Buffer.alloc((10 << 20) + 1))).status).toBe(413);
    const download = await colleague.get(`${path}/attachments/${sha256}`);
    expect([download.body, download.headers.get('content-type')]).toEqual([
      '<b>Call</b>',
      'application/octet-stream',
    ]);

    const closing = { outcome: 'no-action', reason: 'Nothing.', expectedVersion: 2 };
    expect((await work('closeInvestigation', closing)).body.code).toBe('open-alerts');
    await step(analyst, { alertId: 'd' }, 'closeAlert', {
      outcome: 'explained',
      reason: 'Talk.',
      expectedVersion: 2,
    });
    expect(await analyst.list('/v1/investigations?owner=bob&member=BBB&status=open')).toMatchObject([
      { title: 'Rumours', alerts: 1 },
    ]);
    await work('closeInvestigation', closing);
    const { investigation } = (await analyst.get(`${path}/evidence-pack`)).body;
    expect(investigation).toMatchObject({
      status: 'closed',
      outcome: 'no-action',
      notes: [{}, {}],
      attachments: [{ sha256, bytes: 11 }],
    });
    expect(investigation.timeline.map(({ type }) => type.replace('Investigation', '')).join(' ')).toBe(
      'AlertRaised Opened AlertGrouped Noted Noted Assigned AttachmentAdded AlertClosed Closed',
    );
    expect((await analyst.get(`${path}/stor?format=text`)).body).toMatch(
      /member BBB[^]*ann: No answer[^]*call "1".html/,
    );
  });
});

test('no route of the service answers a member, and only an operator has webhooks', async () => {
  const { paths } = (await server.as().get('/openapi.json')).body;
  const ours = /^\/v1\/(verdicts|alerts|investigations|detectors|back-tests|coverage|webhooks)/;
  const routes = Object.entries(paths).filter(([path]) => ours.test(path));
  expect(routes.length).toBeGreaterThan(15);
  for (const [path, methods] of routes) {
    for (const method of Object.keys(methods)) {
      for (const client of path.includes('webhooks') ? [member, analyst, supervisor] : [member]) {
        expect([path, (await client[method](path.replace(/\{.*?\}/, 'FDAX-A1'))).status]).toEqual([
          path,
          403,
        ]);
      }
    }
  }
});

test('the metrics, which need no token, do not tell of alerts', async () => {
  const { body } = await server.as().get('/metrics');
  expect(body).toMatch(/^fairtape_unexamined_trades \d/m);
  expect(body).not.toContain('AlertRaised');
});

describe('back-tests', () => {
  const parameters = { 'crossing-breach': { mediumFromScore: 101, highFromScore: 101 } };
  const finished = ({ status, body }) =>
    eventually(async () => {
      expect(status).toBe(202);
      const { body: backTest } = await analyst.get(`/v1/back-tests/${body.backTestId}`);
      expect(backTest.status).not.toBe('running');
      return backTest;
    });
  const upload = (file, trial = JSON.stringify(parameters)) =>
    analyst.post(`/v1/back-tests/file?parameters=${encodeURIComponent(trial)}`, file, {
      'content-type': 'application/octet-stream',
    });
  const fileOf = (commands) =>
    timed(...commands)
      .map((command) => JSON.stringify(command))
      .join('\r\n');

  test('a stored period shows the alerts that change, and leaves the live ones alone', async () => {
    const { alertId } = await crossIn('FGBL', '130');
    const live = await analyst.list('/v1/alerts');
    const period = { parameters, product: 'FGBL', from: '2000-01-01T00:00:00Z', to: '2999-01-01T00:00:00Z' };
    expect(await finished(await analyst.post('/v1/back-tests', period))).toMatchObject({
      status: 'done',
      percent: 100,
      result: {
        baseline: { high: 1, low: 0 },
        trial: { high: 0, low: 1 },
        gained: { count: 0 },
        lost: { count: 0 },
        changed: { count: 1, items: [{ severity: 'low', alertId, before: { severity: 'high' } }] },
      },
    });
    const before = await finished(
      await analyst.post('/v1/back-tests', { ...period, to: '2001-01-01T00:00:00Z' }),
    );
    expect(before).toMatchObject({ events: 0, result: { isEmpty: true } });
    expect(await analyst.list('/v1/alerts')).toEqual(live);
  });

  test('a command file runs on the venue, and its bad lines are named', async () => {
    const { result } = await finished(
      await upload(`\uFEFF${fileOf(crossCommands('FDAX-A', '12500'))}\n{oops`),
    );
    expect(result).toMatchObject({ changed: { count: 1 }, refusedLines: { count: 1, first: [{ line: 3 }] } });
  });

  test('is checked against the values in force, and can be put in force once', async () => {
    const period = {
      from: '2000-01-01T00:00:00Z',
      to: '2001-01-01T00:00:00Z',
      parameters: { 'same-owner': { highFromScore: 30 } },
    };
    const set = (scope, parameters) =>
      supervisor.post('/v1/detectors/versions', {
        ...scope,
        detector: 'same-owner',
        parameters,
        reason: 'Wider.',
        expectedVersion: 0,
      });
    expect((await analyst.post('/v1/back-tests', period)).body.detail).toMatch(
      /below mediumFromScore, which is 45/,
    );
    expect((await set({ group: 'none' }, {})).status).toBe(404);
    await set({}, { mediumFromScore: 20 });
    await set({ product: 'FGBL' }, { highFromScore: 90 });
    const { backTestId } = await finished(await analyst.post('/v1/back-tests', period));
    const adopt = () => supervisor.post(`/v1/back-tests/${backTestId}/adoption`, { reason: 'Tried.' });
    expect((await adopt()).body.versions).toMatchObject([{ version: 2 }, { product: 'FGBL', version: 2 }]);
    expect((await adopt()).body.code).toBe('already-in-force');
    const { items } = (await analyst.get('/v1/detectors?product=FGBL')).body;
    expect(items.find(({ detector }) => detector === 'same-owner')).toMatchObject({
      parameters: { mediumFromScore: 20, highFromScore: 30 },
      inherits: [{ version: 2 }],
    });
    expect(await analyst.list('/v1/detectors/versions?scope=venue')).toMatchObject([
      { changes: [{ parameter: 'mediumFromScore', from: 45, to: 20 }] },
      { changes: [{ parameter: 'highFromScore', from: 70, to: 30 }], backTestId },
    ]);
  });

  test('a long one shows progress and can be cancelled', async () => {
    const [line] = fileOf(crossCommands('FDAX-A', '12500')).split('\r\n');
    const lines = Array.from({ length: 250_000 }, (_, index) =>
      line.replace('"orderId":"', `"orderId":"${index}`),
    );
    const path = `/v1/back-tests/${(await upload(lines.join('\n'))).body.backTestId}`;
    await eventually(async () => expect((await analyst.get(path)).body.events).toBeGreaterThan(0));
    expect((await analyst.post(`${path}/cancel`)).body.status).toBe('cancelled');
    expect((await analyst.list('/v1/back-tests')).at(-1)).toMatchObject({
      status: 'cancelled',
      startedBy: 'ann',
    });
  });

  test.each([
    ['{"spoofing":{"windowSecond":1}}', 'parameters.windowSecond: is not a known field'],
    ['{"spoofing"', 'parameters: must be JSON'],
    ['{}', 'The file is empty.'],
  ])('a bad request is refused at once: %s', async (trial, detail) => {
    expect(await upload(Buffer.alloc(0), trial)).toMatchObject({ status: 400, body: { detail } });
  });
});

describe('coverage', () => {
  const report = async (product) => (await operator.get(`/v1/coverage?product=${product}`)).body.products[0];
  const manyCrosses = () => send(Array.from({ length: 100 }, () => crossCommands('FEU3-A', '97')).flat());

  test('a detector that stops is named, and raises an alarm until it runs again', async () => {
    const change = { product: 'FEU3', detector: 'spoofing', reason: 'Noisy.' };
    const set = (client, enabled, expectedVersion) =>
      client.post('/v1/detectors/versions', { ...change, parameters: { enabled }, expectedVersion });
    await manyCrosses();
    await eventually(async () => expect((await report('FEU3')).tradesExamined).toBe(100));
    expect((await healthOf('surveillance coverage')).status).toBe('ok');
    expect((await set(analyst, false, 0)).status).toBe(403);
    expect((await set(supervisor, false, 0)).body).toEqual({ version: 1 });
    await manyCrosses();
    await eventually(async () => expect((await healthOf('surveillance coverage')).status).toBe('alarm'));
    expect(await report('FEU3')).toMatchObject({
      stoppedDetectors: ['spoofing'],
      notes: expect.arrayContaining([
        'spoofing examined 100 of 200 trades.',
        expect.stringMatching(/^200 of 200 .* owner/),
      ]),
    });
    const { items } = (await analyst.get('/v1/detectors?product=FEU3')).body;
    expect(items).toContainEqual(expect.objectContaining({ detector: 'spoofing', version: 1 }));
    expect(await analyst.list('/v1/detectors/versions?product=FEU3')).toMatchObject([
      { ...change, actor: 'sue' },
    ]);

    await set(supervisor, true, 1);
    await manyCrosses();
    await eventually(async () => expect((await healthOf('surveillance coverage')).status).toBe('ok'));
  });

  test('a feed that stops without an error raises an alarm', async () => {
    const blocker = new pg.Client(deployment.url);
    await blocker.connect();
    try {
      await blocker.query('BEGIN; SELECT FROM surveillance.journal_head FOR UPDATE');
      await send(crossCommands('FST3-A', '97'));
      await eventually(async () =>
        expect((await healthOf('surveillance coverage')).detail).toMatch(/not been examined/),
      );
      expect(await report('FST3')).toMatchObject({ tradesMade: 1, tradesExamined: 0 });
    } finally {
      await blocker.end();
    }
    await eventually(async () => expect((await healthOf('surveillance coverage')).status).toBe('ok'));
  });
});

test('a webhook is signed, follows no redirect, and is retried across a restart', async () => {
  const calls = [];
  let status = 307;
  const receiver = createServer(async (request, response) => {
    calls.push({ path: request.url, headers: request.headers, body: await text(request) });
    response.writeHead(status, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  try {
    const url = `http://127.0.0.1:${receiver.address().port}/alerts`;
    expect((await operator.post('/v1/webhooks', { url: url.replace('http', 'ftp') })).status).toBe(400);
    const { webhookId, secret } = (await operator.post('/v1/webhooks', { url, minSeverity: 'high' })).body;
    const incidental = {
      instrument: 'OSMI-A',
      price: '50',
      quantity: 1,
      buy: { member: 'BBB' },
      sell: { member: 'BBB' },
    };
    expect((await operator.post('/v1/trades', { tradeId: 'low', ...incidental })).status).toBe(201);
    const { alertId } = await crossIn('FSMI', '11000');
    const listed = async () => (await operator.get('/v1/webhooks')).body.items;
    await eventually(async () =>
      expect(await listed()).toMatchObject([{ pending: 1, lastFailure: 'answered 307' }]),
    );

    expect(await healthOf('webhook secrets')).toMatchObject({
      status: 'ok',
      detail: expect.stringMatching(/unencrypted/),
    });

    const { stderr } = server;
    expect(await server.stop()).toBe(0);
    status = 204;
    // Until now it has had no key, and has stored the secret as the last release did.
    server.variables.FAIRTAPE_SECRET_KEY = 'k'.repeat(32);
    await server.start();
    await eventually(async () =>
      expect(await listed()).toMatchObject([{ pending: 0, failed: 0, isSecretEncrypted: true }]),
    );
    expect(await healthOf('webhook secrets')).toBeUndefined();

    expect(calls.length).toBeGreaterThan(1);
    for (const { path, headers, body } of calls) {
      const signature = createHmac('sha256', Buffer.from(secret.replace('whsec_', ''), 'base64'))
        .update(`${calls[0].headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`)
        .digest('base64');
      expect([path, headers['webhook-signature'], JSON.parse(body).alertId]).toEqual([
        '/alerts',
        `v1,${signature}`,
        alertId,
      ]);
    }
    const journal = await deployment.journal('surveillance');
    const stored = await deployment.sql('SELECT * FROM surveillance.webhooks');
    expect(JSON.stringify([stderr, server.stderr, await listed(), journal, stored])).not.toContain(
      secret.slice(6),
    );
    expect((await operator.post(`/v1/webhooks/${webhookId}/retry`)).body).toEqual({ deliveries: 0 });
    expect((await operator.delete(`/v1/webhooks/${webhookId}`)).status).toBe(200);
    expect(await listed()).toEqual([]);
  } finally {
    receiver.close();
  }
});

test("a member's incidental self-matches are one alert in all its products, and the day's end sets baselines", async () => {
  const report = (tradeId, instrument, quantity, seller) =>
    operator.post('/v1/trades', {
      tradeId,
      instrument,
      price: '100',
      quantity,
      buy: { member: 'CCC' },
      sell: { member: seller },
    });
  for (const product of ['FSYN', 'FSYS']) {
    await report(`large-${product}`, `${product}-A`, 5000, 'DDD');
    await report(`self-${product}`, `${product}-A`, 1, 'CCC');
  }
  const rolledUp = {
    products: ['FSYN', 'FSYS'],
    instruments: ['FSYN-A', 'FSYS-A'],
    severity: 'low',
    findingCount: 2,
  };
  await eventually(async () =>
    expect(await analyst.list('/v1/alerts?product=FSYS&member=CCC')).toMatchObject([rolledUp]),
  );
  const [alert] = await analyst.list('/v1/alerts?member=CCC');
  expect((await analyst.get(`/v1/alerts/${alert.alertId}/evidence-pack`)).body.verdicts).toHaveLength(2);
  const closing = { outcome: 'explained', reason: 'Clients.', expectedVersion: 1, expectedFindings: 1 };
  expect((await step(analyst, alert, 'closeAlert', closing)).body.code).toBe('new-findings');

  const announcements = ['FSYN', 'NONE'].map((product) => ({
    product,
    announcedAt: '2026-03-02T10:00:00Z',
    headline: 'Results',
  }));
  expect((await analyst.post('/v1/announcements', { announcements })).body).toMatchObject({
    noted: 1,
    refused: [{ index: 1, code: 'unknown-product' }],
  });
  expect(await analyst.list('/v1/announcements?product=FSYN')).toMatchObject([
    { headline: 'Results', actor: 'ann' },
  ]);
  await operator.put('/v1/products/FSYN/phase', { phase: 'post-trading' });
  await eventually(async () =>
    expect(await analyst.list('/v1/baselines?member=CCC')).toMatchObject([
      { product: 'FSYN', activeDays: 1, meanVolume: 5002 },
    ]),
  );
});

test('the read models are what the journal gives', async () => {
  expect(await deployment.run('verify')).toMatchObject({ status: 0 });
});
