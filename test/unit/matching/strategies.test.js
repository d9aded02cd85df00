import { inconsistencyOf } from '#lib/contracts';
import { depthIn } from '#domain/matching';
import { Floor } from './support/floor.js';
import { randomFrom } from './support/random.js';
import { future, LINKED_INSTRUMENTS, option, product, strategy, venueOf } from './support/venue.js';

const LAST = { A: '100', B: '98', C: '97', D: '95' };
const linked = (more) => new Floor(venueOf([product('F', more)], LINKED_INSTRUMENTS)).trade(LAST);

const BANDS = [{ upTo: '10', tick: '0.1' }, { tick: '1' }];
const volatility = (price) => ({
  ...strategy('S', 'volatility', {}, 'O'),
  legs: [
    { instrument: 'X', ratio: 2 },
    { instrument: 'A', ratio: -1, price },
  ],
});
const withStrategy = (one) =>
  venueOf(
    [product('F'), product('G', { tick: '0.25' }), product('O', { kind: 'option', tick: BANDS })],
    [
      one,
      ...LINKED_INSTRUMENTS.slice(0, 4),
      future('E', 'F', '2027-12-17'),
      future('G', 'G', '2026-12-18'),
      option('X', '100'),
      option('Y', '110'),
    ],
  );

describe('legs are validated', () => {
  test.each([
    [strategy('S', 'calendar', { A: 1, B: 1 }), 'legs: a calendar has the ratios 1, -1'],
    [strategy('S', 'calendar', { B: 1, A: -1 }), 'legs[1].instrument: must expire after the leg before'],
    [strategy('S', 'calendar', { A: 1, G: -1 }), 'legs[1].instrument: is not in the product "F"'],
    [strategy('S', 'calendar', { A: 1, S: -1 }), 'legs[1].instrument: is a strategy itself'],
    [strategy('S', 'calendar', { A: 1, Z: -1 }), 'legs[1].instrument: is not an instrument'],
    [strategy('S', 'butterfly', { A: 1, B: -1, C: 1 }), 'legs: a butterfly has the ratios 1, -2, 1'],
    [strategy('S', 'condor', { A: 1, B: -1, C: 1, D: -1 }), 'legs: a condor has the ratios 1, -1, -1, 1'],
    [strategy('S', 'strip', { A: 1, B: 1, C: 1 }), 'legs: a strip has four or more legs'],
    [
      strategy('S', 'strip', { A: 1, B: 1, C: 1, E: 1 }),
      'legs[3].instrument: a strip cannot skip the expiry of "D"',
    ],
    [strategy('S', 'option-strategy', { A: 1, B: -1 }), 'product: must be a product of the kind "option"'],
    [strategy('S', 'option-strategy', { X: 1, A: -1 }, 'O'), 'legs[1].instrument: is not in the product "O"'],
    [
      strategy('S', 'volatility', { X: 1, Y: -1 }, 'O'),
      'legs: a volatility strategy has one to three options and one future',
    ],
    [volatility('100.5'), "legs[1].price: must be above zero and lie on the future's tick"],
    [
      strategy('S', 'inter-product', { A: 1, B: -1 }),
      'legs: an inter-product spread buys one product and sells another',
    ],
  ])('%#: %j', (faulty, message) => {
    expect(inconsistencyOf(withStrategy(faulty))).toContain(`instruments[0].${message}`);
  });
});

