import { matchingRules, productHistoryIn, venueIn } from '#domain/matching';
import { amended, continuation, continued, inForce, restated } from '#lib/contracts';
import { MemoryShelves, MemoryState, Venue } from '#lib/kernel';
import { at } from '../../support/commands.js';
import { Floor } from './support/floor.js';
import { asJson, future, product, step, strategy, venueOf } from './support/venue.js';

const VENUE = venueOf([product('F'), product('G')], [future('A'), future('B'), future('C', 'G')]);
const fee = (from, feePerContract) => ({ from, feePerContract });
const define = (floor, change) => floor.send({ type: 'defineVenue', ...change });

/** As `day fee`, with `…` for the first version. */
const feesOf = (floor) =>
  productHistoryIn(floor.machine, 'F').map(
    ({ since, value }, place) =>
      `${place === 0 ? '…' : floor.machine.engine.state.catalogue.timeZone.dayOf(since)} ${value.feePerContract}`,
  );

function traded(floor) {
  floor.sell('A', 1, '100');
  floor.buy('A', 1, '100');
  return floor.ofType('TradeExecuted').at(-1);
}

function imported(floor, tradedAt, instrument = 'A') {
  const parties = { buy: { member: 'AAA' }, sell: { member: 'BBB' } };
  const trade = { tradeId: `t${++floor.count}`, tradedAt, instrument, price: '100', quantity: 1, ...parties };
  expect(floor.send({ type: 'importTrade', importId: 'x', book: true, ...trade })).toEqual({
    tradeId: trade.tradeId,
  });
  return floor.ofType('TradeExecuted').at(-1);
}

function readerOf(floor, stream) {
  const venue = new Venue(new MemoryState());
  for (const event of floor.ofType('VenueDefined'))
    if (event.product === stream) venue.apply(event, event.at);
  return venue;
}

describe('terms entered ahead', () => {
  test('hold from their instant, and are announced then', () => {
    const floor = new Floor(VENUE);
    define(floor, {
      productChanges: [{ id: 'F', ...fee('2026-03-02T11:00:00+01:00', '0.30') }],
      memberChanges: [{ id: 'AAA', from: '2026-03-03', clearedBy: 'CCC' }],
    });
    expect(traded(floor)).toMatchObject({ feePerContract: { buy: '0.10' }, buy: { clearingChain: ['CCP'] } });
    floor.passTo(at(3600));
    expect(floor.ofType('VenueDefined').at(-1)).toMatchObject({
      at: at(3600),
      products: [{ feePerContract: '0.30' }],
    });
    expect(traded(floor)).toMatchObject({ feePerContract: { buy: '0.30' }, buy: { clearingChain: ['CCP'] } });
    floor.passTo('2026-03-03T00:00:00+01:00');
    expect(traded(floor).buy.clearingChain).toEqual(['CCC', 'CCP']);
  });

  test.each([
    ['a snapshot', (floor) => matchingRules.create(asJson(floor.machine.snapshot()))],
    [
      'the journal',
      (floor) => {
        const machine = matchingRules.create();
        for (const event of asJson(floor.events)) machine.evolve(event);
        return machine;
      },
    ],
  ])('come into force after recovery from %s', (_name, recover) => {
    const floor = new Floor({
      ...VENUE,
      products: [product('F', { changes: [fee('2026-03-04', '2')] }), product('G')],
    });
    floor.machine = recover(floor);
    floor.passTo('2026-03-04T09:00:00+01:00');
    expect(traded(floor).feePerContract.buy).toBe('2');
  });

  test('are withdrawn by a definition that leaves them out', () => {
    const floor = new Floor(VENUE);
    define(floor, { products: [product('F', { changes: [fee('2026-04-01', '2')] })] });
    define(floor, { products: [product('F')] });
    expect(feesOf(floor)).toEqual(['… 0.10']);
    expect(readerOf(floor, 'F').product('F', at(1e7)).feePerContract).toBe('0.10');
  });

  test('are part of the venue as it stands, which can be entered again with no effect', () => {
    const floor = new Floor(VENUE);
    const productChanges = [fee('2026-01-01', '1'), fee('2026-04-01', '2')].map((one) => ({
      id: 'F',
      ...one,
    }));
    const memberChanges = [{ id: 'AAA', from: '2026-04-01', clearedBy: 'CCC' }];
    define(floor, { productChanges, memberChanges });
    const venue = asJson(venueIn(floor.machine, floor.now));
    expect(venue.products[0]).toMatchObject({ feePerContract: '1', changes: [{ feePerContract: '2' }] });
    expect([define(floor, venue), define(floor, { productChanges, memberChanges })]).toEqual([
      { changed: false },
      { changed: false },
    ]);
  });
});

