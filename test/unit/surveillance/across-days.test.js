import { at, buy, sell } from '../../support/commands.js';
import { ofType } from '../../support/replay.js';
import { alertsBy, DAY, play, trade } from './across.js';

const OTHERS = ['CCC', 'DDD', 'EEE', 'FFF'];

/** An ordinary day: the others trade round the table. */
const ordinary = (day, { price = 12500, quantity = 10, from = 0, instrument = 'FDAX-A' } = {}) =>
  [0, 1, 2, 3].map((turn) =>
    trade(day, from + 1000 * turn, OTHERS[turn], OTHERS[(turn + 1) % 4], quantity, price, { instrument }),
  );

const days = (count, make) => Array.from({ length: count }, (_, day) => make(day));
const count = (detector, ...commands) => alertsBy(detector, play(commands)).length;

describe('a quantity that goes there and back over days', () => {
  const legs = (prices, more) =>
    prices.map((price, day) => [
      ordinary(day),
      trade(day, 5000, ...(day % 2 ? ['BBB', 'AAA'] : ['AAA', 'BBB']), 50, price, more),
    ]);

  test('is a money pass if the same one always gains', () => {
    const [alert] = alertsBy('slow-round-trip', play(legs([12490, 12510, 12495, 12505]), { recovers: true }));
    expect(alert).toMatchObject({
      rule: 'money-pass',
      severity: 'medium',
      members: ['AAA', 'BBB'],
      products: ['FDAX'],
      summary: expect.stringContaining('AAA gained on each'),
      stake: { gain: String(50 * 30 * 25), currency: 'EUR' },
    });
    expect(alert.tradeIds).toHaveLength(4);
  });

  test('is a wash trade at one price', () => {
    expect(alertsBy('slow-round-trip', play(legs([12500, 12500, 12500, 12500])))).toMatchObject([
      { rule: 'wash-trade' },
    ]);
  });

  test.each([
    ['it came back once', legs([12490, 12510, 12495])],
    ['one of them is a market maker', legs([12490, 12510, 12495, 12505], { account: 'market-maker' })],
    ['one only ever buys', days(6, (day) => [ordinary(day), trade(day, 5000, 'AAA', 'BBB', 50, 12500)])],
    [
      'it is a small part of what one of them does',
      [
        legs([12490, 12510, 12495, 12505]),
        days(4, (day) => [
          trade(day, 6000, 'AAA', 'CCC', 200, 12500),
          trade(day, 9000, 'DDD', 'AAA', 90, 12500),
        ]),
      ],
    ],
  ])('is nothing if %s', (_name, commands) => expect(count('slow-round-trip', commands)).toBe(0));
});

describe('a pair that meets once a day', () => {
  const meeting = (day, { gap = 1, quantity = 20 } = {}) => [
    sell(`s${day}`, 'BBB', 20, '12500', { at: at(day * DAY + 6000) }),
    buy(`b${day}`, 'AAA', quantity, '12500', { at: at(day * DAY + 6000 + gap) }),
  ];
  const busy = (day) => [ordinary(day), ordinary(day, { from: 100 }), ordinary(day, { from: 200 })];

  test('is found after some days, though on no one day', () => {
    const events = play(
      days(5, (day) => [busy(day), meeting(day)]),
      { recovers: true },
    );
    expect(alertsBy('pre-arranged', events)).toEqual([]);
    expect(alertsBy('returning-pair', events).at(-1)).toMatchObject({
      rule: 'pre-arranged',
      severity: 'high',
      members: ['AAA', 'BBB'],
    });
  });

  test.each([
    ['on three days', days(3, (day) => [busy(day), meeting(day)])],
    ['with unequal orders', days(6, (day) => [busy(day), meeting(day, { quantity: 15 })])],
    ['a minute apart', days(6, (day) => [busy(day), meeting(day, { gap: 60 })])],
    ['where nobody else trades', days(6, meeting)],
  ])('is nothing %s', (_name, commands) => expect(count('returning-pair', commands)).toBe(0));
});

describe('the last trade of day after day', () => {
  const closing = (who, step) =>
    days(7, (day) => [
      ordinary(day),
      ordinary(day, { from: 100 }),
      trade(day, 20_000, ...who(day), 1, 12500 + step(day)),
    ]);

  test('marks the close if one party always lifts it', () => {
    const alerts = alertsBy(
      'repeated-close',
      play(
        closing(
          (day) => ['AAA', OTHERS[day % 4]],
          () => 2,
        ),
      ),
    );
    expect(alerts.at(-1)).toMatchObject({
      rule: 'marking-the-close',
      members: ['AAA'],
      summary: expect.stringContaining('up on 7 of 7 days'),
    });
  });

  test.each([
    [
      'the buyer changes',
      closing(
        (day) => [OTHERS[day % 4], OTHERS[(day + 1) % 4]],
        () => 2,
      ),
    ],
    [
      'it leaves the price alone',
      closing(
        (day) => ['AAA', OTHERS[day % 4]],
        () => 0,
      ),
    ],
    [
      'it goes up and down',
      closing(
        (day) => ['AAA', OTHERS[day % 4]],
        (day) => (day % 2 ? 2 : -2),
      ),
    ],
  ])('is nothing if %s', (_name, commands) => expect(count('repeated-close', commands)).toBe(0));
});

