import { tradeCaptureReport } from '#lib/trade-files';
import { lines, read, tradesOf } from './files.js';

const message = (body) => `8=FIX.4.4|9=99|${body}|10=000|`;
const TERMS = '55=FDAX|32=2|31=100.5|60=20260302-09:00:00.123';
const SIDES = '552=2|54=1|37=O1|453=2|448=A|452=1|448=Al|452=12|528=P|54=2|37=O2|453=1|448=B|452=1|528=A';
const capture = (head, terms = TERMS) => message(`35=AE|${head}|${terms}|${SIDES}`);
const execution = (fields, terms = TERMS) => message(`35=8|${fields}|${terms}`);
const summary = async (...messages) =>
  (await tradesOf(lines(...messages))).map(({ tradeId, price }) => `${tradeId} at ${price}`);

const LOG = [message('35=A|98=0'), capture('571=R1'), capture('571=R2')];

test.each([
  ['bars', lines(...LOG)],
  ['SOH and no line ends', LOG.join('').replaceAll('|', '\x01')],
  ['a printed ^A and CRLF', LOG.join('\r\n').replaceAll('|', '^A')],
  [
    'log prefixes and suffixes',
    lines('Started, pid=7', ...LOG.map((text) => `09:00:01.5 [in] 31=9 : ${text} (32=7)`)),
  ],
])('a trade capture log with %s', async (_, content) => {
  const trade = {
    at: '2026-03-02T09:00:00.123000000Z',
    instrument: 'FDAX',
    price: '100.5',
    quantity: 2,
    buy: { member: 'A', trader: 'Al', orderId: 'O1', account: 'own' },
    sell: { member: 'B', orderId: 'O2', account: 'client' },
  };
  const file = await read(content);
  expect(file.trades).toMatchObject([
    { tradeId: 'R1', ...trade },
    { tradeId: 'R2', ...trade },
  ]);
  expect(file.passedOver).toContainEqual({ what: 'other FIX messages', count: 1 });
});

test('only execution reports that fill are trades', async () => {
  expect(
    await summary(
      execution('17=1|20=0|150=2', '55=X|32=0|31=0|52=20260302-09:00:00'),
      execution('17=2|20=0|150=2'),
      execution('17=3|20=3|150=2'),
      execution('17=4|150=I'),
      execution('17=5|150=F'),
      execution('43=Y|17=5|150=F'),
    ),
  ).toEqual(['2 at 100.5', '5 at 100.5']);
});

const CORRECTED = TERMS.replace('100.5', '99');

test.each([
  ['FIX 4.2', execution, ['17=1|20=0', '17=2|20=0'], '17=3|19=1|20=1', '17=4|19=2|20=2'],
  ['FIX 4.4', execution, ['17=1|150=F', '17=2|150=F'], '17=3|19=1|150=H', '17=4|19=2|150=G'],
  ['report ids', capture, ['571=1|17=2', '571=2|17=1'], '571=3|572=1|487=1', '571=4|572=2|487=2'],
  ['trade ids', capture, ['571=a|1003=1', '571=b|1003=2'], '571=c|1003=1|856=6', '571=d|1003=9|1126=2|856=5'],
])('cancels and corrections by %s', async (_, kind, trades, cancel, correction) => {
  const messages = [...trades.map((head) => kind(head)), kind(cancel), kind(correction, CORRECTED)];
  expect(await summary(...messages)).toEqual(['2 at 99']);
});

test('a correction can itself be cancelled', async () => {
  const messages = ['17=1|150=F', '17=2|19=1|150=G', '17=3|19=2|150=H'].map((head) => execution(head));
  expect(await summary(...messages)).toEqual([]);
});

test('an ExecID may come again on the next day, and a cancel then means the later trade', async () => {
  const nextDay = (head) => execution(head, TERMS.replace('20260302', '20260303'));
  const fills = [execution('17=1|150=F'), nextDay('17=1|150=F')];
  expect(await summary(...fills)).toEqual(['1 at 100.5', '1@2026-03-03 at 100.5']);
  expect(await summary(...fills, nextDay('17=2|19=1|150=H'))).toEqual(['1 at 100.5']);
});

