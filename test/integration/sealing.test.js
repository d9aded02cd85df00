import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { addDays } from '#lib/values';
import {
  Deployment,
  eventually,
  fairtape,
  KAFKA_BROKERS,
  ROOT,
  scratchFile,
  scratchFolder,
  SOUND,
} from '../support/instance.js';
import { FIRST, order, pastDays, play, REPORTED, SECOND, THIRD } from '../support/past-days.js';
import { describeIfFound } from '../support/programs.js';
import { SEAWEEDFS, startS3 } from '../support/s3-server.js';
import { readTopic } from '../support/topics.js';

const TRADE_FILE = [
  'trade id,time,instrument,price,quantity,buyer,seller',
  `old-1,${FIRST}T09:00:00.000000001Z,FDAX-1,12500.5,1,ALDER,BIRCH`,
  `old-2,${FIRST}T09:00:01Z,FDAX-1,12501,2,CEDAR,CEDAR`,
].join('\n');

const period = `from=${FIRST}T11:00:00Z&to=${THIRD}T23:00:00Z`;
const FILTERED = [
  ...['trades', 'orders', 'fees', 'clearing-contracts', 'assessments', 'verdicts'].flatMap((list) =>
    ['member=ALDER', 'product=FGBL', `member=BIRCH&${period}`].map((filter) => `${list}?${filter}`),
  ),
  ...['trades?kind=reversal', 'trades?caseId=fat-finger', 'trades?member=DOGWOOD&orderId=fat-finger'],
  ...['orders?status=open', 'orders?orderId=changed', 'assessments?outside=true', 'assessments?outside=null'],
  ...['fees?tradeId=FDAX:T5', 'clearing-contracts?tradeId=FDAX:T5', 'alerts?tradeId=FDAX:T5'],
  ...['lasting', 'changed', 'fat-finger'].map((orderId) => `orders/${orderId}/history`),
  `order-records?from=${SECOND}T00:00:00Z&to=${THIRD}T23:00:00Z`,
];
const LOOK_UPS = [
  ...[
    'trades/FDAX:T5',
    'trades/by-phone',
    'orders/changed',
    'mistrades/fat-finger',
    'mistrades/fat-finger/confirmation?member=DOGWOOD',
  ],
  ...[
    'trades?format=csv',
    `fees?format=csv&${period}`,
    `trade-capture-reports?${period}`,
    'search?q=by-phone',
  ],
  ...[`instruments/FDAX-1/book?at=${FIRST}T11:00:00Z`, `instruments/FGBL-1/book?at=${SECOND}T13:00:00Z`],
  `bands/FDAX-1?at=${FIRST}T11:00:00Z`,
];
/** These tell of the present, or of sealing itself. */
const NOT_COMPARED =
  /back-tests|sealed-days|legal-holds|day-closes|dead-letters|webhooks|order-records|pending/;

let deployment, server, supervisor, operator, birch, folder, lists, before;
const run = (...args) => deployment.run(...args);
const runWith = (preload, variables, ...args) =>
  fairtape(args, {
    ...deployment.variables,
    ...variables,
    TMPDIR: scratchFolder(),
    NODE_OPTIONS: `--import=${join(ROOT, 'test/support', preload)}`,
  });
const filesIn = (root, ending = '') =>
  readdirSync(root, { recursive: true }).filter((path) => /\.\w+$/.test(path) && path.endsWith(ending));
const rowsIn = async (table) => (await deployment.sql(`SELECT count(*)::integer FROM ${table}`))[0].count;
const caughtUp = () =>
  eventually(async () =>
    expect((await server.as().get('/health/ready')).body.lag.filter(({ events }) => events)).toEqual([]),
  );

/** Backwards, so with other cursors than `list` uses. */
async function firstPages(client, path) {
  const { body: first } = await client.get(`/v1/${path}&limit=7`);
  return [first, first.next && (await client.get(`/v1/${path}&limit=7&cursor=${first.next}`)).body];
}

