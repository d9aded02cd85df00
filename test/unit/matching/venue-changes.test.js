import { matchingRules } from '#domain/matching';
import { at } from '../../support/commands.js';
import { Floor } from './support/floor.js';
import { asJson, future, product, step, strategy, venueOf } from './support/venue.js';

const VENUE = venueOf([product('F'), product('G')], [future('A'), future('B'), future('C', 'G')]);

function announced(floor, change) {
  floor.events = [];
  floor.send({ type: 'defineVenue', ...change });
  return floor
    .ofType('VenueDefined')
    .map(({ product: stream, settings, members = [], products = [], instruments = [] }) =>
      [
        `${stream}:`,
        ...(settings ? ['settings'] : []),
        ...[...products, ...members, ...instruments].map(({ id }) => id),
      ].join(' '),
    );
}

test('each stream is told only what is new to it', () => {
  const floor = new Floor(VENUE);
  expect(announced(floor, VENUE)).toEqual([]);
  expect(announced(floor, { members: [{ id: 'NEW', clearedBy: 'AAA' }] })).toEqual(['@venue: NEW']);
  expect(announced(floor, { rulebook: 'eurex-2005' })).toEqual([
    '@venue: settings',
    'F: settings',
    'G: settings',
  ]);
  expect(announced(floor, { products: [product('G', { feePerContract: '1' })] })).toEqual(['G: G']);
  expect(announced(floor, { instruments: [strategy('AC', 'inter-product', { A: 1, C: -1 })] })).toEqual([
    'F: G C AC',
  ]);
  expect(announced(floor, { products: [product('G')] })).toEqual(['F: G', 'G: G']);
  expect(announced(floor, { products: [product('H')], instruments: [future('D', 'H')] })).toEqual([
    'H: settings H D',
  ]);
});

test('a large change comes in pieces, from which an engine is rebuilt', () => {
  const instruments = Array.from({ length: 5000 }, (_, index) => future(`N${index}`, 'F', '2030-01-01'));
  const floor = new Floor({
    ...VENUE,
    instruments: [strategy('S', 'calendar', { A: 1, N4999: -1 }), ...instruments, future('A')],
  });
  const pieces = floor.ofType('VenueDefined').filter((event) => event.product === 'F');
  expect(pieces.length).toBeGreaterThan(2);
  expect(pieces.flatMap((piece) => piece.instruments)).toHaveLength(5002);
  const rebuilt = matchingRules.create();
  for (const event of asJson(floor.events)) rebuilt.evolve(event);
  expect(asJson(rebuilt.snapshot())).toEqual(asJson(floor.machine.snapshot()));
});

test.each([
  [{ timeZone: 'UTC' }, /^timeZone: cannot change/],
  [{ products: [product('F', { multiplier: '20' })] }, /^multiplier: cannot change .*"F"/],
  [{ products: [product('F', { allocation: 'pro-rata' })] }, /^allocation: cannot change/],
  [{ products: [product('F', { tick: '2' })] }, /^tick: an open order at 101/],
  [{ instruments: [future('A', 'G')] }, /^product: an instrument cannot move/],
  [{ instruments: [{ ...future('A'), lepo: true }] }, /only the expiry and the ISIN can change/],
  [{ instruments: [future('Z', 'NOPE', '2030-01-01')] }, /^instruments\[0\]\.product/],
])('%j is refused', (change, message) => {
  const floor = new Floor(VENUE);
  floor.buy('A', 1, '101');
  expect(floor.send({ type: 'defineVenue', ...change }).message).toMatch(message);
});

test('a first definition needs a time zone and a product, or nothing could be journalled', () => {
  const define = (venue) =>
    step(matchingRules.create(), { type: 'defineVenue', ...venue, at: at(0) }).refused;
  expect([define({ products: VENUE.products }), define(venueOf([], []))]).toEqual([
    'invalid-venue',
    'invalid-venue',
  ]);
});

test('a finer tick keeps orders, their priority, stops and the last contract price', () => {
  const floor = new Floor(VENUE).trade({ A: '100' });
  floor.sell('A', 1, '102');
  floor.sell('A', 1, '102');
  floor.buy('A', 5, undefined, { stopPrice: '101' });
  floor.send({ type: 'defineVenue', products: [product('F', { tick: '0.25' })] });
  floor.sell('A', 1, '102.25');
  floor.sell('A', 1, '101.75');
  floor.buy('A', 1);
  expect(floor.trades).toEqual(['A 1@101.75 o6/o5', 'A 1@102 o3/o1', 'A 1@102 o3/o2']);
});

test('a calendar listed during trading matches with the orders already in its legs', () => {
  const floor = new Floor(VENUE);
  floor.sell('A', 1, '100');
  floor.buy('B', 1, '98');
  floor.send({ type: 'defineVenue', instruments: [strategy('AB', 'calendar', { A: 1, B: -1 })] });
  expect(floor.buy('AB', 1, '2').status).toBe('filled');
});

test('an expiry moved into the past ends the open orders', () => {
  const floor = new Floor(VENUE);
  floor.buy('A', 1, '100', { validity: 'gtc' });
  floor.send({ type: 'defineVenue', instruments: [future('A', 'F', '2026-03-01')] });
  expect(floor.expired).toEqual(['o1']);
});
