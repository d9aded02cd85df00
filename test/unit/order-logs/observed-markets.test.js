import { matchingRules } from '#domain/matching';
import { eventSchema, orderFact, venueDefinition } from '#lib/contracts';
import { InMemoryExchange } from '#lib/kernel';
import { ALL_RULES } from '../../../apps/cli/src/all-rules.js';
import { busyDay, NEXT_DAY, rowsOf } from '../../support/busy-day.js';
import { at, buy } from '../../support/commands.js';
import { apply, choose, decide, minutes, open, run } from '../../support/mistrades.js';
import { ofType, replay } from '../../support/replay.js';
import { observedVenue, VENUE } from '../../support/venue.js';

const DAY = 86_400;
const venue = observedVenue({ ...VENUE, rulebook: 'eurex-2025' });
const observed = (...commands) => run(commands, { venue });
const tell = (seconds, ...facts) => ({ type: 'observe', at: at(seconds), source: 'ENGINE', facts });
const upload = (importId, ...facts) => [
  { ...tell(0, ...facts), at: undefined, importId, book: true },
  { type: 'endImport', importId },
];
const fact = (event) => (seconds, more) => ({ event, time: at(seconds), instrument: 'FDAX-A', ...more });
const order = (seconds, orderId, member, side, price) =>
  fact('new')(seconds, { orderId, member, trader: 'T1', side, price, quantity: 1 });
const fill = (seconds, tradeId, price, more) =>
  fact('trade')(seconds, { tradeId, price, quantity: 1, buyer: 'AAA', seller: 'BBB', ...more });
const [cancelled, corrected] = [fact('trade-cancel'), fact('trade-correct')];
const SLIP = tell(10, fill(0, 'T1', '12500'), fill(5, 'T2', '14000'));
const feesOf = ({ all }) =>
  all('FeeBooked')
    .filter(({ kind }) => kind !== 'handling')
    .reduce((sum, { amount }) => sum + Number(amount), 0);
const adjustmentsOf = ({ all }) =>
  all('TradeExecuted').flatMap(({ kind, price }) => (kind === 'regular' ? [] : `${kind} ${price}`));

test('an observed product takes no orders, and a matched one no live facts', () => {
  expect(
    observed(buy('b', 'AAA', 1, '12500'), { type: 'setPhase', product: 'FDAX', phase: 'closed' }).refused,
  ).toEqual(['product-observed', 'product-observed']);
  const matched = run([SLIP], { venue: { ...VENUE, sources: venue.sources } });
  expect(matched.all('FactsObserved')).toMatchObject([{ facts: 0, refused: 2 }]);
  expect(matched.all('TradeExecuted')).toEqual([]);
});

test('a product that has traded here goes on counting its trades when it becomes observed', () => {
  const report = (tradeId) => ({
    type: 'reportTrade',
    tradeId,
    instrument: 'FDAX-A',
    price: '1',
    quantity: 1,
    buy: { member: 'AAA' },
    sell: { member: 'BBB' },
  });
  const change = { type: 'defineVenue', sources: venue.sources, products: venue.products };
  const { all, refused } = run([
    report('R1'),
    change,
    SLIP,
    report('R2'),
    report('T1'),
    { ...change, products: VENUE.products },
  ]);
  expect(all('TradeExecuted').map(({ product, tradeSequence }) => product + tradeSequence)).toEqual([
    'FDAX1',
    'FDAX2',
    'FDAX3',
    'FDAX4',
  ]);
  expect(refused).toEqual(['id-reused', 'unsafe-venue-change']);
});

test('days come in any order, each on a stream whose days go forward, and ids may come again', () => {
  const days = [0, -2, -3, -1, -2].map((day, index) =>
    fill(day * DAY + index, 'T1', '12500', { quantity: index + 1 }),
  );
  const { all, events } = observed({ type: 'tick', at: at(0) }, tell(10, ...days));
  expect(all('TradeExecuted').map(({ product, tradingDay }) => `${product} ${tradingDay}`)).toEqual([
    'FDAX 2026-03-02',
    'FDAX@import-orders 2026-02-28',
    'FDAX@import-orders1 2026-02-27',
    'FDAX@import-orders 2026-03-01',
    'FDAX@import-orders1 2026-02-28',
  ]);
  expect(new Set(all('TradeExecuted').map(({ tradeId }) => tradeId)).size).toBe(5);
  expect(events.filter((event) => !eventSchema(event.type).safeParse(event).success)).toEqual([]);
});

