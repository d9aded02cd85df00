import { Closing, grossPosition, ledgerRules, movementOf } from '#domain/ledger';
import { sumOf } from '#lib/values';
import { statementOf } from '../../../apps/ledger/src/statements/statement.js';
import { buy, sell, timed } from '../../support/commands.js';
import { apply, decide, open, run, takeOver } from '../../support/mistrades.js';
import { ofType, replay, VENUE } from '../../support/replay.js';
import { legs, on } from '../mistrades/slips.js';

const withFee = (feePerContract) => ({
  ...VENUE,
  products: VENUE.products.map((product) => ({ ...product, feePerContract })),
});
const owed = (fees, member) =>
  sumOf(fees.filter((fee) => fee.member === member).map(({ amount }) => amount)).toString();
const reference = [sell('r1', 'EEE', 1, '12500'), buy('r2', 'FFF', 1, '12500')];
const annulment = (member) => [
  { type: 'applyForMistrade', caseId: 'c', member, trader: 'T', orderId: 'x', reason: 'Wrong price typed' },
  { type: 'decideMistrade', caseId: 'c', actor: 'supervisor' },
];

function positionsAfter(events, member) {
  const own = ofType(events, 'ClearingContractBooked').filter(
    (one) => one.link === one.links && one.onBehalfOf.member === member,
  );
  const add = (total, { long, short }) => ({ long: total.long + long, short: total.short + short });
  return grossPosition(own.map(movementOf).reduce(add));
}

test('each account type pays its own rate, and 0.10 and 0.20 make exactly 0.30', () => {
  const venue = withFee({ own: '0.10', client: '0.20', 'market-maker': '0' });
  const events = replay(
    timed(sell('s', 'AAA', 1, '12500', { account: 'own' }), buy('b', 'AAA', 1, '12500')),
    { venue },
  );
  const fees = ofType(events, 'FeeBooked');
  expect(fees).toMatchObject([
    { account: 'client', amount: '0.20', debit: 'member:AAA', credit: 'income:trading-fees' },
    { account: 'own', amount: '0.10' },
  ]);
  expect(owed(fees, 'AAA')).toBe('0.3');
});

test('100 fills of one lot at 0.004 cost 0.40, and their annulment gives 0.40 back though the rate has changed', () => {
  const bids = Array.from({ length: 100 }, (_, index) => buy(`b${index}`, 'BBB', 1, '12400'));
  const dearer = { type: 'defineVenue', products: withFee('9').products };
  const commands = timed(...reference, ...bids, sell('x', 'AAA', 100, '12400'), dearer, ...annulment('AAA'));
  const fees = ofType(replay(commands, { venue: withFee('0.004') }), 'FeeBooked');
  const ofKind = (kind) => fees.filter((fee) => fee.kind === kind);
  expect([owed(ofKind('trading'), 'BBB'), owed(ofKind('trading-reversal'), 'BBB')]).toEqual(['0.4', '-0.4']);
  expect(ofKind('handling')).toMatchObject([
    { member: 'AAA', amount: '500.00', caseId: 'c', credit: 'income:handling-fees' },
  ]);
});

test('a reversal names each contract it undoes, along the chain as it was at the trade', () => {
  const newClearer = { type: 'defineVenue', members: [{ id: 'NCM', clearedBy: 'DDD' }] };
  const commands = timed(
    ...reference,
    buy('b', 'LNC', 2, '12400'),
    sell('x', 'NCM', 2, '12400'),
    newClearer,
    ...annulment('NCM'),
  );
  const contracts = ofType(replay(commands), 'ClearingContractBooked');
  const reversals = contracts.filter(({ kind }) => kind === 'reversal');
  expect(reversals.map(({ buyer, seller }) => `${buyer}<${seller}`)).toEqual([
    'NCM<AAA',
    'AAA<CCP',
    'LPA<LNC',
    'LNK<LPA',
    'CCP<LNK',
  ]);
  for (const { originalContractId, buyer, seller, price, quantity } of reversals) {
    const original = contracts.find(({ contractId }) => contractId === originalContractId);
    expect(original).toMatchObject({ kind: 'regular', buyer: seller, seller: buyer, price, quantity });
  }
});

