import { networkOf } from '../../../apps/matching/src/domain/strategies/network.js';
import { Floor } from './support/floor.js';
import { randomFrom } from './support/random.js';
import { future, product, strategy, venueOf } from './support/venue.js';

const EXPIRIES = [...'ABCDE'];
const KINDS = { 2: ['calendar', [1, -1]], 3: ['butterfly', [1, -2, 1]], 4: ['condor', [1, -1, -1, 1]] };
const named = (id, legs = [...id]) => {
  const [kind, ratios] = KINDS[legs.length];
  return strategy(id, kind, Object.fromEntries(legs.map((leg, index) => [leg, ratios[index]])));
};
const INSTRUMENTS = [
  ...EXPIRIES.map((id, index) => future(id, 'F', `2027-0${index + 1}-15`)),
  ...EXPIRIES.flatMap((near) => EXPIRIES.filter((far) => far > near).map((far) => named(near + far))),
  ...['ABC', 'BCD', 'CDE', 'ACE', 'ABCD', 'ABDE'].map((id) => named(id)),
  named('AB again', ['A', 'B']),
];
const worth = ({ id, legs = [{ instrument: id, ratio: 1 }] }, ofLeg) =>
  legs.reduce((sum, { instrument, ratio }) => sum + ratio * ofLeg(EXPIRIES.indexOf(instrument)), 0);

/** By brute force: the least lots, for every set of up to four books, that leave no leg over and need all of the set. */
function everyCircuit() {
  // Each leg has a digit of its own in base 100, so a sum of these is zero only if every leg cancels out.
  const exposures = INSTRUMENTS.map((one) => worth(one, (leg) => 100 ** leg));
  const circuits = new Map();
  const lots = [1, -1, 2, -2, 3, -3, 4, -4];
  const extend = (books, weights, net, size) => {
    for (let next = (books.at(-1) ?? -1) + 1; next < exposures.length; next++) {
      if (books.length < size - 1) {
        for (const weight of books.length > 0 ? lots : [1, 2, 3, 4])
          extend([...books, next], [...weights, weight], net + weight * exposures[next], size);
      } else if (lots.includes(net / exposures[next])) {
        const all = [...books, next];
        const holdsKnown = [...circuits.keys()].some((known) => known.every((book) => all.includes(book)));
        if (!holdsKnown) circuits.set(all, [...weights, -net / exposures[next]]);
      }
    }
  };
  for (const size of [2, 3, 4]) extend([], [], 0, size);
  return [...circuits].map(([books, weights]) =>
    books.map((book, index) => [INSTRUMENTS[book].id, weights[index]]),
  );
}

const spelt = (sides) =>
  sides
    .map(([id, lots]) => `${lots} ${id}`)
    .sort()
    .join();

test('the search finds every path within a price, once, in whatever order the books were first used', () => {
  const circuits = everyCircuit();
  expect(new Set(circuits.map(({ length }) => length))).toEqual(new Set([2, 3, 4]));
  for (let seed = 0; seed < 3; seed++) {
    const { between, chance } = randomFrom(seed);
    const floor = new Floor(venueOf([product('F')], INSTRUMENTS));
    const costs = new Map();
    const shuffled = INSTRUMENTS.map((one) => [between(0, 999), one]).sort(([one], [other]) => one - other);
    for (const [, instrument] of shuffled) {
      for (const sign of chance(0.8) ? [1, -1] : [1]) {
        const price = worth(instrument, (leg) => 1000 - 7 * leg) - sign * between(1, 4);
        floor.order(sign > 0 ? 'buy' : 'sell', instrument.id, 9, String(price));
        costs.set(`${instrument.id} ${sign}`, -sign * price);
      }
    }

    for (const instrument of INSTRUMENTS) {
      for (const [side, sign] of Object.entries({ buy: 1, sell: -1 })) {
        const atMost = seed === 0 ? Infinity : sign * worth(instrument, (leg) => 1000 - 7 * leg) + 8;
        const wanted = circuits.flatMap((circuit) => {
          const own = circuit.find(([id]) => id === instrument.id);
          const sides = circuit.map(([id, lots]) => [id, lots * sign * Math.sign(own?.[1])]);
          const total = sides
            .filter(([id]) => id !== instrument.id)
            .reduce((sum, [id, lots]) => sum + costs.get(`${id} ${Math.sign(lots)}`) * Math.abs(lots), 0);
          return own && total / Math.abs(own[1]) <= atMost
            ? `${sides.length > 3 ? 2 : 1}: ${spelt(sides)}`
            : [];
        });
        const book = floor.machine.engine.state.book(instrument.id);
        const signed = ({ book: { id }, orders, lots }) => [id, orders.side === 'buy' ? lots : -lots];
        const found = [1, 2].flatMap((category) =>
          networkOf(book)
            .offers(book, side, category, atMost)
            .map(({ path }) => `${category}: ${spelt([path.own, ...path.others].map(signed))}`),
        );
        expect(found.sort()).toEqual(wanted.sort());
      }
    }
  }
});
