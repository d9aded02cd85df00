import { at } from '../../support/commands.js';
import { ofType } from '../../support/replay.js';
import { cross, findings, phase, refusals, reported, request, run } from './support.js';

function verdictsOf(commands, rulebook) {
  const events = run(commands, { rulebook });
  expect(refusals(events)).toEqual([]);
  return ofType(events, 'CrossingChecked');
}

const outcomesOf = (...given) =>
  verdictsOf(...given).map(({ verdict, reasons }) => (verdict === 'breach' ? reasons : verdict));

const withBBB = { seller: { member: 'BBB' } };
const option = { instrument: 'ODAX-A', price: '50' };

describe('the request rule', () => {
  test.each([
    [
      'an earlier request that fits',
      [request(0, 'AAA', 10), request(9, 'AAA', 10), cross(10, 11)],
      'permitted',
    ],
    [
      'the latest request gives the reasons',
      [request(0, 'AAA', 10), request(99, 'AAA', 10), cross(100, 101)],
      ['too-early'],
    ],
    ['a request exactly ten minutes old', [request(0, 'AAA', 10), cross(599, 600)], ['too-late']],
    ['a request just older', [request(0, 'AAA', 10), cross(599, 600.000000001)], ['no-request']],
    [
      'half of an odd request is not rounded down',
      [request(0, 'AAA', 7), cross(10, 11, { quantity: 3 })],
      ['below-minimum-size'],
    ],
    [
      'one small order',
      [request(0, 'AAA', 20), cross(10, 11, { buyer: { quantity: 4 } })],
      ['below-minimum-size'],
    ],
    [
      'an option of the minimum quote size',
      [request(0, 'AAA', 100, { instrument: 'ODAX-A' }), cross(10, 11, { ...option, quantity: 20 })],
      'permitted',
    ],
    [
      'every reason at once',
      [request(0, 'BBB', 20, { counterparty: 'AAA' }), cross(1, 70, { ...withBBB, quantity: 2 })],
      ['request-not-by-buyer', 'too-early', 'too-late', 'below-minimum-size'],
    ],
    [
      "the seller names the buyer, and the buyer's own request fits",
      [request(0, 'AAA', 10), request(1, 'BBB', 10, { counterparty: 'AAA' }), cross(10, 11, withBBB)],
      'permitted',
    ],
    [
      'the closing auction is not exempt',
      [phase(0, 'closing-auction'), cross(1, 2), phase(3, 'post-trading')],
      ['no-request'],
    ],
    [
      'a request still counts when the auction ends much later',
      [phase(0, 'closing-auction'), request(1, 'AAA', 10), cross(10, 11), phase(3000, 'post-trading')],
      'permitted',
    ],
    [
      'a request after both orders does not count',
      [phase(0, 'closing-auction'), cross(1, 2), request(3, 'AAA', 10), phase(4, 'post-trading')],
      ['no-request'],
    ],
  ])('%s', (_name, commands, outcome) => {
    expect(outcomesOf(commands)).toEqual([outcome]);
  });

  test('the size is that of the order, not of the trade', () => {
    const [sellTen, buyTen] = cross(10, 12);
    const stranger = { ...buyTen, at: at(11), orderId: 'x', member: 'BBB', quantity: 9 };
    expect(verdictsOf([request(0, 'AAA', 10), sellTen, stranger, buyTen])).toMatchObject([
      { verdict: 'permitted', trade: { quantity: 1 } },
    ]);
  });

  test('two members get no verdict unless a request names the other', () => {
    expect(outcomesOf([request(0, 'AAA', 10, { counterparty: 'CCC' }), cross(1, 2, withBBB)])).toEqual([]);
  });
});

describe('the gap-or-request rule', () => {
  const own = { seller: { account: 'own' }, buyer: { account: 'market-maker' } };
  test.each([
    ['a nanosecond short of the gap', [cross(0, 4.999999999)], ['gap-too-short']],
    ['the gap for options', [cross(0, 15, option)], 'permitted'],
    ['the larger order decides', [cross(0, 20, { seller: { quantity: 50 } })], ['request-required']],
    [
      'a request needs no gap and no size',
      [request(0, 'AAA', 100), cross(5, 5, { quantity: 1 })],
      'permitted',
    ],
    ['a request binds a small cross too', [request(0, 'AAA', 10), cross(1, 20)], ['too-early']],
    [
      'the seller may make it',
      [request(0, 'BBB', 10, { counterparty: 'AAA' }), cross(5, 35, withBBB)],
      'permitted',
    ],
    [
      'the window for options',
      [request(0, 'AAA', 10, { instrument: 'ODAX-A' }), cross(15, 75, option)],
      'permitted',
    ],
    ['own account despite a request', [request(0, 'AAA', 10), cross(10, 11, own)], ['own-account']],
    ['own account and too close', [cross(0, 1, own)], ['gap-too-short', 'own-account']],
    ['own account on one side only', [cross(0, 5, { seller: own.seller })], 'permitted'],
    ['the opening auction', [phase(0, 'opening'), cross(1, 2, own), phase(3, 'trading')], 'exempt'],
    [
      'a market order is not covered',
      [cross(0, 1, withBBB), cross(2, 3, { buyer: { price: undefined } })],
      'exempt',
    ],
  ])('%s', (_name, commands, outcome) => {
    expect(outcomesOf(commands, 'eurex-2004')).toEqual([outcome]);
  });
});

