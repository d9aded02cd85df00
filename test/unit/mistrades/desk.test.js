import { addNanos, sumOf } from '#lib/values';
import { at, buy, sell } from '../../support/commands.js';
import {
  apply,
  byDiscretion,
  byModel,
  byPoll,
  choose,
  decide,
  minutes,
  modelInputs,
  object,
  open,
  orderTakeover,
  refuseTakeover,
  reject,
  run,
  takeOver,
  trade,
  venueWith,
  withdraw,
} from '../../support/mistrades.js';
import { butterflySlip, legs, on, optionSlip, slip, spreadSlip, X } from './slips.js';

const C2 = { caseId: 'c2' };

describe('an application by telephone', () => {
  const call = (receivedAt, more) => apply({ ...X, actor: 'first', receivedAt, at: minutes(200), ...more });

  test.each([
    [at(2 + 1800), { decisions: ['upheld'], adjustments: ['annul FDAX-A 12400'] }],
    [addNanos(at(2 + 1800), 1n), { decisions: ['upheld'], adjustments: [] }],
    [minutes(190), { decisions: ['too-late'] }],
  ])('counts from the call at %s', (receivedAt, outcome) => {
    expect(run([...slip(), call(receivedAt), decide()])).toMatchObject(outcome);
  });

  test('is not made late by an end of trading after the call', () => {
    const ended = { type: 'setPhase', product: 'FDAX', phase: 'post-trading', at: minutes(50) };
    expect(run([...slip(), ended, call(minutes(45)), decide()]).decisions).toEqual(['upheld']);
  });

  test.each([
    ['from a member', call(minutes(5), { actor: undefined })],
    ['in the future', call(minutes(201))],
    ['before the trade', call(at(1))],
  ])('is refused with a time %s', (_, command) => {
    expect(run([...slip(), command]).refused).toEqual(['invalid-command']);
  });

  test('is decided by another supervisor than the one who took the call', () => {
    expect(run([...slip(), call(minutes(5)), decide({ actor: 'first' })]).refused).toEqual([
      'second-supervisor',
    ]);
  });
});

describe('a withdrawal', () => {
  test.each([
    [apply(X), { member: 'AAA' }, []],
    [apply(X), { member: 'AAA', actor: 'first' }, []],
    [apply(X), { actor: 'first' }, ['not-your-case']],
    [apply(X), { member: 'BBB' }, ['not-your-case']],
    [apply(X), { member: 'CCC' }, ['unknown-case']],
    [apply(X), {}, ['invalid-command']],
    [open({ ...X, member: 'AAA' }), { actor: 'first' }, []],
    [open({ ...X, member: 'AAA' }), { member: 'AAA' }, ['not-your-case']],
  ])('of %j by %j is refused with %j', (opening, who, refused) => {
    expect(run([...slip(), opening, withdraw(who)]).refused).toEqual(refused);
  });

  test('ends the case at no cost, can be sent again, and leaves the trade open to another case', () => {
    const byApplicant = withdraw({ member: 'AAA' });
    const later = [object(), byPoll('12500'), decide(), reject(), apply({ ...C2, ...X }), decide(C2)];
    const result = run([
      ...slip(),
      apply(X),
      byApplicant,
      byApplicant,
      ...later,
      withdraw({ ...C2, member: 'AAA' }),
    ]);
    expect(result).toMatchObject({
      refused: ['withdrawn', 'withdrawn', 'withdrawn', 'withdrawn', 'already-decided'],
      decisions: ['upheld'],
      handlingFees: ['500.00'],
    });
    expect(result.all('MistradeWithdrawn')).toHaveLength(1);
  });
});

test('a second supervisor rejects a case with a reason, even one without a reference', () => {
  const fault = open({ cause: 'system-fault', tradeIds: ['t0'] });
  const result = run([...slip(), fault, reject({ actor: 'first' }), reject(), decide()]);
  expect(result).toMatchObject({ refused: ['second-supervisor', 'already-decided'], adjustments: [] });
  expect(result.all('MistradeDecided')).toMatchObject([
    { outcome: 'rejected', reason: 'by-exchange', grounds: 'The wrong trade' },
  ]);
  expect(run([optionSlip, apply({ tradeIds: ['t1'] }), reject()])).toMatchObject({
    decisions: ['by-exchange'],
    handlingFees: [undefined],
  });
});

test('for orderly trading any trade is annulled, with a reason and by 2.9.1 (1)', () => {
  const orderly = { cause: 'orderly-trading', tradeIds: ['t0'] };
  const result = run([...slip(), open(orderly), open({ ...orderly, reason: 'Traded in a halt' }), decide()]);
  expect(result).toMatchObject({ refused: ['invalid-command'], adjustments: ['annul FDAX-A 12500'] });
  expect(result.all('AdjustmentOrdered')[0].clause).toContain('2.9.1 (1)');
});

