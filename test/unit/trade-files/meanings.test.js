import { lines, read } from './files.js';

const at = (minute) => 1773655200 + minute * 60;
const table = (header, ...rows) =>
  lines(header, ...rows.map((row) => row.replace(/@(\d+)/g, (_, minute) => at(minute))));
const standing = async (content, options) =>
  (await read(content, options)).trades.map(({ tradeId, price }) => `${tradeId} ${price}`);
const pricesOf = async (content, options) => (await read(content, options)).trades.map(({ price }) => price);

describe('two columns that fit', () => {
  test('are no question while they agree', async () => {
    expect(await pricesOf(table('time,Price,Avg Price,qty', '@0,1.50,1.5,1'))).toEqual(['1.5']);
  });

  test('are asked about where they first differ, however far down', async () => {
    const content = table('time,Price,Last Price,qty', ...Array(2500).fill('@0,10,10,1'), '@1,10,11,1');
    await expect(read(content)).rejects.toThrow(
      `row 2502 has "10" and "11"; choose with --column price=Price or --column 'price=Last Price'`,
    );
    expect((await pricesOf(content, { column: ['price=Last Price'] })).at(-1)).toBe('11');
  });

  test('are told apart by their values', async () => {
    const file = await read(table('Executed At,time,Fill Price,price,qty', 'XNAS,@0,Best,10,1'));
    expect(file).toMatchObject({
      columns: { time: 'time', price: 'price' },
      unreadColumns: ['Executed At', 'Fill Price'],
    });
  });

  test('an amount of money is no quantity', async () => {
    await expect(read(table('time,price,Stk.,Volumen', '@0,20.5,4,82'))).rejects.toThrow(
      '--column quantity=Stk.',
    );
  });
});

describe('what is left unread', () => {
  test('is listed, and pointed out where it may matter', async () => {
    const file = await read(table('time,price,qty,Fee,Account Holder,,', '@0,10,1,2,Ann,x,'));
    expect(file.unreadColumns).toEqual(['Fee', 'Account Holder', '#6']);
    expect(file.notes).toContainEqual(expect.stringMatching(/an owner: "Account Holder"/));
  });

  test('stops the reading if it says that a trade was cancelled', async () => {
    const content = table('time,price,qty,Remark', '@0,10,1,', '@1,1,1,Busted');
    await expect(read(content)).rejects.toThrow(
      /row 3, column "Remark".*--column status=Remark.*--ignore Remark/,
    );
    expect(await pricesOf(content, { column: ['status=Remark'] })).toEqual(['10']);
    expect(await pricesOf(content, { ignore: ['Remark'] })).toEqual(['10', '1']);
  });

  test('stops it if only an unknown column has the time of day', async () => {
    const content = lines('Date,price,qty,When', '2026-03-16,10,1,10:12:00Z');
    await expect(read(content)).rejects.toThrow('--column time=When');
    expect((await read(content, { column: ['time=When'] })).trades[0].at).toMatch('2026-03-16T10:12');
    expect((await read(content, { column: ['time='], timeZone: 'UTC' })).trades[0].at).toMatch('T00:00');
  });
});

describe('statuses', () => {
  const HEADER = 'id,time,symbol,price,qty,status';

  test('those not understood are named at once, and can be mapped', async () => {
    const content = table(
      HEADER,
      "1,@0,X,10,1,Trader's own",
      '2,@1,X,11,1,Not cancelled',
      '3,@2,X,12,1,Done',
    );
    await expect(read(content)).rejects.toMatchObject({
      message: expect.stringContaining(`--value 'status:Trader'\\''s own=MEANING'`),
      unknown: { field: 'status', values: ["Trader's own", 'Not cancelled'] },
    });
    const value = ['status:*=other', 'status:not cancelled=trade'];
    expect(await standing(content, { value })).toEqual(['2 11', '3 12']);
    await expect(read(content, { value: ['status:x=gone'] })).rejects.toThrow('one of the meanings trade,');
  });

  test('a column of types is left alone unless it tells trades from other rows', async () => {
    const withTypes = (...types) => table('time,price,qty,Type', ...types.map((type) => `@0,10,1,${type}`));
    const file = await read(withTypes('Immediate or cancel', 'Dividend future', 'Warrant'));
    expect([file.trades.length, file.unreadColumns]).toEqual([3, ['Type']]);
    await expect(read(withTypes('Buy', 'Accrual'))).rejects.toThrow('"Accrual" is not understood');
    await expect(read(withTypes('Trade', 'Bid'))).rejects.toThrow('"Bid" is not understood');
  });

  describe.each([
    ['a cancel with no terms', ['1,@0,X,10,1,New', '2,@1,X,11,1,New', '1,@5,X,,,Busted'], ['2 11']],
    [
      'a trade booked again under its id',
      ['1,@0,X,1,1,New', '1,@1,X,1,1,Cancel', '1,@2,X,10,1,New'],
      ['1 10'],
    ],
    ['an amendment', ['1,@0,X,1,1,New', '1,@1,X,10,1,Amended'], ['1 10']],
    ['an amendment that is cancelled', ['1,@0,X,1,1,New', '1,@1,X,10,1,Amended', '1,@2,X,10,1,Void'], []],
    ['stages of one trade', ['1,@0,X,10,1,Confirmed', '1,@0,X,10,1,Settled'], ['1 10']],
    ["another instrument's id", ['1,@0,X,10,1,New', '1,@1,Y,20,1,New', '1,@2,Y,20,1,Cancelled'], ['1 10']],
    ["another day's id", ['1,@0,X,10,1,New', '1,@1440,X,11,1,Cancelled'], ['1 10']],
    ['a cancelled trade like another', ['1,@0,X,10,1,New', '2,@0,X,10,1,Cancelled'], ['1 10']],
    [
      'a reversal that names no trade',
      ['1,@0,X,10,1,New', '2,@1,X,11,1,New', '3,@2,X,10,-1,Storno'],
      ['2 11'],
    ],
    [
      'a reversal of a marked trade',
      ['1,@0,X,10,1,New', '2,@1,X,10,1,Reversed', '3,@2,X,10,1,Reversal'],
      ['1 10'],
    ],
  ])('%s', (_, rows, trades) => {
    test.each([
      ['oldest', rows],
      ['newest', rows.toReversed()],
    ])('%s first', async (_, ordered) => {
      const found = await standing(table(HEADER, ...ordered));
      expect(found.map((trade) => trade.replace('@X', ''))).toEqual(trades);
    });
  });
});

