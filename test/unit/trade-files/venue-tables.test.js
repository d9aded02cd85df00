import { readVenueTable, withMargins } from '#lib/trade-files';
import { headerRow, lines, number, row, text, workbook } from './files.js';

const rowsOf = async (name, content) => (await readVenueTable(name, [Buffer.from(content)], {})).rows;

test('members', async () => {
  expect(await rowsOf('members', lines('Member,Clearing,Cleared by', 'AAA,GCM,', 'BBB,NCM,AAA'))).toEqual([
    { id: 'AAA', clearing: 'general' },
    { id: 'BBB', clearedBy: 'AAA' },
  ]);
});

test('products, with each kind of range', async () => {
  const content = lines(
    'Produkt;Art;Währung;Multiplikator;Tick;Entgelt;Margin;Range;Tabelle;Klasse',
    'FDAX;Future;EUR;25;0,5;0,50;1.200;;;',
    'ODAX;Option;EUR;5;0,1;0,75;;;Index;1',
    'FXYZ;Future;EUR;1;0,01;0;;2,5 %;;',
    'FABC;Future;EUR;1;0,01;0;;0,4;;',
  );
  const products = await rowsOf('products', content);
  expect(products[0]).toMatchObject({
    id: 'FDAX',
    kind: 'future',
    tick: '0.5',
    feePerContract: '0.5',
    allocation: 'time',
  });
  expect(products.map(({ mistradeRange }) => mistradeRange)).toEqual([
    { marginParameter: '1200' },
    { table: 'index', class: 1 },
    { percent: '2.5' },
    { fixed: '0.4' },
  ]);
});

test('a currency is understood however it is typed, and pence stay pence', async () => {
  const rows = ['eur', 'EUR.', '€', 'GBp'].map((currency, index) => `F${index},future,${currency},1,1,0,5`);
  const products = await rowsOf('products', lines('id,kind,currency,multiplier,tick,fee,margin', ...rows));
  expect(products.map(({ currency }) => currency)).toEqual(['EUR', 'EUR', 'EUR', 'GBX']);
});

test('a last row called Total is passed over only if it adds up', async () => {
  const ending = (last) =>
    readVenueTable('margins', [Buffer.from(lines('product,margin', 'A,10.5', 'B,2', last))], {});
  expect(await ending('Total,12.50')).toMatchObject({
    rows: [{ product: 'A' }, { product: 'B' }],
    notes: ['Row 4 holds totals, and was passed over.'],
  });
  expect((await ending('Total,7')).rows[2]).toEqual({ product: 'Total', marginParameter: '7' });
});

test('two margin parameters whose dates were not read are refused', async () => {
  const margins = await rowsOf(
    'margins',
    lines('product,margin,stand', 'A,10,2026-03-02', 'A,12,2026-02-02'),
  );
  expect(() => withMargins([{ id: 'A' }], margins, jest.fn())).toThrow(
    '"A" has two margin parameters with no date',
  );
});

test('a cell that a workbook shows as 2% is two per cent', async () => {
  const cells = [text('F'), text('future'), text('EUR'), number(1), number(1), number(0), number('0.02', 3)];
  const content = workbook({ A: headerRow('id,kind,currency,multiplier,tick,fee,range') + row(...cells) });
  expect((await rowsOf('products', content))[0].mistradeRange).toEqual({ percent: '2' });
});

test('instruments and margin parameters', async () => {
  expect(
    await rowsOf(
      'instruments',
      lines('ISIN;Produkt;Verfall;Call/Put;Basispreis', 'DE1;ODAX;20.03.2026;C;12.500,00'),
    ),
  ).toEqual([{ id: 'DE1', product: 'ODAX', expiry: '2026-03-20', right: 'call', strike: '12500' }]);
  expect(await rowsOf('margins', lines('Product,Margin parameter', 'FDAX,410'))).toEqual([
    { product: 'FDAX', marginParameter: '410' },
  ]);
});

test('a bad row refuses the table', async () => {
  await expect(rowsOf('margins', lines('product,margin', 'A,1', 'B,-1'))).rejects.toThrow(
    'row 3: marginParameter',
  );
  await expect(rowsOf('margins', lines('product,margin', 'A,much'))).rejects.toThrow(
    'row 2, column "margin"',
  );
  await expect(rowsOf('instruments', lines('id,product', 'A,B'))).rejects.toThrow(
    'no column is headed expiry',
  );
});

test('a date column holds days and times, in the zone given', async () => {
  const content = lines(
    'Produkt;Margin;Gültig ab',
    'A;1;15.03.2026',
    'A;2;16.03.2026 00:00:00',
    'A;3;16.03.2026 14:30',
    'A;4;',
  );
  const { rows } = await readVenueTable('margins', [Buffer.from(content)], { timeZone: 'Europe/Berlin' });
  expect(rows.map(({ from }) => from)).toEqual([
    '2026-03-15',
    '2026-03-16',
    '2026-03-16T13:30:00.000000000Z',
    undefined,
  ]);
});

describe('a rulebook figure in the products table', () => {
  const overridesOf = async (header, cell) =>
    (
      await rowsOf(
        'products',
        lines(`id;kind;currency;multiplier;tick;fee;margin;${header}`, `F;future;EUR;1;0,5;0;9;${cell}`),
      )
    )[0].overrides;

  test.each([
    ['Minimum loss', '10.000,50', { minimumLoss: '10000.5' }],
    ['applicationSeconds', '600', { applicationSeconds: 600 }],
    ['price_correction', 'nein', { priceCorrection: false }],
    ['futuresCrossWindowSeconds', '1 to 31', { futuresCrossWindowSeconds: { earliest: 1, latest: 31 } }],
    ['defaultSelfMatchMode', 'cancel-both', { defaultSelfMatchMode: 'cancel-both' }],
    ['futureHandlingFee', '"{""EUR"":""9""}"', { futureHandlingFee: { EUR: '9' } }],
    ['overrides;pollSize', '"{""minimumLoss"":""1""}";5', { minimumLoss: '1', pollSize: 5 }],
    ['minimumLoss', '', undefined],
  ])('%s: %s', async (header, cell, overrides) => {
    expect(await overridesOf(header, cell)).toEqual(overrides);
  });

  test.each([
    ['applicationSeconds', '1,5', 'row 2: overrides.applicationSeconds'],
    ['futuresCrossWindowSeconds', '31', '"5 to 65"'],
    ['overrides', 'none of it', 'must be JSON'],
  ])('%s: %s is refused', async (header, cell, message) => {
    await expect(overridesOf(header, cell)).rejects.toThrow(message);
  });
});
