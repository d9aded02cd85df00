import { depthIn, matchingRules } from '#domain/matching';
import { Floor } from './support/floor.js';
import { asJson, future, LINKED_INSTRUMENTS, option, product, strategy, venueOf } from './support/venue.js';

const VOLATILITY = strategy('XG', 'volatility', { X: 1, G: -1 }, 'O');

function floorOf(more) {
  const floor = new Floor(
    venueOf(
      [product('F', more), product('G'), product('O', { kind: 'option' })],
      [
        ...LINKED_INSTRUMENTS,
        future('G', 'G', '2026-12-18'),
        option('X', '100'),
        strategy('AG', 'inter-product', { A: 1, G: -1 }),
        VOLATILITY,
      ],
    ),
  ).trade({ A: '100', B: '98', G: '60' });
  const switcher = (type) => (scope, more) =>
    floor.send({ type, ...scope, reason: 'News.', actor: 'Ann', ...more });
  return Object.assign(floor, { halt: switcher('haltTrading'), resume: switcher('resumeTrading') });
}
const [A, B, F, G] = [{ instrument: 'A' }, { instrument: 'B' }, { product: 'F' }, { product: 'G' }];
const GTC = { validity: 'gtc' };

test.each([A, F])(
  'under a halt of %j orders stay and gather, and an auction with its stops ends it',
  (scope) => {
    const floor = floorOf();
    floor.sell('A', 5, '101');
    floor.buy('A', 1, undefined, { stopPrice: '101' });
    floor.halt(scope);
    floor.buy('A', 2, '103');
    floor.buy('A', 1);
    expect(floor.buy('A', 1, '103', { restriction: 'ioc' }).code).toBe('trading-halted');
    floor.send({ type: 'modifyOrder', member: 'AAA', orderId: 'o3', price: '102' });
    floor.machine = matchingRules.create(asJson(floor.machine.snapshot()));
    floor.sell('A', 1, '110');
    floor.send({ type: 'cancelOrder', member: 'BBB', orderId: 'o6' });
    expect([floor.trades, floor.expired]).toEqual([[], []]);
    expect(floor.resume(scope)).toMatchObject({ halted: false, changed: true });
    expect(floor.trades).toEqual(['A 1@101 o4/o1', 'A 2@101 o3/o1', 'A 1@101 o2/o1']);
    expect(floor.ofType('TradeExecuted').map(({ origin }) => origin)).toEqual([
      'opening-auction',
      'opening-auction',
      'continuous',
    ]);
  },
);

test('no path leads through a halted leg, other books go on, and its strategies wake after its auction', () => {
  const floor = floorOf();
  floor.sell('AB', 2, '2');
  floor.sell('B', 2, '98');
  floor.halt(B);
  floor.buy('A', 2, '100');
  floor.sell('A', 1, '100');
  expect(floor.buy('AB', 1, '2').code).toBe('leg-not-trading');
  expect(depthIn(floor.machine, 'A', 5)).toMatchObject({ halted: false, asks: [] });
  expect(depthIn(floor.machine, 'AB', 5)).toMatchObject({ idleLeg: 'B', bids: [] });
  floor.resume(B);
  expect(floor.trades).toEqual(['A 1@100 o3/o4', 'A 1@100 o3/o1', 'B 1@98 o1/o2']);
});

test('a halted strategy trades neither in its book nor through its legs', () => {
  const floor = floorOf();
  floor.halt({ instrument: 'AB' });
  floor.sell('AB', 1, '2');
  floor.buy('AB', 2, '2');
  floor.sell('A', 1, '100');
  floor.buy('B', 1, '98');
  expect(floor.trades).toEqual([]);
  floor.resume({ instrument: 'AB' });
  expect(floor.trades).toEqual(['AB 1@2 o2/o1', 'A 1@100 o2/o3', 'B 1@98 o4/o2']);
});

test("a product's halt and an instrument's are lifted apart, and a repeat does nothing", () => {
  const floor = floorOf();
  floor.halt(A);
  floor.halt(F);
  expect(floor.halt(A)).toMatchObject({ halted: true, changed: false });
  expect(floor.halt(A, { actor: 'Bob' })).toMatchObject({ code: 'already-halted' });
  expect(floor.resume(B)).toMatchObject({ halted: true, changed: false });
  for (const instrument of ['A', 'B'])
    for (const side of ['buy', 'sell']) floor.order(side, instrument, 1, '99');
  floor.resume(F);
  expect(floor.trades).toEqual(['B 1@99 o3/o4']);
  expect(floor.resume(F)).toMatchObject({ halted: false, changed: false });
  expect([floor.halt({ ...A, ...F }).code, floor.halt({}).code]).toEqual([
    'invalid-command',
    'invalid-command',
  ]);
});

test('a halt outlasts the schedule: no auction runs, and day orders still end with the day', () => {
  const phases = Object.entries({ '08:00': 'trading', '17:00': 'closing-auction', '17:30': 'closed' });
  const floor = floorOf({ schedule: { phases: phases.map(([from, phase]) => ({ from, phase })) } });
  floor.halt(F);
  floor.buy('A', 1, '100', GTC);
  floor.sell('A', 1, '100', GTC);
  floor.sell('A', 1, '99', { restriction: 'closing-auction', ...GTC });
  floor.sell('A', 1, '99');
  floor.passTo('2026-03-03T09:00:00+01:00');
  expect([floor.trades, floor.expired]).toEqual([[], ['o3', 'o4']]);
  floor.passTo('2026-03-03T18:00:00+01:00');
  floor.resume(F);
  expect(floor.trades).toEqual([]);
  floor.passTo('2026-03-04T08:00:00+01:00');
  expect(floor.trades).toEqual(['A 1@100 o1/o2']);
});

describe.each([
  ['AG', 'F'],
  ['XG', 'O'],
])('%s has a leg in another product', (instrument, own) => {
  test.each([
    ['closed', (floor) => floor.phase('G', 'closed'), (floor) => floor.phase('G', 'trading')],
    ['in its opening', (floor) => floor.phase('G', 'opening'), (floor) => floor.phase('G', 'trading')],
    ['halted', (floor) => floor.halt(G), (floor) => floor.resume(G)],
  ])('and takes no order or change while that is %s', (_, stop, start) => {
    const floor = floorOf();
    floor.sell(instrument, 1, '40');
    floor.buy(instrument, 1, '39');
    stop(floor);
    const change = floor.send({ type: 'modifyOrder', member: 'AAA', orderId: 'o2', price: '40' });
    const refusals = [change, floor.buy(instrument, 1, '40'), floor.quote(instrument, '40')];
    expect(refusals.map(({ code }) => code)).toEqual(Array(3).fill('leg-not-trading'));
    start(floor);
    floor.buy(instrument, 1, '40');
    expect(floor.trades).toEqual([`${instrument} 1@40 o5/o1`]);
  });

  test('and its orders wake only when both products trade', () => {
    const floor = floorOf();
    floor.sell(instrument, 1, '40');
    for (const id of [own, 'G']) floor.phase(id, 'opening');
    floor.phase(own, 'trading');
    floor.machine = matchingRules.create(asJson(floor.machine.snapshot()));
    expect(floor.ofType('OrderActivated')).toEqual([]);
    floor.phase('G', 'trading');
    expect(floor.ofType('OrderActivated')).toMatchObject([{ product: own, orderId: 'o1' }]);
  });
});