test("a day's second part goes on with the books and requests of its first", () => {
  const request = fact('cross-request')(-100, { requestId: 'r', member: 'AAA', trader: 'T1', quantity: 1 });
  const { all } = observed(
    ...upload('one', request, order(-90, 'b', 'AAA', 'buy', '12500')),
    ...upload(
      'two',
      order(-89, 's', 'AAA', 'sell', '12500'),
      fill(-89, 'T1', '12500', { buyer: undefined, seller: undefined, buyOrderId: 'b', sellOrderId: 's' }),
    ),
  );
  expect(all('TradeExecuted')).toMatchObject([
    { product: 'FDAX@import-one', buy: { member: 'AAA', enteredAt: at(-90) } },
  ]);
  expect(all('CrossingChecked')).toMatchObject([{ verdict: 'permitted' }]);
});

test("a quiet product's day ends soon if its source was there at the close, and late if it was cut off", () => {
  const schedule = {
    phases: [
      { from: '09:00', phase: 'trading' },
      { from: '11:00', phase: 'closed' },
    ],
  };
  const scheduled = { ...venue, products: venue.products.map((product) => ({ ...product, schedule })) };
  const endsBy = (lastHeard, now) =>
    run(
      [
        SLIP,
        tell(lastHeard, fill(lastHeard, 'G', '120', { instrument: 'FGBL-A' })),
        { type: 'tick', at: at(now) },
      ],
      { venue: scheduled },
    )
      .all('TradingEnded')
      .flatMap((event) => (event.product === 'FDAX' ? event.at : []));
  expect([endsBy(3500, 3630), endsBy(3500, 3700)]).toEqual([[], [at(3600)]]);
  expect([endsBy(20, 3700), endsBy(20, 8 * 3600)]).toEqual([[], [at(3600)]]);
});

describe('a cancellation', () => {
  const reversed = (...commands) =>
    observed({ type: 'tick', at: at(DAY + 500) }, ...commands)
      .all('TradeExecuted')
      .flatMap(({ kind, price }) => (kind === 'reversal' ? price : []));

  test("of the morning means yesterday's trade, though today's with that id is there", () => {
    const days = [fill(0, 'T1', '12500'), fill(DAY + 400, 'T1', '12501')];
    expect(reversed(...upload('one', ...days), ...upload('two', cancelled(DAY, { tradeId: 'T1' })))).toEqual([
      '12500',
    ]);
  });

  test('means the last match with its id, with all of its fills', () => {
    const fills = [fill(0, 'T1', '12500'), fill(90, 'T1', '12501'), fill(90, 'T1', '12502')];
    expect(reversed(...upload('one', ...fills, cancelled(95, { tradeId: 'T1' })))).toEqual([
      '12501',
      '12502',
    ]);
  });

  test("leaves the books of a day's first part to its second", () => {
    const { all } = observed(
      ...upload('one', order(-DAY, 'b', 'CCC', 'buy', '12500')),
      ...upload('two', cancelled(-60, { tradeId: 'T9' })),
      ...upload('three', fill(5 - DAY, 'T1', '12500', { buyer: undefined, buyOrderId: 'b' })),
    );
    expect(all('TradeExecuted')).toMatchObject([{ product: 'FDAX@import-one', buy: { member: 'CCC' } }]);
  });
});

