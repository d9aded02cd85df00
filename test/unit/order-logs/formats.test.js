import { gzipSync } from 'node:zlib';
import { countLines } from '#lib/trade-files';
import { ofType } from '../../support/replay.js';
import { fileWith } from '../screen/screening.js';
import { bookPrinted, books, logFile, order, screenedLog } from './logs.js';

const lines = (name, ...rows) => fileWith(name, rows.join('\n'));

describe('tables', () => {
  test('with a row for each side of a fill, in the codes of order records', async () => {
    const { deals, trades, faults } = await screenedLog(
      lines(
        'records.csv',
        'Timestamp;Event Type;Symbol;Order No;Firm;Buy/Sell;Limit Price;Order Qty;Traded Qty;Trade Price;Match ID',
        '16.03.2026 10:00:00;NEWO;FIR;1;AAA;SELL;50,5;4;;;',
        '16.03.2026 10:00:01;NEWO;FIR;2;BBB;SELL;50,5;9;;;',
        '16.03.2026 10:00:02;NEWO;FIR;3;CCC;BUYI;51;10;;;',
        '16.03.2026 10:00:02;FILL;FIR;3;CCC;BUYI;51;10;10;50,5;M1',
        '16.03.2026 10:00:02;FILL;FIR;1;AAA;SELL;50,5;4;4;50,5;M1',
        '16.03.2026 10:00:02;PARF;FIR;2;BBB;;50,5;9;6;50,5;M1',
        '16.03.2026 10:00:09;CAME;FIR;2;BBB;SELL;50,5;9;;;',
      ),
      { timeZone: 'Europe/Berlin' },
    );
    expect(faults).toEqual([]);
    expect(deals).toEqual(['CCC 4@50.5 AAA', 'CCC 6@50.5 BBB']);
    expect(trades[1]).toMatchObject({
      at: '2026-03-16T09:00:02.000000000Z',
      aggressor: 'buy',
      entryTrades: 2,
    });
  });

  test('with headers and values of its own, and fractions of a unit', async () => {
    const path = lines(
      'own.csv',
      'time,what,ref,way,price,qty',
      '2026-03-16T10:00:00Z,17,a,K1,50,0.25',
      '2026-03-16T10:00:01Z,99,a,K1,50,0.25',
    );
    const flags = {
      column: ['event=what', 'orderId=ref', 'side=way'],
      value: ['event:17=new', 'side:K1=buy'],
      lot: '0.01',
    };
    expect(await books(path, flags)).toEqual(['2: 25@50 |']);
    expect((await screenedLog(path, flags)).faults).toEqual([
      expect.stringMatching(/^3: .*--value event:99=MEANING/),
    ]);
  });

  test('as gzipped JSON Lines whose trades bring new keys late', async () => {
    const common = { time: '2026-03-16T10:00:00Z', instrument: 'FIR', price: '50', quantity: 1 };
    const orders = Array.from({ length: 3000 }, (_, id) => ({
      ...common,
      event: 'new',
      orderId: `o${id}`,
      side: 'buy',
      member: 'AAA',
    }));
    const all = [...orders, { ...common, event: 'trade', buyOrderId: 'o0', seller: 'BBB' }];
    const { deals, trades } = await screenedLog(
      fileWith('log.gz', gzipSync(all.map((one) => JSON.stringify(one)).join('\n'))),
    );
    expect(deals).toEqual(['AAA 1@50 BBB']);
    expect(trades[0].observed.line).toBe(3001);
  });

  test('a bad row is named and the rest is read, and a rejected order never enters the book', async () => {
    const path = logFile(
      order(0, 1, 'AAA', 'buy', 'ten', 50),
      '1 reject orderId=2 member=AAA side=buy price=x reason=limit',
      order(2, 3, 'AAA', 'buy', 1, 49),
    );
    const { faults, events } = await screenedLog(path);
    expect(faults).toEqual(['2: "ten" is not a number']);
    expect(ofType(events, 'OrderRefused')).toMatchObject([{ member: 'AAA', message: 'limit' }]);
    expect(await books(path)).toEqual(['4: 1@49 |']);
  });

  test('a trade file that says "new" of its trades stays a trade file', async () => {
    const path = lines(
      'trades.csv',
      'time,action,tradeId,orderId,instrument,price,quantity',
      '2026-03-16T10:00:00Z,NEW,T1,7,FIR,50,1',
    );
    expect(await screenedLog(path)).toMatchObject({ oddities: undefined, trades: [{ origin: 'reported' }] });
  });

  test('a log with its newest row first is refused', async () => {
    const path = logFile(...[3, 2, 1, 0].map((seconds) => order(seconds, seconds, 'AAA', 'buy', 1, 50)));
    await expect(screenedLog(path)).rejects.toThrow('sort it oldest first');
  });

  test('a log past the limit is refused by counting its lines', async () => {
    const million = Buffer.alloc(1_000_000, '\n');
    await expect(countLines([million, million], 2_000_000)).resolves.toBe(2_000_000);
    await expect(countLines([million, million], 1_999_999)).rejects.toThrow('more than 1,999,999 rows');
  });
});

