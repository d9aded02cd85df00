import { HEADER, lines, read, TIME, tradesOf } from './files.js';

const trade = (id, rest = '10,1,A,B') => `${id},${TIME},X,${rest}`;
const idsOf = ({ trades }) => trades.map(({ tradeId }) => tradeId);

describe('columns', () => {
  test('a missing one is named with its option and the headers there are', async () => {
    await expect(read(lines('time,Cours,qty', `${TIME},1,1`))).rejects.toThrow(
      'no column was recognised as price; name it with --column price=HEADER. The headers are "time", "Cours", "qty"',
    );
  });

  test('a choice beats a recognised header, and an empty choice leaves a field unread', async () => {
    const content = lines('id,time,price,Net,qty', `7,${TIME},1,2,3`);
    const file = await read(content, { column: ['price=net', 'tradeId='] });
    expect(file.columns).toEqual({ time: 'time', price: 'Net', quantity: 'qty' });
    expect(file.trades[0].price).toBe('2');
    await expect(read(content, { column: ['price=Gross'] })).rejects.toThrow('no column is headed "Gross"');
    await expect(read(content, { column: ['cost=Net'] })).rejects.toThrow('one of the fields tradeId, time');
  });

  test('two with one header must be told apart by position', async () => {
    const content = lines('time,price,price,qty', `${TIME},1,2,3`);
    await expect(read(content)).rejects.toThrow("--column 'price=#2' or --column 'price=#3'");
    expect((await read(content, { column: ['price=#3'] })).trades[0].price).toBe('2');
  });

  test('details of both sides are read', async () => {
    const content = lines(
      `${HEADER},Händler Käufer,buyAccount,sellAccount,sellOwner,buyEnteredAt,sellOrderId`,
      trade('T1', '10,1,A,B,Anna,P1,agency,Fund,2026-03-02T08:59:00Z,007'),
    );
    expect((await tradesOf(content))[0]).toMatchObject({
      buy: { member: 'A', trader: 'Anna', account: 'own', enteredAt: '2026-03-02T08:59:00.000000000Z' },
      sell: { member: 'B', account: 'client', owner: 'Fund', orderId: '007' },
    });
  });

  test('a number written as a float is the same member, and other near misses are noted', async () => {
    const file = await read(lines(HEADER, trade('T1', '10,1,35,35.0'), trade('T2', '10,1,ALPHA,Alpha')));
    expect(file.trades[0].sell.member).toBe('35');
    expect(file.notes).toEqual([expect.stringContaining('"ALPHA" and "Alpha", count as different members')]);
  });

  test('account numbers are not taken for account types', async () => {
    const file = await read(lines(`${HEADER},buyAccount`, trade('T1', '10,1,A,B,4711')));
    expect(file).toMatchObject({ faults: [], unreadColumns: ['buyAccount'] });
  });

  test('a name that covers several series is split into them', async () => {
    const content = lines(
      'time,symbol,expiry,price,qty',
      `${TIME},FDAX,202603,1,1`,
      `${TIME},FDAX,202606,2,1`,
    );
    expect(await tradesOf(content)).toMatchObject([
      { product: 'FDAX', instrument: 'FDAX 202603' },
      { product: 'FDAX', instrument: 'FDAX 202606' },
    ]);
  });
});

