import { addNanos, addSeconds } from '#lib/values';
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
  run,
  takeOver,
  trade,
  venueWith,
} from '../../support/mistrades.js';
import { butterflySlip, legs, on, optionSlip, slip, spreadSlip, X } from './slips.js';

const phase = (name, when) => ({ type: 'setPhase', product: 'FDAX', phase: name, at: when });
const justAfter = (instant) => addNanos(instant, 1n);

describe('deadlines', () => {
  test.each([
    ['at three hours', [], at(2 + 10_800), 'upheld'],
    ['after three hours', [], justAfter(at(2 + 10_800)), 'too-late'],
    [
      '30 minutes after trading ended',
      [phase('post-trading', minutes(10)), phase('closed', minutes(20))],
      minutes(40),
      'upheld',
    ],
    [
      'later than that',
      [phase('post-trading', minutes(10)), phase('closed', minutes(20))],
      justAfter(minutes(40)),
      'too-late',
    ],
    [
      'after trading resumed',
      [phase('post-trading', minutes(10)), phase('trading', minutes(50))],
      minutes(60),
      'upheld',
    ],
  ])('an application %s', (_, between, appliedAt, decision) => {
    expect(run([...slip(), ...between, apply({ ...X, at: appliedAt }), decide()]).decisions).toEqual([
      decision,
    ]);
  });

  test('run to the application, not to the decision', () => {
    const { adjustments } = run([...slip(), apply(X), decide({ at: minutes(3000) })]);
    expect(adjustments).toEqual(['annul FDAX-A 12400']);
  });

  test("are each trade's own, so a resting order keeps its late fills and loses the others", () => {
    const { adjustments, all } = run(
      [
        trade('t0', '12500'),
        sell('x', 'AAA', 3, '12400'),
        buy('b1', 'BBB', 1, '12400'),
        trade('t1', '12500', { at: minutes(40) }),
        buy('b2', 'CCC', 2, '12400'),
        apply(X),
        decide(),
      ],
      { rulebook: 'eurex-2005' },
    );
    expect(adjustments).toHaveLength(1);
    expect(all('AdjustmentOrdered')[0].trade.buy.member).toBe('CCC');
    expect(all('MistradeDecided')[0].conditions).toContainEqual(
      expect.objectContaining({ name: 'in-time', result: 'partly-met' }),
    );
  });
});

test('an order that trades again before the decision has all its fills annulled', () => {
  const commands = [
    trade('t0', '12500'),
    sell('x', 'AAA', 2, '12400'),
    buy('b1', 'BBB', 1, '12400'),
    apply(X),
  ];
  expect(
    run([...commands, trade('t1', '12500'), buy('b2', 'CCC', 1, '12400'), decide()]).adjustments,
  ).toHaveLength(2);
});

test('gains offset losses within one order, and two orders do not add up', () => {
  const late = (named) => [apply({ ...named, at: minutes(40) }), decide()];
  const sold = (tradeId, price, quantity, orderId) => [
    trade(`before-${tradeId}`, '12500'),
    trade(tradeId, price, { quantity, buy: { member: 'BBB' }, sell: { member: 'AAA', orderId } }),
  ];
  expect(
    run([...sold('t1', '12400', 12, 'x'), ...sold('t2', '12600', 2, 'x'), ...late(X)]).decisions,
  ).toEqual(['below-minimum-loss']);
  expect(
    run([...sold('t1', '12400', 12, 'x'), ...sold('t2', '12600', 1, 'x'), ...late(X)]).all('ChoiceOffered'),
  ).toMatchObject([{ member: 'BBB' }, { member: 'AAA' }]);
  expect(
    run([...sold('t1', '12400', 6, 'x'), ...sold('t2', '12400', 6, 'y'), ...late({ tradeIds: ['t1', 't2'] })])
      .decisions,
  ).toEqual(['below-minimum-loss']);
});