describe('a takeover of part of a trade', () => {
  const takenOver = (member, orderId) => {
    const about = { caseId: orderId };
    return [apply({ ...about, member, orderId }), decide(about), takeOver({ ...about, member: 'NCM' })];
  };
  const first = [
    ...legs.slice(0, 2),
    sell('x', 'LNC', 4, '70', on('FSYN-A')),
    sell('y', 'DDD', 5, '70', on('FSYN-A')),
    sell('z', 'BBB', 1, '70', on('FSYN-A')),
    buy('b', 'CCC', 10, '98', on('FSYN-B')),
    buy('ab', 'NCM', 10, '-28', on('FSYN-AB')),
    ...takenOver('LNC', 'x'),
  ];
  const second = [...first, ...takenOver('DDD', 'y')];
  const fault = { caseId: 'fault' };
  const restAnnulled = [
    open({ ...fault, cause: 'system-fault', member: 'CCC', orderId: 'b' }),
    decide(fault),
  ];

  /** As `examples/clearing-consumer.mjs` keeps them: a reversal drops the contract that it names. */
  function openWithCcp(contracts) {
    const standing = new Map();
    for (const contract of contracts) {
      const { kind, contractId, originalContractId, quantity } = contract;
      expect(standing.has(contractId)).toBe(false);
      if (kind === 'reversal') {
        expect(standing.get(originalContractId)).toMatchObject({ quantity, buyer: contract.seller });
        standing.delete(originalContractId);
      } else standing.set(contractId, contract);
    }
    return [...standing.values()]
      .filter(({ link }) => link === 1)
      .map(({ buyer, seller, quantity }) =>
        seller === 'CCP' ? `${buyer} ${quantity}` : `${seller} -${quantity}`,
      )
      .sort();
  }

  test.each([
    ['once', first, ['AAA -6', 'CCC 4', 'CCC 6', 'LNK -4'], 6n],
    ['twice', second, ['AAA -1', 'CCC 1', 'CCC 4', 'CCC 5', 'DDD -5', 'LNK -4'], 1n],
    ['and the rest annulled', [...first, ...restAnnulled], ['CCC 4', 'LNK -4'], 0n],
  ])(
    '%s leaves the right contracts with a consumer that drops whole ones',
    (_, commands, standing, short) => {
      const { refused, all } = run(commands);
      const contracts = all('ClearingContractBooked').filter(
        ({ instrument, tradeId }) => instrument === 'FSYN-B' && tradeId !== 'B',
      );
      expect(refused).toEqual([]);
      expect(openWithCcp(contracts)).toEqual(standing);
      expect(positionsAfter(contracts, 'NCM')).toMatchObject({ long: 0n, short });
    },
  );
});

test('a strategy is cleared, and pays, leg by leg', () => {
  const fly = { instrument: 'FSYN-FLY' };
  const events = replay(timed(sell('s', 'BBB', 3, '1', fly), buy('b', 'AAA', 3, '1', fly)));
  const own = ofType(events, 'ClearingContractBooked').filter(
    ({ onBehalfOf }) => onBehalfOf.member === 'AAA',
  );
  expect(own).toMatchObject([
    { instrument: 'FSYN-A', buyer: 'AAA', quantity: 3, strategy: 'FSYN-FLY' },
    { instrument: 'FSYN-B', seller: 'AAA', quantity: 6 },
    { instrument: 'FSYN-C', buyer: 'AAA', quantity: 3 },
  ]);
  expect(owed(ofType(events, 'FeeBooked'), 'AAA')).toBe('1.2');
});

describe('positions', () => {
  const long5 = [sell('r', 'EEE', 5, '12500'), buy('open', 'AAA', 5, '12500')];
  const sale = (quantity, openClose) => [
    buy('b', 'BBB', quantity, '12400'),
    sell('x', 'AAA', quantity, '12400', { openClose }),
  ];

  test.each([
    [3, 'open', { long: 5n, short: 3n, net: 2n }],
    [3, 'close', { long: 2n, short: 0n, net: 2n }],
    [8, 'close', { long: 0n, short: 3n, net: -3n }],
  ])('long 5, then a sale of %d to %s', (quantity, openClose, position) => {
    expect(positionsAfter(replay(timed(...long5, ...sale(quantity, openClose))), 'AAA')).toEqual(position);
    const annulled = replay(timed(...long5, ...sale(quantity, openClose), ...annulment('AAA')));
    expect(positionsAfter(annulled, 'AAA')).toEqual({ long: 5n, short: 0n, net: 5n });
  });
});

test('a statement carries its balance forward and keeps currencies apart', () => {
  const totals = [
    { currency: 'EUR', tradingDay: '2026-02-27', kind: 'trading', amount: '10' },
    { currency: 'CHF', tradingDay: '2026-03-02', kind: 'handling', amount: '800' },
    { currency: 'EUR', tradingDay: '2026-03-02', kind: 'trading-reversal', amount: '-0.004' },
  ];
  expect(
    statementOf({ member: 'AAA', firstDay: '2026-03-01', lastDay: '2026-03-31' }, totals).currencies,
  ).toMatchObject([
    { currency: 'CHF', openingBalance: '0.00', total: '800.00', closingBalance: '800.00' },
    {
      currency: 'EUR',
      openingBalance: '10.00',
      lines: [{ amount: '-0.004', balance: '9.996' }],
      closingBalance: '9.996',
    },
  ]);
});