describe('a FIX drop copy', () => {
  const report = (seconds, fields) =>
    `8=FIX.4.4|9=0|35=8|49=VENUE|56=WATCH|55=FIR|60=20260316-10:00:${String(seconds).padStart(2, '0')}|${fields.replaceAll(' ', '|')}|10=000|`;
  const AAA = '54=2 448=AAA 452=1';
  const BBB = '54=1 448=BBB 452=1';
  const LIFE = [
    report(0, `150=0 17=1 37=S1 11=a1 38=10 44=51 14=0 151=10 ${AAA}`),
    report(1, `150=E 17=2 37=S1 11=a2 41=a1 38=10 44=51 14=0 151=10 ${AAA}`),
    report(1, `150=5 17=3 37=S2 11=a2 41=a1 38=10 44=50 14=0 151=10 ${AAA}`),
    report(2, `150=8 17=4 37=NONE 11=b0 38=999 44=50 58=limit ${BBB}`),
    report(3, `150=0 17=5 37=B1 11=b1 38=4 44=50 14=0 151=4 ${BBB}`),
    report(3, `150=F 17=6 37=B1 11=b1 38=4 44=50 14=4 151=0 31=50 32=4 ${BBB}`),
    report(3, `150=F 17=7 37=S2 11=a2 38=10 44=50 14=4 151=6 31=50 32=4 ${AAA}`),
    report(3, `43=Y 150=F 17=7 37=S2 11=a2 38=10 44=50 14=4 151=6 31=50 32=4 ${AAA}`),
    report(4, `150=D 17=8 37=S2 11=a2 38=7 44=50 14=4 151=3 ${AAA}`),
    report(5, `150=4 17=9 37=S3 11=a3 41=a2 38=7 14=4 151=0 ${AAA}`),
  ];

  test('follows an order through its chain of ids', async () => {
    const path = lines('copy.log', ...LIFE);
    const { trades, deals, oddities, events } = await screenedLog(path);
    expect(deals).toEqual(['BBB 4@50 AAA']);
    expect(trades[0].sell).toMatchObject({ orderId: 'S1', enteredAt: '2026-03-16T10:00:01.000000000Z' });
    expect(ofType(events, 'OrderRefused')).toMatchObject([{ member: 'BBB', message: 'limit' }]);
    expect(oddities).toEqual({});
    expect(await books(path)).toEqual([
      '1:  | 10@51',
      '3:  | 10@50',
      '5: 4@50 | 10@50',
      '6:  | 6@50',
      '9:  | 3@50',
      '10:  |',
    ]);
  });

  test('takes a correction and a bust once, whichever side they name', async () => {
    const { trades } = await screenedLog(
      lines(
        'copy.log',
        ...LIFE,
        report(10, `150=G 17=10 19=7 37=S2 31=49 32=4 ${AAA}`),
        report(10, `150=G 17=11 19=6 37=B1 31=49 32=4 ${BBB}`),
        report(20, `150=H 17=12 19=10 37=S2 ${AAA}`),
        report(20, `150=H 17=13 19=11 37=B1 ${BBB}`),
      ),
    );
    expect(trades.map(({ kind, price }) => `${kind} ${price}`)).toEqual([
      'regular 50',
      'reversal 50',
      'replacement 49',
      'reversal 49',
    ]);
  });

  test("keeps a broker's equal fills of one match apart, and invents no other party", async () => {
    const fill = (id, done) =>
      report(1, `150=F 17=${id} 880=M1 37=S1 38=10 44=51 14=${done} 151=${10 - done} 31=51 32=2 ${AAA}`);
    const { deals, events } = await screenedLog(lines('copy.log', LIFE[0], fill(2, 2), fill(3, 4)), {
      ownOrders: true,
    });
    expect(deals).toEqual(['(unknown buyer) 2@51 AAA', '(unknown buyer) 2@51 AAA']);
    expect(ofType(events, 'CrossingChecked')).toEqual([]);
  });

  test('tells contracts of one symbol apart by their codes', async () => {
    const entry = (code) => report(0, `150=0 17=${code} 37=1 48=${code} 38=1 44=50 14=0 151=1 ${AAA}`);
    const { events } = await screenedLog(lines('copy.log', entry('MAR'), entry('JUN')));
    expect(ofType(events, 'OrderAccepted').map(({ instrument }) => instrument)).toEqual(['FIR', 'FIR (JUN)']);
  });

  test('counts a trade once when its other side comes much later, and gives it that party', async () => {
    const path = lines(
      'copy.log',
      LIFE[0],
      report(3, `150=0 17=5 37=B1 38=4 44=51 14=0 151=4 ${BBB}`),
      report(3, `150=F 17=6 880=M1 37=B1 38=4 14=4 151=0 31=51 32=4 ${BBB}`),
      report(9, `150=0 17=7 37=B2 38=1 44=40 14=0 151=1 ${BBB}`),
      report(3, `150=F 17=8 880=M1 37=S1 38=10 14=4 151=6 31=51 32=4 ${AAA}`),
    );
    const { events, oddities } = await screenedLog(path);
    expect(oddities).toMatchObject({ 'late-side': 1 });
    expect(ofType(events, 'TradeExecuted')).toMatchObject([
      { kind: 'regular', quantity: 4, buy: { member: 'BBB' }, sell: { member: '(unknown seller)' } },
      { kind: 'reversal', quantity: 4 },
      { kind: 'replacement', quantity: 4, buy: { member: 'BBB' }, sell: { member: 'AAA', orderId: 'S1' } },
    ]);
    expect((await books(path)).at(-1)).toBe('5: 1@40 | 6@51');
  });

  test('finds a cross whose other side comes much later, once, and judges it as if it had come at once', async () => {
    const entries = [
      LIFE[0],
      report(3, `150=0 17=5 37=B1 38=4 44=51 14=0 151=4 ${BBB}`.replace('BBB', 'AAA')),
    ];
    const bought = report(
      3,
      `150=F 17=6 880=M1 37=B1 38=4 14=4 151=0 31=51 32=4 ${BBB}`.replace('BBB', 'AAA'),
    );
    const sold = report(3, `150=F 17=8 880=M1 37=S1 38=10 14=4 151=6 31=51 32=4 ${AAA}`);
    const other = report(9, `150=0 17=7 37=B2 38=1 44=40 14=0 151=1 ${BBB}`);
    const corrected = report(
      10,
      `150=G 17=9 19=6 880=M1 37=B1 38=4 14=4 151=0 31=50 32=4 ${BBB}`.replace('BBB', 'AAA'),
    );
    const found = async (...rows) => {
      const { events } = await screenedLog(lines('copy.log', ...entries, ...rows));
      return {
        trades: ofType(events, 'TradeExecuted').length,
        verdicts: ofType(events, 'CrossingChecked').map(({ verdict, reasons, missing }) => [
          verdict,
          reasons,
          missing,
        ]),
        alerts: ofType(events, 'AlertRaised').map(({ rule, score }) => [rule, score]),
        examined: ofType(events, 'TradesExamined').map(({ trades }) => trades),
      };
    };
    const atOnce = await found(bought, sold, other);
    expect(atOnce).toMatchObject({
      trades: 1,
      verdicts: [['breach', ['no-request'], ['requests']]],
      examined: [1],
    });
    expect(await found(bought, other, sold, corrected)).toEqual({ ...atOnce, trades: 5 });
  });
});

