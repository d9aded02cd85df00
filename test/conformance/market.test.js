import { opposite } from '#lib/contracts';
import { decimal } from '#lib/values';
import { casesIn, outcomeOf } from '../support/cases.js';
import { replay, VENUE } from '../support/replay.js';

const MATCHING_COMMANDS = ['placeOrder', 'modifyOrder', 'cancelOrder', 'placeQuote', 'setPhase'];
const SWAPPED = { buy: 'sell', sell: 'buy', bid: 'ask', ask: 'bid' };

/** Buyers become sellers, and each product's outright prices are reflected around the first that the case names. */
function mirrored({ commands, expect: { rejectedLines, trades, anyOrder, filled }, ...options }) {
  const instruments = new Map((options.venue ?? VENUE).instruments.map((one) => [one.id, one]));
  const firstPriceIn = (product) => {
    const outrights = commands.filter(({ instrument }) => {
      const known = instruments.get(instrument);
      return known && known.product === product && !known.legs;
    });
    return outrights.map(({ price, ask }) => price ?? ask?.price).find(Boolean) ?? '100';
  };
  const reflect = (id, price) => {
    const { product, legs = [{ ratio: 1 }] } = instruments.get(id) ?? {};
    const lots = legs.reduce((total, { ratio }) => total + ratio, 0);
    return decimal(firstPriceIn(product))
      .times(2 * lots)
      .minus(price)
      .toString();
  };
  const flip = (value, outer) => {
    if (typeof value !== 'object') return value;
    if (Array.isArray(value)) return value.map((item) => flip(item, outer));
    const instrument =
      value.instrument ?? outer ?? commands.find(({ orderId }) => orderId === value.orderId)?.instrument;
    const fields = Object.entries(value).map(([name, field]) => {
      if (name === 'price' || name === 'stopPrice') return [name, reflect(instrument, field)];
      return [SWAPPED[name] ?? name, name === 'side' ? opposite(field) : flip(field, instrument)];
    });
    return Object.fromEntries(fields);
  };
  const expected = JSON.parse(JSON.stringify({ rejectedLines, trades: flip(trades), anyOrder, filled }));
  return { ...options, commands: flip(commands), expect: expected };
}

function check(_, { commands, expect: expected, ...options }) {
  expect(outcomeOf(replay(commands, options), expected)).toEqual(expected);
}

test.each(casesIn('market', 'strategies'))('%s', check);

test.each(
  casesIn('core', 'market', 'strategies')
    .filter(([, { commands }]) => commands.every(({ type }) => MATCHING_COMMANDS.includes(type)))
    // Prices have a floor and no ceiling.
    .filter(([name]) => !/zero|far-off/.test(name))
    .map(([name, original]) => [name, mirrored(original)]),
)('%s, mirrored', check);