async function answers(client = supervisor) {
  const found = {};
  for (const path of [...lists, ...FILTERED]) found[path] = await client.list(`/v1/${path}`);
  // The exports below are on record themselves.
  found.audit = found.audit.filter(({ kind }) => kind !== 'export');
  for (const path of FILTERED.filter((one) => one.includes('member=')))
    found[`${path} desc`] = await firstPages(client, path);
  const packs = found.alerts.filter(({ findingCount }) => findingCount > 1).slice(0, 2);
  for (const path of [...LOOK_UPS, ...packs.map(({ alertId }) => `alerts/${alertId}/evidence-pack`)]) {
    const { status, body } = await client.get(`/v1/${path}`);
    if (status !== 200) (found.failed ??= []).push([path, body]);
    found[path] = body.exportedAt
      ? { ...body, exportedAt: '' }
      : typeof body === 'string'
        ? body.replace(/\b(52|10)=[\d:.-]+/g, '')
        : body;
  }
  return found;
}

async function backTest() {
  const parameters = { 'crossing-breach': { highFromScore: 101 } };
  const request = { parameters, from: `${FIRST}T00:00:00Z`, to: `${SECOND}T23:00:00Z`, product: 'FDAX' };
  const { body } = await supervisor.post('/v1/back-tests', request);
  return eventually(async () => {
    const { status, events, result } = (await supervisor.get(`/v1/back-tests/${body.backTestId}`)).body;
    expect(status).not.toBe('running');
    return { status, events, result };
  });
}

beforeAll(async () => {
  deployment = await Deployment.create();
  folder = join(deployment.variables.FAIRTAPE_DATA_DIR, 'sealed');
  expect(await play(deployment, pastDays())).toBe('placeOrder off-tick\n');
  server = await deployment.start([], { FAIRTAPE_HOT_DAYS: 'off' });
  [supervisor, operator, birch] = await Promise.all(
    ['supervisor', 'operator', 'BIRCH'].map(async (who) => server.as(await deployment.token(who))),
  );
  const { paths } = (await supervisor.get('/openapi.json')).body;
  const isList = ({ parameters = [], 'x-roles': roles } = {}) =>
    roles?.includes('supervisor') &&
    parameters.some(({ name }) => name === 'cursor') &&
    !parameters.some(({ required }) => required);
  lists = Object.keys(paths)
    .filter((path) => isList(paths[path].get) && !NOT_COMPARED.test(path))
    .map((path) => path.slice(4));
  await caughtUp();
  before = { answers: await answers(), backTest: await backTest() };
});
afterAll(() => deployment.stop());

test('a sealer that is killed at any step loses and doubles nothing, and the next one tidies up', async () => {
  const steps = [
    'a journal file is stored',
    'rows are deleted, and not committed',
    'the part is committed',
    'a table file is stored',
    'the manifest is stored',
    'receipts are forgotten',
  ];
  for (const DIE_AT of steps) {
    const { stdout, stderr } = await runWith('dying-sealer.js', { DIE_AT }, 'seal', '--through', THIRD);
    expect([DIE_AT, stdout + stderr]).toEqual([
      DIE_AT,
      expect.not.stringMatching(/Sealed|Nothing|fairtape:|Error/),
    ]);
    for (const list of ['trades', 'fees'])
      expect(await supervisor.list(`/v1/${list}`)).toEqual(before.answers[list]);
  }
  expect(await run('seal', '--through', THIRD)).toMatchObject({ status: 0, stderr: '' });
  const catalogued = (await deployment.sql('SELECT path FROM sealed.files')).map(({ path }) => path);
  expect(
    filesIn(folder)
      .filter((path) => !path.startsWith('manifests'))
      .sort(),
  ).toEqual(catalogued.sort());
});

