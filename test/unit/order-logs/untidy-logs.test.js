import { ofType } from '../../support/replay.js';
import { fileWith, screened } from '../screen/screening.js';
import { books, logFile, order, screenedLog, trade } from './logs.js';

const DAY = 86_400;
const CROSS = [
  order(10, 1, 'AAA', 'sell', 10, 50),
  order(11, 2, 'AAA', 'buy', 10, 50),
  trade(11, 'T1', 2, 1, 10, 50),
];

test('a crossed book makes no trade', async () => {
  const { trades, oddities } = await screenedLog(
    logFile(
      order(0, 1, 'AAA', 'sell', 5, 50),
      order(1, 2, 'BBB', 'buy', 5, 51),
      order(2, 3, 'CCC', 'buy', 1, 40),
    ),
  );
  expect(trades).toEqual([]);
  expect(oddities).toEqual({ 'crossed-book': 1 });
});

test('an order from before the log has no entry time, and its verdict says so', async () => {
  const { trades, events, oddities } = await screenedLog(
    logFile(
      '0 change orderId=9 member=AAA side=sell price=50 quantity=10',
      order(1, 2, 'AAA', 'buy', 4, 50),
      trade(1, 'T1', 2, 9, 4, 50),
    ),
  );
  expect(trades[0].sell).toMatchObject({ member: 'AAA', remaining: 6 });
  expect(trades[0].sell.enteredAt).toBeUndefined();
  expect(ofType(events, 'CrossingChecked')[0].missing).toContain('entry-times');
  expect(oddities).toEqual({ 'unknown-order': 1 });
});

test('hidden size trades in the name of its order', async () => {
  const { deals, oddities } = await screenedLog(
    logFile(
      order(0, 1, 'AAA', 'sell', 5, 50),
      order(1, 2, 'BBB', 'buy', 12, 50),
      trade(1, 'T1', 2, 1, 5, 50),
      trade(1, 'T2', 2, 1, 7, 50),
    ),
  );
  expect(deals).toEqual(['BBB 5@50 AAA', 'BBB 7@50 AAA']);
  expect(oddities).toEqual({ 'hidden-size': 1 });
});

test('a fill out of turn leaves the order that it passed', async () => {
  const path = logFile(
    order(0, 1, 'AAA', 'sell', 5, 49),
    order(1, 2, 'BBB', 'sell', 5, 50),
    order(2, 3, 'CCC', 'buy', 5, 50),
    trade(2, 'T1', 3, 2, 5, 50),
  );
  expect((await screenedLog(path)).oddities).toEqual({ 'out-of-turn': 1 });
  expect((await books(path)).at(-1)).toBe('5:  | 5@49');
});

test('a part of the log that comes twice changes nothing', async () => {
  const part = [
    ...CROSS,
    order(12, 3, 'BBB', 'buy', 5, 40),
    '13 change orderId=3 price=41',
    '14 change orderId=3 price=42',
  ];
  const path = logFile(...part, ...part);
  const { deals, oddities } = await screenedLog(path);
  expect(deals).toEqual(['AAA 10@50 AAA']);
  expect(oddities.repeat).toBe(part.length);
  expect((await books(path)).at(-1)).toBe('7: 5@42 |');
});

test('ids come again on the next day, and a cancellation means the latest', async () => {
  const { trades, oddities } = await screenedLog(
    logFile(
      order(0, 1, 'AAA', 'sell', 10, 50),
      order(1, 2, 'BBB', 'buy', 4, 50),
      trade(1, 'T1', 2, 1, 4, 50),
      order(DAY, 1, 'CCC', 'buy', 4, 50),
      order(DAY + 1, 2, 'DDD', 'sell', 4, 50),
      trade(DAY + 1, 'T1', 1, 2, 4, 50),
      `${2 * DAY} trade-cancel tradeId=T1`,
    ),
  );
  expect(trades).toMatchObject([
    { tradeId: 'T1', tradingDay: '2026-03-16' },
    { tradeId: 'T1 (FIR, 2026-03-17)', buy: { member: 'CCC', bookAtEntry: {} }, sell: { member: 'DDD' } },
    { kind: 'reversal', originalTradeId: 'T1 (FIR, 2026-03-17)', buy: { member: 'DDD' } },
  ]);
  expect(oddities).toEqual({ 'left-over': 1 });
});

test("yesterday's order stays through a crossed book, and goes when a trade passes its price", async () => {
  const path = logFile(
    order(0, 1, 'AAA', 'sell', 1, 50),
    order(DAY, 7, 'BBB', 'sell', 2, 55),
    order(DAY + 1, 8, 'CCC', 'buy', 1, 55),
    trade(DAY + 1, 'T1', 8, 7, 1, 55),
  );
  expect((await books(path)).slice(2)).toEqual(['4: 1@55 | 1@50 2@55', '5:  | 1@55']);
});