describe('the handling fee', () => {
  const fill = (tradeId, orderId) => [
    trade(`before-${tradeId}`, '12500'),
    trade(tradeId, '12400', { buy: { member: 'BBB' }, sell: { member: 'AAA', orderId } }),
  ];

  test('is due once per erroneous entry, however the applications are cut', () => {
    const second = { caseId: 'c2' };
    const twoCases = [
      apply({ tradeIds: ['t1'] }),
      decide(),
      apply({ ...second, tradeIds: ['t2'] }),
      decide(second),
    ];
    expect(run([...fill('t1', 'x'), ...fill('t2', 'x'), ...twoCases]).handlingFees).toEqual([
      '500.00',
      undefined,
    ]);
    const oneCase = [apply({ tradeIds: ['t1', 't2'] }), decide({ handlingFee: '999' }), decide()];
    expect(run([...fill('t1', 'x'), ...fill('t2', 'y'), ...oneCase])).toMatchObject({
      refused: ['handling-fee-too-low'],
      handlingFees: ['1000.00'],
    });
  });

  test("in a currency that the rulebook does not name is the supervisor's figure, or nothing", () => {
    const venue = venueWith({ FDAX: { currency: 'USD' } });
    expect(run([...slip(), apply(X), decide()], { venue })).toMatchObject({
      decisions: ['upheld'],
      handlingFees: [undefined],
    });
    expect(
      run([...slip(), apply(X), decide({ handlingFee: '40' })], { venue }).all('FeeBooked'),
    ).toContainEqual(expect.objectContaining({ kind: 'handling', amount: '40.00', currency: 'USD' }));
  });
});

describe('a reference price', () => {
  test('is needed before a case about a price is decided', () => {
    const result = run([
      optionSlip,
      apply({ tradeIds: ['t1'] }),
      decide(),
      byPoll('50'),
      decide({ actor: 'first' }),
      decide(),
    ]);
    expect(result).toMatchObject({ refused: ['no-reference', 'second-supervisor'], decisions: ['upheld'] });
  });

  test('for an option comes from the model before the poll, and follows new inputs', () => {
    const then = { effectiveFrom: at(0) };
    const { refused, all } = run([
      optionSlip,
      apply({ tradeIds: ['t1'] }),
      byModel(),
      modelInputs('i1', then),
      byPoll('50'),
      byModel(),
      byModel(),
      modelInputs('i2', { ...then, volatility: '0.1' }),
      byModel(),
      byPoll('50'),
    ]);
    expect(refused).toEqual(['no-model-inputs', 'model-first']);
    expect(all('TradeRevalued').map(({ assessment }) => assessment.referencePrice)).toEqual([
      '889.4',
      '445.2',
      '50',
    ]);
  });

  test.each([
    [byModel(), 'no-model'],
    [byPoll('12500', ['CCC', 'DDD']), 'poll-size'],
    [byPoll('12500', ['CCC', 'DDD', 'DDD']), 'poll-size'],
    [byPoll('12500', ['CCC', 'DDD', 'AAA']), 'polled-party'],
    [byPoll('12500', ['CCC', 'DDD', 'ZZZ']), 'unknown-member'],
    [byDiscretion({ price: '12500', reason: undefined }), 'invalid-command'],
    [byDiscretion({ price: '-12500' }), 'invalid-command'],
    [byDiscretion({ price: '12500', range: '5' }), 'invalid-command'],
    [byDiscretion({ price: '12500', tradeIds: ['t0'] }), 'not-in-case'],
  ])('is refused: %j', (command, code) => {
    expect(run([...slip(), apply(X), command]).refused).toEqual([code]);
  });

  test('is set for one leg at a time', () => {
    const commands = [...spreadSlip, open({ member: 'BBB', orderId: 'ab' }), byDiscretion({ price: '120' })];
    const result = run([...commands, byDiscretion({ price: '120', ...on('FSYN-B') }), decide()]);
    expect(result).toMatchObject({
      refused: ['invalid-command'],
      adjustments: ['annul FSYN-A 70', 'annul FSYN-B 98'],
    });
  });

  test('comes with a range where the rulebook has none', () => {
    const venue = venueWith({ ODAX: { mistradeRange: { table: 'equity' } } });
    const commands = [
      trade('t0', '50', on('ODAX-A')),
      optionSlip,
      apply({ tradeIds: ['t1'] }),
      byPoll('50'),
      byDiscretion({ price: '50', range: '5' }),
      decide(),
    ];
    const result = run(commands, { venue });
    expect(result.all('TradeAssessed')[1]).toMatchObject({ outside: null, notAssessable: 'no-range' });
    expect(result).toMatchObject({ refused: ['no-range'], decisions: ['upheld'] });
  });

  test("must be a supervisor's once a counterparty objects, and the objection is no veto", () => {
    const result = run([
      ...slip(),
      apply(X),
      object({ member: 'AAA' }),
      object(),
      decide(),
      byPoll('12500'),
      decide(),
      object({ reason: 'Again' }),
    ]);
    expect(result).toMatchObject({
      refused: ['not-a-counterparty', 'objection-open', 'already-decided'],
      decisions: ['upheld'],
    });
  });
});

