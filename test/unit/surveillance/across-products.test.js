import { surveillanceRules } from '#domain/surveillance';
import { sideStream } from '#lib/contracts';
import { InMemoryExchange, MemoryShelves, statesIn } from '#lib/kernel';
import { at, buy, sell } from '../../support/commands.js';
import { ofType } from '../../support/replay.js';
import { alertsBy, DAY, play, trade } from './across.js';
import { findings } from './support.js';

const set = (detector, parameters, more) => ({
  type: 'setDetectorParameters',
  at: at(0),
  detector,
  parameters,
  actor: 'sue',
  reason: 'Trial.',
  expectedVersion: 0,
  ...more,
});

/** Surveillance alone, on market events in the given order. */
function watch(market, commands = []) {
  const events = [];
  const exchange = new InMemoryExchange([surveillanceRules], (event) => events.push(event));
  for (const event of market) {
    exchange.deliver(event);
    if (event.type === 'VenueDefined')
      for (const command of commands) if (command.product === event.product) exchange.execute(command);
  }
  return events;
}
const marketIn = (events) => events.filter(({ type }) => surveillanceRules.follows.market.includes(type));
const streamByStream = (market, order) =>
  order.flatMap((stream) => market.filter(({ product }) => product === stream));

describe('spoofing across the products of one underlying', () => {
  const [CALL, PUT] = ['ODAX-C', 'ODAX-P'];
  const book = [
    buy('bid', 'CCC', 20, '12499', { at: at(1) }),
    sell('ask', 'DDD', 20, '12503', { at: at(1) }),
  ];
  function episode(
    number,
    { option = CALL, fill = sell, goesAfter = 0.5, size = 200, alsoOffers = false, trader = 'AAA' } = {},
  ) {
    const start = 600 * number;
    const shown = [buy(`big${number}`, 'AAA', size, '12498', { at: at(start) })];
    if (alsoOffers) shown.push(sell(`offer${number}`, 'AAA', size, '12504', { at: at(start) }));
    const price = option.startsWith('O') ? '50' : '11000';
    return [
      shown,
      fill(`real${number}`, trader, 10, price, { instrument: option, at: at(start + 1) }),
      (fill === sell ? buy : sell)(`other${number}`, 'EEE', 10, price, {
        instrument: option,
        at: at(start + 2),
      }),
      shown.map(({ orderId }) => ({
        type: 'cancelOrder',
        orderId,
        member: 'AAA',
        at: at(start + 2 + goesAfter),
      })),
    ];
  }
  const day = (options) => [book, [1, 2, 3].map((number) => episode(number, options))];

  test('is found at the end of the day, with its orders and trades, whichever stream comes first', () => {
    const events = play(day(), { recovers: true });
    const [alert] = alertsBy('related-spoofing', events);
    expect(alert).toMatchObject({
      rule: 'spoofing',
      severity: 'high',
      members: ['AAA'],
      products: ['FDAX', 'ODAX'],
    });
    expect(alert.evidence.orders.map(({ orderId }) => orderId)).toEqual(['big1', 'big2', 'big3']);
    expect(alert.evidence.trades.map(({ sell }) => sell.orderId)).toEqual(['real1', 'real2', 'real3']);
    for (const order of [
      ['FDAX', 'ODAX'],
      ['ODAX', 'FDAX'],
    ])
      expect(alertsBy('related-spoofing', watch(streamByStream(marketIn(events), order)))).toEqual([alert]);
  });

  test('is not excused by an offer far from the market', () => {
    const offers = [4, 5, 6, 7, 8].map((step) => sell(`ask${step}`, 'DDD', 1, `1250${step}`, { at: at(2) }));
    const far = sell('far', 'AAA', 500, '12600', { at: at(3) });
    expect(alertsBy('related-spoofing', play([day(), offers, far]))).toHaveLength(1);
  });

  test.each([
    ['false bids, and puts bought', { option: PUT, fill: buy }, 1],
    ['false bids, and puts sold', { option: PUT }, 0],
    ['a bid that goes once the calls are bought instead', { fill: buy }, 0],
    ['a market maker who pulls both sides', { alsoOffers: true }, 0],
    ['orders that stay for half a minute more', { goesAfter: 30 }, 0],
    ['orders that are small against the book', { size: 5 }, 0],
    ["another member's trades", { trader: 'BBB' }, 0],
    ['a product of another underlying', { option: 'FSMI-A' }, 0],
  ])('%s', (_name, options, count) => {
    expect(alertsBy('related-spoofing', play(day(options)))).toHaveLength(count);
  });
});

