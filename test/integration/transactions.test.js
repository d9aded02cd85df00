import { once } from 'node:events';
import fc from 'fast-check';
import pg from 'pg';
import { pino } from 'pino';
import { Database, errorCodeOf, rowsAsSelect } from '#lib/database';
import { Deployment } from '../support/instance.js';

let url, database;
const stored = async () => (await database.query('SELECT id FROM items ORDER BY id')).map(({ id }) => id);

beforeAll(async () => {
  ({ url } = await Deployment.create());
  database = new Database({ url, leaseSeconds: 6 }, [], pino({ level: 'silent' }));
  await database.open();
  await database.query('CREATE TABLE items (id integer PRIMARY KEY)');
});
beforeEach(() => database.query('DELETE FROM items'));
afterAll(() => database.close());

test('a query sees the writes that were sent before it', async () => {
  const seen = await database.transaction((sql) => {
    for (const id of [1, 2]) sql.write('INSERT INTO items VALUES ($1)', [id]);
    return sql.query('SELECT count(*)::integer FROM items');
  });
  expect([seen, await stored()]).toEqual([[{ count: 2 }], [1, 2]]);
});

test.each([
  ['nothing', async () => undefined],
  ['a query', (sql) => sql.query('SELECT 1')],
])('a failed write, followed by %s, fails the transaction with its own cause', async (_name, then) => {
  const outcome = database.transaction((sql) => {
    for (const id of [1, 1, 2]) sql.write('INSERT INTO items VALUES ($1)', [id]);
    return then(sql);
  });
  expect(errorCodeOf(await outcome.catch((error) => error))).toBe('23505');
  expect(await stored()).toEqual([]);
});

test('writes already sent are rolled back when the work throws', async () => {
  const outcome = database.transaction(async (sql) => {
    sql.write('INSERT INTO items VALUES (1)');
    throw new Error('changed my mind');
  });
  await expect(outcome).rejects.toThrow('changed my mind');
  await database.query('INSERT INTO items VALUES (1)');
  expect(await stored()).toEqual([1]);
});

test('a process that freezes halfway through a statement loses its locks', async () => {
  const frozen = new pg.Client({ connectionString: url, application_name: 'fairtape' });
  await frozen.connect();
  await frozen.query('BEGIN; INSERT INTO items VALUES (1)');
  frozen.connection.removeAllListeners('parseComplete').parse({ text: 'SELECT 1' });
  const ended = once(frozen, 'error');
  frozen.on('error', () => undefined);

  await database.query('INSERT INTO items VALUES (1)');
  expect(String(await ended)).toMatch(/terminating connection/);
});

test('rows sent in bulk arrive as they were, whatever their text holds', async () => {
  const text = fc.string({
    unit: fc.constantFrom(...'a "\\{},\'\t\n\u0001\u0002\u001fä😀', 'NULL'),
    maxLength: 3,
  });
  const orNull = (arbitrary) => fc.option(arbitrary, { freq: 3 });
  const columns = {
    name: 'text',
    other: 'text',
    tags: 'text[]',
    body: 'json',
    flag: 'boolean',
    amount: 'numeric',
  };
  const row = fc.record({
    name: orNull(text),
    other: orNull(text),
    tags: orNull(fc.array(text, { maxLength: 3 })),
    body: orNull(fc.oneof(text, fc.array(text))),
    flag: orNull(fc.boolean()),
    amount: orNull(fc.integer().map(String)),
  });
  const rows = fc.oneof(
    fc.array(row, { minLength: 1, maxLength: 4 }),
    row.map((one) => [one, one, one]),
  );
  await fc.assert(
    fc.asyncProperty(rows, async (sent) =>
      expect(await database.query(...rowsAsSelect(columns, sent))).toEqual(sent),
    ),
    { seed: 1, numRuns: 500 },
  );
});