test('a correction ex officio leaves the sound legs standing, and an annulment takes them all', () => {
  const opened = [
    ...butterflySlip(1),
    open({ cause: 'orderly-trading', reason: 'Why', member: 'BBB', orderId: 'f' }),
  ];
  expect(run([...opened, decide({ remedy: 'correct' })]).adjustments).toEqual(['correct FSYN-A 70 to 90']);
  expect(run([...opened, decide()]).adjustments).toHaveLength(3);
});

describe('an objection holds for the trade', () => {
  test.each([
    ['opened before it', [apply({ ...C2, ...X }), object()]],
    [
      'opened after a withdrawal',
      [object(), withdraw({ member: 'AAA' }), apply({ ...C2, tradeIds: ['FDAX:T2'] })],
    ],
    ['ex officio', [object(), open({ ...C2, product: 'FDAX', from: at(1), to: at(3) })]],
  ])('in a case %s, until a supervisor has set the price', (_, steps) => {
    const result = run([
      ...slip(),
      apply(X),
      ...steps,
      decide(C2),
      { ...byPoll('12500'), ...C2 },
      decide(C2),
    ]);
    expect(result).toMatchObject({ refused: ['objection-open'], decisions: ['upheld'] });
  });

  test("and not for another counterparty's fill", () => {
    const fills = [
      trade('t0', '12500'),
      buy('b', 'BBB', 1, '12400'),
      buy('c', 'CCC', 1, '12400'),
      sell('x', 'AAA', 2, '12400'),
    ];
    const result = run([...fills, apply(X), object(), apply({ ...C2, tradeIds: ['FDAX:T3'] }), decide(C2)]);
    expect(result).toMatchObject({ refused: [], decisions: ['upheld'] });
  });
});

test.each([
  ['BBB', 'LNC', ['CCC', 'DDD', 'LPA'], ['polled-party']],
  ['LNC', 'BBB', ['CCC', 'DDD', 'LNK'], ['polled-party']],
  ['BBB', 'LPA', ['CCC', 'DDD', 'LNC'], []],
])('after %s bought from %s, a poll of %j is refused with %j', (buyer, seller, polled, refused) => {
  const opened = [trade('t1', '12400', { buyer, seller }), apply({ member: seller, tradeIds: ['t1'] })];
  expect(run([...opened, byPoll('12500', polled)]).refused).toEqual(refused);
});

test("a poll is no reference for a polled member's own fill of the same entry", () => {
  const fills = ['BBB', 'CCC', 'EEE'].map((member) => buy(member, member, 1, '12400'));
  const { refused, assessment } = run([
    trade('t0', '12500'),
    ...fills,
    sell('x', 'AAA', 3, '12400'),
    apply({ tradeIds: ['FDAX:T2'] }),
    byPoll('12410', ['CCC', 'DDD', 'FFF']),
  ]);
  expect(refused).toEqual([]);
  expect([2, 3, 4].map((number) => assessment(`FDAX:T${number}`).method)).toEqual([
    'poll',
    'trade-before',
    'poll',
  ]);
});

describe('discretion', () => {
  const opened = [optionSlip, apply({ tradeIds: ['t1'] })];
  const inputs = modelInputs('i1', { effectiveFrom: at(0) });

  test('waits for the model whenever that can be had and has not been tried', () => {
    const [first, second] = ['50', '60'].map((price) => byDiscretion({ price }));
    const result = run([...opened, first, inputs, second, byModel(), second, first]);
    expect(result.refused).toEqual(['model-first']);
    expect(result.all('TradeRevalued').map(({ assessment }) => assessment.referencePrice)).toEqual([
      '50',
      '889.4',
      '60',
      '50',
    ]);
  });

  test('does not wait for a model that has no range to judge by', () => {
    const venue = venueWith({ ODAX: { mistradeRange: { table: 'equity' } } });
    expect(run([...opened, inputs, byDiscretion({ price: '50', range: '5' })], { venue }).refused).toEqual(
      [],
    );
  });
});

test.each([
  ['EUR', '500.001', ['handling-fee-too-fine']],
  ['EUR', '500.0100', []],
  ['JPY', '80000.5', ['handling-fee-too-fine']],
  ['JPY', '80000.00', []],
  ['KWD', '150.125', []],
])('a handling fee of %s %s is refused with %j', (currency, handlingFee, refused) => {
  const venue = venueWith({ FDAX: { currency } });
  expect(run([...slip(), apply(X), decide({ handlingFee })], { venue }).refused).toEqual(refused);
});

