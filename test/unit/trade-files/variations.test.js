import { gzipSync } from 'node:zlib';
import { readTrades } from '#lib/trade-files';
import { HEADER, headerRow, lines, number, read, row, text, tradesOf, workbook } from './files.js';

const FIRST = 'T9,2026-03-02T10:00:00+01:00,FDAX €,12500.5,1200,Müller,Beta';
const SECOND = 'T10,2026-03-02T10:00:00+01:00,FDAX €,12501,3,Beta,Müller';
const THIRD = 'T11,2026-03-02T15:30:05.25+01:00,FDAX €,12499,7,Beta,Beta';
const CLEAN = lines(HEADER, FIRST, SECOND, THIRD);

const trade = (tradeId, time, price, quantity, buyer, seller) => ({
  tradeId,
  at: `2026-03-02T${time}Z`,
  instrument: 'FDAX €',
  price,
  quantity,
  buy: { member: buyer },
  sell: { member: seller },
});
const TRADES = [
  trade('T9', '09:00:00.000000000', '12500.5', 1200, 'Müller', 'Beta'),
  trade('T10', '09:00:00.000000000', '12501', 3, 'Beta', 'Müller'),
  trade('T11', '14:30:05.250000000', '12499', 7, 'Beta', 'Beta'),
];

const utf16 = (content) => Buffer.from(content, 'utf16le');
const windows1252 = (content) => Buffer.from(content.replaceAll('€', '\x80'), 'latin1');
const sheetRow = (id, serial, price, quantity, ...members) =>
  row(text(id), number(serial, 2), text('FDAX €'), number(price), number(quantity), ...members.map(text));

const VARIATIONS = {
  clean: CLEAN,
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'UTF-16 with no mark': utf16(CLEAN),
  'big-endian UTF-16': utf16(`\ufeff${CLEAN}`).swap16(),
  'Windows-1252': windows1252(CLEAN),
  'decomposed umlauts': CLEAN.normalize('NFD'),
  gzip: gzipSync(CLEAN),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'no last line end': CLEAN.trim(),
  tabs: CLEAN.replaceAll(',', '\t'),
  'spaces around cells': CLEAN.replaceAll(',', ' , '),
  'every cell quoted': CLEAN.replace(/[^,\n]+/g, '"$&"'),
  "Excel's delimiter hint": `sep=|\n${CLEAN.replaceAll(',', '|')}`,
  'titles, blanks and totals': lines(
    'Trades, March',
    '',
    ',,,,,,',
    HEADER,
    FIRST,
    '',
    SECOND,
    HEADER,
    THIRD,
    'Total,,,,1210,,',
  ),
  'a row of units': lines(HEADER, ',,,EUR,lots,,', FIRST, SECOND, THIRD),
  'wide digits': CLEAN.replace('12500.5', '１２５００.５').replace('15:30', '１５：３０'),
  'padding and colours around names': CLEAN.replace('Beta', 'Beta\0\0').replace(
    'Müller',
    '\x1b[32mMüller\x1b[0m',
  ),
  'a currency in several spellings': lines(`${HEADER},ccy`, `${FIRST},EUR`, `${SECOND},eur.`, `${THIRD},€`),
  'rows out of order': lines(HEADER, SECOND, THIRD, FIRST),
  'headers in capitals': lines(
    'TRADE ID,TIMESTAMP,SYMBOL,PRICE (EUR),QTY,BUY_MEMBER,SELL_MEMBER',
    FIRST,
    SECOND,
    THIRD,
  ),
  'a German spreadsheet': windows1252(
    lines(
      'Geschäftsnummer;Datum;Uhrzeit;Kontrakt;Preis in EUR;Stück;Käufer;Verkäufer',
      'T9;02.03.2026;10:00;FDAX €;12.500,50 €;1.200;Müller;Beta',
      'T10;02.03.2026;10:00:00;FDAX €;12.501;3;Beta;Müller',
      'T11;2.3.26;15:30:05,25;FDAX €;12.499,00;7;Beta;Beta',
    ),
  ),
  'JSON Lines': lines(...TRADES.map((one) => JSON.stringify({ ...one, price: Number(one.price) }))),
  'a JSON array': JSON.stringify(TRADES, null, 2),
  xlsx: workbook({
    Notes: row(text('Nothing here')),
    Trades:
      headerRow(HEADER) +
      sheetRow('T9', '46083.416666666664', '12500.500000000002', 1200, 'Müller', 'Beta') +
      sheetRow('T10', '46083.4166666667', '1.2501E4', 3, 'Beta', 'Müller') +
      sheetRow('T11', '46083.645894097222', 12499, 7, 'Beta', 'Beta'),
  }),
};

describe.each(Object.entries(VARIATIONS))('%s', (_, content) => {
  const options = { timeZone: 'Europe/Berlin' };

  test('gives the trades of the clean file', async () => {
    expect(await tradesOf(content, options)).toEqual(TRADES);
    expect((await read(content, options)).faults).toEqual([]);
  });

  test('gives the same when it arrives a byte at a time', async () => {
    const bytes = [...Buffer.from(content)].map((byte) => Buffer.of(byte));
    expect(await readTrades(bytes, options)).toEqual(await read(content, options));
  });
});

test('says what it passed over and what it assumed', async () => {
  expect((await read(VARIATIONS['titles, blanks and totals'])).passedOver).toEqual([
    { what: 'rows above the header', count: 1 },
    { what: 'repeated headers', count: 1 },
    { what: 'rows of totals', count: 1 },
  ]);
  expect((await read(VARIATIONS['Windows-1252'])).notes).toEqual([expect.stringContaining('Windows-1252')]);
});

test('finds Windows-1252 that first shows far into the file', async () => {
  const ascii = Array.from({ length: 2000 }, (_, index) => `A${index},2026-03-01T10:00:00Z,X,1,1,A,B`);
  expect((await tradesOf(windows1252(lines(HEADER, ...ascii, FIRST)))).at(-1)).toEqual(TRADES[0]);
});

test('reads another code page when told', async () => {
  const content = Buffer.from(lines(HEADER, 'T1,2026-03-01T10:00:00Z,X,1,1,\xa3\xf3d\x9f,B'), 'latin1');
  expect((await tradesOf(content, { encoding: 'windows-1250' }))[0].buy.member).toBe('Łódź');
});