test('the days have left Postgres, and every list, cursor, export, book, pack and back-test is as it was', async () => {
  const tables = [
    'matching.trades',
    'matching.refusals',
    'ledger.fees',
    'ledger.contracts',
    'pricing.assessments',
  ];
  for (const table of [...tables, 'surveillance.verdicts', "mistrades.shelves WHERE shelf = 'trades'"])
    expect([table, await rowsIn(table)]).toEqual([table, 0]);
  for (const table of ['orders', 'receipts', 'journal'])
    expect(await rowsIn(`matching.${table}`)).toBeLessThan(20);

  expect(before.answers.failed).toBeUndefined();
  expect(lists.length).toBeGreaterThan(20);
  expect(before.answers.trades.length).toBeGreaterThan(100);
  const now = await answers();
  for (const [path, answer] of Object.entries(before.answers))
    expect([path, now[path]]).toEqual([path, answer]);
  expect(await backTest()).toEqual({ ...before.backTest, status: 'done' });
  expect(await supervisor.list('/v1/sealed-days')).toMatchObject(
    [FIRST, SECOND, THIRD].map((day) => ({ day, status: 'sealed' })),
  );
});

test('an open order outlives its day and keeps its id; that of an ended one is free, and a trade’s never', async () => {
  const place = (...given) => birch.post('/v1/orders', { ...order(...given), member: undefined });
  expect((await place('lasting', 'BIRCH', 'buy', '100', { validity: 'gtc' })).body.at).toBe(
    `${FIRST}T12:00:00.000000000Z`,
  );
  expect((await place('lasting', 'BIRCH', 'buy', '101')).status).toBe(409);
  expect((await birch.delete('/v1/orders/lasting')).status).toBe(200);
  expect((await birch.list('/v1/orders/lasting/history')).map(({ type }) => type)).toEqual([
    'OrderAccepted',
    'OrderCancelled',
  ]);

  expect((await place('changed', 'BIRCH', 'buy', '97')).status).toBe(201);
  expect((await birch.delete('/v1/orders/changed')).status).toBe(200);
  expect((await birch.get('/v1/orders/changed')).body).toMatchObject({ price: '97', status: 'cancelled' });
  expect(await birch.list('/v1/orders/changed/history')).toHaveLength(2);

  expect((await operator.post('/v1/trades', REPORTED)).body).toMatchObject({
    status: 409,
    code: 'id-reused',
  });
});

test('a sealed trade can be annulled ex officio', async () => {
  const [{ tradeId }] = await supervisor.list('/v1/trades?orderId=third-a');
  const opened = await supervisor.post('/v1/mistrades/ex-officio', {
    caseId: 'late',
    cause: 'system-fault',
    tradeIds: [tradeId],
  });
  expect(opened).toMatchObject({ status: 201 });
  const second = server.as(await deployment.token('supervisor', 'second'));
  expect((await second.post('/v1/mistrades/late/decision', {})).body).toMatchObject({ outcome: 'upheld' });
  await eventually(async () => {
    expect(await supervisor.list(`/v1/assessments?tradeId=${tradeId}`)).toMatchObject([
      { reversedAt: expect.any(String) },
    ]);
    const fees = await supervisor.list(`/v1/fees?tradeId=${tradeId}`);
    expect(fees.map(({ kind }) => kind)).toEqual([
      'trading',
      'trading',
      'trading-reversal',
      'trading-reversal',
    ]);
  });
  const ids = (list) => list.map((one) => one.tradeId);
  expect(ids(await supervisor.list('/v1/assessments'))).toEqual(ids(before.answers.assessments));
});

test('a file imported into a sealed day becomes a further part by itself, and importing it again changes nothing', async () => {
  const file = scratchFile('old.csv', TRADE_FILE);
  const load = () => fairtape(['import', file, '--url', server.url], { FAIRTAPE_TOKEN: operator.token });
  expect(await load()).toMatchObject({ status: 0 });
  await caughtUp();
  const trades = await supervisor.list('/v1/trades');

  await server.stop();
  server.variables.FAIRTAPE_HOT_DAYS = '3';
  await server.start();
  await eventually(() => expect(server.stderr).toMatch(/"command":"seal".*Sealed 1 day/));
  expect((await supervisor.list('/v1/sealed-days'))[0].manifests).toHaveLength(2);
  expect((await server.as().get('/metrics')).body).toMatch(/^fairtape_sealed_days 3$/m);

  expect(await load()).toMatchObject({ status: 0 });
  expect(await supervisor.list('/v1/trades')).toEqual(trades);
  expect(await rowsIn("matching.trades WHERE kind = 'regular'")).toBe(0);
});