describe('the past', () => {
  test('a change for the past ends where the next one starts, even one that changed nothing', () => {
    const floor = new Floor(VENUE);
    define(floor, { productChanges: [{ id: 'F', ...fee('2026-02-01', '0.10') }] });
    define(floor, { productChanges: [{ id: 'F', ...fee('2026-01-01', '5') }] });
    expect(feesOf(floor)).toEqual(['… 0.10', '2026-01-01 5', '2026-02-01 0.10']);
  });

  test('a file that is applied again leaves what the API did in between', () => {
    const file = { products: [product('F', { changes: [fee('2026-01-01', '1')] })] };
    const floor = new Floor(VENUE);
    define(floor, file);
    floor.passTo('2026-03-05T10:00:00+01:00');
    define(floor, { products: [product('F', { feePerContract: '7' })] });
    floor.passTo('2026-03-09T10:00:00+01:00');
    define(floor, file);
    expect(feesOf(floor)).toEqual(['… 0.10', '2026-01-01 1', '2026-03-05 7', '2026-03-09 1']);
  });

  test('a definition may drop old changes, and the history keeps them', () => {
    const floor = new Floor(VENUE);
    define(floor, {
      products: [product('F', { changes: [fee('2026-01-01', '1'), fee('2026-02-01', '2')] })],
    });
    define(floor, { products: [product('F', { feePerContract: '1', changes: [fee('2026-02-01', '2')] })] });
    expect(feesOf(floor)).toEqual(['… 0.10', '2026-01-01 1', '2026-02-01 2']);
  });

  test('an import has the fees, range, rules and chain of its own time, in whatever order it comes', () => {
    const floor = new Floor({
      ...VENUE,
      instruments: [...VENUE.instruments, strategy('AC', 'inter-product', { A: 1, C: -1 })],
    });
    floor.passTo(at(100));
    define(floor, {
      ccp: 'NEW',
      rulebook: 'eurex-2005',
      members: [{ id: 'AAA', clearedBy: 'CCC' }],
      products: ['F', 'G'].map((id) => product(id, { feePerContract: '9', mistradeRange: { fixed: '50' } })),
    });
    floor.passTo(at(1000));
    for (const seconds of [50, 300, 200, 20, 400]) {
      const { product: stream, feePerContract, buy, legs } = imported(floor, at(seconds), 'AC');
      const reader = readerOf(floor, stream);
      expect([
        feePerContract.buy,
        legs[1].feePerContract.buy,
        reader.product(stream, at(seconds)).mistradeRange.fixed,
        reader.product('G', at(seconds)).mistradeRange.fixed,
        reader.rulesAt(at(seconds), stream).edition,
        buy.clearingChain,
      ]).toEqual(
        seconds < 100
          ? ['0.10', '0.10', '3', '3', 'eurex-2025', ['CCP']]
          : ['9', '9', '50', '50', 'eurex-2005', ['CCC', 'NEW']],
      );
    }
  });

  test("a rulebook's past dates tell of the time before the venue, and leave its own trades their rules", () => {
    const floor = new Floor(VENUE);
    floor.passTo(at(100));
    define(floor, { rulebook: [{ edition: 'eurex-2004' }, { from: '2005-01-01', edition: 'eurex-2005' }] });
    const times = ['2004-06-01T10:00:00.000000000Z', '2010-06-01T10:00:00.000000000Z', at(50), at(200)];
    expect(times.map((time) => readerOf(floor, 'F').rulesAt(time, 'F').edition.slice(6))).toEqual([
      '2004',
      '2005',
      '2025',
      '2005',
    ]);
    const { product: stream } = imported(floor, times[0]);
    expect(readerOf(floor, stream).rulesAt(times[0], stream).edition).toBe('eurex-2004');
  });

  test('a stream that gains a leg is told the whole history of its product', () => {
    const floor = new Floor(VENUE);
    define(floor, { productChanges: [{ id: 'G', ...fee('2026-04-01', '2') }] });
    define(floor, { instruments: [strategy('AC', 'inter-product', { A: 1, C: -1 })] });
    expect([at(10), at(1e7)].map((time) => readerOf(floor, 'F').product('G', time).feePerContract)).toEqual([
      '0.10',
      '2',
    ]);
  });
});

