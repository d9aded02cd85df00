import { pricingRules } from '#domain/pricing';
import { MemoryShelves, MemoryState } from '#lib/kernel';
import { at, buy, sell } from '../../support/commands.js';
import { apply, byDiscretion, decide, minutes, open, run, trade } from '../../support/mistrades.js';
import { legs, on } from '../mistrades/slips.js';

const IN_2004 = { rulebook: 'eurex-2004' };
const X = { orderId: 'x' };
const FAIR = [sell('s0', 'EEE', 1, '12500'), buy('b0', 'FFF', 1, '12500')];

/** The latest reference of each trade but the first. */
function references(commands, options) {
  const latest = new Map(
    run(commands, options)
      .all('TradeAssessed')
      .map((event) => [event.tradeId, event.referencePrice]),
  );
  return [...latest.values()].slice(1);
}

describe("an order's own fill", () => {
  const hitTwice = (price) => [
    ...FAIR,
    sell('x', 'AAA', 9, price),
    buy('b1', 'BBB', 1, price),
    buy('b2', 'CCC', 1, price),
  ];

  test('is its reference only if it was inside the range', () => {
    expect(references(hitTwice('12460'))).toEqual(['12500', '12460']);
    expect(references(hitTwice('12400'))).toEqual(['12500', '12500']);
  });

  test('is still the reference of other orders, and of the order that gained by it', () => {
    expect(references([...hitTwice('12400'), trade('t', '12400')]).at(-1)).toBe('12400');
    const twoSellers = [
      buy('b', 'BBB', 9, '12400'),
      sell('x', 'AAA', 1, '12400'),
      sell('y', 'CCC', 1, '12400'),
    ];
    expect(references([...FAIR, ...twoSellers])).toEqual(['12500', '12400']);
  });

  test('stays barred when another of them is annulled, and once a supervisor finds it outside', () => {
    const third = buy('b3', 'DDD', 1, '12400');
    const annulled = [open({ cause: 'price', tradeIds: ['FDAX:T3'] }), decide()];
    expect(references([...hitTwice('12400'), ...annulled, third]).at(-1)).toBe('12500');
    const valued = [apply(X), byDiscretion({ price: '12600' }), buy('b3', 'DDD', 1, '12460')];
    expect(references([...hitTwice('12460'), ...valued]).at(-1)).toBe('12500');
  });

  test.each([
    [
      'another order that lost in the same sweep',
      'FEU3-A',
      '97',
      [
        sell('x', 'AAA', 10, '96'),
        sell('y', 'DDD', 10, '96'),
        buy('b1', 'BBB', 2, '96'),
        buy('b2', 'CCC', 18, '96'),
      ],
    ],
    [
      'a stop that it triggered',
      'FDAX-A',
      '12500',
      [
        sell('stop', 'DDD', 1, undefined, { stopPrice: '12450' }),
        buy('b0', 'BBB', 1, '12395'),
        sell('x', 'AAA', 9, '12400'),
        buy('b1', 'BBB', 1, '12400'),
        buy('b2', 'CCC', 8, '12400'),
      ],
    ],
    [
      'the other side of its quote',
      'ODAX-A',
      '100',
      [
        {
          type: 'placeQuote',
          quoteId: 'x',
          member: 'AAA',
          trader: 'T1',
          bid: { price: '45', quantity: 20 },
          ask: { price: '50', quantity: 20 },
        },
        buy('b1', 'BBB', 1, '50'),
        sell('s1', 'DDD', 1, '45'),
        buy('b2', 'CCC', 19, '50'),
      ],
    ],
  ])('does not get in as its reference by way of %s', (_, instrument, fair, commands) => {
    const all = [trade('t0', fair), ...commands].map((command) => ({ ...command, instrument }));
    const found = references(all);
    expect(found.length).toBeGreaterThan(2);
    expect(new Set(found)).toEqual(new Set([fair]));
  });

  test.each(['eurex-2025', 'eurex-2004'])("in a leg is not its spread's reference (%s)", (rulebook) => {
    const commands = [
      ...legs,
      buy('x', 'AAA', 10, '40', on('FSYN-AB')),
      buy('b', 'CCC', 1, '98', on('FSYN-B')),
      sell('s1', 'BBB', 1, '138', on('FSYN-A')),
      sell('s2', 'BBB', 9, '40', on('FSYN-AB')),
    ];
    expect(run([...commands, apply(X), decide()], { rulebook }).adjustments).toEqual([
      'annul FSYN-A 138',
      'annul FSYN-AB 40',
    ]);
  });

  test('is not the trade after in 2004 for what the order traded inside the range on entry', () => {
    const commands = [
      ...FAIR,
      buy('b1', 'BBB', 1, '12490'),
      sell('x', 'AAA', 9, '12300'),
      buy('b2', 'CCC', 8, '12300'),
    ];
    expect(references(commands, IN_2004)).toEqual(['12500', '12490']);
    expect(run([...commands, apply(X), decide()], IN_2004).adjustments).toEqual(['annul FDAX-A 12300']);
  });

  test('is not its trade after in 2004, even with no trade before', () => {
    expect(references([...hitTwice('12400'), trade('t', '12520')], IN_2004).slice(0, 2)).toEqual([
      '12510',
      '12510',
    ]);
    const { adjustments } = run(
      [...hitTwice('12400').slice(2), trade('t', '12520'), apply(X), decide()],
      IN_2004,
    );
    expect(adjustments).toHaveLength(2);
  });
});

