import { at, buy, sell } from '../../support/commands.js';
import { apply, decide, run, trade } from '../../support/mistrades.js';
import { Seeded } from '../../support/seeded.js';
import { VENUE } from '../../support/venue.js';

// AAA's order x trades some quantity at each of a few prices. However that is cut into fills, the same is annulled.

const [FAIR, RANGE] = [12500, 50];
const venue = { ...VENUE, products: VENUE.products.slice(0, 1), instruments: VENUE.instruments.slice(0, 1) };
const COUNTERPARTIES = ['BBB', 'CCC', 'DDD', 'NCM'];

/** Levels in the order in which x reaches them. The last is always outside the range. */
function randomError(chance) {
  const side = chance.pick(['buy', 'sell']);
  const distances = new Set(Array.from({ length: chance.between(0, 3) }, () => chance.between(1, 12) * 10));
  distances.add(chance.between(6, 14) * 10);
  const levels = [...distances]
    .sort((one, other) => one - other)
    .map((distance) => ({
      distance,
      price: String(side === 'buy' ? FAIR + distance : FAIR - distance),
      quantity: chance.between(2, 100),
    }));
  return { side, levels };
}

function cut(chance, { price, quantity }, least = 1) {
  const cuts = new Set(
    Array.from({ length: chance.between(least - 1, 8) }, () => chance.between(1, quantity - 1)),
  );
  const edges = [0, ...cuts, quantity].sort((one, other) => one - other);
  return edges.slice(1).map((edge, index) => ({ price, quantity: edge - edges[index] }));
}

/**
 * `swept` fills meet x as it comes in. It then rests at its last price, and `hit` fills come one by one: each has an
 * entry of its own, so only the bar on an order's own fills keeps their reference. An order that swept better prices
 * first also meets one bid at its last: a fill inside the range is the market's price for whatever comes next.
 */
function randomFills(chance, { levels }, rests) {
  const fills = levels.flatMap((level) => cut(chance, level, rests ? 2 : 1));
  const atLastPrice = fills.filter(({ price }) => price === levels.at(-1).price).length;
  const swept =
    fills.length - (rests ? chance.between(1, levels.length > 1 ? atLastPrice - 1 : atLastPrice) : 0);
  return { swept: fills.slice(0, swept), hit: fills.slice(swept) };
}

function matched(chance, { side, levels }, { swept, hit }) {
  const [own, other] = side === 'buy' ? [buy, sell] : [sell, buy];
  const counter =
    (name) =>
    ({ price, quantity }, index) =>
      other(name + index, chance.pick(COUNTERPARTIES), quantity, price);
  const total = levels.reduce((sum, { quantity }) => sum + quantity, 0);
  return [
    ...swept.map(counter('resting')),
    own('x', 'AAA', total, levels.at(-1).price),
    ...hit.map(counter('later')),
  ];
}

function reported(chance, { side }, { swept, hit }) {
  const knowsEntries = chance.fraction() < 0.7;
  const party = (member, orderId, seconds) => ({
    member,
    orderId,
    enteredAt: knowsEntries ? at(seconds) : undefined,
  });
  const report = ({ price, quantity }, index, seconds, counterEntry) => {
    const [own, other] = [
      party('AAA', 'x', 100),
      party(chance.pick(COUNTERPARTIES), `o${index}`, counterEntry),
    ];
    const sides = side === 'buy' ? { buy: own, sell: other } : { buy: other, sell: own };
    return trade(`r${index}`, price, { quantity, ...sides, at: at(seconds) });
  };
  return [
    ...swept.map((fill, index) => report(fill, index, 100 + index, 50)),
    ...hit.map((fill, index) => report(fill, swept.length + index, 300 + 20 * index, 300 + 20 * index)),
  ];
}

function annulledByPrice(commands, rulebook) {
  const after = trade('after', String(FAIR));
  const { all, refused } = run(
    [trade('before', String(FAIR)), ...commands, after, apply({ orderId: 'x' }), decide()],
    { rulebook, venue },
  );
  expect(refused).toEqual([]);
  const annulled = {};
  for (const { kind, price, quantity } of all('TradeExecuted'))
    if (kind === 'reversal') annulled[price] = (annulled[price] ?? 0) + quantity;
  return annulled;
}

describe.each(['eurex-2025', 'eurex-2005', 'eurex-2004'])(
  'in %s all that is outside the range is annulled',
  (rulebook) => {
    test.each([
      ['matched at once', matched, false],
      ['matched over time', matched, true],
      ['reported at once', reported, false],
      ['reported over time', reported, true],
    ])('%s', (_, commandsOf, rests) => {
      for (let seed = 0; seed < 12; seed++) {
        const chance = new Seeded(seed);
        const error = randomError(chance);
        const isOutside = ({ distance }) =>
          distance > RANGE || (distance === RANGE && rulebook === 'eurex-2004');
        const expected = Object.fromEntries(
          error.levels.filter(isOutside).map(({ price, quantity }) => [price, quantity]),
        );
        const commands = commandsOf(chance, error, randomFills(chance, error, rests));
        expect([seed, annulledByPrice(commands, rulebook)]).toEqual([seed, expected]);
      }
    });
  },
);
