import { gzipSync } from 'node:zlib';
import { commandLines } from '../../../apps/cli/src/replay/command-file.js';
import { readVenueFile } from '../../../apps/cli/src/venue-file.js';
import { Script } from '../../../apps/cli/src/replay/script.js';
import { VENUE, VENUE_PATH } from '../../support/replay.js';
import { fileWith } from './screening.js';

const TICK = '{"type":"tick","at":"2026-03-02T10:00:00Z","note":"Müller, Jürgen"}';

const SAVED_AS = {
  'a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  gzip: (text) => gzipSync(text),
};

async function linesIn(content) {
  const lines = [];
  for await (const line of commandLines(fileWith('commands.jsonl', content))) lines.push(line);
  return lines;
}

beforeAll(() => jest.spyOn(console, 'error').mockImplementation(() => undefined));
afterAll(() => jest.restoreAllMocks());

test.each(Object.entries(SAVED_AS))('command and venue files with %s', async (_, save) => {
  expect(await linesIn(save(`${TICK}\n${TICK}\n`))).toEqual([TICK, TICK]);
  const venue = await readVenueFile(
    fileWith('venue.json', save(JSON.stringify({ ...VENUE, ccp: 'Börse' }, null, 2))),
  );
  expect(venue.ccp).toBe('Börse');
});

describe('a command file that is one JSON array', () => {
  const commands = [JSON.parse(TICK), { type: 'tick', note: 'a "],{" \\', list: [1, { two: 2 }] }];
  const many = Array(20_000).fill(commands).flat();

  test.each([
    ['indented', commands, 2],
    ['on a line longer than the limit', many, 0],
    ['empty', [], 0],
  ])('%s', async (_, all, indent) => {
    const lines = await linesIn(JSON.stringify(all, null, indent));
    expect(lines.filter((line) => line.trim()).map((line) => JSON.parse(line))).toEqual(all);
  });

  test('is not taken for whole if it is cut off', async () => {
    expect(await linesIn(`[${TICK}`)).toMatchObject([TICK, { message: expect.stringContaining('cut off') }]);
  });
});

test('a command line that cannot be read is refused alone', async () => {
  const bad = [Buffer.from(`${TICK}\n${'x'.repeat(3e6)}\n`), Buffer.of(0xff), Buffer.from(`\n${TICK}`)];
  const script = new Script(await readVenueFile(VENUE_PATH));
  const steps = (await linesIn(Buffer.concat(bad))).flatMap((line) => script.stepsOf(line));
  expect(steps.slice(1)).toMatchObject([
    { line: 1, kind: 'tick' },
    { line: 2, refusal: { code: 'line-too-long' } },
    { line: 3, refusal: { code: 'malformed-line' } },
    { line: 4, kind: 'tick' },
  ]);
});

test('a venue file that is not JSON is refused with the line', async () => {
  await expect(readVenueFile(fileWith('venue.json', '{\r\n"a": 1\r\n"b": 2}'))).rejects.toThrow('in line 3');
});

test('a venue file can name tables that lie beside it', async () => {
  fileWith('members.csv', 'id,clearing\nAAA,direct');
  fileWith('products.csv', 'id,kind,currency,multiplier,tick,fee,margin\nFDAX,future,EUR,25,0.5,0.5,100');
  fileWith('instruments.csv', 'id,product,expiry\nFDAX-A,FDAX,2026-03-20');
  fileWith('margins.csv', 'product,margin\nFDAX,410');
  const tables = Object.fromEntries(
    ['members', 'products', 'instruments', 'margins'].map((name) => [name, `${name}.csv`]),
  );
  expect(
    await readVenueFile(fileWith('venue.json', JSON.stringify({ timeZone: 'UTC', ...tables }))),
  ).toMatchObject({
    members: [{ id: 'AAA' }],
    products: [{ id: 'FDAX', mistradeRange: { marginParameter: '410' } }],
    instruments: [{ id: 'FDAX-A', expiry: '2026-03-20' }],
  });
});

describe('tables with a date column', () => {
  const PRODUCTS = 'id,kind,currency,multiplier,tick,fee,margin,minimumLoss,from';
  function venueWith(...products) {
    fileWith('members.csv', 'id,clearing,clearedBy,from\nAAA,general,,\nBBB,,AAA,2026-05-01\nBBB,direct,,');
    fileWith('products.csv', [PRODUCTS, ...products].join('\n'));
    fileWith('margins.csv', 'product,margin,date\nF,410,2026-06-01 12:00');
    const tables = {
      members: 'members.csv',
      products: 'products.csv',
      margins: 'margins.csv',
      instruments: [],
    };
    return readVenueFile(fileWith('venue.json', JSON.stringify({ timeZone: 'Europe/Berlin', ...tables })));
  }

  test('give one definition for each id', async () => {
    const { members, products } = await venueWith(
      'F,future,EUR,25,0.5,0.7,100,,2026-04-01',
      'F,future,EUR,25,0.5,0.5,100,9,2026-03-01',
    );
    expect(members[1]).toEqual({
      id: 'BBB',
      clearing: 'direct',
      changes: [{ from: '2026-05-01', clearedBy: 'AAA' }],
    });
    expect(products).toMatchObject([{ id: 'F', feePerContract: '0.5' }]);
    expect(
      products[0].changes.map(({ from, feePerContract, overrides }) => [from, feePerContract, overrides]),
    ).toEqual([
      ['2026-03-01', '0.5', { minimumLoss: '9' }],
      ['2026-04-01', '0.7', {}],
      ['2026-06-01T10:00:00.000000000Z', undefined, undefined],
    ]);
  });

  test('cannot date what a contract is', async () => {
    await expect(
      venueWith('F,future,EUR,25,0.5,1,100,,', 'F,future,EUR,5,0.5,1,100,,2026-04-01'),
    ).rejects.toThrow('the multiplier of "F" differs from 2026-04-01 on');
  });
});
