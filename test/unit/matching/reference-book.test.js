import { at } from '../../support/commands.js';
import { randomCommands } from './support/random-commands.js';
import { ReferenceBook } from './support/reference-book.js';
import { future, openVenue, option, product, step, venueOf } from './support/venue.js';

const SEEDS = Number(process.env.MATCHING_SEEDS ?? 6);

/** The engine's event with just the fields that the reference book gives, which knows no fees or clearing. */
function cutTo(wanted, actual) {
  if (typeof wanted !== 'object' || typeof actual !== 'object') return actual;
  return Object.fromEntries(Object.keys(wanted).map((field) => [field, cutTo(wanted[field], actual[field])]));
}

const ALWAYS = [
  'TradingResumed',
  'OrderModified',
  'OrderReduced',
  'self-match',
  'not-filled',
  'expired',
  'replaced',
  'opening-auction',
];

test.each([
  [
    'future',
    'time',
    ['OrderTriggered', 'OrderActivated', 'ContractPriceSet', 'closing-auction', 'oco', 'stop'],
  ],
  ['future', 'pro-rata', ['market']],
  ['future', 'pro-rata-by-size', ['market']],
  ['option', 'time', ['market', 'quote']],
  ['option', 'pro-rata', ['market', 'quote']],
])('the engine and the reference book give the same events: %s, %s', (kind, allocation, exercised) => {
  const traded = product('P', { kind, allocation });
  const instrument = kind === 'option' ? option('A', '100', 'P') : future('A', 'P');
  const seen = new Set();
  for (let seed = 0; seed < SEEDS; seed++) {
    const { machine } = openVenue(venueOf([traded], [instrument]));
    const reference = new ReferenceBook(traded, at(0));
    for (const command of randomCommands(seed, 500, { product: 'P', prices: { A: 100 } })) {
      const wanted = reference.run(command);
      const { events, refused } = step(machine, command);
      const actual = {
        events: events.map((event, index) => cutTo(wanted.events[index], event)),
        refused: !!refused,
      };
      // Comparing the text first is many times faster than `toEqual`.
      if (JSON.stringify(actual) !== JSON.stringify(wanted)) {
        expect({ seed, command, ...actual }).toEqual({ seed, command, ...wanted });
      }
      for (const { type, reason, origin, buy } of events)
        seen.add(type).add(reason).add(origin).add(buy?.orderType);
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining([...ALWAYS, ...exercised]));
});