test('corrections follow one another, and each counts once', async () => {
  const { trades, oddities } = await screenedLog(
    logFile(
      ...CROSS,
      '20 trade-correct tradeId=T1 price=51 quantity=10',
      '21 trade-correct tradeId=T1 price=51 quantity=10',
      '22 trade-correct tradeId=T1 quantity=8',
      '23 trade-cancel tradeId=T1',
      '24 trade-cancel tradeId=T1',
      '25 trade-cancel tradeId=T9',
    ),
  );
  expect(trades.map(({ kind, quantity, price }) => `${kind} ${quantity}@${price}`)).toEqual([
    'regular 10@50',
    'reversal 10@50',
    'replacement 10@51',
    'reversal 10@51',
    'replacement 8@51',
    'reversal 8@51',
  ]);
  expect(oddities).toEqual({ repeat: 2, 'unknown-trade': 1 });
});

test('a trade is cancelled, and known as a repeat, long after it has left memory', async () => {
  const many = Array.from(
    { length: 2500 },
    (_, index) => `${20 + index} trade tradeId=N${index} price=50 quantity=1`,
  );
  const { trades } = await screenedLog(logFile(...CROSS, ...many, CROSS[2], '3000 trade-cancel tradeId=T1'));
  expect(trades).toHaveLength(2502);
  expect(trades.at(-1)).toMatchObject({ kind: 'reversal', originalTradeId: 'T1', quantity: 10 });
});

describe('a cross', () => {
  const verdictOf = async (...rows) => {
    const { events, notes } = await screenedLog(logFile(...rows));
    return { ...ofType(events, 'CrossingChecked')[0], notes };
  };

  test('is permitted after its request', async () => {
    const request = '0 cross-request requestId=R member=AAA quantity=10';
    expect(await verdictOf(request, ...CROSS)).toMatchObject({ verdict: 'permitted', incomplete: false });
  });

  test('is a proven breach only in a log that carries requests', async () => {
    expect(await verdictOf(`${CROSS[0]} requestId=`, ...CROSS.slice(1))).toMatchObject({
      verdict: 'breach',
      missing: [],
    });
    expect(await verdictOf(...CROSS)).toMatchObject({
      verdict: 'breach',
      missing: ['requests'],
      notes: expect.stringContaining('carries no cross requests'),
    });
  });

  test('is exempt in the opening auction, by a phase row or by the schedule', async () => {
    expect((await verdictOf('0 phase phase=opening', ...CROSS)).verdict).toBe('exempt');
    const phases = [
      { from: '09:00', phase: 'opening' },
      { from: '10:30', phase: 'trading' },
      { from: '17:00', phase: 'closed' },
    ];
    const terms = {
      kind: 'future',
      currency: 'EUR',
      multiplier: '1',
      tick: '1',
      allocation: 'time',
      feePerContract: '0',
    };
    const venue = {
      timeZone: 'UTC',
      rulebook: 'eurex-2025',
      members: [{ id: 'AAA', clearing: 'direct' }],
      products: [{ id: 'F', ...terms, mistradeRange: { percent: '2' }, schedule: { phases } }],
      instruments: [{ id: 'FIR', product: 'F', expiry: '2030-12-20' }],
    };
    const { events } = await screenedLog(logFile(...CROSS), {
      venue: fileWith('venue.json', JSON.stringify(venue)),
    });
    expect(ofType(events, 'CrossingChecked')[0].verdict).toBe('exempt');
    expect(ofType(events, 'TradingEnded').map(({ at }) => at)).toEqual(['2026-03-16T17:00:00.000000000Z']);
  });
});

test('instruments and finer prices that turn up late are taken in', async () => {
  const filler = Array.from({ length: 3000 }, (_, index) => order(index, `f${index}`, 'AAA', 'buy', 1, 10));
  const late = [
    '4000 trade instrument=OAK price=1.005 quantity=1',
    '4001 trade price=50.25 quantity=1',
    '4002 trade price=60 quantity=1',
  ];
  const { events } = await screenedLog(logFile(...filler, ...late));
  expect(ofType(events, 'TradeAssessed').map(({ product, outside }) => [product, outside])).toEqual([
    ['OAK', null],
    ['FIR', null],
    ['FIR', true],
  ]);
});

test('the example shows spoofing, a permitted cross and a mistrade in every form of the report', async () => {
  const path = `${__dirname}/../../../examples/orders.csv`;
  const { stdout } = await screened(path, { range: '2%' });
  expect(stdout).toMatch(/1 verdict: 0 in breach[^]*spoofing, from 08:30:04, row 15[^]*23850/);
  expect((await screened(path, { range: '2%', csv: true })).stdout).toMatch(/^spoofing,.*,15,T3,/m);
  expect((await screened(path, { range: '2%', html: true })).stdout).toContain(
    '5 trades, 1 (red) outside the range',
  );
});