describe('a second source', () => {
  const withOther = (other, ...commands) =>
    run(commands, { venue: { ...venue, sources: [...venue.sources, { id: 'OTHER', ...other }] } });
  const byOther = (...told) => ({ ...tell(...told), source: 'OTHER' });
  const match = [order(0, 'b', 'AAA', 'buy', '12500'), fill(1, 'T1', '12500', { buyOrderId: 'b' })];

  test('books a trade once, whichever tells it first and whether or not that one books', () => {
    for (const book of [true, false]) {
      expect(feesOf(withOther({ book }, byOther(5, ...match), tell(6, ...match)))).toBe(1);
      expect(feesOf(withOther({ book }, tell(5, ...match), byOther(6, ...match)))).toBe(1);
    }
  });

  test('has the orders of such a trade taken out of its book', () => {
    expect(withOther({}, tell(5, ...match), byOther(6, ...match)).all('OrderCancelled')).toMatchObject([
      { product: 'FDAX@import-orders', orderId: 'b' },
    ]);
  });

  test('has ids of its own', () => {
    const alone = (seconds, price) => fill(seconds, 'T1', price, { origin: 'reported' });
    const result = withOther(
      {},
      tell(5, alone(1, '12500')),
      byOther(6, alone(2, '12510')),
      tell(7, cancelled(7, { tradeId: 'T1' })),
    );
    expect([adjustmentsOf(result), feesOf(result)]).toEqual([['reversal 12500'], 1]);
  });
});

test('a product that was assumed, and has been listed since, is billed by its own terms', () => {
  const listed = { ...VENUE.products[0], id: 'NEW' };
  const about = { instrument: 'NEW-A' };
  const [first, end] = upload('one', { ...order(-60, 'b', 'AAA', 'buy', '12500'), ...about });
  const result = observed(
    { ...first, book: false, assume: { 'NEW-A': { ...listed, feePerContract: '0' } } },
    end,
    {
      type: 'defineVenue',
      products: [listed],
      instruments: [{ id: 'NEW-A', product: 'NEW', expiry: '2026-12-18' }],
    },
    ...upload('two', fill(-50, 'T1', '12500', about)),
  );
  expect([result.refused, feesOf(result)]).toEqual([[], 1]);
});

test("a trade is known by its day's name after the trade with its plain id has been removed", () => {
  const machine = matchingRules.create();
  machine.decide({ type: 'defineVenue', at: at(0), ...venueDefinition.parse(venue) });
  const decided = (told, lookedUp) =>
    machine.decide({
      ...tell(10, orderFact.parse(told)),
      lookedUp: { trades: [], free: [], changes: machine.observer.state.changes, ...lookedUp },
    });
  const [trade] = ofType(decided(fill(1, 'T1', '12500'), { taken: ['T1'] }).events, 'TradeExecuted');
  expect(trade.tradeId).toBe('T1 (FDAX-A, 2026-03-02)');
  const cancel = cancelled(2, { tradeId: 'T1' });
  expect(decided(cancel, { stopped: ['FDAX'] }).result.refused).toMatchObject([{ code: 'product-stopped' }]);
  expect(ofType(decided(cancel, { trades: [{ trade }] }).events, 'TradeExecuted')).toMatchObject([
    { kind: 'reversal', originalTradeId: trade.tradeId },
  ]);
});

test('the end of an upload in mid-session is no close that could be marked', () => {
  const markedAt = (close) => {
    const phases = [
      { from: '09:00', phase: 'trading' },
      { from: close, phase: 'closed' },
    ];
    const products = venue.products.map((product) => ({ ...product, schedule: { phases } }));
    const calm = Array.from({ length: 30 }, (_, index) =>
      fill(index * 30 - 3 * DAY, `C${index}`, `${12500 + (index % 2)}`, { buyer: 'CCC' }),
    );
    const ramp = [1, 2, 3, 4, 5, 6].flatMap((step) => {
      const [seconds, price] = [3530 + 10 * step - 3 * DAY, `${12500 + 25 * step}`];
      const size = { quantity: 20 };
      return [
        { ...order(seconds, `r${step}`, 'AAA', 'buy', price), ...size },
        fill(seconds, `R${step}`, price, { buyOrderId: `r${step}`, ...size }),
      ];
    });
    return run(upload('one', ...calm, ...ramp), { venue: { ...venue, products } })
      .all('AlertRaised')
      .some(({ detector }) => detector === 'marking-the-close');
  };
  expect([markedAt('11:00'), markedAt('17:30')]).toEqual([true, false]);
});

