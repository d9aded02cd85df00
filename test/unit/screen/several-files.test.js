import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ofType } from '../../support/replay.js';
import { eventsOf, fileWith, folderWith, SAMPLE, screened } from './screening.js';

const HEADER = 'id,time,instrument,price,quantity,buyer,seller';
const dayOf = (number, ...rows) => [
  HEADER,
  ...['X,100,10,CCC,DDD', 'X,100,10,DDD,EEE', ...rows].map(
    (row, index) => `${index + 1},2026-03-0${number}T1${index}:00:00Z,${row}`,
  ),
];

test('a folder is looked at as a whole, whatever its order and though its ids start again each day', async () => {
  const folder = folderWith('passes', {
    'd.csv': dayOf(2, 'X,99,50,AAA,BBB'),
    'c.csv': dayOf(3, 'X,101,50,BBB,AAA'),
    'b.csv': dayOf(4, 'X,99,50,AAA,BBB'),
    'a.csv': [...dayOf(5, 'X,101,50,BBB,AAA'), '9,soon,X,100,1,AAA,BBB'],
    'again.csv': dayOf(2, 'X,99,50,AAA,BBB'),
    '.hidden': ['nothing'],
  });
  const { stdout } = await screened(folder);
  expect(stdout).toMatch(/^passes: 12 trades/);
  expect(stdout).toMatch(/Across 4 days +12 +1 alert/);
  expect(stdout).toMatch(/money-pass, from 2026-03-02 12:00:00, row 4 of again.csv, row 4 of c.csv/);
  expect(stdout).toContain('a.csv, row 5, column "time"');
  expect(stdout).toContain('trades that an earlier file has too (3)');
});

test("a row may cancel another file's trade", async () => {
  const withStatus = (lines, ...more) => [
    `${HEADER},status`,
    ...lines.slice(1).map((line) => `${line},new`),
    ...more,
  ];
  const folder = folderWith('cancels', {
    'monday.csv': withStatus(dayOf(2, 'X,100,7,AAA,AAA')),
    'tuesday.csv': withStatus(dayOf(3), '3,2026-03-03T09:00:00Z,X,100,7,AAA,AAA,cancel'),
  });
  const events = await eventsOf(folder);
  expect([
    ofType(events, 'TradeExecuted').length,
    ofType(events, 'CrossingChecked'),
    ofType(events, 'CommandRejected'),
  ]).toEqual([4, [], []]);
});

test('positions are held against a table of announcements', async () => {
  const folder = folderWith('news', {
    'monday.csv': dayOf(2, 'X,100,90,AAA,CCC'),
    'tuesday.csv': dayOf(3, 'X,120,5,DDD,EEE'),
    'news.csv': ['Symbol;Published;Title', 'X;2026-03-03 11:30;A bid', 'Y;2026-03-03 11:30;Results'],
  });
  const events = await eventsOf(folder, { announcements: join(folder, 'news.csv'), timeZone: 'UTC' });
  expect(ofType(events, 'AlertRaised')).toMatchObject([
    { rule: 'insider-dealing', members: ['AAA'], summary: expect.stringContaining('"A bid"') },
  ]);
  expect(events.at(-1).notes).toContainEqual(expect.stringContaining('not checked for "Y"'));
  const bad = fileWith('bad.csv', 'product,time,headline\nX,2026-03-03T11:30:00Z,');
  await expect(screened(SAMPLE, { announcements: bad })).rejects.toThrow(/bad.csv: row 2.*headline/);
});

test('an order log that is dealt into two files gives what it gives whole', async () => {
  const whole = join(SAMPLE, '../orders.csv');
  const [header, ...rows] = readFileSync(whole, 'utf8').trim().split('\n');
  const times = [...new Set(rows.map((row) => row.split(',')[0]))];
  const half = (parity) => [header, ...rows.filter((row) => times.indexOf(row.split(',')[0]) % 2 === parity)];
  const found = async (path) =>
    (await eventsOf(path, { as: 'order-log' })).flatMap(({ type, at, tradeId, summary }) =>
      /TradeExecuted|CrossingChecked|Alert/.test(type) ? [[type, at, tradeId, summary]] : [],
    );
  const expected = await found(whole);
  expect(expected.length).toBeGreaterThan(4);
  expect(await found(folderWith('halves', { 'a.csv': half(1), 'b.csv': half(0) }))).toEqual(expected);
  await expect(screened([SAMPLE, whole])).rejects.toThrow(
    /orders.csv is an order log and .*trades.csv a trade file/,
  );
});

test('suspected mistrades rank by loss', async () => {
  const file = fileWith(
    'losses.csv',
    dayOf(2, 'X,150,1,AAA,BBB', 'Y,100,1,CCC,DDD', 'Y,105,900,AAA,BBB').join('\n'),
  );
  const { stdout } = await screened(file, { range: '2%' });
  expect(stdout).toMatch(/ Y +105 .* 4,500 [^]* X +150 .* 50 /);
});

test('one day is summarised only for the events, and its report is the same without', async () => {
  const page = fileWith('report.html', '');
  const flags = { timeZone: 'Europe/Berlin', range: '2%', html: page };
  expect(ofType(await eventsOf(SAMPLE, flags), 'DaySummarised')).not.toHaveLength(0);
  const withSummaries = readFileSync(page, 'utf8');
  expect((await screened(SAMPLE, { ...flags, html: true })).stdout).toBe(withSummaries);
});
