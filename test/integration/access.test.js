import { Deployment } from '../support/instance.js';

const [M, A, S, O] = ['member', 'analyst', 'supervisor', 'operator'];
const ALL = [M, A, S, O];

/** Who may call what. It is written apart from the code, so a new route fails here until someone has decided. */
const ACCESS = [
  [ALL, 'GET me', 'GET products', 'GET instruments', 'GET instruments/{}/depth', 'POST shards/locate'],
  [
    ALL,
    'GET orders',
    'GET orders/{}',
    'GET orders/{}/history',
    'GET trades',
    'GET trades/{}',
    'GET trade-capture-reports',
  ],
  [ALL, 'GET assessments', 'GET bands/{}', 'GET rulebook', 'GET suspected-mistrades', 'GET corrections'],
  [ALL, 'GET mistrades', 'GET mistrades/{}', 'GET mistrades/{}/history', 'GET mistrades/{}/confirmation'],
  [
    [A, S, O],
    'GET order-records',
    'GET order-records/gaps',
    'GET audit',
    'GET search',
    'GET instruments/{}/replay',
  ],
  [[A, S], 'GET members/{}/profile'],
  [ALL, 'GET order-to-trade-ratios'],
  [ALL, 'GET products/{}/terms', 'GET members/{}/clearing'],
  [ALL, 'GET sign-in', 'GET refused-orders', 'GET refused-applications'],
  [ALL, 'GET halts', 'GET clock', 'GET fees', 'GET clearing-contracts', 'GET positions', 'GET statements/{}'],
  [
    [M],
    'POST orders',
    'PATCH orders/{}',
    'DELETE orders/{}',
    'POST orders/batch',
    'POST quotes',
    'POST cross-requests',
    'GET reports',
  ],
  [[M], 'POST mistrades/{}/objection', 'POST mistrades/{}/choice', 'POST mistrades/{}/takeover'],
  [
    [A, S, O],
    'GET instruments/{}/book',
    'GET imports',
    'GET sources',
    'GET source-days',
    'GET venue-instructions',
    'GET imports/{}',
    'GET coverage',
    'GET trial-balance',
    'GET model-inputs',
  ],
  [
    [A, S],
    'GET verdicts',
    'GET alerts',
    'GET alerts/counts',
    'GET alerts/{}',
    'POST alerts/steps',
    'POST alerts/{}/steps',
  ],
  [[A, S], 'GET alerts/{}/evidence-pack', 'GET alerts/{}/stor', 'GET detectors', 'GET detectors/versions'],
  [[A, S], 'GET assignees'],
  [ALL, 'GET members'],
  [[A, S], 'POST alerts', 'GET alerts/statistics', 'POST investigations', 'GET investigations/{}'],
  [
    [A, S],
    'POST investigations/{}/steps',
    'POST investigations/{}/attachments',
    'GET investigations/{}/attachments/{}',
  ],
  [[A, S], 'GET baselines', 'GET announcements', 'POST announcements'],
  [[S], 'POST back-tests/{}/adoption'],
  [[A, S], 'GET investigations', 'GET investigations/{}/evidence-pack', 'GET investigations/{}/stor'],
  [
    [A, S],
    'GET back-tests',
    'GET back-tests/{}',
    'POST back-tests',
    'POST back-tests/file',
    'POST back-tests/{}/cancel',
  ],
  [
    [S],
    'POST detectors/versions',
    'POST mistrades/ex-officio',
    'POST mistrades/{}/reference-price',
    'POST mistrades/{}/decision',
    'POST mistrades/{}/rejection',
    'POST mistrades/{}/takeover-order',
    'POST mistrades/{}/takeover-refusal',
  ],
  [
    [S, O],
    'PUT products/{}/phase',
    'POST products/{}/halt',
    'POST products/{}/resume',
    'POST instruments/{}/halt',
    'POST instruments/{}/resume',
    'PUT products/{}/fast-market',
    'POST model-inputs',
    'POST model-inputs/batch',
  ],
  [ALL, 'POST mistrades/of-trades', 'GET takeovers'],
  [[M, S], 'POST mistrades', 'POST mistrades/preview', 'POST mistrades/{}/withdrawal'],
  [
    [O],
    'GET venue',
    'PATCH venue',
    'POST trades',
    'POST imports',
    'POST order-feed',
    'PUT sources/{}/days/{}',
  ],
  [
    [O],
    'POST venue/tables/{}',
    'GET dead-letters',
    'POST dead-letters/{}/retry',
    'POST dead-letters/{}/dismissal',
  ],
  [[A, S, O], 'GET sealed-days', 'GET legal-holds', 'GET day-closes'],
  [[O], 'GET webhooks', 'POST webhooks', 'DELETE webhooks/{}', 'POST webhooks/{}/retry'],
].flatMap(([roles, ...routes]) => routes.map((route) => [route, roles]));

