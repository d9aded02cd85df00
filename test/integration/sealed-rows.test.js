import { join } from 'node:path';
import fc from 'fast-check';
import { pino } from 'pino';
import { ArrayContains, In, IsNull, MoreThan, Not } from 'typeorm';
import { Database, during, migrate, ReadModel } from '#lib/database';
import { Catalogue, openStore, sealedFilesAreIn } from '#lib/sealed';
import { MIGRATIONS } from '#migrations';
import { Deployment, scratchFolder } from '../support/instance.js';

const COLUMNS = {
  id: 'text',
  at: 'text',
  buyer: 'text',
  price: 'numeric',
  tags: 'text[]',
  seenAt: 'text',
  more: 'json',
};
const [plain, earlier, later] = [
  new ReadModel('public.plain', { ...COLUMNS, added: 'bigint' }, ['id']),
  new ReadModel('public.deals', COLUMNS, ['id']).sealed({ by: 'at', sought: ['id', 'tags'] }),
  new ReadModel('public.deals', { ...COLUMNS, added: 'bigint' }, ['id']).sealed({
    by: 'at',
    sought: ['id', 'tags'],
  }),
];
const instantOf = (day, nanos = '000000000') => `2026-03-0${day}T10:00:00.${nanos}Z`;

const maybe = (...values) => fc.constantFrom(undefined, ...values);
const time = fc
  .tuple(fc.integer({ min: 1, max: 4 }), maybe('000000001', '999999999'))
  .map((parts) => instantOf(...parts));
const draft = fc.record({
  at: time,
  buyer: fc.constantFrom('A', "O'Neil", '\u{1F600}', '\uFFFD'),
  price: maybe('0', '1.50', '-0.001', '100', '0.1234567890123456789012', '9'.repeat(30)),
  tags: maybe([], ['x'], ['x', 'y "z"']),
  seenAt: maybe('2999-12-31T00:00:00.000000001Z', '1970-01-01T00:00:00.000000000Z'),
  more: maybe({ text: 'line\n"quote" \\ ü', number: 1e21 }, [null]),
});

let database, store;

/** Rows of the first three days, five to a file. Of each day, the first file is of a release with one column less. */
async function seal(model, day, number) {
  const slice = { from: `2026-03-0${day}`, to: `2026-03-0${day + 1}`, first: 0, last: 1000 };
  const destination = {
    store,
    path: `public/deals/${number}.parquet`,
    scratch: join(scratchFolder(), 'part'),
  };
  return database.snapshot(async (sql) => {
    const file = await model.sealing.seal(sql, slice, 5, destination);
    const manifest = {
      number,
      kind: 'seal',
      day: slice.from,
      timeZone: 'UTC',
      endsAt: slice.to,
      tablesAt: {},
      madeAt: '',
    };
    if (file) await new Catalogue(sql).enter(manifest, { text: '' }, [file]);
    return file;
  });
}

beforeAll(async () => {
  const { url } = await Deployment.create();
  await migrate(url, MIGRATIONS);
  database = new Database({ url, leaseSeconds: 60 }, [plain.entity, later.entity], pino({ level: 'silent' }));
  await database.open();
  store = await openStore(join(scratchFolder(), "it's [1]*"));
  sealedFilesAreIn(store.location);
  const rows = fc.sample(draft, { seed: 1, numRuns: 60 }).map((row, id) => ({ id: `d${id}`, ...row }));
  const add = (some) =>
    database.transaction(async (sql) => [plain, later].forEach((model) => model.insert(sql, some)));
  for (const table of ['plain', 'deals']) {
    await database.query(`CREATE TABLE ${table} (ordinal bigint GENERATED ALWAYS AS IDENTITY, id text, at text COLLATE "C",
      buyer text, price numeric, tags text[], seen_at text, more json, added bigint)`);
  }
  let number = 0;
  await add(rows.slice(0, 20));
  for (const day of [1, 2, 3]) await seal(earlier, day, ++number);
  await add(rows.slice(20).map((row, added) => ({ ...row, added })));
  for (const day of [3, 1, 2]) while (await seal(later, day, ++number));
});
afterAll(() => {
  sealedFilesAreIn(scratchFolder());
  return database.close();
});

async function pagesOf(model, filter, paging) {
  const { read } = model.list(database, paging, filter, (row) => row);
  const pages = [await read(paging)];
  while (pages.at(-1).next) pages.push(await read({ ...paging, cursor: pages.at(-1).next }));
  return pages;
}

test('any list has the same pages and cursors whether its rows are in Postgres, in files, or in both', async () => {
  const [{ hot, files }] = await database.query(
    'SELECT (SELECT count(*) FROM deals)::int AS hot, (SELECT count(*) FROM sealed.files)::int AS files',
  );
  expect([hot > 5 && hot < 30, files > 8]).toEqual([true, true]);
  const conditions = fc.constantFrom(
    ...[
      {},
      {},
      { buyer: "O'Neil" },
      { buyer: In(['\u{1F600}', '\uFFFD']) },
      { buyer: Not('A') },
      { buyer: In([]) },
    ],
    ...[
      { id: 'd7' },
      { id: In(['d1', 'd44', 'none']) },
      { tags: ArrayContains(['y "z"']) },
      { price: '1.5' },
    ],
    ...[
      { added: IsNull() },
      { added: MoreThan(20) },
      { seenAt: MoreThan(instantOf(1)) },
      { price: Not(IsNull()) },
    ],
  );
  const bound = fc.option(time, { nil: undefined, freq: 2 });
  const property = fc.asyncProperty(
    fc.array(conditions, { minLength: 1, maxLength: 2 }),
    fc.record({ from: bound, to: bound }),
    fc.record({ limit: fc.constantFrom(7, 11, 100), order: fc.constantFrom('asc', 'desc') }),
    async (alternatives, period, paging) => {
      const filter = alternatives.map((one) => ({ ...one, at: during(period) }));
      expect(await pagesOf(later, filter, paging)).toEqual(await pagesOf(plain, filter, paging));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
});