describe('Databento', () => {
  const ROWS = [
    'A,A,50.5,10,1',
    'A,A,50.5,5,2',
    'T,B,50.5,14,0',
    'F,A,50.5,10,1',
    'F,A,50.5,2,2',
    'C,A,50.5,10,1',
    'M,A,50.5,3,2',
    'C,A,50.5,1,2',
    'R,N,,0,0',
  ];
  const path = () =>
    lines(
      'mbo.csv',
      'ts_event,action,side,price,size,order_id,symbol',
      ...ROWS.map((row) => `2026-03-16T10:00:00Z,${row},FIR`),
    );

  test('trades are the T rows, shared among their fills, and a fill is no cancellation', async () => {
    const { trades, events } = await screenedLog(path());
    expect(trades.map(({ quantity, sell }) => [quantity, sell.orderId])).toEqual([
      [10, '1'],
      [2, '2'],
      [2, undefined],
    ]);
    expect(ofType(events, 'OrderCancelled')).toMatchObject([
      { orderId: '2', remaining: 2, reason: 'expired' },
    ]);
  });

  test('only A, C, M and R change the book', async () => {
    expect(await books(path())).toEqual([
      '2:  | 10@50.5',
      '3:  | 15@50.5',
      '7:  | 5@50.5',
      '8:  | 3@50.5',
      '9:  | 2@50.5',
      '10:  |',
    ]);
  });

  test('raw JSON has nanoseconds and billionths', async () => {
    const record =
      '{"hd":{"ts_event":"1773655200000000001","instrument_id":436},"action":"A","side":"B","price":"1157500000","size":20,"order_id":"10998892037100869125"}';
    const { events } = await screenedLog(lines('mbo.jsonl', record));
    expect(ofType(events, 'OrderAccepted')).toMatchObject([
      {
        at: '2026-03-16T10:00:00.000000001Z',
        instrument: '436',
        price: '1.1575',
        orderId: '10998892037100869125',
      },
    ]);
  });
});