describe('incidental self-matches', () => {
  const others = (instrument) =>
    [1, 2, 3].map((second) => trade(0, second, 'CCC', 'DDD', 500, 100, { instrument }));
  const self = (seconds, instrument, more) =>
    trade(0, seconds, 'AAA', 'AAA', 1, 100, { instrument, ...more });
  const day = ['FDAX-A', 'FSMI-A', 'FGBL-A'].map((instrument, index) => [
    others(instrument),
    self(100 + index, instrument),
  ]);

  test('keep their verdicts, and make one low alert for a member and day', () => {
    const events = play([day, trade(1, 0, 'CCC', 'DDD', 500, 100), trade(1, 1, 'AAA', 'AAA', 1, 100)], {
      recovers: true,
    });
    const [today, tomorrow, ...more] = alertsBy('crossing-breach', events);
    expect([today.severity, tomorrow.tradingDay, more]).toEqual(['low', '2026-03-03', []]);
    expect(ofType(events, 'CrossingChecked').map(({ verdict, alertId }) => [verdict, alertId])).toEqual(
      [today, today, today, tomorrow].map(({ alertId }) => ['breach', alertId]),
    );
    expect(findings(events)[2].headline).toBe('AAA: 3 self-matches that look incidental, in 3 products.');
    const reversed = watch(streamByStream(marketIn(events), ['FGBL', 'FSMI', 'FDAX']));
    expect(alertsBy('crossing-breach', reversed).map(({ alertId }) => alertId)).toEqual([
      today.alertId,
      tomorrow.alertId,
    ]);
  });

  test("are closed by a supervisor's rule, as far as it reaches", () => {
    const rule = set('incidental-closing', { enabled: true, upToScore: 44 }, { group: 'index' });
    const events = play([rule, day], { recovers: true });
    const [closed, open] = alertsBy('crossing-breach', events);
    expect(ofType(events, 'AlertClosed')).toMatchObject([
      { alertId: closed.alertId, actor: 'sue', closedBy: 'rule', outcome: 'explained' },
    ]);
    expect(ofType(events, 'CrossingChecked').map(({ alertId }) => alertId)).toEqual([
      closed.alertId,
      closed.alertId,
      open.alertId,
    ]);
  });

  test('raise a new alert once an analyst has closed theirs', () => {
    const [{ alertId }] = alertsBy('crossing-breach', play(day));
    const closing = {
      type: 'closeAlert',
      at: at(200),
      alertId,
      actor: 'ann',
      outcome: 'explained',
      reason: 'Clients.',
      expectedVersion: 1,
      expectedFindings: 3,
    };
    const [, next] = alertsBy(
      'crossing-breach',
      play([day, closing, self(300, 'FDAX-A')], { recovers: true }),
    );
    expect(next.continues).toBe(alertId);
    expect(next.alertId).not.toBe(alertId);
  });

  test('never reuse an id when an old day comes again', () => {
    const once = marketIn(play([others('FDAX-A'), self(100, 'FDAX-A')])).filter(
      ({ product }) => product === 'FDAX',
    );
    const onDay = (number, tag) => {
      const tradingDay = new Date(Date.UTC(2026, 2, 2) + number * DAY * 1000).toISOString().slice(0, 10);
      return JSON.parse(
        JSON.stringify(once)
          .replaceAll('"FDAX"', `"${sideStream('FDAX', tag)}"`)
          .replaceAll('2026-03-02', tradingDay),
      );
    };
    const imports = [
      ...Array.from({ length: 50 }, (_, number) => onDay(number, `d${number}`)),
      onDay(0, 'again'),
    ];
    const ids = alertsBy('crossing-breach', watch(imports.flat())).map(({ alertId }) => alertId);
    expect(new Set(ids).size).toBe(51);
  });
});