describe('leg prices lie on their ticks, add up, and stay near the last prices', () => {
  test.each([
    [strategy('S', 'calendar', { A: 1, B: -1 }), LAST, '6', ['102', '96']],
    [strategy('S', 'calendar', { A: 1, B: -1 }), { B: '98' }, '-6', ['92', '98']],
    [strategy('S', 'calendar', { A: 1, B: -1 }), {}, '-6', ['1', '7']],
    [strategy('S', 'butterfly', { A: 1, B: -2, C: 1 }), LAST, '3', ['100', '97', '97']],
    [strategy('S', 'condor', { A: 1, B: -1, C: -1, D: 1 }), LAST, '-4', ['99', '99', '98', '94']],
    [
      strategy('S', 'strip', { A: 1, B: 1, C: 1, D: 1 }),
      { ...LAST, D: '97' },
      '100',
      ['102', '100', '99', '99'],
    ],
    [strategy('S', 'inter-product', { A: 1, G: -2 }), { A: '100', G: '40.25' }, '20', ['100', '40']],
    [strategy('S', 'option-strategy', { X: 1, Y: 1 }, 'O'), { X: '8', Y: '0.2' }, '4', ['3.9', '0.1']],
    [strategy('S', 'option-strategy', { X: 1, Y: -1 }, 'O'), { X: '9.9', Y: '5' }, '7.7', ['11', '3.3']],
    [volatility('101'), { X: '4', A: '100' }, '9', ['4.5', '101']],
    [volatility(undefined), { X: '4', A: '103' }, '9', ['4.5', '103']],
    [volatility(undefined), { X: '4' }, '9', ['4.5', '100']],
  ])('%#: %j', (traded, last, price, legPrices) => {
    const floor = new Floor(withStrategy(traded)).trade(last);
    floor.buy('S', 3, price);
    floor.sell('S', 3, price);
    const [{ legs }] = floor.ofType('TradeExecuted');
    expect(legs.map((leg) => leg.price)).toEqual(legPrices);
    expect(legs.map((leg) => leg.quantity)).toEqual(traded.legs.map(({ ratio }) => 3 * Math.abs(ratio)));
    expect(depthIn(floor.machine, legs[0].instrument, 1).lastPrice).toBe(last[legs[0].instrument]);
  });
});

describe('no leg trades at zero or below', () => {
  const STRADDLE = strategy('S', 'option-strategy', { X: 1, Y: 1 }, 'O');
  test.each([
    [STRADDLE, ['-1', '0', '0.1'], '0.2'],
    [strategy('S', 'option-strategy', { X: -1, Y: -2 }, 'O'), ['1', '0', '-0.2'], '-0.3'],
    [strategy('S', 'option-strategy', { X: 2, Y: 3 }, 'O'), ['0.4', '0.6'], '0.7'],
    [strategy('S', 'strip', { A: 1, B: 1, C: 1, D: 1 }), ['-5', '0'], '1'],
    [volatility('100'), ['-0.2', '0'], '0.2'],
    [strategy('S', 'calendar', { A: 1, B: -1 }), [], '100000'],
    [strategy('S', 'butterfly', { A: 1, B: -2, C: 1 }), [], '-100001'],
    [strategy('S', 'inter-product', { A: 2, G: -3 }), [], '-9001'],
  ])('%#: %j', (traded, impossible, extreme) => {
    const floor = new Floor(withStrategy(traded)).trade({ ...LAST, X: '30', Y: '0.2', G: '40' });
    for (const price of impossible) expect(floor.sell('S', 1, price).code).toBe('price-not-positive');
    floor.sell('S', 1, extreme);
    floor.buy('S', 1, extreme);
    const [{ legs }] = floor.ofType('TradeExecuted');
    expect(legs.filter(({ price }) => !(price >= 0.1))).toEqual([]);
  });

  test('nor does one of a reported trade', () => {
    const floor = new Floor(withStrategy(STRADDLE)).trade({ X: '30', Y: '0.2' });
    const parties = { buy: { member: 'AAA' }, sell: { member: 'BBB' } };
    const report = (price) =>
      floor.send({ type: 'reportTrade', tradeId: price, instrument: 'S', price, quantity: 1, ...parties });
    expect(['-1', '0', '0.1'].map((price) => report(price).code)).toEqual([
      'price-not-positive',
      'price-not-positive',
      undefined,
    ]);
    expect(floor.ofType('TradeExecuted')[0].legs.map(({ price }) => price)).toEqual(['0.05', '0.05']);
  });

  test('at any price that is taken, whatever the ratios and last prices', () => {
    const { between, pick } = randomFrom(1);
    for (let round = 0; round < 150; round++) {
      const ratios = Object.fromEntries(['X', 'Y'].map((leg) => [leg, pick([1, 1, -1]) * between(1, 7)]));
      const floor = new Floor(withStrategy(strategy('S', 'option-strategy', ratios, 'O')));
      floor.trade({ X: pick(['0.1', '4', '900']), Y: pick(['0.1', '9.9', '50']) });
      const [x, y] = [between(1, 3), pick([1, 2, 100, 5000])];
      const tenths = ratios.X * x + ratios.Y * y;
      if (Math.abs(tenths) > 100 && tenths % 10 !== 0) continue;
      floor.sell('S', 1, String(tenths / 10));
      floor.buy('S', 1, String(tenths / 10));
      const prices = floor.ofType('TradeExecuted')[0]?.legs.map(({ price }) => price * 10);
      const sum = prices && Math.round(ratios.X * prices[0] + ratios.Y * prices[1]);
      expect({ ratios, sum, isLow: prices?.some((price) => price < 1) }).toEqual({
        ratios,
        sum: tenths,
        isLow: false,
      });
    }
  });

  test('a path that needs such a leg is passed over for the next', () => {
    const floor = linked();
    floor.sell('AB', 1, '150');
    floor.sell('BC', 1, '-148');
    floor.buy('A', 1, '100');
    floor.buy('C', 1, '90');
    floor.sell('C', 1, '90');
    expect(floor.trades).toEqual(['C 1@90 o4/o5']);
  });

  test('a path of strategies alone lifts its legs as far as it must', () => {
    const floor = linked();
    floor.sell('AB', 1, '5000');
    floor.sell('BC', 1, '9000');
    floor.buy('AC', 1, '14000');
    expect(floor.trades).toEqual(['A 1@14001 o3/o1', 'B 1@9001 o1/o2', 'C 1@1 o2/o3']);
  });
});