describe('a triggered stop', () => {
  const triggered = [
    ...FAIR,
    sell('stop', 'CCC', 5, undefined, { stopPrice: '12450' }),
    buy('b1', 'BBB', 1, '12400'),
    sell('x', 'AAA', 1, '12400'),
  ];
  const filled = (more) => buy('b2', 'DDD', 5, '12395', more);

  test('keeps its reference after other trades, and falls with the entry', () => {
    const commands = [...triggered, trade('t', '12398'), filled({ at: minutes(20) })];
    expect(references(commands)).toEqual(['12500', '12400', '12500']);
    expect(run([...commands, apply(X), decide()]).adjustments).toEqual([
      'annul FDAX-A 12400',
      'annul FDAX-A 12395',
    ]);
  });

  test('that fills after the decision falls in a further case, which costs nothing more', () => {
    const again = (caseId) => [apply({ ...X, caseId }), decide({ caseId })];
    // The annulment takes the last contract price back, so the stop waits for a new one.
    const repriced = [buy('b2', 'DDD', 6, '12395'), sell('s2', 'EEE', 1, '12395')];
    expect(run([...triggered, ...again('c1'), ...repriced, ...again('c2'), ...again('c3')])).toMatchObject({
      decisions: ['upheld', 'upheld', 'already-adjusted'],
      adjustments: ['annul FDAX-A 12400', 'annul FDAX-A 12395'],
      handlingFees: ['500.00', undefined, undefined],
    });
  });

  test('hands its reference on to the stops that its late fill triggers', () => {
    const next = [sell('next', 'EEE', 1, undefined, { stopPrice: '12396' }), buy('b2', 'DDD', 6, '12395')];
    const result = run([...triggered, ...next, apply(X), decide()]);
    expect(result.all('AdjustmentOrdered').map(({ trade: { sell: seller } }) => seller.orderId)).toEqual([
      'x',
      'stop',
      'next',
    ]);
  });

  test("shares a supervisor's price, set before or after it fills", () => {
    const valued = [apply(X), byDiscretion({ price: '12420' })];
    expect(references([...triggered, ...valued, filled()])).toEqual(['12420', '12420']);
    expect(references([...triggered, filled(), ...valued])).toEqual(['12420', '12420']);
  });

  test('in 2004 is no trade after, and shares the mean whenever it fills', () => {
    const after = trade('t', '12520');
    expect(references([...triggered, filled(), after], IN_2004).slice(0, 2)).toEqual(['12510', '12510']);
    const [slipped, , stop] = references([...triggered, after, filled(), trade('u', '12300')], IN_2004);
    expect([slipped, stop]).toEqual(['12510', '12510']);
  });
});

describe('reported fills of one order', () => {
  const fill = (price, seconds, entered, counterEntered) =>
    trade(`r${price}`, price, {
      at: at(seconds),
      sell: { member: 'AAA', orderId: 'x', enteredAt: entered && at(entered) },
      buy: { member: 'BBB', orderId: `b${price}`, enteredAt: counterEntered && at(counterEntered) },
    });
  const other = trade('other', '12470');

  test.each([
    ['share a reference if it came in', [fill('12460', 9, 9, 5), other, fill('12420', 90, 9, 5)], '12500'],
    ['do not if it rested', [fill('12460', 9, 5, 9), fill('12420', 10, 5, 10)], '12460'],
    ['do not if it was entered anew', [fill('12460', 9, 9, 5), fill('12420', 10, 10, 5)], '12460'],
    ['with no times of entry, do if they follow closely', [fill('12460', 9), fill('12420', 14)], '12500'],
    ['and do not after a pause', [fill('12460', 9), fill('12420', 15)], '12460'],
    ['or after another trade', [fill('12460', 9), other, fill('12420', 11)], '12470'],
  ])('%s', (_, fills, reference) => {
    expect(references([trade('t0', '12500'), ...fills]).at(-1)).toBe(reference);
  });

  test.each(['r12460', 'r12420'])('are revalued together in a case about %s', (tradeId) => {
    const fills = [trade('t0', '12500'), fill('12460', 9, 9, 5), fill('12420', 9, 9, 5)];
    expect(references([...fills, apply({ tradeIds: [tradeId] }), byDiscretion({ price: '12600' })])).toEqual([
      '12600',
      '12600',
    ]);
  });
});

test('trades that the first release left waiting for their trade after still get it', () => {
  const { events } = run([trade('t0', '12500'), trade('t1', '12400'), trade('t2', '12520')], IN_2004);
  const followed = events.filter(
    ({ type, product }) => product === 'FDAX' && pricingRules.follows.market.includes(type),
  );
  const state = new MemoryState();
  const machine = pricingRules.open('FDAX', state, new MemoryShelves());
  for (const event of followed.slice(0, -1)) machine.recall(event);
  // It had no queues: the entry held their number and their trade before.
  state.table('waiting-queues').clear();
  for (const waiting of state.table('waiting').values()) delete waiting.before;
  state.table('entries').get('FDAX-A').waiting = 1;
  expect(machine.react(followed.at(-1))[0]).toMatchObject({ tradeId: 't1', referencePrice: '12510' });
});