describe('the second stage', () => {
  /** A script has no way to say what an upload has found out about its rows. */
  function baselinesOf(...commands) {
    const events = [];
    const exchange = new InMemoryExchange(ALL_RULES, (event) => events.push(event));
    for (const command of [{ type: 'defineVenue', ...venueDefinition.parse(venue) }, ...commands])
      exchange.execute({ ...command, at: at(0) });
    return ofType(events, 'BaselinesSet').at(-1).baselines;
  }
  const close = { type: 'closeSourceDay', source: 'ENGINE', tradingDay: '2026-03-01', totals: [] };

  test('sees an order log in parts as it sees it whole, and takes no close from a part', () => {
    const rows = [12500, 12501, 12502, 12503].flatMap((price, index) => [
      order(index - DAY, `b${index}`, 'AAA', 'buy', `${price}`),
      fill(index - DAY, `T${index}`, `${price}`, { buyOrderId: `b${index}` }),
    ]);
    const inParts = [...upload('one', ...rows.slice(0, 4)), ...upload('two', ...rows.slice(4)), close];
    const whole = [...upload('one', ...rows), close];
    const summaries = observed(...inParts).all('DaySummarised');
    expect(summaries.map((day) => [day.trades, day.close?.side])).toEqual([
      [2, undefined],
      [4, undefined],
      [4, 'buy'],
    ]);
    expect(baselinesOf(...inParts)).toEqual(baselinesOf(...whole));
    expect(baselinesOf(...whole)).toMatchObject([{ meanVolume: 4 }, { meanVolume: 4 }]);
  });

  test('sees a trade file that retells a day as it sees it whole, corrections included', () => {
    const alone = (index, more) => fill(index - DAY, `T${index}`, '12500', { origin: 'reported', ...more });
    const retold = (index) => alone(index, { recordedAs: `T${index}` });
    expect(
      baselinesOf(
        ...upload('one', alone(0), alone(2)),
        ...upload(
          'two',
          corrected(0, { tradeId: 'T0', recordedAs: 'T0', quantity: 5 }),
          retold(0),
          retold(2),
        ),
        ...upload('three', retold(0), alone(1), retold(2)),
      ),
    ).toEqual(baselinesOf(...upload('one', alone(0, { quantity: 5 }), alone(1), alone(2))));
  });
});