/** In the demo day BIRCH trades with all of these, gains from their mistakes, and clears for none of them. */
const OTHERS = /\b(ALDER|CEDAR|DOGWOOD|ELM|FIR|GINKGO|HAZEL|LINKHOUSE)\b/;

let deployment, server, documented, tokens;

beforeAll(async () => {
  deployment = await Deployment.create();
  server = await deployment.start(['--demo']);
  const { paths } = (await server.as().get('/openapi.json')).body;
  documented = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      path,
      route: `${method.toUpperCase()} ${path.replace('/v1/', '').replace(/\{\w+\}/g, '{}')}`,
      roles: operation['x-roles'],
    })),
  );
  tokens = Object.fromEntries(
    await Promise.all(ALL.map(async (role) => [role, await deployment.token(role === M ? 'BIRCH' : role)])),
  );
});
afterAll(() => deployment.stop());

/** Ends with the headers, so that a stream does not keep it waiting. */
async function statusOf(token, method, path) {
  const response = await fetch(server.url + path, {
    method,
    headers: token && { authorization: `Bearer ${token}` },
  });
  const isProblem = /problem/.test(response.headers.get('content-type'));
  const code = isProblem ? (await response.json()).code : await response.body?.cancel();
  return { status: response.status, code };
}

test('the table lists exactly the routes of the OpenAPI document, with their roles', () => {
  const [guarded, open] = [true, false].map((isV1) =>
    documented.filter(({ path }) => path.startsWith('/v1/') === isV1),
  );
  const sorted = (pairs) => Object.fromEntries(pairs.map(([route, roles]) => [route, roles?.toSorted()]));
  expect(sorted(guarded.map(({ route, roles }) => [route, roles]))).toEqual(sorted(ACCESS));
  expect(open.map(({ path }) => path).sort()).toEqual(['/health/live', '/health/ready', '/metrics']);
});

test.each(ACCESS)('%s is for %j alone', async (route, roles) => {
  const [method, template] = route.split(' ');
  const path = `/v1/${template.replaceAll('{}', 'none')}`;
  expect(await statusOf(undefined, method, path)).toEqual(
    route === 'GET sign-in' ? { status: 200 } : { status: 401, code: 'no-token' },
  );
  for (const role of ALL) {
    const { status, code } = await statusOf(tokens[role], method, path);
    expect([
      role,
      code === 'wrong-role',
      status >= 500 || status === 401 || code === 'no-such-route',
    ]).toEqual([role, !roles.includes(role), false]);
  }
});

