import { pino } from 'pino';
import { Database, migrate, ReadModel } from '#lib/database';
import { raiseEpoch } from '#lib/event-log';
import { numbered } from '#lib/kernel';
import { readSettings } from '#lib/service-kit';
import { KafkaTransport, PostgresTransport } from '#lib/transport';
import { MIGRATIONS } from '#migrations';
import { at } from '../support/commands.js';
import { Deployment, describeOnEachTransport, eventually } from '../support/instance.js';

const log = pino({ level: 'silent' });
const products = new ReadModel('matching.products', { id: 'text' }, ['id']);

describeOnEachTransport('a journal and its followers', ({ kafka }) => {
  const [received, running] = [[], []];
  let database, transport, epoch;
  let failuresLeft = 0;

  const append = (sql, product, sequence) => {
    const event = numbered(
      'market',
      { type: 'FastMarketChanged', at: at(0), product, active: true },
      sequence,
    );
    return sql.query("SELECT matching.append('main', $1, $2, '{}', 1, '', '[]', '[]')", [
      epoch,
      JSON.stringify(event),
    ]);
  };
  const sequencesOf = (product) => [
    ...new Set(received.filter((one) => one.product === product).map(({ sequence }) => sequence)),
  ];

  beforeAll(async () => {
    const settings = readSettings((await Deployment.create({ kafka })).variables);
    await migrate(settings.database.url, MIGRATIONS);
    database = new Database(settings.database, [products.entity], log);
    await database.open();
    epoch = await raiseEpoch(database, { service: 'matching', shard: 'main' });
    transport = kafka
      ? new KafkaTransport(settings.kafka, database, log)
      : new PostgresTransport(database, log);
    const handle = async (deliveries) => {
      if (failuresLeft-- > 0) throw new Error('not now');
      received.push(...deliveries);
    };
    running.push(
      transport.publish('matching'),
      transport.subscribe({ group: 'test', follows: { market: 'all' }, handle }),
    );
  });
  afterAll(async () => {
    await Promise.all(running.map((one) => one.stop()));
    await database.close();
  });

  test('an append that is slower than every time-out is still published before a later one', async () => {
    let later;
    await database.transaction(async (sql) => {
      await append(sql, 'slow', 1);
      later = database.transaction((other) => append(other, 'slow', 2));
      await sql.query('SELECT pg_sleep(7)');
      expect(sequencesOf('slow')).toEqual([]);
    });
    await later;
    await eventually(() => expect(sequencesOf('slow')).toEqual([1, 2]));
  });

  test('an append that is rolled back, beside an unrelated open transaction, holds nothing up', async () => {
    await database.transaction(async (unrelated) => {
      await unrelated.query('SET LOCAL idle_in_transaction_session_timeout = 0; SELECT pg_current_xact_id()');
      const rolledBack = database.transaction((sql) =>
        append(sql, 'gone', 1).then(() => sql.query('SELECT 1 / 0')),
      );
      await expect(rolledBack).rejects.toThrow(/division by zero/);
      await database.transaction((sql) => append(sql, 'kept', 1));
      await eventually(() => expect(sequencesOf('kept')).toEqual([1]));
    });
    expect(sequencesOf('gone')).toEqual([]);
  });

  test('a handler that fails is called again, and says why meanwhile', async () => {
    failuresLeft = Infinity;
    await database.transaction((sql) => append(sql, 'retried', 1));
    await eventually(() => expect(running[1].trouble).toMatch(/not now/));
    failuresLeft = 0;
    await eventually(() => expect([sequencesOf('retried'), running[1].trouble]).toEqual([[1], undefined]));
  });

  test('a writer that has been replaced cannot append', async () => {
    await raiseEpoch(database, { service: 'matching', shard: 'main' });
    await expect(append(database, 'stale', 1)).rejects.toThrow('Another writer has taken over.');
  });

  test('a look-up whose id is missing or null does not take the first row', async () => {
    await database.transaction(async (sql) => products.insert(sql, [{ id: 'first' }]));
    const found = await Promise.all(
      [{ id: 'first' }, { id: undefined }, { id: null }, {}].map((identity) =>
        products.one(database, identity),
      ),
    );
    expect(found).toEqual([{ id: 'first' }, undefined, undefined, undefined]);
  });
});