test('a trade is judged by the edition and overrides of its own day', () => {
  const rulebook = [
    { edition: 'eurex-2004' },
    {
      from: '2026-03-03',
      edition: 'eurex-2005',
      overrides: { futuresCrossWindowSeconds: { earliest: 1, latest: 2 } },
    },
  ];
  const day = 86_400;
  expect(verdictsOf([cross(0, 5), request(day, 'AAA', 10), cross(day + 1, day + 2)], rulebook)).toMatchObject(
    [
      {
        verdict: 'permitted',
        edition: 'eurex-2004',
        clause: 'Trading conditions 1.3.3 (5)',
        incomplete: false,
      },
      {
        verdict: 'permitted',
        edition: 'eurex-2005',
        clause: 'Trading conditions 1.2.3 (2)',
        request: { window: { from: at(day + 1), to: at(day + 2) } },
      },
    ],
  );
});

describe('what a request covers in 2004', () => {
  const lots = (quantity) => ({ quantity });
  test.each([
    [
      'several crosses, up to its size',
      [request(0, 'AAA', 10), cross(6, 7, lots(6)), cross(8, 9, lots(4)), cross(10, 11, lots(1))],
      ['permitted', 'permitted', ['gap-too-short']],
    ],
    ['not a cross of one more', [request(0, 'AAA', 60), cross(6, 7, lots(61))], [['request-required']]],
    ['a small excess that keeps the gap', [request(0, 'AAA', 1), cross(6, 11, lots(9))], ['permitted']],
    [
      'its window binds while something is left',
      [request(0, 'AAA', 10), cross(6, 7, lots(9)), cross(100, 110, lots(1))],
      ['permitted', ['too-late']],
    ],
    [
      'a second cross needs a second request',
      [request(0, 'AAA', 60), cross(6, 7, lots(60)), cross(8, 20, lots(60))],
      ['permitted', ['request-required']],
    ],
    [
      'the older of two is used first',
      [request(0, 'AAA', 60), request(20, 'AAA', 60), cross(26, 27, lots(60)), cross(50, 51, lots(60))],
      ['permitted', 'permitted'],
    ],
    [
      'each cross takes the request of its own size',
      [request(0, 'AAA', 100), request(1, 'AAA', 60), cross(6, 7, lots(60)), cross(8, 9, lots(100))],
      ['permitted', 'permitted'],
    ],
    [
      "the member's trades with others leave it whole",
      [request(0, 'AAA', 60), cross(6, 7, { ...withBBB, quantity: 60 }), cross(8, 9, lots(60))],
      ['permitted'],
    ],
  ])('%s', (_name, commands, outcomes) => {
    expect(outcomesOf(commands, 'eurex-2004')).toEqual(outcomes);
  });
});

test.each([
  ['eurex-2025', 'Trading conditions 1.2.3 (2) (carried over from eurex-2005)'],
  [
    [{ edition: 'eurex-2025', overrides: { crossingRule: 'gap-or-request' } }],
    'Trading conditions 1.3.3 (5) (carried over from eurex-2004)',
  ],
])('a verdict under %j cites the text that its rule comes from', (rulebook, clause) => {
  expect(verdictsOf([cross(0, 1)], rulebook)).toMatchObject([{ edition: 'eurex-2025', clause }]);
});

test('a bare reported trade gets a verdict marked incomplete, and ranks low', () => {
  const events = run([reported(0, 'AAA', 'AAA')]);
  expect(ofType(events, 'CrossingChecked')).toMatchObject([
    { verdict: 'breach', incomplete: true, missing: ['entry-times', 'order-sizes', 'requests'] },
  ]);
  expect(findings(events)).toMatchObject([{ rule: 'cross-trade', severity: 'low', tradeIds: ['t0'] }]);
});

test('a breach between two members belongs to a pre-arranged alert', () => {
  const events = run([request(0, 'BBB', 10, { counterparty: 'AAA' }), cross(10, 11, withBBB)]);
  const [{ alertId }] = ofType(events, 'CrossingChecked');
  expect(findings(events)).toMatchObject([{ alertId, rule: 'pre-arranged', members: ['AAA', 'BBB'] }]);
});
