import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { ofType, replay, VENUE_PATH } from '../../support/replay.js';
import { eventsOf, fileWith, SAMPLE, screened, tradeFile } from './screening.js';

const outside = (events) =>
  ofType(events, 'TradeAssessed').flatMap((event) => (event.outside ? [event.tradeId] : []));
const checkNamed = (events, name) => events.at(-1).checks.find((check) => check.name === name);

test('the sample has a cross, a wash trade and a mistrade', async () => {
  const events = await eventsOf(SAMPLE, { range: '2%' });
  expect(ofType(events, 'TradeExecuted')).toHaveLength(16);
  expect(ofType(events, 'CrossingChecked')).toMatchObject([
    { tradeId: '1007', verdict: 'breach', incomplete: true },
  ]);
  expect(ofType(events, 'AlertRaised')).toMatchObject([
    { rule: 'cross-trade', tradeIds: ['1007'] },
    { rule: 'wash-trade', tradeIds: ['1009'] },
  ]);
  expect(outside(events)).toEqual(['1012']);
  expect(ofType(events, 'FeeBooked')).toEqual([]);
});

test('with a venue, verdicts and assessments are those of a replay', async () => {
  const rows = ['0,FDAX-A,12500,1,AAA,BBB', '5,FDAX-A,14000,2,AAA,AAA', '9,FDAX-A,12501,3,BBB,AAA'];
  const commands = rows.map((row, index) => {
    const [seconds, instrument, price, quantity, buyer, seller] = row.split(',');
    const parties = { buy: { member: buyer }, sell: { member: seller } };
    const at = `2026-03-02T09:00:0${seconds}Z`;
    return {
      at,
      type: 'reportTrade',
      tradeId: `T${index + 1}`,
      instrument,
      price,
      quantity: Number(quantity),
      ...parties,
    };
  });
  const judged = (events) => [...ofType(events, 'CrossingChecked'), ...ofType(events, 'TradeAssessed')];
  const events = await eventsOf(tradeFile(rows), { venue: VENUE_PATH });
  expect(outside(events)).toEqual(['T2']);
  expect(judged(events)).toEqual(judged(replay(commands)));
});

describe('the range', () => {
  const path = () => tradeFile(['0,X,100,1,A,B', '1,X,102,1,A,B', '2,X,105,1,A,B']);

  test.each([
    [{ range: '2%' }, ['T3']],
    [{ range: '1,5 %' }, ['T2', 'T3']],
    [{ range: '3' }, []],
  ])('%j', async (flags, tradeIds) => {
    expect(outside(await eventsOf(path(), flags))).toEqual(tradeIds);
  });

  test('is a fifth of the margin parameter', async () => {
    const margins = fileWith('margins.csv', 'Produkt;Margin\nX;12,5\nY;1');
    const events = await eventsOf(path(), { margins });
    expect(ofType(events, 'TradeAssessed').at(-1)).toMatchObject({ range: '2.5', outside: true });
  });

  test('is never made up', async () => {
    const events = await eventsOf(path());
    expect(ofType(events, 'TradeAssessed').map((event) => event.outside)).toEqual([null, null, null]);
    expect(checkNamed(events, 'Mistrades')).toMatchObject({
      checked: 0,
      needs: expect.stringContaining('--range'),
    });
  });

  test('a bad one is named by its flag', async () => {
    await expect(screened(path(), { range: 'wide' })).rejects.toThrow('--range: must be a percentage');
  });
});

test('trades without parties get no verdict and no alert, and the report says what is missing', async () => {
  const events = await eventsOf(tradeFile(['0,X,100,5,,', '1,X,100,5,A,', '2,X,100,5,,A', '3,X,100,5,A,A']));
  expect(ofType(events, 'CrossingChecked')).toMatchObject([{ tradeId: 'T4' }]);
  expect(ofType(events, 'AlertRaised')).toMatchObject([{ tradeIds: ['T4'] }]);
  expect(checkNamed(events, 'Crosses')).toMatchObject({
    checked: 1,
    needs: expect.stringContaining('buyer='),
  });
});

test('entry times allow the check for arranged trades', async () => {
  const check = async (path) => checkNamed(await eventsOf(path), 'Arranged trades');
  expect(await check(tradeFile(['0,X,1,1,A,B']))).toMatchObject({ checked: 0 });
  expect(
    await check(tradeFile(['0,X,1,1,A,B,1772441999,1772442000'], ',buyEnteredAt,sellEnteredAt')),
  ).toEqual({
    name: 'Arranged trades',
    checked: 1,
    found: 'none',
  });
});

test('rows that cannot be read or that the rules refuse are told in every form of output', async () => {
  const path = tradeFile(['0,X,ten,1,A,B', '1,X,-1,1,A,B', '2,X,1,1,CCP,B']);
  expect(ofType(await eventsOf(path), 'CommandRejected')).toMatchObject([
    { line: 2, column: 'price', code: 'unreadable-row' },
    { line: 3, code: 'price-not-positive' },
  ]);
  for (const flags of [{}, { html: true }]) {
    expect((await screened(path, flags)).stdout).toContain('2 rows could not be screened');
  }
  const { stdout, stderr } = await screened(path, { csv: true });
  expect(parse(stdout, { columns: true }).map(({ row }) => row)).toEqual(['2', '3']);
  expect(stderr).toContain('2 rows could not be screened');
});