describe('order logs are refused', () => {
  test.each([
    table('time,action,order_id,side,price,size', '@0,A,7,B,10,1', '@1,C,7,B,10,1'),
    table('id,time,Event Type,price,qty', '1,@0,NEWO,10,1'),
    table('time,status,Order No,price,qty', '@0,New,7,10,1', '@1,Cancelled,7,10,1'),
    table('time,type,price,qty', '@0,new,10,1', '@1,trade,10,1'),
    '34200.004,1,161,18,5853300,1\n34200.005,3,161,18,5853300,-1\n',
  ])('%s', (content) => expect(read(content)).rejects.toMatchObject({ code: 'order-log' }));

  test('even if the first order comes late', async () => {
    const content = table('time,event,price,qty', ...Array(2100).fill('@0,trade,10,1'), '@1,new,10,1');
    await expect(read(content)).rejects.toThrow(
      'it is an order log, which cannot be read as trades (--as order-log reads it): row 2102',
    );
  });

  test('but new trades may name their orders', async () => {
    expect(await standing(table('Trade ID,time,status,Order ID,price,qty', '1,@0,New,7,10,1'))).toEqual([
      '1 10',
    ]);
  });
});

describe('the shape of a table', () => {
  test('a first row of data is no header', async () => {
    const content = lines(`7,0.5,700,${at(0)},buy`, `8,0.6,40,${at(1)},sell`);
    await expect(read(content)).rejects.toThrow(/no header.*'price=#N'/);
    expect(await pricesOf(content, { column: ['price=#2', 'quantity=#3', 'time=#4'] })).toEqual([
      '0.5',
      '0.6',
    ]);
  });

  test.each([
    ['other headers', ['Paid,Per share,Held']],
    ['a title that takes it back', ['Cancelled trades', 'time,price,qty']],
  ])('a second table under %s is asked about', async (_, heading) => {
    const content = table('time,price,qty', '@0,10,1', ...heading, '@1,0.4,15');
    await expect(read(content)).rejects.toThrow('row 3 starts a table of its own');
    expect(await pricesOf(content, { rows: '1-2' })).toEqual(['10']);
  });

  test('one that can hold no trades is passed over', async () => {
    const file = await read(table('time,price,qty', '@0,10,1', 'Summary', 'Symbol,Count,Turnover', 'X,1,10'));
    expect(file).toMatchObject({ trades: [{ row: 2 }], faults: [] });
    expect(file.passedOver).toContainEqual({ what: 'rows of other tables', count: 2 });
  });
});

describe('prices in two groups', () => {
  const prices = (...all) =>
    all.map((price, minute) => `@${minute},X,${price},1,${price < 22 ? 'Paris' : 'Milan'}`);
  const HEADER = 'time,symbol,price,qty,Board';
  const TWO = table(HEADER, ...prices(20.01, 23.11, 20.02, 23.12, 20.01, 23.1));

  test('are asked about if a column tells them apart', async () => {
    await expect(read(TWO)).rejects.toThrow(/up to 20.02 and from 23.1.*--column series=Board/);
    const { trades } = await read(TWO, { column: ['series=Board'] });
    expect(new Set(trades.map(({ instrument }) => instrument))).toEqual(new Set(['X Paris', 'X Milan']));
  });

  test('and are otherwise noted', async () => {
    expect((await read(TWO, { ignore: ['Board'] })).notes).toContainEqual(
      expect.stringContaining('two groups'),
    );
  });

  test.each([
    ['a jump', [20.01, 20.02, 20.01, 23.11, 23.12, 23.1]],
    ['a run of mistrades', [20.01, 20.02, 23.11, 23.12, 20.01, 20.02]],
    ['bid and offer a tick apart', [0.01, 0.02, 0.01, 0.02, 0.01, 0.02]],
  ])('%s is not', async (_, all) => {
    expect((await read(table(HEADER, ...prices(...all)))).notes.join()).not.toContain('two groups');
  });
});