describe('synthetic matching', () => {
  test('a leg with no order of its own in the path moves no last price, stop or market order', () => {
    const floor = linked();
    floor.buy('B', 1, undefined, { stopPrice: '104' });
    floor.buy('B', 1);
    floor.sell('AB', 1, '-5');
    floor.sell('BC', 1, '8');
    floor.sell('C', 1, '97');
    floor.buy('A', 1, '100');
    expect(floor.trades).toEqual(['A 1@100 o6/o3', 'B 1@105 o3/o4', 'C 1@97 o4/o5']);
    expect(floor.ofType('TradeExecuted').map(({ madeUpPrice }) => madeUpPrice)).toEqual([
      undefined,
      true,
      undefined,
    ]);
    expect([floor.ofType('OrderTriggered'), depthIn(floor.machine, 'B', 1).lastPrice]).toEqual([[], '98']);
    floor.sell('B', 1, '105');
    expect(floor.trades).toHaveLength(3);
  });

  test('a strategy that has had no order shows what its legs offer, also after its legs have changed', () => {
    const floor = linked();
    floor.sell('A', 1, '100');
    floor.buy('B', 1, '98');
    floor.buy('C', 1, '90');
    expect(depthIn(floor.machine, 'AB', 1).asks).toMatchObject([{ price: '2' }]);
    floor.send({ type: 'defineVenue', instruments: [strategy('AB', 'calendar', { A: 1, C: -1 })] });
    expect(depthIn(floor.machine, 'AB', 1).asks).toMatchObject([{ price: '10' }]);
  });

  test('a path of strategies alone is booked as outright trades near the last prices', () => {
    const floor = linked();
    floor.sell('AB', 5, '2');
    floor.buy('BC', 3, '1');
    floor.buy('ABC', 4, '9');
    expect(floor.trades).toEqual(['A 3@100 o3/o1', 'B 3@98 o1/o3', 'B 3@98 o2/o3', 'C 3@97 o3/o2']);
    const trades = floor.ofType('TradeExecuted');
    expect(new Set(trades.map(({ matchId }) => matchId)).size).toBe(1);
    expect(trades[1].sell).toMatchObject({ strategy: 'ABC', orderSide: 'buy', remaining: 1 });
    expect(trades[1].synthetic).toContainEqual({ instrument: 'ABC', kind: 'butterfly', legCount: 3 });
  });

  test('at one price, a path through calendars goes before one through a condor', () => {
    const floor = linked();
    floor.sell('ABCD', 1, '0');
    floor.sell('CD', 1, '2');
    floor.sell('AC', 1, '3');
    floor.buy('BC', 1, '1');
    floor.sell('A', 1, '100');
    floor.buy('B', 1, '98');
    for (let count = 0; count < 3; count++) floor.buy('AB', 1, '2');
    const paths = new Map(
      floor
        .ofType('TradeExecuted')
        .map(({ matchId, synthetic }) => [matchId, synthetic.map(({ instrument }) => instrument).join()]),
    );
    expect([...paths.values()]).toEqual(['AB', 'AB,AC,BC', 'AB,ABCD,CD']);
  });

  test('a better category 2 price beats the direct one, and an equal one yields to it', () => {
    const floor = linked({ pathPriority: 'synthetic' });
    floor.sell('AB', 2, '2');
    floor.sell('BC', 2, '1');
    floor.sell('C', 2, '97');
    floor.sell('A', 1, '101');
    floor.buy('A', 1, '101');
    floor.sell('A', 1, '100');
    floor.buy('A', 1, '101');
    expect(floor.trades).toEqual(['A 1@100 o5/o1', 'B 1@98 o1/o2', 'C 1@97 o2/o3', 'A 1@100 o7/o6']);
  });

  test("a butterfly's middle leg between two ticks gets one lot at each", () => {
    const floor = linked();
    floor.buy('ABC', 1, '0');
    floor.sell('A', 1, '100');
    floor.sell('C', 1, '97');
    floor.buy('B', 3, '99');
    expect(floor.trades).toEqual(['A 1@100 o1/o2', 'B 1@98 o4/o1', 'B 1@99 o4/o1', 'C 1@97 o1/o3']);
  });

  test('a path blocked by an odd lot trades once that lot is cancelled', () => {
    const floor = linked();
    floor.buy('B', 1, '99');
    floor.buy('B', 2, '98');
    floor.sell('A', 1, '100');
    floor.sell('C', 1, '97');
    floor.buy('ABC', 1, '4');
    expect(floor.trades).toEqual([]);
    floor.send({ type: 'cancelOrder', member: 'AAA', orderId: 'o1' });
    expect(floor.trades).toEqual(['A 1@100 o5/o3', 'B 2@98 o2/o5', 'C 1@97 o5/o4']);
  });

  test('fill-or-kill counts synthetic volume, and a kill leaves every leg as it was', () => {
    const floor = linked();
    floor.sell('AB', 2, '2');
    floor.sell('B', 2, '98');
    floor.sell('A', 1, '100');
    expect(floor.buy('A', 4, '100', { restriction: 'fok' })).toMatchObject({
      filled: 0,
      reason: 'not-filled',
    });
    floor.buy('A', 3, '100', { restriction: 'fok' });
    expect(floor.trades).toEqual(['A 1@100 o5/o3', 'A 2@100 o5/o1', 'B 2@98 o1/o2']);
  });

  test('self-match prevention leaves synthetic paths alone', () => {
    const floor = linked();
    const own = { member: 'AAA', smpId: 'k' };
    floor.sell('A', 1, '100', own);
    floor.buy('B', 1, '98', own);
    floor.buy('AB', 1, '2', own);
    expect(floor.trades).toHaveLength(2);
  });

  test("a leg's trade triggers its stops, and a waiting market order takes a new synthetic price", () => {
    const floor = linked();
    floor.buy('A', 1);
    floor.buy('B', 1, undefined, { stopPrice: '99' });
    floor.sell('B', 2, '99');
    floor.sell('AB', 1, '2');
    expect(floor.trades).toEqual(['A 1@101 o1/o4', 'B 1@99 o4/o3', 'B 1@99 o2/o3']);
  });

  test('strategy orders wake after the auctions, in their order of entry', () => {
    const floor = linked();
    floor.buy('AB', 1, '2', { validity: 'gtc' });
    floor.phase('F', 'opening');
    floor.buy('AB', 1, '3');
    floor.sell('A', 2, '100');
    floor.buy('A', 1, '100');
    floor.buy('B', 1, '98');
    floor.buy('B', 1);
    floor.sell('B', 1, '97');
    floor.phase('F', 'trading');
    expect(floor.trades).toEqual(['A 1@100 o4/o3', 'B 1@98 o6/o7', 'A 1@100 o1/o3', 'B 1@98 o5/o1']);
  });

  test('depth counts an order that lies in two paths once', () => {
    const floor = linked();
    floor.sell('BC', 5, '1');
    floor.sell('AC', 5, '3');
    floor.buy('BC', 4, '0');
    floor.sell('ABC', 9, '2');
    floor.sell('A', 2, '110');
    floor.buy('B', 2, '90');
    // AC and ABC together give ten at 2.5, which leaves none of AC for BC's bid, and four of ABC for BC's ask.
    expect(depthIn(floor.machine, 'AB', 5).asks).toEqual([
      { price: '3', quantity: 0, syntheticQuantity: 14 },
      { price: '20', quantity: 0, syntheticQuantity: 2 },
    ]);
  });
});