test("a drop copy's two fills of one match are one trade", async () => {
  const fills = [
    execution('17=1|880=M|150=F|54=1|448=A|452=1'),
    execution('17=2|880=M|150=F|54=2|448=B|452=1'),
  ];
  expect(await tradesOf(lines(...fills))).toMatchObject([{ buy: { member: 'A' }, sell: { member: 'B' } }]);
});

describe('one match is one trade', () => {
  const quantities = async (...messages) =>
    (await tradesOf(lines(...messages))).map(({ quantity }) => quantity);
  const fill = (head, quantity = 2) =>
    execution(`150=F|880=M|${head}`, TERMS.replace('32=2', `32=${quantity}`));

  test.each([
    ['as a fill and as a capture report', [fill('17=1|54=1'), capture('571=R|880=M')], [2]],
    ['by its ExecID alone', [execution('150=F|17=1|54=1'), capture('571=R|17=1')], [2]],
    ['from both sides with no parties', [fill('17=1|54=1'), fill('17=2|54=2')], [2]],
    ['in two sessions', [fill('56=DESK|17=1|54=1'), fill('56=COPY|17=9|54=1')], [2]],
    ['under a new report id', [capture('571=R|880=M'), capture('571=S|880=M')], [2]],
    ['under a new ExecID', [fill('17=1|54=1|37=O|14=2'), fill('17=2|54=1|37=O|14=2')], [2]],
    [
      'as one whole and two parts',
      [fill('17=1|54=1', 5), fill('17=2|54=2', 2), fill('17=3|54=2', 3)],
      [2, 3],
    ],
    ['but two equal fills in it are two', [fill('17=1|54=1'), fill('17=2|54=1')], [2, 2]],
    [
      'also when both are captured',
      [fill('17=1|54=1'), fill('17=2|54=1'), capture('571=R|1003=a|880=M'), capture('571=S|1003=b|880=M')],
      [2, 2],
    ],
  ])('%s', async (_, messages, expected) => expect(await quantities(...messages)).toEqual(expected));
});

describe('instruments', () => {
  const of = (id, instrument) => execution(`17=${id}|150=F|${instrument}`, '32=1|31=5|60=20260302-09:00:00');
  const names = async (messages, options) =>
    (await tradesOf(lines(...messages), options)).map(({ instrument }) => instrument);

  test.each([
    ['48=1', '48=2', ['GR 1', 'GR 2']],
    ['107=GRK6', '107=GRZ6', ['GR GRK6', 'GR GRZ6']],
    ['15=EUR', '15=USD', ['GR EUR', 'GR USD']],
    ['200=202603|205=6', '200=202603|205=13', ['GR 20260306', 'GR 20260313']],
    ['48=DE01|22=4', '48=7001|22=8', ['GR', 'GR']],
    ['167=FUT', '442=3', ['GR', 'GR spread']],
  ])('%s and %s', async (one, other, expected) => {
    expect(await names([of(1, `55=GR|${one}`), of(2, `55=GR|${other}`)])).toEqual(expected);
  });

  test("a spread's summary may come after its legs", async () => {
    expect(await names([of(1, '55=A|442=2'), of(2, '55=B|442=2'), of(3, '55=A-B|442=3')])).toEqual([
      'A',
      'B',
    ]);
  });

  test('a cancel takes out the trade of its own instrument', async () => {
    const cancel = execution('17=9|150=H|1003=1|55=A', '60=20260302-09:05:00');
    expect(await names([of(1, '1003=1|55=A'), of(2, '1003=1|55=B'), cancel])).toEqual(['B']);
  });

  test('--column names a tag or a role, or is refused', async () => {
    const log = lines(of(1, '55=GR|107=GRK6|54=1|1=ACC|448=A|452=1|448=Z|452=30|9999=x'));
    const file = await read(log, { column: ['instrument=SecurityDesc', 'owner=1', 'member=role:30'] });
    expect(file.trades).toMatchObject([{ instrument: 'GRK6', buy: { member: 'Z', owner: 'ACC' } }]);
    expect(file.unreadColumns).toEqual(['Symbol (55)', '9999']);
    await expect(read(log, { column: ['instrument=48'] })).rejects.toThrow('no trade has SecurityID (48)');
    await expect(read(log, { column: ['price=Kurs'] })).rejects.toThrow('"Kurs" is no tag');
    await expect(read(log, { column: ['status=39'] })).rejects.toThrow('one of the fields');
  });
});