test('each day was closed, with totals and positions that agree with the contracts and fees', async () => {
  const closes = await supervisor.list('/v1/day-closes?market=FGBL');
  expect(closes.map(({ tradingDay }) => tradingDay)).toEqual([FIRST, SECOND, THIRD]);
  const closed = (list) => before.answers[list].filter(({ product }) => product === 'FGBL');
  const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);
  expect(
    sum(
      closes.flatMap(({ positions }) => positions),
      (one) => one.contracts,
    ),
  ).toBe(closed('clearing-contracts').length);
  expect(
    sum(
      closes.flatMap(({ fees }) => fees),
      (one) => one.count,
    ),
  ).toBe(closed('fees').length);
  const withCcp = closes.at(-1).positions.filter(({ counterparty }) => counterparty === 'CCP');
  expect(withCcp.length).toBeGreaterThan(1);
  for (const { member, instrument, net } of withCcp) {
    const own = closed('clearing-contracts').filter((one) => one.link === 1 && one.instrument === instrument);
    expect(Number(net)).toBe(
      sum(own, ({ buyer, seller, quantity }) => quantity * ((buyer === member) - (seller === member))),
    );
  }
});

test('verify passes, and a rebuild brings no sealed row back', async () => {
  await caughtUp();
  const fees = await supervisor.list('/v1/fees');
  expect(await run('verify')).toMatchObject({
    ...SOUND,
    stdout: expect.stringMatching(/^ok +sealed days: 3 days/),
  });
  expect(await run('rebuild')).toMatchObject({ status: 0, stderr: '' });
  expect(await rowsIn('ledger.fees')).toBe(2);
  expect(await supervisor.list('/v1/fees')).toEqual(fees);
});

