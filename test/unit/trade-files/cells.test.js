import { read } from './files.js';

const table = (header, ...rows) => [header, ...rows].map((cells) => cells.join(';')).join('\n');
const withTimes = (...times) =>
  table(['time', 'price', 'quantity'], ...times.map((time) => [`"${time}"`, 1, 1]));
const withNumbers = (...rows) =>
  table(['time', 'price', 'quantity'], ...rows.map((cells) => [1772442000, ...cells]));
const BERLIN = { timeZone: 'Europe/Berlin' };

describe('times', () => {
  test.each([
    '2026-03-13T14:05:00Z',
    '2026-03-13 15:05:00+01',
    '2026-03-13T19:50:00.000+0545',
    '2026-03-13 09:05 -05:00',
    '2026-03-13 14:05:00 UTC',
    '2026-03-13T15:05:00+01:00[Europe/Berlin]',
    '2026/03/13 15:05',
    '13.03.2026 15:05:00 MEZ',
    '13.3.26, 15:05 Uhr',
    'Fr, 13. März 2026 15:05',
    '13/03/2026 15:05',
    '3/13/2026 3:05:00 PM',
    '13-Mar-2026 15:05',
    'Mar 13, 2026, 3:05 PM',
    'Fri, 13 Mar 2026 14:05:00 GMT',
    '20260313-14:05:00.000',
    '20260313T140500Z',
    '20260313150500',
    '20260313;150500',
    '20260313;100500 EDT',
    '2026-03-13, 150500',
    '03/13/2026;15:05:00',
    '20260313  10:05:00 US/Eastern',
    '3/13/2026 10:05 a.m. ET',
    '03/13/2026 07:05:00 PDT',
    '03/13/2026 08:05:00 CST',
    '10:05:00 EDT 03/13/2026',
    'Fri Mar 13 10:05:00 EDT 2026',
    'Fri Mar 13 2026 10:05:00 GMT-0400 (Eastern Daylight Time)',
    '2026-03-13 14:05:00 +0000 UTC',
    '2026.03.13D15:05:00.000000000',
    '13.03.2026 15:05:00:000',
    '46094.628472222',
    '46094,628472222',
    '1773410700',
    '1773410700000',
    '1773410700000000',
    '1773410700000000000',
  ])('%s', async (time) => {
    expect((await read(withTimes(time), BERLIN)).trades.map(({ at }) => at)).toEqual([
      '2026-03-13T14:05:00.000000000Z',
    ]);
  });

  test.each(['1773410700123456789', '1773410700.123456789', '20260313-14:05:00.123456789'])(
    '%s keeps its nanoseconds',
    async (time) => {
      expect((await read(withTimes(time))).trades[0].at).toBe('2026-03-13T14:05:00.123456789Z');
    },
  );

  test('12 AM is midnight', async () => {
    const { trades } = await read(withTimes('2026-03-13 12:01 AM', '2026-03-13 12:01 PM'), {
      timeZone: 'UTC',
    });
    expect(trades.map(({ at }) => at.slice(11, 16))).toEqual(['00:01', '12:01']);
  });

  test.each([
    '2026-02-30 10:00',
    '2026-03-13 24:10',
    '2026-03-29 02:30',
    '2026031314',
    '05:00.3',
    'soon',
    '2026-03-13 10:00 XYZ',
    '1970-01-01T00:00:00Z',
  ])('%s is a fault of its row', async (time) => {
    const { trades, faults } = await read(withTimes(time, '2026-03-13 10:00'), BERLIN);
    expect(trades).toHaveLength(1);
    expect(faults).toEqual([{ row: 2, column: 'time', message: expect.stringContaining(time) }]);
  });

  test('one date settles the order of all', async () => {
    const { trades } = await read(withTimes('03/04/2026 10:00', '03/13/2026 10:00'), BERLIN);
    expect(trades[0].at).toMatch(/^2026-03-04/);
  });

  const besideDate = (...times) =>
    table(['date', 'time', 'price', 'qty'], ...times.map((time) => [20260313, time, 1, 1]));
  const clocksOf = async (content, options) =>
    (await read(content, { timeZone: 'UTC', ...options })).trades.map(({ at }) => at.slice(0, 23));

  test.each([
    [['093000'], '09:30:00.000'],
    [['93000', '100000'], '09:30:00.000'],
    [['0930'], '09:30:00.000'],
    [['93000250', '100000000'], '09:30:00.250'],
    [['093000250000'], '09:30:00.250'],
    [['34200.25', '34260'], '09:30:00.250'],
    [['34200250', '34299000'], '09:30:00.250'],
    [['34200250000000', '34299000000000'], '09:30:00.250'],
    [['0.395833333'], '09:30:00.000'],
    [['1899-12-30 09:30:01'], '09:30:01.000'],
  ])('beside a date, the column %j starts at %s', async (times, first) => {
    expect((await clocksOf(besideDate(...times)))[0]).toBe(`2026-03-13T${first}`);
  });

  test('a number with two readings is asked about', async () => {
    await expect(clocksOf(besideDate('34200'))).rejects.toThrow(
      /03:42:00.0 with --clock hhmmss and 09:30:00.0 with --clock seconds/,
    );
    expect(await clocksOf(besideDate('34200'), { clock: 'seconds' })).toEqual(['2026-03-13T09:30:00.000']);
  });

  test.each(['35160.5', '35160.123456789', '46090.250', '46090'])(
    '%s alone is not taken for a day',
    async (time) => {
      await expect(clocksOf(withTimes(time))).rejects.toThrow('--clock seconds');
    },
  );

  test('the zone given tells which CST is meant', async () => {
    const content = withTimes('2026-03-13 10:00 CST');
    expect(await clocksOf(content, { timeZone: 'Asia/Shanghai' })).toEqual(['2026-03-13T02:00:00.000']);
  });

  test('a header can name the zone', async () => {
    const { trades } = await read('Time (UTC),price,qty\n2026-03-13 10:00,1,1', BERLIN);
    expect(trades[0].at).toMatch(/T10:00/);
  });
});

