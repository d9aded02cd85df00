import { deepStrictEqual, ok } from 'node:assert';
import { matchingRules } from '#domain/matching';
import { venueDefinition } from '#lib/contracts';

const EXPIRIES = 32;
const ORDERS = 20_000;
const RATIOS = { butterfly: [1, -2, 1], condor: [1, -1, -1, 1] };
const AT = '2026-03-02T09:00:00.000000000Z';

const fairPrice = (expiry) => 9800 - 7 * expiry;
const expiryDay = (expiry) => new Date(Date.UTC(2026, 5 + 3 * expiry, 15)).toISOString().slice(0, 10);
const outright = (expiry) => ({ id: `F${expiry}`, product: 'F', expiry: expiryDay(expiry) });

/** A short-term rate future: every calendar, and the consecutive butterflies and condors. With their fair prices. */
function listings() {
  const expiries = [...Array(EXPIRIES).keys()];
  const strategy = (kind, held, ratios) => {
    const legs = held.map((expiry, index) => ({ instrument: `F${expiry}`, ratio: ratios[index] }));
    const fair = held.reduce((sum, expiry, index) => sum + ratios[index] * fairPrice(expiry), 0);
    return [{ id: `F${held.join('-')}`, product: 'F', strategy: kind, legs }, fair];
  };
  return [
    ...expiries.map((expiry) => [outright(expiry), fairPrice(expiry)]),
    ...expiries.flatMap((near) =>
      expiries.slice(near + 1).map((far) => strategy('calendar', [near, far], [1, -1])),
    ),
    ...Object.entries(RATIOS).flatMap(([kind, ratios]) =>
      expiries
        .slice(0, 1 - ratios.length)
        .map((near) => strategy(kind, expiries.slice(near, near + ratios.length), ratios)),
    ),
  ];
}

function venueOf(instruments) {
  const terms = { kind: 'future', currency: 'EUR', multiplier: '25', tick: '1', allocation: 'time' };
  return venueDefinition.parse({
    timeZone: 'Europe/Berlin',
    members: [{ id: 'AAA', clearing: 'general' }],
    products: [{ id: 'F', ...terms, feePerContract: '0.20', mistradeRange: { fixed: '20' } }],
    instruments,
  });
}

function timed(work) {
  const startedAt = performance.now();
  work();
  return performance.now() - startedAt;
}

/** The engine alone, from cold, with a bid and an offer in each of 587 linked books. */
export function measureStrategies(note) {
  const listed = listings();
  const engine = matchingRules.create();
  const count = { orders: 0, activated: 0, synthetic: 0 };
  const send = (command) => {
    const { events, message } = engine.decide({ ...command, at: AT });
    ok(events, message);
    count.activated += events.filter(({ type }) => type === 'OrderActivated').length;
    count.synthetic += new Set(events.flatMap(({ synthetic, matchId }) => (synthetic ? matchId : []))).size;
  };
  const whose = { member: 'AAA', trader: 'T', account: 'own', openClose: 'open' };
  const order = ([{ id: instrument }, fair], side, ticksAway, quantity = 5) => {
    const price = String(fair + (side === 'buy' ? -ticksAway : ticksAway));
    send({ type: 'placeOrder', orderId: `o${++count.orders}`, ...whose, instrument, side, price, quantity });
  };

  send({ type: 'defineVenue', ...venueOf(listed.map(([instrument]) => instrument)) });
  send({ type: 'setPhase', product: 'F', phase: 'opening' });
  const heapBefore = process.memoryUsage().heapUsed;
  const opening = timed(() => {
    for (const listing of listed) for (const side of ['buy', 'sell']) order(listing, side, 2);
    send({ type: 'setPhase', product: 'F', phase: 'trading' });
  });
  const grown = (process.memoryUsage().heapUsed - heapBefore) / 2 ** 20;
  deepStrictEqual(count.activated, 2 * (listed.length - EXPIRIES));
  const detail = `${listed.length} books, their first orders included; the heap grew by ${Math.round(grown)} MB`;
  note('strategiesOpening', opening, 'ms', ['<', 1000], detail);

  const listing = timed(() => send({ type: 'defineVenue', instruments: [outright(EXPIRIES)] }));
  note('strategiesListing', listing, 'ms', undefined, 'one more expiry');

  // The strides are primes, so that books, sides and prices meet in every way. One order in eleven sweeps.
  const trading = timed(() => {
    for (let turn = 0; turn < ORDERS; turn++) {
      const [book, side] = [listed[(turn * 211) % listed.length], turn % 2 ? 'buy' : 'sell'];
      if (turn % 11 > 0) order(book, side, 1 + (turn % 3));
      else order(book, side, -4, 40);
    }
  });
  ok(count.synthetic > 0, 'No order took a synthetic path.');
  note(
    'strategiesTrading',
    (1000 * ORDERS) / trading,
    '/s',
    undefined,
    `${count.synthetic} synthetic matches`,
  );
}