describe('the files alone', () => {
  test('answer the queries of the manual, exactly, and nothing but queries', async () => {
    const manual = readFileSync(join(ROOT, 'docs/sealed-queries.md'), 'utf8');
    const queries = [...manual.matchAll(/```sql\n(.*?);\n```/gs)].map(([, text]) => text);
    expect(queries).toHaveLength(10);
    const exact = `SELECT day, "at", price FROM trades WHERE trade_id = 'old-1'`;
    const counts = queries.map((text) => `(SELECT count(*) FROM (${text}\n))`).join();
    const { stdout, stderr } = await run(
      'query',
      `SELECT *, [${counts}] AS counts FROM (${exact})`,
      '--format',
      'json',
    );
    expect(stderr).toBe('');
    const row = JSON.parse(stdout);
    expect(row).toMatchObject({ day: FIRST, at: `${FIRST} 09:00:00.000000001`, price: '12500.5' });
    expect(row.counts).not.toContain('0');

    const out = join(scratchFolder(), 'out.csv');
    expect((await run('query', `COPY trades TO '${out}'`)).status).toBe(1);
    expect((await run('query', `FROM read_csv('${scratchFile('other.csv', 'a\n1')}')`)).stderr).toMatch(
      /Permission/,
    );
    expect(existsSync(out)).toBe(false);
  });

  test('let an auditor check them with the public key, who is told of each altered or missing one', async () => {
    const copy = join(scratchFolder(), 'copy');
    cpSync(folder, copy, { recursive: true });
    const key = join(folder, '../signing-key.pem.pub');
    const audit = (...span) => fairtape(['verify', '--files', copy, '--public-key', key, ...span]);
    const manifest = join(copy, 'manifests/00000001');
    const openssl = [
      'pkeyutl',
      '-verify',
      '-pubin',
      '-inkey',
      key,
      '-rawin',
      '-in',
      `${manifest}.json`,
      '-sigfile',
      `${manifest}.sig`,
    ];
    expect(String(execFileSync('openssl', openssl))).toMatch(/Verified Successfully/);
    const [journal] = filesIn(copy, '.jsonl.gz').filter((path) => path.startsWith('ledger'));
    expect(String(gunzipSync(readFileSync(join(copy, journal))))).toMatch(/^\{"type":"FeeBooked"/m);

    const [trades, fees] = ['matching/trades', 'ledger/fees'].map((table) =>
      filesIn(copy).find((path) => path.startsWith(`${table}/day=${SECOND}`)),
    );
    writeFileSync(join(copy, trades), readFileSync(join(copy, trades)).fill(0, 10, 20));
    renameSync(join(copy, fees), join(copy, 'elsewhere'));
    expect(await audit('--from', THIRD)).toMatchObject(SOUND);
    writeFileSync(
      `${manifest}.json`,
      readFileSync(`${manifest}.json`, 'utf8').replace('"rows": ', '"rows": 1'),
    );
    const { status, stdout } = await audit('--from', SECOND, '--to', SECOND);
    expect([status, ...stdout.trim().split('\n')]).toEqual([
      1,
      'FAULT sealed days: manifests/00000001.json was altered, or signed with another key',
      `FAULT sealed days: the sealed file ${trades} was altered`,
      `FAULT sealed days: the sealed file ${fees} is missing`,
    ]);
  });
});

test('while a file is altered, what needs it is refused and the rest goes on', async () => {
  const path = join(
    folder,
    filesIn(folder).find((one) => one.startsWith(`matching/trades/day=${SECOND}`)),
  );
  const content = readFileSync(path);
  writeFileSync(path, Buffer.from(content).fill(0, 10, 20));
  const refused = await supervisor.get('/v1/trades?order=asc&limit=1000');
  const others = [
    await supervisor.get('/v1/trades/unknown'),
    await supervisor.get('/v1/trades?limit=1&kind=reversal'),
  ];
  writeFileSync(path, content);
  expect(refused.body).toMatchObject({ status: 503, code: 'sealed-files-unavailable' });
  expect(others.map(({ status }) => status)).toEqual([404, 200]);
});

describeIfFound(SEAWEEDFS, "Put SeaweedFS's `weed` on the PATH, as .ci/run does.", 'on S3', () => {
  let s3, restored;
  beforeAll(async () => (s3 = await startS3('records')));
  afterAll(() => Promise.all([s3?.stop(), restored?.stop()]));

  test('a backup is restored with its files, and the copy answers, seals on and verifies', async () => {
    const backup = join(scratchFolder(), 'backup');
    expect((await run('backup', backup)).stdout).toMatch(/needs the \d+ sealed files/);
    restored = await Deployment.create({
      kafka: Boolean(KAFKA_BROKERS),
      variables: { ...s3.variables, FAIRTAPE_SEALED_FILES: 's3://records/venue' },
    });
    expect((await restored.run('restore', backup, '--sealed-from', scratchFolder())).stderr).toMatch(
      /is missing.*nothing was restored/,
    );
    expect(await restored.run('restore', backup)).toMatchObject({ status: 0, stderr: '' });

    const seal = (...flags) => restored.run('seal', '--through', addDays(THIRD, 1), ...flags);
    expect((await seal()).stderr).toMatch(/signing key .* is missing/);
    expect(await seal('--new-key')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Sealed \d days? into s3:/),
    });
    const copy = await restored.start(['--service', 'matching']);
    for (const path of ['/v1/orders?member=CEDAR', '/v1/orders/fourth/history'])
      expect(await copy.as(supervisor.token).list(path)).toEqual(await supervisor.list(path));
    expect(await restored.run('verify', 'ledger')).toMatchObject(SOUND);
  });

  (KAFKA_BROKERS ? test : test.skip)(
    'the trades of sealed days are published to new topics, and again',
    async () => {
      const ids = (await supervisor.list('/v1/trades')).map(({ tradeId }) => tradeId);
      const expectPublished = (...rounds) =>
        eventually(async () => {
          const messages = await readTopic(KAFKA_BROKERS, restored.topic('trades'));
          expect(messages.map(({ value }) => JSON.parse(value).tradeId).sort()).toEqual(rounds.flat().sort());
        });
      await expectPublished(ids);
      expect(await restored.run('republish', 'matching')).toMatchObject({ status: 0 });
      await expectPublished(ids, ids);
    },
  );

  test('an altered file is named', async () => {
    const [path] = filesIn(folder, '.parquet').filter((one) => one.includes(SECOND));
    await s3.put(`venue/${path}`, 'something else');
    expect((await restored.run('verify', '--from', SECOND)).stdout).toBe(
      `FAULT sealed days: the sealed file ${path} was altered\n`,
    );
  });
});