test('no ids that callers choose make two fees or contracts share one, nor do their annulments', () => {
  const parties = { buy: { member: 'AAA' }, sell: { member: 'NCM' } };
  const report = (tradeId, instrument, price) => ({
    type: 'reportTrade',
    tradeId,
    instrument,
    price,
    quantity: 1,
    ...parties,
  });
  const tails = [
    '',
    '/leg1',
    '/leg1/leg2',
    '/leg1/buy',
    '/leg1/buy-outright',
    '/buy',
    '/buy/1',
    '/leg1-outright',
  ];
  const reports = tails.flatMap((tail) => [
    report(`X${tail}`, ...(tail ? ['FSYN-A', '100'] : ['FSYN-AB', '2'])),
    report(`Y${tail}`, ...(tail === '/leg1' ? ['FSYN-AB', '2'] : ['FSYN-A', '100'])),
  ]);
  const tradeIds = reports.map(({ tradeId }) => tradeId);
  const events = replay(
    timed(
      ...reports,
      { type: 'openMistrade', caseId: 'c', actor: 'one', cause: 'system-fault', tradeIds },
      { type: 'decideMistrade', caseId: 'c', actor: 'other' },
    ),
  );
  const [fees, contracts] = [ofType(events, 'FeeBooked'), ofType(events, 'ClearingContractBooked')];
  const ids = [...fees, ...contracts].map(({ eventId }) => eventId);
  expect(new Set(ids).size).toBe(ids.length);
  expect(ids).toEqual(
    expect.arrayContaining(['fee:X/leg1/buy', 'fee:Y/buy', 'refund:Y/sell', 'contract:Y/buy/1']),
  );
  const idsOf = (kind, field) => contracts.flatMap((one) => (one.kind === kind ? one[field] : [])).sort();
  expect(idsOf('reversal', 'originalContractId')).toEqual(idsOf('regular', 'contractId'));
});

describe("the day's close", () => {
  const bookings = replay(timed(sell('s', 'NCM', 3, '12500'), buy('b', 'BBB', 3, '12500'))).filter(
    ({ type }) => ['ClearingContractBooked', 'FeeBooked'].includes(type),
  );
  const again = (tradingDay, times) =>
    bookings.map((one) => ({ ...one, tradingDay, sequence: one.sequence + times * bookings.length }));
  const closesOf = (closing, events) =>
    [...events.map((one) => closing.take(one)), closing.close()].filter(Boolean);
  const lines = ({ positions }) =>
    positions.map((one) => `${one.member} ${one.counterparty} +${one.bought} -${one.sold} ${one.net}`);

  test('has every link, carries positions on, and takes a late booking into a further close of its last day', () => {
    const [first, second] = closesOf(new Closing('FDAX', []), [
      ...again('2026-03-02', 0),
      ...again('2026-03-03', 1),
    ]);
    expect(lines(first)).toEqual(['AAA CCP +0 -3 -3', 'BBB CCP +3 -0 3', 'NCM AAA +0 -3 -3']);
    expect(lines(second)).toEqual(['AAA CCP +0 -3 -6', 'BBB CCP +3 -0 6', 'NCM AAA +0 -3 -6']);
    expect(second).toMatchObject({
      afterSequence: 5,
      throughSequence: 10,
      fees: [{ count: 1 }, { count: 1 }],
    });

    const [late] = closesOf(new Closing('FDAX', [second]), again('2026-03-02', 2));
    expect([late.tradingDay, lines(late)[1]]).toEqual(['2026-03-03', 'BBB CCP +3 -0 9']);
    expect(new Closing('FDAX', [late]).close()).toBeUndefined();
  });

  test('comes in parts that fit a message', () => {
    const [close] = closesOf(new Closing('FDAX', []), bookings);
    const positions = Array.from({ length: 1001 }, (_, index) => ({
      ...close.positions[0],
      instrument: `I${index}`,
    }));
    const { events } = ledgerRules
      .open()
      .decide({ type: 'closeDay', at: bookings[0].at, ...close, positions });
    expect(events.map(({ part, parts, fees }) => [part, parts, fees.length])).toEqual([
      [1, 3, 2],
      [2, 3, 0],
      [3, 3, 0],
    ]);
    expect(events.flatMap((one) => one.positions)).toEqual(positions);
  });
});