describe('no row is lost without a word', () => {
  test('every bad cell is named by row and column, and the other rows are read', async () => {
    const file = await read(lines('Title', HEADER, '', trade('T1', 'ten,1.5,A,B'), trade('T2')));
    expect(idsOf(file)).toEqual(['T2']);
    expect(file.faults).toEqual([
      { row: 4, column: 'price', message: '"ten" is not a number' },
      {
        row: 4,
        column: 'quantity',
        message: '"1.5" is not a whole number; --lot 0.1 counts in lots of that size',
      },
    ]);
  });

  test.each([
    ['a delimiter without quotes', trade('T2', '1,250,1,A,B'), 'needs quotation marks'],
    ['a row cut off', trade('T2', '10,1'), 'cut off'],
    ['an id that a spreadsheet rounded', trade('2.02404E+15'), 'a spreadsheet has rounded'],
    ['an id of another trade', trade('T1', '11,1,A,B'), 'another trade in row 2'],
    ['a control character', trade('T\x1b[2J'), '"T?[2J" must not hold control characters'],
    ['stray quotes', `${trade('T2', '10,1,A,"B')}\n${trade('T3', '10,1,A,B"')}`, 'joins 2 lines'],
  ])('%s', async (_, bad, message) => {
    const file = await read(lines(HEADER, trade('T1'), bad));
    expect(idsOf(file)).toEqual(['T1']);
    expect(file.faults).toMatchObject([{ row: 3, message: expect.stringContaining(message) }]);
  });

  test('a delimiter too many is noticed even if it only pushes out an empty cell', async () => {
    const file = await read(lines('time,price,qty,remark', `${TIME},1,250,5,`, `${TIME},1250,5,`));
    expect(file).toMatchObject({ trades: [{ row: 3 }], faults: [{ row: 2 }] });
  });

  test('a second table with its columns in another order refuses the file', async () => {
    await expect(
      read(lines('time,price,qty', `${TIME},1,2`, 'time,qty,price', `${TIME},3,4`)),
    ).rejects.toThrow('row 3 starts a table');
  });

  test('a quote that is never closed refuses the file', async () => {
    await expect(read(lines(HEADER, trade('T1'), trade('"T2'), trade('T3')))).rejects.toThrow(
      'row 3: a quotation mark is never closed',
    );
  });

  test('a line that is not JSON', async () => {
    const good = `{"id":9007199254740993,"time":"${TIME}","price":0.1234567890120,"qty":1}`;
    const file = await read(lines(good, '{"id":', '[1]'));
    expect(file.trades).toMatchObject([{ row: 1, tradeId: '9007199254740993', price: '0.123456789012' }]);
    expect(file.faults.map(({ row }) => row)).toEqual([2, 3]);
  });

  test('repeats, cancelled rows and reversals are counted', async () => {
    const file = await read(
      lines(
        `${HEADER},status,originalTradeId`,
        `${trade('R1')},reversal,T3`,
        `${trade('T1')},,`,
        `${trade('T1')},,`,
        `${trade('T2')},Storniert,`,
        `${trade('T3')},regular,`,
      ),
    );
    expect(idsOf(file)).toEqual(['T1']);
    expect(file.passedOver.reduce((sum, { count }) => sum + count, 0)).toBe(4);
  });

  test('a full row is data even if it looks like a comment or a total', async () => {
    expect(idsOf(await read(lines(HEADER, trade('#1'), trade('Total'))))).toEqual(['#1', 'Total']);
  });
});

describe("a member's own file", () => {
  test('side and counterparty give buyer and seller', async () => {
    const content = lines('time,price,qty,B/S,member,counterparty', `${TIME},1,-1,S,ME,"YOU" `);
    expect((await tradesOf(content))[0]).toMatchObject({ buy: { member: 'YOU' }, sell: { member: 'ME' } });
  });

  test('the two sides of one trade become one trade', async () => {
    const content = lines(
      'id,time,price,qty,side,member,trader',
      `1,${TIME},1,1,buy,A,Al`,
      `1,${TIME},1,1,sell,A,Bo`,
    );
    expect(await tradesOf(content)).toMatchObject([{ buy: { trader: 'Al' }, sell: { trader: 'Bo' } }]);
  });
});

describe('trades without ids', () => {
  const prints = ['1772442000,10,1', '1772442000,10,1', '1772442000,11,1', '1772442001,12,1'];

  test('equal ones stay apart, and keep their ids in a longer export', async () => {
    const ids = idsOf(await read(lines('time,price,size', ...prints)));
    expect(new Set(ids).size).toBe(4);
    expect(idsOf(await read(lines('time,price,size', '1772441000,9,1', ...prints))).slice(1)).toEqual(ids);
  });

  test('a file with the newest first is read from its end', async () => {
    const trades = await tradesOf(lines('time,price,size', ...prints.toReversed()));
    expect(trades.map(({ price }) => price)).toEqual(['10', '10', '11', '12']);
  });
});