describe('retention', () => {
  const why = ['--reason', 'Five years are over.', '--actor', 'alice'];
  const purge = (...flags) => runWith('years-later.js', {}, 'purge', ...why, ...flags);

  test('nothing goes before its time, nor while a case or an investigation needs it', async () => {
    expect((await run('purge', '--through', FIRST, ...why)).stderr).toMatch(/must be kept for 5 years/);
    expect((await purge('--through', FIRST)).stderr).toMatch(/the open case "undecided" needs/);
    expect(
      (await supervisor.post('/v1/mistrades/undecided/withdrawal', { member: 'ALDER', reason: 'Moot.' }))
        .status,
    ).toBe(200);

    const [{ alertId }] = before.answers.alerts;
    const step = async (body) => {
      const { version: expectedVersion } = (await supervisor.get(`/v1/alerts/${alertId}`)).body;
      return supervisor.post(`/v1/alerts/${alertId}/steps`, { ...body, expectedVersion });
    };
    expect((await step({ type: 'groupAlert', investigationId: 'ring' })).status).toBe(200);
    expect((await purge()).stdout).toMatch(/stay: the open investigation "ring" needs them.\nNo sealed day/);
    expect((await step({ type: 'closeAlert', outcome: 'explained', reason: 'Agreed.' })).status).toBe(200);
  });

  test('days go up to a legal hold, with a record, and the rest is still verified, rebuilt and traded on', async () => {
    expect((await run('hold', 'place', 'inquiry', '--from', SECOND, '--to', SECOND, ...why)).status).toBe(0);
    const positions = await supervisor.list('/v1/positions');
    expect(await purge()).toMatchObject({
      stderr: '',
      stdout: expect.stringContaining(`Removed the sealed days from ${FIRST} to ${FIRST}`),
    });
    expect(await supervisor.list('/v1/sealed-days')).toMatchObject([
      { day: FIRST, status: 'removed', removal: { actor: 'alice', reason: 'Five years are over.' } },
      { day: SECOND, status: 'sealed', holds: ['inquiry'] },
      { day: THIRD, status: 'sealed' },
    ]);
    expect(filesIn(folder).filter((path) => path.includes(FIRST) && !path.includes('/base/'))).toEqual([]);
    const trades = await supervisor.list('/v1/trades');
    expect(trades.map(({ kind, tradingDay }) => (kind === 'regular' ? tradingDay : kind))).toEqual([
      SECOND,
      THIRD,
      'reversal',
    ]);
    expect((await supervisor.get(`/v1/instruments/FDAX-1/book?at=${FIRST}T11:00:00Z`)).status).toBe(410);
    expect((await supervisor.get('/v1/mistrades/fat-finger')).status).toBe(410);
    const book = LOOK_UPS.find((path) => path.includes('FGBL-1/book'));
    expect((await supervisor.get(`/v1/${book}`)).body).toEqual(before.answers[book]);

    expect(await run('verify')).toMatchObject(SOUND);
    expect(await run('rebuild')).toMatchObject({ status: 0, stderr: '' });
    expect([await supervisor.list('/v1/positions'), await supervisor.list('/v1/trades')]).toEqual([
      positions,
      trades,
    ]);
    expect(
      (await birch.post('/v1/orders', { ...order('after', 'BIRCH', 'buy', '90'), member: undefined })).status,
    ).toBe(201);
  });
});