describe('the choice', () => {
  const decided = [...slip(), apply({ ...X, at: minutes(40) }), decide({ at: minutes(45) })];

  test('is open for 15 minutes to the nanosecond', () => {
    expect(run([...decided, choose({ remedy: 'correct', at: minutes(60) })]).adjustments).toEqual([
      'correct FDAX-A 12400 to 12450',
    ]);
    const lapsed = run([...decided, choose({ remedy: 'correct', at: justAfter(minutes(60)) })]);
    expect(lapsed).toMatchObject({ refused: ['choice-lapsed'], adjustments: ['annul FDAX-A 12400'] });
  });

  test('keeps every other case off the trade', () => {
    const other = { caseId: 'c2' };
    const result = run([
      ...decided,
      open({ ...other, ...X, member: 'AAA' }),
      decide(other),
      choose({ remedy: 'annul' }),
    ]);
    expect(result).toMatchObject({
      decisions: ['upheld', 'already-adjusted'],
      adjustments: ['annul FDAX-A 12400'],
    });
  });

  test('gives a benefiting seller reference plus range', () => {
    const bought = trade('t1', '12600', { buyer: 'AAA', seller: 'BBB', quantity: 20 });
    const commands = [
      trade('t0', '12500'),
      bought,
      apply({ tradeIds: ['t1'], at: minutes(40) }),
      decide(),
      choose({ remedy: 'correct' }),
    ];
    expect(run(commands).adjustments).toEqual(['correct FDAX-A 12600 to 12550']);
  });

  test('corrects a strategy by its own price, and its future goes with it', () => {
    const ratios = [
      { instrument: 'ODAX-A', ratio: 4 },
      { instrument: 'FDAX-A', ratio: -1, price: '12500' },
    ];
    const venue = venueWith({}, [{ id: 'VOLA', product: 'ODAX', strategy: 'volatility', legs: ratios }]);
    const orders = [buy('b', 'BBB', 100, '40', on('VOLA')), sell('x', 'AAA', 100, '40', on('VOLA'))];
    const commands = [
      trade('t0', '25', on('ODAX-A')),
      ...orders,
      apply({ ...X, at: minutes(40) }),
      decide(),
      choose({ remedy: 'correct' }),
    ];
    const result = run(commands, { venue });
    expect(result.adjustments).toEqual(['correct VOLA 40 to 85']);
    expect(result.all('TradeExecuted').at(-1).legs).toMatchObject([{ price: '21.25' }, { price: '12500' }]);
  });
});

describe('a trade through a butterfly', () => {
  test('needs the minimum loss even within 30 minutes, and offers no choice later', () => {
    expect(run([...butterflySlip(8), apply(X), decide()]).decisions).toEqual(['below-minimum-loss']);
    expect(run([...butterflySlip(9), apply({ ...X, at: minutes(40) }), decide()]).adjustments).toEqual([
      'correct FSYN-A 70 to 90',
    ]);
  });

  test('is annulled in 2005', () => {
    expect(run([...butterflySlip(1), apply(X), decide()], { rulebook: 'eurex-2005' }).adjustments).toEqual([
      'annul FSYN-A 70',
    ]);
  });

  test("is annulled or corrected ex officio, at the exchange's choice", () => {
    const opened = [...butterflySlip(1), open({ ...X, member: 'AAA' })];
    expect(run([...opened, decide()]).adjustments).toEqual(['annul FSYN-A 70']);
    expect(run([...opened, decide({ remedy: 'correct' })]).adjustments).toEqual(['correct FSYN-A 70 to 90']);
    expect(run([...opened, decide({ remedy: 'correct' })], { rulebook: 'eurex-2005' }).refused).toEqual([
      'no-correction',
    ]);
  });
});

describe('a takeover', () => {
  const decided = [...spreadSlip, apply(X), decide({ at: minutes(5) })];

  test("is only for the spread's owner, for 15 minutes, and once", () => {
    const twice = run([
      ...decided,
      takeOver({ member: 'AAA' }),
      takeOver({ member: 'CCC' }),
      takeOver({ at: minutes(20) }),
      takeOver(),
    ]);
    expect(twice).toMatchObject({
      refused: ['no-takeover', 'unknown-case'],
      adjustments: ['annul FSYN-A 70', 'takeover FSYN-B 98'],
    });
    expect(run([...decided, takeOver({ at: justAfter(minutes(20)) })]).refused).toEqual(['takeover-lapsed']);
  });

  test('needs an annulment by application, and another leg that still stands', () => {
    expect(run([...spreadSlip, apply(X), takeOver()]).refused).toEqual(['no-takeover']);
    expect(run([...spreadSlip, open({ ...X, member: 'AAA' }), decide(), takeOver()]).refused).toEqual([
      'no-takeover',
    ]);
    const fault = { caseId: 'c2', cause: 'system-fault', member: 'CCC', orderId: 'b' };
    expect(run([...decided, open(fault), decide({ caseId: 'c2' }), takeOver()]).refused).toEqual([
      'no-takeover',
    ]);
  });

  test("covers no more of the other leg than was annulled of the owner's spread", () => {
    const { all } = run([
      ...legs,
      sell('x', 'AAA', 2, '70', on('FSYN-A')),
      sell('y', 'DDD', 3, '70', on('FSYN-A')),
      buy('b1', 'CCC', 3, '98', on('FSYN-B')),
      buy('b2', 'NCM', 2, '98', on('FSYN-B')),
      buy('ab', 'BBB', 5, '-28', on('FSYN-AB')),
      apply(X),
      decide(),
      takeOver(),
    ]);
    const taken = all('TradeExecuted').filter(({ kind }) => kind === 'replacement');
    expect(taken).toMatchObject([{ quantity: 2, buy: { member: 'NCM' }, sell: { member: 'AAA' } }]);
  });
});