test('parties come from the other usual roles, and clearing firms last', async () => {
  const file = await read(
    execution('17=1|150=F|54=1|448=C|452=4|448=A|452=7|448=Al|452=36|448=F|452=24|448=D|452=18'),
  );
  expect(file.trades).toMatchObject([
    { buy: { member: 'A', trader: 'Al', owner: 'F' }, sell: { member: 'D' } },
  ]);
  expect(file.notes).toEqual([expect.stringContaining('Clearing firms stand in')]);
});

test('the names of the session are no members', async () => {
  const [trade] = await tradesOf(execution('49=VENUE|56=ME|17=1|150=F|54=2|375=YOU'));
  expect([trade.buy, trade.sell]).toEqual([{ member: 'YOU' }, undefined]);
});

test('what cannot be read is named by line and tag', async () => {
  const file = await read(
    lines(
      capture('571=1').slice(0, 60),
      capture('571=2', '32=x|60=20260302-09:00:00'),
      capture('571=3|572=7|487=1'),
    ),
  );
  expect(file.faults).toEqual([
    { row: 1, message: 'the message is cut off before its checksum' },
    { row: 2, column: 'LastPx (31)', message: 'is missing' },
    { row: 2, column: 'LastQty (32)', message: '"x" is not a number' },
    { row: 3, message: 'cancels "TradeReportID 7", which is not in the file' },
  ]);
});

describe('writing', () => {
  const at = '2026-03-02T09:00:00.123456789Z';
  const buy = {
    member: 'Müller',
    trader: 'a|b=c',
    owner: 'Fund',
    orderId: 'O1',
    account: 'market-maker',
    openClose: 'close',
  };
  const sell = { member: 'B', account: 'client' };
  const regular = {
    tradeId: 'T1',
    matchId: 'M1',
    kind: 'regular',
    instrument: 'FDAX',
    price: '-1.5',
    quantity: 3,
    currency: 'EUR',
    tradingDay: '2026-03-02',
    at,
    buy,
    sell,
  };
  const reversal = {
    ...regular,
    tradeId: 'T2',
    kind: 'reversal',
    originalTradeId: 'T1',
    buy: sell,
    sell: buy,
  };
  const replacement = { ...regular, tradeId: 'T3', kind: 'replacement', originalTradeId: 'T1', price: '2' };
  const write = (trade) =>
    tradeCaptureReport(trade, { sender: 'FAIRTAPE', target: 'YOU', sequence: 1, sentAt: at });

  test('body length and checksum count bytes', () => {
    const bytes = Buffer.from(write(regular));
    const [start, end] = [bytes.indexOf('\x0135=') + 1, bytes.lastIndexOf('10=')];
    const sum = [...bytes.subarray(0, end)].reduce((total, byte) => total + byte) % 256;
    expect(bytes.toString('latin1', 0, start)).toBe(`8=FIXT.1.1\x019=${end - start}\x01`);
    expect(bytes.toString('latin1', end)).toBe(`10=${String(sum).padStart(3, '0')}\x01`);
  });

  test('a reversal and a replacement name the original', () => {
    expect(write(reversal).split('\x01')).toEqual(expect.arrayContaining(['487=4', '572=T1', '1126=T1']));
    expect(write(replacement).split('\x01')).toEqual(expect.arrayContaining(['487=2', '572=T1', '1126=T1']));
  });

  test('what is written reads back', async () => {
    const back = (...trades) => tradesOf(lines(...trades.map(write)));
    expect(await back(regular)).toMatchObject([{ tradeId: 'T1', at, price: '-1.5', quantity: 3, buy, sell }]);
    expect(await back(regular, reversal)).toEqual([]);
    expect(await back(regular, reversal, replacement)).toMatchObject([{ tradeId: 'T1', price: '2' }]);
  });
});
