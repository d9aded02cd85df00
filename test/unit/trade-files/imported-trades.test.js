import { matchingRules } from '#domain/matching';
import { eventSchema } from '#lib/contracts';
import { buy, sell, timed } from '../../support/commands.js';
import { ofType, replay, VENUE } from '../../support/replay.js';

const imported = (tradeId, time, price, more) => ({
  type: 'importTrade',
  importId: 'one',
  tradeId,
  tradedAt: `2026-02-${time}+01:00`,
  instrument: 'FDAX-A',
  price,
  quantity: 2,
  buy: { member: 'AAA' },
  sell: { member: 'BBB' },
  ...more,
});
const END = { type: 'endImport', importId: 'one' };

const HISTORY = [
  imported('H1', '26T10:00:00', '9000'),
  imported('H2', '26T10:00:05', '9900', { sell: { member: 'AAA' } }),
  imported('H3', '27T10:00:00', '9001'),
  END,
];
const isImported = ({ product }) => product?.includes('@');

test('imported trades keep their times, and are judged among themselves', () => {
  const events = replay(timed(...HISTORY));
  expect(ofType(events, 'TradeExecuted')[1]).toMatchObject({
    product: 'FDAX@import-one',
    at: '2026-02-26T09:00:05.000000000Z',
    tradingDay: '2026-02-26',
    tradeSequence: 2,
    imported: { importId: 'one', booked: false },
  });
  expect(
    ofType(events, 'TradeAssessed').map(({ referencePrice, outside }) => [referencePrice, outside]),
  ).toEqual([
    [null, null],
    ['9000', true],
    [null, null],
  ]);
  expect(ofType(events, 'CrossingChecked')).toMatchObject([{ tradeId: 'H2', verdict: 'breach' }]);
  expect(ofType(events, 'TradingEnded').map(({ tradingDay }) => tradingDay)).toEqual([
    '2026-02-26',
    '2026-02-27',
  ]);
  for (const event of events) expect(eventSchema(event.type).safeParse(event).error).toBeUndefined();
});

test('live trading gives the same events with an import in its midst', () => {
  const live = (middle) =>
    replay(
      timed(
        sell('s1', 'AAA', 5, '12500'),
        buy('b1', 'BBB', 1, '12500'),
        ...middle,
        buy('b2', 'BBB', 1, '12500'),
        { type: 'tick', at: '2026-03-04T10:00:00+01:00' },
      ),
    );
  const today = imported('H9', '', '9000', { importId: 'two', tradedAt: '2026-03-02T10:00:02+01:00' });
  const middle = [today, ...HISTORY];
  // Past days are meant to count in what is usual for a member.
  const isLive = (event) => !isImported(event) && event.type !== 'BaselinesSet';
  const without = live(middle.map(() => ({ type: 'tick' }))).filter(isLive);
  expect(ofType(without, 'TradeAssessed')[1].referencePrice).toBe('12500');
  expect(live(middle).filter(isLive)).toEqual(without);
});

test('nothing is booked unless booking is asked for', () => {
  const booked = (events) => [...ofType(events, 'FeeBooked'), ...ofType(events, 'ClearingContractBooked')];
  const events = replay(timed(...HISTORY));
  expect(booked(events)).toEqual([]);
  expect(ofType(events, 'MistradeSuspected')).toMatchObject([{ tradeId: 'H2', venueProduct: 'FDAX' }]);

  const asked = replay(timed(imported('H1', '26T10:00:00', '9000', { book: true })));
  expect(ofType(asked, 'FeeBooked')).toMatchObject([
    { tradingDay: '2026-02-26' },
    { tradingDay: '2026-02-26' },
  ]);
  expect(ofType(asked, 'ClearingContractBooked')).not.toEqual([]);
});

test('every instrument has the range that a live trade in it has', () => {
  const tradedAt = '2026-03-02T10:00:00+01:00';
  const trades = VENUE.instruments.flatMap(({ id: instrument }) =>
    [1, 2].map((nth) => imported(`${instrument} ${nth}`, '', '10', { instrument, tradedAt })),
  );
  const reports = trades.map((trade) => ({
    ...trade,
    type: 'reportTrade',
    importId: undefined,
    tradedAt: undefined,
  }));
  const rangesOf = (commands) =>
    ofType(replay(timed(...commands)), 'TradeAssessed').flatMap(({ tradeId, range }) =>
      tradeId.endsWith(' 2') ? [range] : [],
    );
  const ranges = rangesOf(trades);
  expect(ranges.filter(Boolean)).toHaveLength(VENUE.instruments.length);
  expect(ranges).toEqual(rangesOf(reports));
});

test.each([
  ['unknown-member', { sell: { member: 'NOBODY' } }],
  ['unknown-instrument', { instrument: 'NOTHING' }],
  ['trade-in-future', { tradedAt: '2026-03-02T11:00:00+01:00' }],
  ['trade-too-early', { tradedAt: '1970-01-01T00:00:00Z' }],
  ['price-not-positive', { price: '0' }],
  ['reserved-trade-id', { tradeId: 'FDAX:T7' }],
  ['booking-needs-venue', { book: true, assume: {} }],
  ['id-reused', { tradeId: 'H1' }],
])('%s', (code, change) => {
  const events = replay(timed(HISTORY[0], imported('H2', '26T11:00:00', '9000', change)));
  expect(ofType(events, 'CommandRejected')).toMatchObject([{ code }]);
  expect(ofType(events, 'TradeExecuted')).toHaveLength(1);
});

test('an import goes on as before from a snapshot or from the journal', () => {
  const events = replay(timed(...HISTORY)).filter(({ eventId }) => eventId.startsWith('market:'));
  const cut = events.findIndex(({ type }) => type === 'FactsObserved') + 1;
  const recovered = matchingRules.create();
  for (const event of events.slice(0, cut)) recovered.evolve(event);
  const restored = matchingRules.create(JSON.parse(JSON.stringify(recovered.snapshot())));

  const outline = ({ type, tradeSequence, tradingDay }) => ({ type, tradeSequence, tradingDay });
  for (const engine of [recovered, restored]) {
    const rest = timed(...HISTORY.slice(1)).flatMap((command) => {
      const tradedAt = command.tradedAt && new Date(command.tradedAt).toISOString().replace('Z', '000000Z');
      return engine.decide({ ...command, tradedAt }).events;
    });
    expect(rest.map(outline)).toEqual(events.slice(cut).map(outline));
  }
});