describe('a member', () => {
  const birch = () => server.as(tokens.member);
  const staff = () => server.as(tokens.supervisor);
  const textOf = ({ body }) => (typeof body === 'string' ? body : JSON.stringify(body));

  test("learns no other member's name from any route that it may read", async () => {
    const idsOf = async (path, field) => [...new Set((await staff().list(path)).map((item) => item[field]))];
    const adjusted = await staff().list('/v1/trades?kind=reversal');
    const ids = {
      instruments: await idsOf('/v1/instruments', 'id'),
      mistrades: await idsOf('/v1/mistrades', 'caseId'),
      trades: [
        ...adjusted.flatMap(({ tradeId, originalTradeId }) => [tradeId, originalTradeId]),
        ...(await idsOf('/v1/trades?kind=replacement', 'tradeId')),
      ],
      orders: [...new Set(adjusted.flatMap(({ buy, sell }) => [buy.orderId, sell.orderId]))],
      products: await idsOf('/v1/products', 'id'),
      members: ['BIRCH'],
      statements: ['BIRCH?firstDay=2000-01-01&lastDay=2999-01-01'],
    };
    ids.bands = ids.instruments;
    const readable = ACCESS.filter(
      ([route, roles]) => route.startsWith('GET') && roles.includes(M) && route !== 'GET reports',
    );
    for (const template of readable.map(([route]) => route.slice(4))) {
      const paths = template.includes('{}')
        ? ids[template.split('/')[0]].map((id) => template.replace('{}', id))
        : [template];
      const forms = paths.flatMap((path) => [path, `${path}?format=csv`, `${path}?format=html`]);
      const answers = await Promise.all(forms.map((path) => birch().get(`/v1/${path}`)));
      expect([template, answers.some(({ status }) => status === 200)]).toEqual([template, true]);
      expect([template, answers.map(textOf).find((text) => OTHERS.test(text))]).toEqual([
        template,
        undefined,
      ]);
    }
  });

  test('nor from its stream of reports', async () => {
    const last = (await birch().list('/v1/trades')).at(-1).tradeId;
    const response = await fetch(`${server.url}/v1/reports?after=0`, {
      headers: { authorization: `Bearer ${tokens.member}` },
    });
    let text = '';
    for await (const piece of response.body.pipeThrough(new TextDecoderStream()))
      if ((text += piece).includes(`"${last}"`)) break;
    expect(text).toMatch(/"reversal"/);
    expect(text).not.toMatch(OTHERS);
  });

  test.each([
    'orders',
    'trades',
    'fees',
    'positions',
    'clearing-contracts',
    'mistrades',
    'suspected-mistrades',
    'assessments',
  ])("cannot ask for another's %s", async (list) => {
    expect(textOf(await staff().get(`/v1/${list}?member=DOGWOOD`))).toMatch(/DOGWOOD/);
    expect((await birch().get(`/v1/${list}?member=DOGWOOD`)).body).toMatchObject({
      status: 403,
      code: 'not-your-business',
    });
  });

  test("cannot see or act on another's order, case or statement", async () => {
    const dogwood = server.as(await deployment.token('DOGWOOD'));
    const order = {
      orderId: 'resting',
      trader: 'T',
      account: 'own',
      openClose: 'open',
      instrument: 'FDAX-1',
      side: 'buy',
      quantity: 1,
      price: '100',
    };
    expect((await dogwood.post('/v1/orders', order)).status).toBe(201);
    const stranger = server.as(await deployment.token('LINKHOUSE'));
    const attempts = [
      stranger.get('/v1/orders/resting'),
      stranger.get('/v1/orders/resting?member=DOGWOOD'),
      stranger.get('/v1/orders/resting/history'),
      stranger.patch('/v1/orders/resting', { quantity: 2 }),
      stranger.delete('/v1/orders/resting'),
      stranger.post('/v1/orders', { ...order, orderId: 'forged', member: 'DOGWOOD' }),
      stranger.get('/v1/mistrades/undecided'),
      stranger.get('/v1/mistrades/undecided/history'),
      stranger.get('/v1/mistrades/takeover/confirmation'),
      stranger.get('/v1/mistrades/fat-finger/confirmation?member=DOGWOOD'),
      stranger.post('/v1/mistrades/undecided/withdrawal', { reason: 'Not mine' }),
      stranger.post('/v1/mistrades/undecided/objection', { reason: 'Not mine' }),
      stranger.post('/v1/mistrades/late-correction/choice', { remedy: 'annul' }),
      stranger.post('/v1/mistrades/takeover/takeover', {}),
      stranger.post('/v1/mistrades', {
        caseId: 'theirs',
        orderId: 'just-now',
        trader: 'T',
        reason: 'Not mine',
      }),
      stranger.get('/v1/statements/DOGWOOD?firstDay=2000-01-01&lastDay=2999-01-01'),
    ];
    for (const [index, { status }] of (await Promise.all(attempts)).entries())
      expect([index, [403, 404].includes(status)]).toEqual([index, true]);
    expect((await dogwood.get('/v1/orders/resting')).body).toMatchObject({ status: 'open', quantity: 1 });
  });
});

test("an analyst's work moves no metric that a member or a stranger can read", async () => {
  const read = async (token) =>
    (await server.as(token).get('/metrics')).body
      .split('\n')
      .filter((line) => /surveillance|alert/i.test(line));
  const readAll = () => Promise.all([undefined, tokens.member, tokens.operator].map(read));
  const analyst = server.as(tokens.analyst);
  const [{ alertId }] = await analyst.list('/v1/alerts');
  const [stranger, member, operator] = await readAll();
  const comment = (id) =>
    analyst.post(`/v1/alerts/${encodeURIComponent(id)}/steps`, { type: 'commentOnAlert', comment: 'Seen.' });
  expect([(await comment(alertId)).status, (await comment('none')).status]).toEqual([200, 404]);
  const after = await readAll();
  expect(after.slice(0, 2)).toEqual([stranger, member]);
  expect(after[2]).not.toEqual(operator);
});

test('the OpenAPI document gives typed clients 64-bit integers, and no default for a union', async () => {
  const schemas = [];
  const text = JSON.stringify((await server.as().get('/openapi.json')).body);
  JSON.parse(text, (_, value) => (schemas.push(value ?? {}), value));
  const large = schemas.filter(({ type, maximum }) => type === 'integer' && maximum > 2 ** 31);
  expect(new Set(large.map(({ format }) => format))).toEqual(new Set(['int64']));
  expect(schemas.filter((schema) => schema.anyOf && 'default' in schema)).toEqual([]);
});