test('times on another day than --date are refused', async () => {
  await expect(read(table('time,price,qty', '@0,10,1'), { date: '2026-04-03' })).rejects.toThrow(
    'none is on 2026-04-03',
  );
});

test('ids may count by instrument and by day', async () => {
  const content = table(
    'id,time,symbol,price,qty',
    '1,@0,X,10,1',
    '1,@1,Y,20,1',
    '1,@1440,X,11,1',
    '1,@1441,Y,21,1',
  );
  expect(await standing(content)).toEqual(['1 10', '1@Y 20', '1@2026-03-17 11', '1@Y@2026-03-17 21']);
});

test('a cancel finds its day among many, and must say which instrument it means', async () => {
  const HEADER = 'tradeId,time,symbol,price,qty,status';
  const days = Array.from({ length: 300 }, (_, day) => `1,@${day * 1440},X,${100 + day},1,New`);
  const prices = await pricesOf(table(HEADER, ...days, '1,@1441,X,,,Busted'));
  expect([prices.length, ...prices.slice(0, 2)]).toEqual([299, '100', '102']);
  const unclear = table(HEADER, '1,@0,X,10,1,New', '1,@1,Y,20,1,New', '1,@2,,,,Busted');
  await expect(read(unclear)).rejects.toThrow('row 4: names "1", which trades in several instruments have');
});

test('a sign tells the side, but not between two named parties', async () => {
  const own = await read(table('time,price,qty,member', '@0,10,5,ME', '@1,10,(5),ME'));
  expect(own.trades).toMatchObject([
    { quantity: 5, buy: { member: 'ME' } },
    { quantity: 5, sell: { member: 'ME' } },
  ]);
  expect(await read(table('time,price,qty,buyer,seller', '@0,10,-5,A,B'))).toMatchObject({
    trades: [],
    faults: [{ row: 2 }],
  });
});

test('a quantity that is no whole number of lots is never rounded', async () => {
  const { trades, faults } = await read(table('time,price,qty', '@0,10,0.30000000000000004', '@1,10,0.25'), {
    lot: '0.1',
  });
  expect(trades).toMatchObject([{ quantity: 3 }]);
  expect(faults).toMatchObject([{ row: 3, message: expect.stringContaining('--lot 0.01') }]);
});

test('an odd name does not cost the trade', async () => {
  const file = await read(
    table('time,price,qty,buyer,seller,buyOwner,sellOwner', '@0,10,1,A\x1b[2J,B,"Heron\nFund",1.2E+15'),
  );
  expect(file.trades[0]).toMatchObject({ buy: { member: 'A?[2J', owner: 'Heron Fund' } });
  expect(file.trades[0].sell).toEqual({ member: 'B' });
  expect(file.notes.join()).toMatch(/read as "\?".*was left out/);
});

test('a trade that is marked as not valid is left out', async () => {
  expect(await standing(table('id,time,price,qty,Is Valid', '1,@0,10,1,Y', '2,@1,99,1,N'))).toEqual(['1 10']);
});

test('a repeat that differs only in an unread code is pointed out, and a plain one is not', async () => {
  const repeatedWith = (code) =>
    table('id,time,price,qty,Upd', '1,@0,10,1,0', '2,@1,99,1,0', `2,@1,99,1,${code}`);
  expect((await read(repeatedWith(0))).notes).toEqual([]);
  expect((await read(repeatedWith(2))).notes).toEqual([
    expect.stringMatching(
      /^Row 4 was taken for a repeat of row 3, but differs in "Upd".*--column status=Upd/,
    ),
  ]);
  const options = { column: ['status=Upd'], value: ['status:0=trade', 'status:2=cancelled'] };
  expect(await standing(repeatedWith(2), options)).toEqual(['1 10']);
});

test("a venue's post-trade publication is read at the time of trading", async () => {
  const header = 'TradingDateTime,PublicationDateTime,TVTIC,Price,Quantity,Flags';
  const file = await read(table(header, '@0,@1,A,10,1,ALGO', '@2,@3,B,99,1,', '@2,@9,B,99,1,CANC'));
  expect(file).toMatchObject({ columns: { time: 'TradingDateTime' }, trades: [{ tradeId: 'A' }] });
});