describe('a takeover', () => {
  const TAKEN = ['annul FSYN-A 70', 'takeover FSYN-B 98'];

  test('can be ordered by the exchange after the deadline, once', () => {
    const result = run([
      ...spreadSlip,
      apply(X),
      orderTakeover(),
      decide(),
      orderTakeover({ at: minutes(90) }),
      orderTakeover({ reason: 'Again' }),
    ]);
    expect(result).toMatchObject({ refused: ['no-takeover', 'no-takeover'], adjustments: TAKEN });
  });

  test('can be refused before the decision, and ordered all the same', () => {
    const refused = [
      ...spreadSlip,
      apply(X),
      refuseTakeover({ member: 'CCC' }),
      refuseTakeover(),
      decide(),
      takeOver(),
    ];
    expect(run(refused)).toMatchObject({
      refused: ['no-takeover', 'takeover-refused'],
      adjustments: [TAKEN[0]],
    });
    expect(run([...refused, orderTakeover()]).adjustments).toEqual(TAKEN);
  });

  const twoSellers = [
    ...legs,
    sell('x', 'AAA', 4, '70', on('FSYN-A')),
    sell('y', 'DDD', 6, '70', on('FSYN-A')),
    buy('b', 'CCC', 10, '98', on('FSYN-B')),
    buy('ab', 'BBB', 10, '-28', on('FSYN-AB')),
    apply(X),
    decide(),
    takeOver(),
  ];
  const inOtherLeg = ({ all }) =>
    all('TradeExecuted')
      .filter(({ kind, instrument }) => kind !== 'regular' && instrument === 'FSYN-B')
      .map(({ kind, buy, sell, quantity }) => `${kind} ${quantity} ${sell.member} to ${buy.member}`);
  const tradingFees = ({ all }, member) =>
    sumOf(
      all('FeeBooked')
        .filter((fee) => fee.member === member && fee.kind !== 'handling')
        .map(({ amount }) => amount),
    ).toString();

  test('of part of a trade leaves the rest, and its price, standing', () => {
    const result = run([...twoSellers, trade('next', '98', on('FSYN-B'))]);
    expect(inOtherLeg(result)).toEqual(['reversal 4 CCC to BBB', 'replacement 4 AAA to CCC']);
    expect(['AAA', 'BBB', 'CCC'].map((member) => tradingFees(result, member))).toEqual(['0.4', '1.2', '1']);
    const [{ trade: otherLeg }] = result.all('AdjustmentOrdered').slice(-1);
    expect(result.assessment('next').referenceTradeIds).toEqual([otherLeg.tradeId]);
  });

  test.each([
    [
      [apply({ ...C2, member: 'DDD', orderId: 'y' }), decide(C2), takeOver(C2)],
      ['reversal 6 CCC to BBB', 'replacement 6 DDD to CCC'],
    ],
    [
      [open({ ...C2, cause: 'system-fault', member: 'CCC', orderId: 'b' }), decide(C2)],
      ['reversal 6 CCC to BBB'],
    ],
  ])('leaves only the rest to a later case', (later, bookings) => {
    const result = run([...twoSellers, ...later, orderTakeover()]);
    expect(inOtherLeg(result).slice(2)).toEqual(bookings);
    expect(result.refused).toEqual(['no-takeover']);
    const ids = result.all('FeeBooked').map(({ eventId }) => eventId);
    expect(new Set(ids).size).toBe(ids.length);
  });
});

describe('confirmations', () => {
  const confirmed = ({ all }) =>
    all('MistradeConfirmed').map(({ member, trades }) => [
      member,
      ...trades.map(({ side, onBehalfOf = member }) => `${side} ${onBehalfOf}`),
    ]);

  test('reach each link of both clearing chains, after the counter-trade, and name no counterparty', () => {
    const slipped = trade('t1', '12400', { buyer: 'LNC', seller: 'NCM' });
    const result = run([trade('t0', '12500'), slipped, apply({ member: 'NCM', tradeIds: ['t1'] }), decide()]);
    expect(confirmed(result)).toEqual([
      ['LNC', 'buy LNC'],
      ['LPA', 'buy LNC'],
      ['LNK', 'buy LNC'],
      ['NCM', 'sell NCM'],
      ['AAA', 'sell NCM'],
    ]);
    const [first, ...rest] = result.all('MistradeConfirmed');
    expect(first.sequence).toBeGreaterThan(result.all('TradeExecuted').at(-1).sequence);
    expect(JSON.stringify(rest.slice(0, 2))).not.toMatch(/NCM|AAA/);
  });

  test('wait for the choice', () => {
    const decided = [...slip(), apply({ ...X, at: minutes(40) }), decide()];
    expect(confirmed(run(decided))).toEqual([]);
    expect(run([...decided, choose({ remedy: 'correct' })]).all('MistradeConfirmed')).toMatchObject(
      ['BBB', 'AAA'].map((member) => ({ member, trades: [{ remedy: 'correct', correctedPrice: '12450' }] })),
    );
  });

  test('list every trade of a large case, in several events', () => {
    const trades = Array.from({ length: 101 }, (_, index) => trade(`t${index}`, '12500'));
    const result = run([
      ...trades,
      open({ cause: 'system-fault', tradeIds: trades.map(({ tradeId }) => tradeId) }),
      decide(),
    ]);
    expect(confirmed(result).map(([member, ...lines]) => [member, lines.length])).toEqual([
      ['EEE', 100],
      ['EEE', 1],
      ['FFF', 100],
      ['FFF', 1],
    ]);
    expect(result.adjustments).toHaveLength(101);
  });
});
