import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import asyncApiSpecs from '@asyncapi/specs';
import Ajv from 'ajv';
import YAML from 'yaml';
import { buy, sell } from '../support/commands.js';
import {
  Deployment,
  describeOnKafka,
  eventually,
  fairtape,
  KAFKA_BROKERS,
  liveVenue,
  ROOT,
  scratchFile,
  scratchFolder,
} from '../support/instance.js';
import { expireTopic, readTopic, writeTopic } from '../support/topics.js';
import { clientsOf, place, totalOf } from '../support/trading.js';

const { services } = YAML.parse(readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'), { merge: true });
const SERVICES = ['matching', 'surveillance', 'pricing', 'mistrades', 'ledger'];

/** These programs check us from outside. CI installs them; elsewhere their test is skipped if they are missing. */
const testWith = (program) =>
  process.env.CI === 'true' || !spawnSync(program, ['-h']).error ? test : test.skip;

testWith('docker-compose')('Compose accepts the file, and refuses to run without a password', () => {
  const config = (POSTGRES_PASSWORD) =>
    spawnSync('docker-compose', ['config', '-q'], { cwd: ROOT, env: { ...process.env, POSTGRES_PASSWORD } });
  expect(config('secret').status).toBe(0);
  expect(String(config('').stderr)).toMatch(/choose a password/);
});

testWith('docker-compose')(
  "the manual's recipe keeps its secrets when run again, and every service gets them and the OIDC settings",
  () => {
    const folder = scratchFolder();
    copyFileSync(join(ROOT, 'docker-compose.yml'), join(folder, 'docker-compose.yml'));
    const [recipe] = /^.* > \.env\)$/m.exec(readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8'));
    const env = { ...process.env, OIDC_ISSUER: 'https://login.example' };
    const run = () =>
      execFileSync('sh', ['-c', `${recipe}; docker-compose config`], { cwd: folder, env, encoding: 'utf8' });
    const first = run();
    expect(run()).toBe(first);
    expect(YAML.parse(first).services.console.environment.OIDC_ISSUER).toBe('https://login.example');
    for (const name of SERVICES) {
      expect(YAML.parse(first).services[name].environment).toMatchObject({
        OIDC_ISSUER: 'https://login.example',
        FAIRTAPE_SECRET_KEY: expect.stringMatching(/^\w{64}$/),
      });
    }
  },
);

describeOnKafka("the Compose file's services, each as a process", () => {
  const servers = {};
  let deployment, clients;

  beforeAll(async () => {
    deployment = await Deployment.create({ kafka: true });
    const example = JSON.parse(readFileSync(join(ROOT, 'examples/venue.json'), 'utf8'));
    const venuePath = scratchFile(
      'venue.json',
      JSON.stringify({ ...example, timeZone: liveVenue().timeZone }),
    );
    const start = async (name, variables) => {
      const args = services[name].command
        .slice(1)
        .map((arg) => (arg.endsWith('venue.json') ? venuePath : arg));
      servers[name] = await deployment.start(args, variables);
    };
    await Promise.all(SERVICES.map((name) => start(name)));
    const upstreams = services.console.environment.FAIRTAPE_UPSTREAMS.replace(
      /http:\/\/(\w+):8080/g,
      (_, name) => servers[name].url,
    );
    await start('console', { FAIRTAPE_UPSTREAMS: upstreams, DATABASE_URL: '' });
    clients = await clientsOf(deployment, servers.console, 'AAA', 'BBB', 'NCM', 'analyst', 'supervisor');

    await place(clients, sell('1', 'AAA', 10, '12500'), buy('2', 'AAA', 10, '12500'));
    await place(clients, buy('3', 'BBB', 4, '12400'), sell('4', 'NCM', 4, '1240'));
    const application = { caseId: 'c1', orderId: '4', trader: 'NCM-T1', reason: 'A digit was left out.' };
    expect(await eventually(() => accepted(clients.NCM.post('/v1/mistrades', application)))).toBe(201);
    await accepted(clients.supervisor.post('/v1/mistrades/c1/decision', {}));
    await eventually(async () => expect(await clients.NCM.list('/v1/fees')).toHaveLength(3));
  });
  afterAll(() => deployment.stop());

  async function accepted(request) {
    const { status, body } = await request;
    if (status >= 300) throw new Error(JSON.stringify(body));
    return status;
  }

  const reversal = {
    kind: 'reversal',
    caseId: 'c1',
    originalTradeId: 'FDAX:T2',
    price: '12400',
    quantity: 4,
    buy: { member: 'NCM' },
    sell: { member: 'BBB' },
  };

  test('the counter-trade is on the trades topic', async () => {
    const messages = await readTopic(KAFKA_BROKERS, deployment.topic('trades'));
    expect(messages.map(({ value }) => JSON.parse(value))).toMatchObject([
      { kind: 'regular' },
      { kind: 'regular' },
      reversal,
    ]);
    expect(messages[2]).toMatchObject({
      key: 'FDAX',
      headers: { ce_type: 'TradeExecuted', ce_id: JSON.parse(messages[2].value).eventId },
    });
  });

  testWith('kcat')('kcat reads that topic', () => {
    const lines = execFileSync(
      'kcat',
      ['-C', '-b', KAFKA_BROKERS, '-t', deployment.topic('trades'), '-e', '-q'],
      { encoding: 'utf8' },
    );
    expect(JSON.parse(lines.trim().split('\n').at(-1))).toMatchObject(reversal);
  });

  test('the ledger has given the fees back and charged the handling fee', async () => {
    const { analyst, BBB, NCM } = clients;
    expect([totalOf(await NCM.list('/v1/fees')), totalOf(await BBB.list('/v1/fees'))]).toEqual(['500', '0']);
    expect(await analyst.list('/v1/clearing-contracts?tradeId=FDAX:T2')).toHaveLength(6);
    expect(await NCM.list('/v1/positions')).toMatchObject([{ instrument: 'FDAX-A', long: '0', short: '0' }]);
    expect((await analyst.get('/v1/trial-balance')).body.currencies).toMatchObject([
      { currency: 'EUR', debits: '518.00', credits: '518.00' },
    ]);

    const statement = '/v1/statements/NCM?firstDay=2000-01-01&lastDay=2999-01-01';
    expect((await NCM.get(statement)).body.currencies).toMatchObject([
      { openingBalance: '0.00', closingBalance: '500.00' },
    ]);
    expect((await NCM.get(`${statement}&format=csv`)).body).toMatch(
      /,handling,500.00,500.00\r\n.*\r\n.*,trading-reversal,-2.00,500.00\r\n/,
    );
  });

  test('the cross is flagged and the mistrade assessed', async () => {
    await eventually(async () => {
      expect(await clients.analyst.list('/v1/verdicts')).toMatchObject([
        { tradeId: 'FDAX:T1', verdict: 'breach', reasons: ['no-request'] },
      ]);
    });
    expect(await clients.analyst.list('/v1/alerts')).toMatchObject([{ rule: 'cross-trade' }]);
    expect(await clients.analyst.list('/v1/assessments?outside=true')).toMatchObject([
      { tradeId: 'FDAX:T2', referencePrice: '12500', range: '50' },
    ]);
  });

  async function expectOfConsumer(lines) {
    const env = { ...process.env, ...deployment.variables };
    const consumer = spawn(process.execPath, [join(ROOT, 'examples/clearing-consumer.mjs'), 'BBB'], { env });
    let output = '';
    consumer.stdout.on('data', (data) => (output += data));
    await eventually(() => expect(output.trim().split('\n')).toEqual(lines)).finally(() => consumer.kill());
  }

  test("the example consumer follows a clearing member's contracts through the annulment", () =>
    expectOfConsumer([
      'regular FDAX:T2/buy/1: BBB buys 4 FDAX-A at 12400; net 4',
      'reversal FDAX:T3/buy/1 for FDAX:T2/buy/1: BBB sells 4 FDAX-A at 12400; net 0',
    ]));

  test("once the first events have expired, it starts from the day's close", async () => {
    await place(clients, buy('6', 'BBB', 3, '12500'), sell('7', 'AAA', 3, '12500'));
    const [{ tradingDay }] = await clients.BBB.list('/v1/trades');
    expect((await deployment.run('close-days', '--through', tradingDay)).stdout).toBe('Made 1 close.\n');
    expect((await deployment.run('close-days', '--through', tradingDay)).stdout).toBe('Made 0 closes.\n');
    await eventually(async () =>
      expect(await readTopic(KAFKA_BROKERS, deployment.topic('closes'))).toHaveLength(1),
    );
    await expireTopic(KAFKA_BROKERS, deployment.topic('clearing'));

    await place(clients, buy('8', 'BBB', 2, '12500'), sell('9', 'AAA', 2, '12500'));
    await expectOfConsumer([
      `close of ${tradingDay}: BBB in FDAX-A; net 3`,
      'regular FDAX:T5/buy/1: BBB buys 2 FDAX-A at 12500; net 5',
    ]);
  });

  test('every container would be healthy, and `fairtape status` agrees', async () => {
    for (const [name, { url }] of Object.entries(servers)) {
      const script = services[name].healthcheck.test.at(-1).replace('http://127.0.0.1:8080', url);
      expect([name, spawnSync(process.execPath, ['-e', script]).status]).toEqual([name, 0]);
    }
    const { status, stdout } = await fairtape(['status', '--url', servers.console.url]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/ledger +trades +0\n/)]);
  });

  test('the AsyncAPI document is valid, and describes the real messages of every topic', async () => {
    await writeTopic(KAFKA_BROKERS, deployment.topic('trades'), [{ key: 'FDAX', value: '{' }]);
    await clients.BBB.post('/v1/orders/batch', { commands: [buy('off-tick', 'BBB', 1, '12000.01')] });
    const { body: document } = await servers.console.as().get('/asyncapi.json');
    const ajv = new Ajv({ strict: false, validateFormats: false, meta: false, validateSchema: false });
    const faultsOf = (schema, value) => (ajv.validate(schema, value) ? [] : ajv.errors);
    expect(faultsOf(asyncApiSpecs.schemas['3.0.0'], document)).toEqual([]);

    const published = Object.entries(document.channels).filter(
      ([name]) => document.operations[name].action === 'send',
    );
    expect(published).toHaveLength(9);
    for (const [, { address, messages }] of published) {
      const sent = await eventually(async () => {
        const own = (await readTopic(KAFKA_BROKERS, address)).filter(({ headers }) => headers.ce_type);
        expect(own).not.toHaveLength(0);
        return own;
      });
      for (const { headers, value } of sent) {
        const described = messages[headers.ce_type];
        expect([
          ...faultsOf(described.payload, JSON.parse(value)),
          ...faultsOf(described.headers, headers),
        ]).toEqual([]);
      }
    }
  });

  test("one service's outage leaves the others' routes open", async () => {
    expect(await servers.ledger.stop()).toBe(0);
    const refused = await clients.AAA.get('/v1/fees');
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    await place(clients, buy('5', 'BBB', 1, '12000'));
  });

  test('each stops cleanly, having logged only JSON and no secret', async () => {
    const secrets = [new URL(deployment.url).password, ...Object.values(clients).map(({ token }) => token)];
    for (const [name, server] of Object.entries(servers)) {
      expect([name, await server.stop()]).toEqual([name, 0]);
      for (const line of server.stderr.split('\n').filter(Boolean))
        expect(JSON.parse(line)).toHaveProperty('msg');
      expect(secrets.filter((secret) => (server.stdout + server.stderr).includes(secret))).toEqual([]);
    }
  });
});