test.each([
  [
    { productChanges: [{ id: 'X', ...fee('2026-04-01', '1') }] },
    /^productChanges\[0\]\.id: "X" is not a product/,
  ],
  [
    { productChanges: [{ id: 'F', from: '2026-04-01', mistradeRange: { table: 'x' } }] },
    /^productChanges\[0\]\.mistradeRange\.table/,
  ],
  [
    { products: [product('F', { changes: [fee('2026-04-01', '1'), fee('2026-04-01', '2')] })] },
    /changes\[1\]\.feePerContract: is given twice/,
  ],
  [
    {
      memberChanges: [
        { id: 'AAA', from: '2026-04-01', clearedBy: 'BBB' },
        { id: 'BBB', from: '2026-05-01', clearedBy: 'CCC' },
      ],
    },
    /"BBB" is neither a clearing member .* from 2026-04-30T22:00.*"AAA"/,
  ],
  [{ products: [product('@venue')] }, /the venue's own stream/],
])('%j is refused, and changes nothing', (change, message) => {
  const floor = new Floor(VENUE);
  const before = asJson(floor.machine.snapshot());
  expect(define(floor, change).message).toMatch(message);
  expect(asJson(floor.machine.snapshot())).toEqual(before);
});

test('after any run of entries, a reader has the history that the writer has, and the latest entry holds', () => {
  let seed = 7;
  const below = (bound) => (seed = (seed * 48_271) % 2_147_483_647) % bound;
  const change = () => ({ since: at(below(60) - 10), terms: { [below(2) ? 'a' : 'b']: below(3) } });
  for (let run = 0; run < 300; run++) {
    let written, read;
    for (let now = 0; now < 40; now += 1 + below(6)) {
      const before = written;
      const entered = { enteredAt: at(now) };
      if (written && below(2)) {
        const one = change();
        written = amended(written, [one], entered);
        expect(inForce(written, one.since)).toMatchObject(one.terms);
        expect(amended(written, [one], entered)).toBe(written);
      } else {
        const changes = Array.from({ length: below(4) }, change).sort((x, y) =>
          x.since.localeCompare(y.since),
        );
        const initial = { a: below(3), b: below(3) };
        written = restated(written, { initial, changes }, entered);
        for (const time of [at(now), at(now + 5), at(99)]) {
          const said = changes.filter(({ since }) => since <= time).map(({ terms }) => terms);
          expect(inForce(written, time)).toEqual(Object.assign({}, initial, ...said));
        }
        const untouched = at(now - 1);
        if (before && changes.every(({ since }) => since > untouched) && untouched >= at(0))
          expect(inForce(written, untouched)).toEqual(inForce(before, untouched));
      }
      read = continued(read, asJson(continuation(before, written)));
      expect(read).toEqual(asJson(written));
    }
  }
});

describe('a journal from before the venue had a stream', () => {
  const settings = { timeZone: 'Europe/Berlin', rulebook: 'eurex-2025', ccp: 'CCP' };
  const told = (seconds, more) => ({ type: 'VenueDefined', at: at(seconds), product: 'F', ...more });
  const journal = [
    told(-100, { settings, members: VENUE.members, products: [product('F')], instruments: [future('A')] }),
    { type: 'PhaseChanged', at: at(-100), product: 'F', phase: 'trading' },
    told(-50, {
      members: [{ id: 'AAA', clearedBy: 'CCC' }],
      products: [product('F', { feePerContract: '9' })],
    }),
  ];
  function recovered() {
    const floor = Object.assign(new Floor(VENUE), { machine: matchingRules.create(), events: [...journal] });
    for (const event of journal) floor.machine.evolve(event);
    return floor;
  }

  test('has its history', () => {
    expect(imported(recovered(), at(-70))).toMatchObject({
      feePerContract: { buy: '0.10' },
      buy: { clearingChain: ['CCP'] },
    });
    expect(traded(recovered())).toMatchObject({
      feePerContract: { buy: '9' },
      buy: { clearingChain: ['CCC', 'CCP'] },
    });
  });

  test('starts one with its first change, where a new product finds the old members', () => {
    const floor = recovered();
    expect(define(floor, venueIn(floor.machine, floor.now))).toEqual({ changed: false });
    define(floor, { products: [product('G')] });
    const shelves = new MemoryShelves();
    const own = new Venue(new MemoryState(), shelves);
    for (const event of floor.ofType('VenueDefined'))
      if (event.product === '@venue') own.apply(event, event.at);
    const ofG = new Venue(new MemoryState(), shelves);
    expect(['BBB', 'ZZZ'].map((id) => ofG.isMember(id))).toEqual([true, false]);
  });
});

describe('size', () => {
  const days = Array.from({ length: 9000 }, (_, index) => new Date(index * 864e5).toISOString().slice(0, 10));
  const bytesOf = (value) => Buffer.byteLength(JSON.stringify(value));
  const tableOf = (name) => ({
    table: name,
    bands: [
      ...Array.from({ length: 99 }, (_, index) => ({ upTo: String(index + 1), ranges: ['1.5'] })),
      { ranges: ['2'] },
    ],
  });
  const tables = (count) => Array.from({ length: count }, (_, index) => tableOf(`t${index}`));

  test('megabytes of calendars come in small events, once', () => {
    const floor = new Floor(VENUE);
    for (const round of 'abc')
      define(floor, {
        calendars: Object.fromEntries(Array.from({ length: 10 }, (_, index) => [round + index, days])),
      });
    expect(Math.max(...floor.events.map(bytesOf))).toBeLessThan(200_000);
    expect(bytesOf(floor.events)).toBeLessThan(31 * bytesOf(days));
    expect(Object.keys(venueIn(floor.machine, floor.now).calendars)).toHaveLength(30);
    expect(Object.keys(readerOf(floor, '@venue').wholeSettings().calendars)).toHaveLength(30);
  });

  test('a new holiday closes its product', () => {
    const schedule = { phases: [{ from: '08:00', phase: 'trading' }], calendar: 'c' };
    const floor = new Floor({
      ...VENUE,
      products: [product('F', { schedule }), product('G')],
      calendars: { c: [] },
    });
    define(floor, { calendars: { c: ['2026-03-02'] } });
    expect(floor.ofType('PhaseChanged').at(-1)).toMatchObject({ product: 'F', phase: 'closed' });
  });

  test.each([
    [
      { rulebook: [{ edition: 'eurex-2025', overrides: { rangeTables: tables(300) } }] },
      /^rulebook: is larger than 800 kB/,
    ],
    [
      { products: [product('F', { overrides: { rangeTables: tables(300) } })] },
      /^products: "F" is larger than 800 kB/,
    ],
    [
      {
        products: [
          product('F', {
            overrides: { rangeTables: tables(200) },
            changes: days.slice(1, 200).map((day) => fee(day.replace('1970', '2030'), '1')),
          }),
        ],
      },
      /more than 64 MB/,
    ],
  ])('what cannot be split is refused (%#)', (change, message) => {
    expect(define(new Floor(VENUE), change).message).toMatch(message);
  });

  test('a stream gets only the range table that it uses, also one that it turns to later', () => {
    const rulebook = [{ edition: 'eurex-2025', overrides: { rangeTables: tables(20) } }];
    const floor = new Floor({ ...VENUE, rulebook });
    expect(bytesOf(floor.events.filter((event) => event.product === 'F'))).toBeLessThan(
      bytesOf(tableOf('t')),
    );
    define(floor, { productChanges: [{ id: 'F', from: '2026-01-01', mistradeRange: { table: 't7' } }] });
    const { rangeTables } = readerOf(floor, 'F').rulesAt(at(-1000), 'F');
    expect(['t7', 't8'].map((table) => rangeTables.of(product('F'), { table })?.table.value.table)).toEqual([
      't7',
      undefined,
    ]);
  });

  test('the journal grows with products plus members', () => {
    const journalBytes = (productCount, memberCount) => {
      const products = Array.from({ length: productCount }, (_, index) => product(`P${1000 + index}`));
      const members = Array.from({ length: memberCount }, (_, index) => ({
        id: `M${1000 + index}`,
        clearing: 'general',
      }));
      return bytesOf(
        step(matchingRules.create(), { type: 'defineVenue', ...venueOf(products, []), members, at: at(0) })
          .events,
      );
    };
    expect(journalBytes(100, 100)).toBeLessThan(journalBytes(100, 1) + journalBytes(1, 100));
  });
});