describe('ex officio', () => {
  test('a span takes its trades outside the range, both ends included', () => {
    const trades = ['12500', '12300', '12500', '12100', '12500', '11900'].map((price, index) =>
      trade(`t${index}`, price, { at: minutes(index * 20) }),
    );
    const span = (from, to) => run([...trades, open({ product: 'FDAX', from, to }), decide()]).adjustments;
    expect(span(minutes(0), minutes(60))).toEqual(['annul FDAX-A 12300', 'annul FDAX-A 12100']);
    expect(span(justAfter(minutes(20)), addNanos(minutes(100), -1n))).toEqual(['annul FDAX-A 12100']);
  });

  test('a system fault needs neither a reference nor a deviation, and costs no fee', () => {
    const result = run([
      trade('t0', '12500'),
      trade('t1', '12500'),
      open({ cause: 'system-fault', tradeIds: ['t0', 't1'] }),
      decide({ handlingFee: '500' }),
      decide(),
    ]);
    expect(result).toMatchObject({ refused: ['no-handling-fee'], handlingFees: [undefined] });
    expect(result.adjustments).toHaveLength(2);
  });

  test.each([
    [{}, 'invalid-command'],
    [X, 'invalid-command'],
    [{ product: 'FDAX', from: at(0) }, 'invalid-command'],
    [{ product: 'FDAX', from: at(0), to: minutes(60) }, 'invalid-command'],
    [{ product: 'FDAX', from: addSeconds(at(0), -86_401), to: at(0) }, 'invalid-command'],
    [{ product: 'NONE', from: at(0), to: at(1) }, 'no-trades'],
    [{ tradeIds: ['t0', 'A'] }, 'several-products'],
  ])('%j is refused', (named, code) => {
    expect(run([...slip(), ...legs, open(named)]).refused).toEqual([code]);
  });
});

test("a stop's trade stands when the entry's own trade does", () => {
  const { decisions, adjustments } = run([
    ...[sell('s0', 'EEE', 1, '12500'), buy('b0', 'FFF', 1, '12500')],
    sell('stop', 'DDD', 1, undefined, { stopPrice: '12460' }),
    buy('c', 'CCC', 1, '12445'),
    buy('b', 'BBB', 1, '12452'),
    sell('x', 'AAA', 1, '12452'),
    apply(X),
    decide(),
    apply({ caseId: 'c2', member: 'DDD', orderId: 'stop' }),
    decide({ caseId: 'c2' }),
  ]);
  expect([decisions, adjustments]).toEqual([['within-range', 'upheld'], ['annul FDAX-A 12445']]);
});

test('a retry does nothing, and an id cannot be used for another case', () => {
  const steps = [apply(X), byPoll('12500'), decide()];
  const once = run([...slip(), ...steps]);
  const retried = run([
    ...slip(),
    ...steps.flatMap((step) => [step, step]),
    ...steps,
    decide({ actor: 'third' }),
    apply({ member: 'BBB', orderId: 'b' }),
  ]);
  expect(retried.refused).toEqual(['already-decided', 'id-reused']);
  expect(retried.events.slice(0, -2).map(({ eventId }) => eventId)).toEqual(
    once.events.map(({ eventId }) => eventId),
  );
});

test("another member's trade or case is refused in the same words as one that does not exist", () => {
  const commands = [
    apply({ caseId: 'c2', member: 'CCC', tradeIds: ['t0'] }),
    choose({ member: 'CCC', remedy: 'annul' }),
    object({ member: 'CCC' }),
  ];
  const refusals = (before) =>
    run([...before, ...commands])
      .all('CommandRejected')
      .map(({ code, message }) => [code, message]);
  expect(refusals([...slip(), apply(X)])).toEqual(refusals([]));
  expect(refusals([])).toHaveLength(3);
});