describe('a case on an observed trade', () => {
  const annul = [SLIP, open({ tradeIds: ['T2'] }), decide({ remedy: 'annul' })];
  const correct = [
    SLIP,
    apply({ tradeIds: ['T2'], at: minutes(31) }),
    decide(),
    choose({ remedy: 'correct' }),
  ];

  test("runs from the trade's own time", () => {
    const late = tell(4 * 3600, ...SLIP.facts);
    expect(observed(late).all('MistradeSuspected')).toMatchObject([{ applyBy: at(5 + 1800) }]);
    expect(observed(late, apply({ tradeIds: ['T2'] }), decide()).decisions).toEqual(['too-late']);
    expect(
      observed(late, apply({ tradeIds: ['T2'], actor: 'first', receivedAt: minutes(2) }), decide()).decisions,
    ).toEqual(['upheld']);
  });

  test.each([
    ['annuls, and the venue too', annul, cancelled, undefined, true, ['reversal 14000'], 1],
    [
      'corrects, and the venue too',
      correct,
      corrected,
      '12550',
      true,
      ['reversal 14000', 'replacement 12550'],
      2,
    ],
    [
      'annuls, but the venue corrects',
      annul,
      corrected,
      '12510',
      false,
      ['reversal 14000', 'replacement 12510'],
      2,
    ],
    [
      'corrects, but the venue cancels',
      correct,
      cancelled,
      undefined,
      false,
      ['reversal 14000', 'replacement 12550', 'reversal 12550'],
      1,
    ],
  ])('that %s is booked once', (_, steps, amendment, price, agrees, adjustments, fees) => {
    const venues = amendment(2000, { tradeId: 'T2', price });
    const result = observed(...steps, tell(2000, venues), tell(2001, venues));
    expect(result.all('VenueInstructed')).toMatchObject([
      { source: 'ENGINE', sourceTradeId: 'T2', caseId: 'c1' },
    ]);
    expect(result.all('VenueAmendmentLinked')[0]).toMatchObject({ caseId: 'c1', tradeId: 'T2', agrees });
    expect([adjustmentsOf(result), feesOf(result)]).toEqual([adjustments, fees]);
  });

  test('adjusts nothing that the venue has reversed, before the decision or during the choice', () => {
    const venues = tell(2000, cancelled(2000, { tradeId: 'T2' }));
    const before = observed(SLIP, apply({ tradeIds: ['T2'] }), venues, decide());
    const during = observed(...correct.toSpliced(3, 0, venues));
    expect([before.decisions, during.decisions]).toEqual([['already-adjusted'], ['upheld']]);
    for (const result of [before, during])
      expect([adjustmentsOf(result), feesOf(result)]).toEqual([['reversal 14000'], 1]);
  });

  test("means the latest order with its id, and each day's costs its own handling fee", () => {
    const slipOn = (start, caseId) => [
      tell(
        start + 10,
        fill(start, 'T1', '12500'),
        order(start + 5, 'o', 'AAA', 'buy', '14000'),
        fill(start + 5, 'T2', '14000', { buyOrderId: 'o' }),
      ),
      apply({ caseId, orderId: 'o' }),
      decide({ caseId }),
    ];
    const { decisions, handlingFees, all } = observed(...slipOn(0, 'c1'), ...slipOn(DAY, 'c2'));
    expect([decisions, handlingFees]).toEqual([
      ['upheld', 'upheld'],
      ['500.00', '500.00'],
    ]);
    expect(all('DispositionsMade').map(({ dispositions }) => dispositions.length)).toEqual([1, 1]);
  });

  test('that was not booked gives nothing back, and costs no fee', () => {
    const { all, adjustments } = run([...correct.slice(0, 3), choose({ remedy: 'annul' })], {
      venue: observedVenue(venue, { book: false }),
    });
    expect([adjustments, all('FeeBooked')]).toEqual([['annul FDAX-A 14000'], []]);
  });
});

test('the mirrors go on alike from a snapshot, and from the events alone', () => {
  const facts = rowsOf(replay(busyDay(5))).map((row) => orderFact.parse({ ...row, tradeId: undefined }));
  const half = facts.findIndex(({ event }, index) => index > facts.length / 2 && event === 'new');
  const stored = (value) => JSON.parse(JSON.stringify(value));
  const both = (part, importId) => [
    { type: 'observe', at: at(3000), source: 'ENGINE', facts: part },
    { type: 'observe', at: at(3000), source: 'FILES', importId, facts: part },
    { type: 'endImport', at: at(3000), importId },
  ];
  const play = (machine, commands) => stored(commands.flatMap((command) => machine.decide(command).events));
  const [first, recovered] = [matchingRules.create(), matchingRules.create()];
  const define = { type: 'defineVenue', at: at(0), ...venueDefinition.parse(venue) };
  for (const event of play(first, [define, ...both(facts.slice(0, half), 'one')])) recovered.evolve(event);
  const restored = matchingRules.create(stored(first.snapshot()));
  expect(stored(recovered.snapshot())).toEqual(stored(first.snapshot()));

  const rest = (machine) => [
    ...play(machine, both(facts.slice(half), 'two')),
    ...stored(machine.advance(at(2 * NEXT_DAY))),
  ];
  const expected = rest(first);
  expect(ofType(expected, 'TradeExecuted').length).toBeGreaterThan(20);
  expect(rest(recovered)).toEqual(expected);
  expect(rest(restored)).toEqual(expected);
});