describe('parameters', () => {
  const wash = (seconds, instrument) =>
    trade(0, seconds, 'AAA', 'BBB', 10, 100, { owner: 'FUND', instrument });
  const washes = (from) =>
    ['FDAX-A', 'FSMI-A', 'FGBL-A'].map((instrument, index) => wash(from + index, instrument));
  const severities = (events) =>
    findings(events, 'wash-trade')
      .map(({ severity }) => severity)
      .join(' ');
  const [low, medium, high] = [
    [101, 101],
    [0, 101],
    [0, 0],
  ].map(([mediumFromScore, highFromScore]) => ({ mediumFromScore, highFromScore }));

  test("a product's lie over its group's, and those over the venue's", () => {
    const scopes = [
      set('same-owner', low),
      set('same-owner', { mediumFromScore: 0 }, { group: 'index' }),
      set('same-owner', { highFromScore: 0 }, { product: 'FDAX' }),
    ];
    const events = play([scopes, washes(1)], { recovers: true });
    expect(severities(events)).toBe('high medium low');
    expect(findings(events)[0]).toMatchObject({
      parameterVersion: 1,
      inherits: [{ version: 1 }, { group: 'index', version: 1 }],
    });
  });

  test('a later change for the venue reaches running products, and a product can follow it again', () => {
    const own = { product: 'FDAX' };
    const events = play([
      set('same-owner', high, own),
      set('same-owner', low),
      washes(1),
      set('same-owner', medium, { at: at(DAY), expectedVersion: 1 }),
      set('same-owner', {}, { ...own, at: at(DAY), expectedVersion: 1, inherit: Object.keys(high) }),
      washes(DAY + 1),
    ]);
    expect(severities(events)).toBe('high low low medium medium medium');
  });

  test("a product's hold for its imported days", () => {
    const live = marketIn(play([wash(1, 'FDAX-A')])).filter(({ product }) => product === 'FDAX');
    const imported = JSON.parse(JSON.stringify(live).replaceAll('"FDAX"', `"${sideStream('FDAX', 'a')}"`));
    const definition = live.filter(({ type }) => type === 'VenueDefined');
    expect(
      severities(watch([...definition, ...imported], [set('same-owner', low, { product: 'FDAX' })])),
    ).toBe('low');
  });
});

test('what the second stage remembers stops growing', () => {
  const day = (number) => [
    trade(number, 0, 'CCC', 'DDD', 500, 100, { owner: 'FUND' }),
    trade(number, 1, 'AAA', 'AAA', 1, 100),
    trade(number, 2, 'AAA', 'BBB', 1, 50, { instrument: 'ODAX-A' }),
  ];
  const states = new Map();
  const [machines, shelves, stateOf] = [new Map(), new MemoryShelves(), statesIn(states)];
  const sizes = [];
  for (const event of marketIn(play(Array.from({ length: 75 }, (_, number) => day(number))))) {
    const { product, type } = event;
    if (!machines.has(product))
      machines.set(product, surveillanceRules.open(product, stateOf(product), shelves, stateOf));
    machines.get(product).react(event);
    if (type !== 'DayStarted' || product !== 'FDAX') continue;
    const tables = [...states.values()].flatMap((state) => [...state.tables]);
    // One small row a day is kept for good, so that no alert's id is used twice.
    sizes.push(tables.reduce((sum, [name, { size }]) => sum + (name === 'venue-alert-lapses' ? 0 : size), 0));
  }
  expect(sizes[30]).toBeGreaterThan(sizes[10]);
  expect(sizes[74]).toBeLessThanOrEqual(sizes[60]);
});