describe('a change in behaviour', () => {
  const past = (length) =>
    days(length, (day) => [ordinary(day), trade(day, 5000, 'AAA', OTHERS[day % 4], 1, 12500)]);
  const burst = (day, more) =>
    [0, 1, 2, 3].map((turn) => trade(day, 5000 + turn, 'AAA', OTHERS[turn], 25, 12500, more));

  test('is told once, against a baseline that the journal holds', () => {
    const events = play([past(6), ordinary(6), burst(6), ordinary(7), burst(7)], { recovers: true });
    expect(alertsBy('behaviour-change', events)).toMatchObject([
      {
        members: ['AAA'],
        tradingDay: '2026-03-08',
        summary: 'AAA traded 100 in FDAX, 100 times its highest earlier day.',
      },
    ]);
    expect(ofType(events, 'BaselinesSet')[5].baselines).toContainEqual(
      expect.objectContaining({ id: 'AAA', activeDays: 6, meanVolume: 1, highestVolume: 1 }),
    );
  });

  test('may be a flood of orders', () => {
    const orders = (day, length) =>
      Array.from({ length }, (_, index) =>
        buy(`o${day}-${index}`, 'AAA', 1, '12000', { at: at(day * DAY + 6000 + index) }),
      );
    const parameters = {
      type: 'setDetectorParameters',
      at: at(0),
      detector: 'behaviour-change',
      parameters: { minOrders: 50 },
      actor: 'sue',
      reason: 'Thin.',
      expectedVersion: 0,
    };
    const events = play([parameters, past(6), days(5, (day) => orders(day, 2)), orders(5, 60)]);
    expect(alertsBy('behaviour-change', events)).toMatchObject([
      { summary: expect.stringContaining('60 orders for 1 trade') },
    ]);
  });

  test.each([
    ['without enough of a past', [past(3), ordinary(3), burst(3)]],
    ['on a day when everybody trades more', [past(6), ordinary(6, { quantity: 1000 }), burst(6)]],
  ])('is nothing %s', (_name, commands) => expect(count('behaviour-change', commands)).toBe(0));
});

describe('a position before an announcement', () => {
  const news = (toldOn) => ({
    type: 'noteAnnouncement',
    at: at(toldOn * DAY),
    product: 'FDAX',
    announcedAt: at(6 * DAY + 7200),
    headline: 'A takeover bid',
    actor: 'ann',
  });
  const market = (after) => [days(7, ordinary), ordinary(6, { from: 8000, price: after })];
  const buying = (day, seconds = 5000) =>
    [0, 1].map((turn) => trade(day, seconds + turn, 'AAA', OTHERS[turn], 40, 12500));
  const selling = (day, seconds) =>
    [0, 1].map((turn) => trade(day, seconds + turn, OTHERS[turn + 2], 'AAA', 40, 13500));

  test.each([
    ['ahead', 0],
    ['days later', 9],
  ])('is found if the announcement is told %s, though it was sold again that day', (_name, toldOn) => {
    const events = play([news(toldOn), market(13500), buying(5), selling(6, 9500)], { recovers: true });
    expect(alertsBy('before-announcement', events)).toMatchObject([
      {
        rule: 'insider-dealing',
        members: ['AAA'],
        severity: 'high',
        tradingDay: '2026-03-08',
        stake: { gain: String(80 * 1000 * 25) },
      },
    ]);
  });

  test('is found if it was built minutes before', () => {
    expect(count('before-announcement', news(0), market(13500), buying(6, 7100))).toBe(1);
  });

  test.each([
    ['the price does not move', [market(12510), buying(5)]],
    ['the price goes against it', [market(11500), buying(5)]],
    ['it was bought afterwards', [market(13500), buying(6, 7300)]],
    ['it was sold again before', [market(13500), buying(5), selling(5, 9000)]],
    ['the party buys as much every day', [market(13500), days(6, buying)]],
  ])('is nothing if %s', (_name, commands) => {
    const alerts = alertsBy('before-announcement', play([news(0), commands]));
    expect(alerts.flatMap(({ members }) => members)).not.toContain('AAA');
  });
});

describe('a party that keeps coming back', () => {
  const wash = (day, instrument) => trade(day, 0, 'AAA', 'BBB', 10, 12500, { owner: 'FUND', instrument });

  test('is told at three days in any products, and again at six', () => {
    const events = play(
      days(6, (day) => wash(day, day % 2 ? 'FSMI-A' : 'FDAX-A')),
      { recovers: true },
    );
    expect(alertsBy('repeated-conduct', events)).toMatchObject([
      {
        rule: 'wash-trade',
        products: ['FDAX', 'FSMI'],
        summary: 'same-owner has found FUND on 3 days since 2026-03-02, in 2 products.',
      },
      { summary: expect.stringContaining('on 6 days') },
    ]);
  });

  test.each([
    ['in three products on one day', ['FDAX-A', 'FSMI-A', 'FGBL-A'].map((instrument) => wash(0, instrument))],
    ['once in three weeks', [0, 21, 42].map((day) => wash(day, 'FDAX-A'))],
    [
      'for self-matches by chance',
      days(5, (day) => [ordinary(day), trade(day, 5000, 'AAA', 'AAA', 1, 12500)]),
    ],
  ])('is nothing %s', (_name, commands) => expect(count('repeated-conduct', commands)).toBe(0));
});