describe('LOBSTER', () => {
  const ROWS = [
    '34200.5,1,7,100,5853300,1',
    '34201,2,7,30,5853300,1',
    '34202,4,7,20,5853300,1',
    '34202,5,0,9,5853200,1',
    '34203,7,0,0,-1,-1',
    '34204,3,7,50,5853300,1',
  ];

  test('takes instrument and date from the name', async () => {
    const path = lines('AAPL_2012-06-21_34200000_57600000_message_1.csv', ...ROWS);
    expect((await screenedLog(path)).trades).toMatchObject([
      {
        instrument: 'AAPL',
        at: '2012-06-21T13:30:02.000000000Z',
        price: '585.33',
        aggressor: 'sell',
        entryTrades: 2,
      },
      { quantity: 9 },
    ]);
    expect(await books(path)).toEqual(['1: 100@585.33 |', '2: 70@585.33 |', '3: 50@585.33 |', '6:  |']);
  });

  test('asks for the date if the name has none', () =>
    expect(screenedLog(lines('messages.csv', ...ROWS))).rejects.toThrow('--date'));
});

describe('book', () => {
  const path = () =>
    logFile(
      order(0, 1, 'AAA', 'buy', 5, 49),
      order(1, 2, 'AAA', 'buy', 1500, 49.5),
      `${order(2, 1, 'AAA', 'sell', 1, 7)} instrument=OAK`,
      '3 cancel orderId=2',
    );

  test('at a time, for one instrument and so many levels', async () => {
    const flags = { at: '2026-03-16T11:00:02+01:00', instrument: 'FIR', levels: '1' };
    expect(await books(path(), flags)).toEqual(['3: 1500@49.5 |']);
    expect(await bookPrinted(path(), flags)).toMatch(
      /^FIR, .* row 3\n +Size +Bid +Ask +Size\n +1,500 +49.5\n$/,
    );
  });

  test('names the instruments when asked for another', () =>
    expect(books(path(), { instrument: 'ELM' })).rejects.toThrow('its instruments are "FIR", "OAK"'));
});
