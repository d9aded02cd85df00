import pg from 'pg';
import { buy, sell } from '../support/commands.js';
import {
  Deployment,
  describeOnEachTransport,
  eventually,
  KAFKA_BROKERS,
  liveVenue,
  SOUND,
} from '../support/instance.js';
import { readTopic, writeTopic } from '../support/topics.js';
import { clientsOf, failingChecks, place, totalOf, trade } from '../support/trading.js';

const venue = liveVenue();
const plain = { ...venue.products[0], tick: '0.5', mistradeRange: { fixed: '1' } };
for (const [id, feePerContract] of [
  ['100:48069', { own: '0.10', client: '0.20', 'market-maker': '0' }],
  ['TINY', '0.004'],
]) {
  venue.products = [...venue.products, { ...plain, id, feePerContract }];
  venue.instruments.push({ id: `${id}-A`, product: id, expiry: venue.instruments[0].expiry });
}

describeOnEachTransport('from order to fee', ({ kafka }) => {
  const onKafka = kafka ? test : () => undefined;
  let deployment, server, clients;
  const fees = (filter) => clients.operator.list(`/v1/fees?${filter}`);
  const onTopic = async (name, key) =>
    (await readTopic(KAFKA_BROKERS, deployment.topic(name))).filter((message) => message.key === key);

  beforeAll(async () => {
    deployment = await Deployment.create({
      kafka,
      variables: { KAFKA_PARTITIONS: '12', TZ: 'Europe/Berlin' },
    });
    server = await deployment.startWithVenue([], {}, venue);
    clients = await clientsOf(deployment, server, 'AAA', 'BBB', 'CCC', 'operator', 'analyst', 'supervisor');
  });
  afterAll(() => deployment.stop());

  /** Runs `meanwhile` when the ledger is inside its fee handler, waiting for a table that this locks. */
  async function whileTheLedgerIsStuck(cause, meanwhile) {
    const blocker = new pg.Client(deployment.url).on('error', () => undefined);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK ledger.fees IN EXCLUSIVE MODE');
    await cause();
    await eventually(async () =>
      expect(
        (await blocker.query("SELECT FROM pg_locks WHERE NOT granted AND relation = 'ledger.fees'::regclass"))
          .rowCount,
      ).toBe(1),
    );
    await meanwhile().finally(() => blocker.end());
  }

  test('20 trades at once are 20 distinct messages, in sequence', async () => {
    const more = { instrument: 'FGBL-A' };
    await Promise.all(
      Array.from({ length: 20 }, (_, index) => trade(clients, `at-once-${index}`, 1, '130', more)),
    );
    await eventually(async () => expect(await fees('product=FGBL&member=AAA')).toHaveLength(20));
    const trades = kafka
      ? (await onTopic('trades', 'FGBL')).map(({ value }) => JSON.parse(value))
      : await clients.operator.list('/v1/trades?product=FGBL');
    expect(trades.map(({ tradeId }) => tradeId)).toEqual(
      Array.from({ length: 20 }, (_, index) => `FGBL:T${index + 1}`),
    );
  });

  test('0.10 and 0.20 are exactly 0.30, and 9.5 sorts before 10.0', async () => {
    const more = { instrument: '100:48069-A' };
    await place(
      clients,
      sell('ten', 'CCC', 1, '10.0', { ...more, account: 'own' }),
      sell('less', 'CCC', 1, '9.5', { ...more, account: 'own' }),
    );
    expect(
      (await clients.CCC.get('/v1/instruments/100:48069-A/depth')).body.asks.map(({ price }) =>
        Number(price),
      ),
    ).toEqual([9.5, 10]);
    await place(clients, buy('cross', 'CCC', 1, '10', more));
    const balance = async () =>
      (await clients.CCC.get('/v1/statements/CCC?firstDay=2000-01-01&lastDay=2999-01-01')).body.currencies;
    await eventually(async () => expect(await balance()).toMatchObject([{ closingBalance: '0.30' }]));
  });

  onKafka("the key 100:48069 goes to partition 9 of 12, as the Java client's does", async () => {
    expect(await onTopic('trades', '100:48069')).toMatchObject([{ partition: 9 }]);
  });

  test('9007199254740993 comes through unchanged as a price and an id, and is refused as a number', async () => {
    const big = '9007199254740993';
    const report = {
      tradeId: big,
      instrument: 'FSMI-A',
      price: big,
      quantity: 1,
      buy: { member: 'DDD' },
      sell: { member: 'EEE' },
    };
    const asQuantity = await clients.operator.post(
      '/v1/trades',
      JSON.stringify(report).replace('"quantity":1', `"quantity":${big}`),
    );
    expect(asQuantity).toMatchObject({ status: 400, body: { detail: expect.stringMatching(/^quantity: /) } });
    expect((await clients.operator.post('/v1/trades', report)).status).toBe(201);
    const contracts = () => clients.operator.list(`/v1/clearing-contracts?tradeId=${big}`);
    await eventually(async () => expect(await contracts()).toMatchObject([{ price: big }, { price: big }]));
  });

  test.each([{}, { tradeIds: null }, { tradeIds: [null] }, { tradeIds: [] }, { orderId: null }])(
    'an application for %j is refused',
    async (trades) => {
      const { status } = await clients.AAA.post('/v1/mistrades', {
        caseId: 'none',
        trader: 'T',
        reason: 'Typo',
        ...trades,
      });
      expect([status, await clients.supervisor.list('/v1/mistrades')]).toEqual([400, []]);
    },
  );

  test('100 fills at 0.004 cost 0.40, and their annulment gives 0.40 back', async () => {
    const more = { instrument: 'TINY-A' };
    await trade(clients, 'tiny', 1, '100', more);
    await clients.CCC.post('/v1/orders/batch', {
      commands: Array.from({ length: 100 }, (_, index) => buy(`lot-${index}`, 'CCC', 1, '90', more)),
    });
    await place(clients, sell('slip', 'AAA', 100, '90', more));
    await eventually(async () =>
      expect(
        (
          await clients.AAA.post('/v1/mistrades', {
            caseId: 'tiny',
            orderId: 'slip',
            trader: 'T',
            reason: 'Typo',
          })
        ).status,
      ).toBe(201),
    );
    await clients.supervisor.post('/v1/mistrades/tiny/decision', {});
    const totals = () =>
      Promise.all(
        ['trading', 'trading-reversal'].map(async (kind) =>
          totalOf(await fees(`product=TINY&member=CCC&kind=${kind}`)),
        ),
      );
    await eventually(async () => expect(await totals()).toEqual(['0.4', '-0.4']));
  });

  test('paging one at a time through three alerts of the same millisecond gives each once', async () => {
    const crosses = ['FSYN', 'FSYS', 'FSYP'].flatMap((product) =>
      [sell, buy].map((order, side) =>
        order(`${product}${side}`, 'BBB', 1, '100', { instrument: `${product}-A` }),
      ),
    );
    const { answers } = (await clients.BBB.post('/v1/orders/batch', { commands: crosses })).body;
    expect(new Set(answers.map(({ at }) => at)).size).toBe(1);
    await eventually(async () => {
      const seen = [];
      for (let cursor = ''; cursor !== null;) {
        const { items, next } = (
          await clients.analyst.get(
            `/v1/alerts?member=BBB&rule=cross-trade&limit=1${cursor && `&cursor=${cursor}`}`,
          )
        ).body;
        seen.push(...items.map(({ product }) => product));
        cursor = next;
      }
      expect(seen.sort()).toEqual(['FSYN', 'FSYP', 'FSYS']);
    });
  });

  test('when the database goes down while a message is handled, it is retried and not set aside', async () => {
    const admin = new pg.Client(process.env.TEST_DATABASE_URL);
    await admin.connect();
    await whileTheLedgerIsStuck(
      () => trade(clients, 'outage'),
      async () => {
        await admin.query(`ALTER DATABASE ${deployment.name} ALLOW_CONNECTIONS false`);
        await admin.query(
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND application_name = 'fairtape'",
          [deployment.name],
        );
      },
    );
    await eventually(async () =>
      expect(await failingChecks(server)).toEqual(expect.arrayContaining(['database', 'matching'])),
    );
    const refused = await clients.AAA.delete('/v1/orders/b-outage');
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    await admin.query(`ALTER DATABASE ${deployment.name} ALLOW_CONNECTIONS true`).finally(() => admin.end());
    await eventually(async () => expect(await fees('product=FDAX')).toHaveLength(2));
    await eventually(async () => expect(await failingChecks(server)).toEqual([]));
  });

  onKafka(
    'broken and empty messages between two good ones are set aside with an alarm, and can be retried',
    async () => {
      await trade(clients, 'before');
      await eventually(async () => expect(await fees('product=FDAX')).toHaveLength(4));
      await writeTopic(
        KAFKA_BROKERS,
        deployment.topic('trades'),
        ['{"type":\u0000', '', null].map((value) => ({ key: 'FDAX', value })),
      );
      await trade(clients, 'after');
      await eventually(async () => expect(await fees('product=FDAX')).toHaveLength(6));

      const open = async () =>
        (await deployment.run('dead-letters', 'list')).stdout
          .split('\n')
          .filter(Boolean)
          .map((line) => JSON.parse(line));
      const letters = await eventually(async () => {
        const found = await open();
        expect(found).toMatchObject([
          {
            consumer: 'ledger',
            offset: expect.stringMatching(/^\d+$/),
            reason: expect.stringMatching(/^not JSON/),
            value: '{"type":\u0000',
          },
          { reason: 'the message has no value' },
          { reason: 'the message has no value' },
        ]);
        return found;
      });
      expect(await failingChecks(server)).toEqual(['ledger dead letters']);
      await deployment.run('dead-letters', 'retry', letters[0].id);
      await eventually(async () => expect(await onTopic('dead-letters', 'FDAX')).toHaveLength(4));
      await deployment.run('dead-letters', 'dismiss', ...(await open()).map(({ id }) => id));
      expect(await failingChecks(server)).toEqual([]);
    },
  );

  onKafka(
    'well-formed events that this instance never journalled are set aside, and the real ones are taken',
    async () => {
      const real = (await onTopic('trades', 'FDAX')).findLast(({ value }) =>
        value?.includes('tradeSequence'),
      );
      const last = JSON.parse(real.value);
      const next = {
        ...last,
        tradeId: 'forged',
        tradeSequence: last.tradeSequence + 1,
        sequence: last.sequence + 3,
      };
      const forged = (event) => ({ key: event.product, value: JSON.stringify(event), headers: real.headers });
      await writeTopic(KAFKA_BROKERS, deployment.topic('trades'), [
        forged(next),
        { key: 'FDAX', value: real.value },
      ]);
      await writeTopic(KAFKA_BROKERS, deployment.topic('market'), [
        forged({ ...next, product: 'UNKNOWN', sequence: 1 }),
      ]);
      await trade(clients, 'real');
      await eventually(async () => expect(await fees('product=FDAX')).toHaveLength(8));
      expect(await fees('tradeId=forged')).toEqual([]);
      const alarms = ['surveillance', 'pricing', 'ledger'].map((service) => `${service} dead letters`);
      await eventually(async () => expect(await failingChecks(server)).toEqual(alarms));

      const letters = await deployment.sql(
        'SELECT id, reason FROM transport.dead_letters WHERE outcome IS NULL',
      );
      expect(letters).toMatchObject(
        Array(3).fill({ reason: expect.stringMatching(/^matching never journalled/) }),
      );
      await deployment.run('dead-letters', 'dismiss', ...letters.map(({ id }) => id));
    },
  );

  test('a second instance that joins while the first is frozen inside a fee handler books one set of fees and one alert', async () => {
    const more = { instrument: 'FEU3-A' };
    await whileTheLedgerIsStuck(
      () => place(clients, sell('own-1', 'AAA', 5, '97', more), buy('own-2', 'AAA', 5, '97', more)),
      async () => server.process.kill('SIGSTOP'),
    );
    const second = (await deployment.start()).as(clients.analyst.token);
    const booked = async () => [
      (await second.list('/v1/fees?product=FEU3')).length,
      (await second.list('/v1/alerts?product=FEU3')).length,
    ];
    await eventually(async () => expect(await booked()).toEqual([2, 1]));

    server.process.kill('SIGCONT');
    await eventually(async () => expect(await failingChecks(server)).toEqual(['matching']));
    expect((await clients.AAA.delete('/v1/orders/own-1')).body.code).toBe('not-the-writer');
    expect(await booked()).toEqual([2, 1]);
    expect(await deployment.run('verify')).toMatchObject(SOUND);
  });
});