test("an export of Fairtape's own trades is screened as it stands after corrections", async () => {
  const path = fileWith(
    'export.csv',
    [
      'tradeId,at,instrument,price,quantity,buy.member,sell.member,kind,originalTradeId',
      'X:T4,2026-03-02T10:00:00Z,X,101,1,A,A,replacement,X:T2',
      'X:T3,2026-03-02T10:00:00Z,X,150,1,A,A,reversal,X:T2',
      'X:T2,2026-03-02T09:00:01Z,X,150,1,A,A,regular,',
      'X:T1,2026-03-02T09:00:00Z,X,100,1,A,B,regular,',
    ].join('\n'),
  );
  const records = parse((await screened(path, { csv: true, range: '2%' })).stdout, { columns: true });
  expect(records).toMatchObject([{ finding: 'cross-trade', tradeId: 'X:T2', price: '101' }]);
});

test('a file in which no row can be read is refused', async () => {
  await expect(screened(tradeFile(['0,X,ten,1,A,B']))).rejects.toThrow(
    'no trade could be read; row 2, column "price"',
  );
});

test('a file with only a header has no trades', async () => {
  expect((await screened(tradeFile([]))).stdout).toContain('trades.csv: 0 trades');
});

test('the readable report lists the worst first, and stays short', async () => {
  const jumps = Array.from({ length: 200 }, (_, index) => [
    `${index},I${index},100,1,M${index},M${index}`,
    `${index},I${index},${110 + index},1,A,B`,
  ]);
  const lines = (await screened(tradeFile(jumps.flat()), { range: '2%' })).stdout.split('\n');
  expect(lines.length).toBeLessThan(50);
  expect(lines[lines.indexOf('Suspected mistrades, worst first (5 of 200)') + 2]).toMatch(
    /I199 +309 +100 +2 +\+209\.0%/,
  );
});

describe("a file's text stays text", () => {
  const path = () => tradeFile(['0,<svg onload=x>,100,1,=1+1,=1+1', '1,<svg onload=x>,200,1,<b>,<b>']);

  test('in a spreadsheet', async () => {
    const records = parse((await screened(path(), { csv: true })).stdout, { columns: true });
    expect(records.find(({ tradeId }) => tradeId === 'T1')).toMatchObject({
      buyer: "'=1+1",
      description: expect.stringMatching(/^'=1\+1 bought/),
    });
  });

  test('in the page, which loads nothing', async () => {
    const { stdout } = await screened(path(), { html: true, range: '2%' });
    expect(stdout).toContain('&#60;svg onload=x&#62;');
    expect(stdout).not.toMatch(/<svg onload|<script|src=|href=|NaN|undefined/);
    expect(stdout.match(/<svg /g)).toHaveLength(3);
  });
});

test('the report never overwrites the trade file', async () => {
  const path = tradeFile(['0,X,1,1,A,B']);
  await expect(screened(path, { html: path })).rejects.toThrow('overwrite');
});

describe('a saved mapping', () => {
  const content = ['when,Koers,Other,qty,status', '10:00,20.5,9,1,Give-up', '10:01,20.6,9,1,Done'].join('\n');
  const flags = { column: ['time=when', 'price=Koers'], value: ['status:Give-up=other'], timeZone: 'UTC' };
  const pricesOf = async (more) =>
    (await eventsOf(fileWith('own.csv', content), { date: '2026-03-16', ...more }))
      .filter(({ type }) => type === 'TradeExecuted')
      .map(({ price }) => price);

  test('keeps what holds for the next file, and gives way to a flag', async () => {
    const mapping = fileWith('mapping.json', '');
    expect(await pricesOf({ ...flags, saveMapping: mapping })).toEqual(['20.6']);
    expect(JSON.parse(readFileSync(mapping, 'utf8'))).toEqual(flags);
    expect(await pricesOf({ mapping })).toEqual(['20.6']);
    expect(await pricesOf({ mapping, column: ['price=Other'] })).toEqual(['9']);
  });

  test('must be one, and never overwrites the trades', async () => {
    await expect(pricesOf({ mapping: fileWith('m.json', '{"colum": []}') })).rejects.toThrow('colum');
    await expect(pricesOf({ mapping: fileWith('m.json', 'price=x') })).rejects.toThrow('a mapping is JSON');
    await expect(pricesOf({ saveMapping: fileWith('own.csv', '') })).rejects.toThrow('would overwrite');
  });
});

test('every report lists the unread columns', async () => {
  const path = tradeFile(['0,X,10,1,A,B,north'], ',Desk');
  expect((await screened(path)).stdout).toContain('Columns not read: "Desk".');
  expect((await screened(path, { html: true })).stdout).toMatch(/Columns not read: .*Desk/);
  expect((await screened(path, { csv: true })).stderr).toContain('Columns not read: "Desk".');
  expect((await eventsOf(path)).at(-1).unreadColumns).toEqual(['Desk']);
});