describe('numbers', () => {
  test.each([
    ['1,234.50', '1234.5'],
    ['1.234,50', '1234.5'],
    ["1'234.5", '1234.5'],
    ['1\u00a0234,5', '1234.5'],
    ['12,34,567.5', '1234567.5'],
    ['1.234.567', '1234567'],
    ['0,125', '0.125'],
    ['1234.567', '1234.567'],
    ['.5', '0.5'],
    ['$1,234.50', '1234.5'],
    ['−2,5 EUR', '-2.5'],
    ['(2.5)', '-2.5'],
    ['2.5-', '-2.5'],
    ['1.25E+04', '12500'],
    ['0.30000000000000004', '0.3'],
    ['123456789012345678.123456789012', '123456789012345678.123456789012'],
  ])('%s is %s', async (written, price) => {
    expect((await read(withNumbers([written, 1]))).trades[0].price).toBe(price);
  });

  test.each([
    ['price', '12,34,5', 1],
    ['price', '0x10', 1],
    ['price', '1e30', 1],
    ['price', '', 1],
    ['quantity', 1, '2.5'],
    ['quantity', 1, '0'],
    ['quantity', 1, '9007199254740993'],
  ])('a bad %s (%s, %s) is a fault of its row', async (column, ...cells) => {
    expect(await read(withNumbers(cells))).toMatchObject({ trades: [], faults: [{ row: 2, column }] });
  });

  test('the prices settle the quantities', async () => {
    expect((await read(withNumbers(['9,5', '1.000']))).trades[0].quantity).toBe(1000);
    expect((await read(withNumbers(['9.5', '1.000']))).trades[0].quantity).toBe(1);
  });

  test('between commas, one decimal comma does not settle the rest', async () => {
    await expect(read('time,price,qty\n1772442000,131.250,1\n1772442000,"131,26",1')).rejects.toThrow(
      '--decimal',
    );
  });

  test('between commas, a point is the decimal mark, and the reader says so', async () => {
    expect(await read('time,price,quantity\n1772442000,131.250,1')).toMatchObject({
      trades: [{ price: '131.25' }],
      notes: expect.arrayContaining([expect.stringContaining('--decimal comma')]),
    });
  });
});

describe('what is ambiguous stops the reading, and the option named settles it', () => {
  test.each([
    [
      withTimes('03/04/2026 10:00Z'),
      '--date-order',
      { dateOrder: 'mdy' },
      { at: '2026-03-04T10:00:00.000000000Z' },
    ],
    [withTimes('03/13/2026 10:00Z', '13/03/2026 10:00Z'), '--date-order', { dateOrder: 'mdy' }, { row: 2 }],
    [
      withTimes('2026-03-04 10:00'),
      '--time-zone',
      { timeZone: 'Asia/Kathmandu' },
      { at: '2026-03-04T04:15:00.000000000Z' },
    ],
    [withTimes('10:00Z'), '--date', { date: '2026-03-04' }, { at: '2026-03-04T10:00:00.000000000Z' }],
    [withNumbers(['1.234', 1]), '--decimal', { decimal: 'comma' }, { price: '1234' }],
    [withNumbers([5, '1,000']), '--decimal', { decimal: 'point' }, { quantity: 1000 }],
    [
      withNumbers(['1.234', 1], ['1.5', 1], ['1,5', 1]),
      '--decimal',
      { decimal: 'point' },
      { price: '1.234' },
    ],
  ])('%j', async (content, flag, options, first) => {
    await expect(read(content)).rejects.toMatchObject({
      code: 'ambiguous',
      message: expect.stringMatching(new RegExp(`^row 2, column ".*${flag}`)),
    });
    expect((await read(content, options)).trades[0]).toMatchObject(first);
  });

  test('the repeated hour in autumn', async () => {
    const content = withTimes('25.10.2026 02:30');
    await expect(read(content, BERLIN)).rejects.toThrow('--repeated-hour');
    const at = async (repeatedHour) =>
      (await read(content, { ...BERLIN, repeatedHour })).trades[0].at.slice(11, 16);
    expect([await at('first'), await at('second')]).toEqual(['00:30', '01:30']);
  });
});
