import { eventText } from '../../../apps/console/web/src/alerts/book-events.js';
import { nameMeant, namesLike } from '../../../apps/console/web/src/ui/name-matching.js';
import { aligned, figure, words } from '../../../apps/console/web/src/ui/text.js';
import { inPageWords, withPlainChances } from '../../../apps/console/web/src/ui/wording.js';

test('a figure is grouped without losing a digit', () => {
  expect(['90071992547409931.000001', '-1234.5', '-123', 1000, null].map(figure)).toEqual([
    '90,071,992,547,409,931.000001',
    '−1,234.5',
    '−123',
    '1,000',
    '–',
  ]);
});

test("a column's prices get the same number of decimals, and its gaps stay gaps", () => {
  expect(aligned(['130', '129.5', '-0.25', undefined, ''])).toEqual(['130.00', '129.50', '−0.25', '–', '']);
});

test("the API's names become words", () => {
  expect(['awaiting-choice', 'pre-arranged', 'windowSeconds'].map(words)).toEqual([
    'Awaiting choice',
    'Pre-arranged',
    'Window seconds',
  ]);
});

test.each([
  ['steps[0].step.comment: must not be empty', 'Comment must not be empty.'],
  [
    'price: must be a decimal string such as "12500.5", with at most 18 digits',
    'Price must be a number such as 12500.5, with at most 18 digits.',
  ],
  ['quantity: must be a whole number from 1 to 9007199254740991', 'Quantity must be a whole number from 1.'],
  ['timeZone: is required', 'Time zone is required.'],
  [
    'row 3: names no time zone; give one, such as --time-zone UTC',
    'row 3: names no time zone; give one, such as “Time zone” UTC',
  ],
  ['name it with --column price=HEADER', 'name it with “Price” under “Columns”'],
  ['"a--lot" and --unknown stay', '"a--lot" and --unknown stay'],
])("an error is told in the page's words: %s", (message, shown) => expect(inPageWords(message)).toBe(shown));

test('a second field in an error is called by its label too', () => {
  const labels = { from: 'First second', to: 'Last second' };
  expect(inPageWords('to: must not be before "from"', (path) => labels[path])).toBe(
    'Last second must not be before “First second”.',
  );
});

test('a small chance is written as odds, and no other figure is touched', () => {
  expect(withPlainChances('The chance of so many such meetings is 7e-12. Order 7e-12 came first.')).toBe(
    'The chance of so many such meetings is about 1 in 140 billion. Order 7e-12 came first.',
  );
});

test('a name is matched whatever its case, unless two differ only by that', () => {
  const known = ['CEDAR', 'Elm', 'ELM'];
  expect([' cedar', 'elm', 'ELM ', 'NOBODY'].map((text) => nameMeant(text, known))).toEqual([
    'CEDAR',
    undefined,
    'ELM',
    undefined,
  ]);
  expect([namesLike('CEADR', ['CEDAR', 'ALDER'], 3), namesLike('NOBODY', known, 3)]).toEqual([['CEDAR'], []]);
});

test('a fill, a cancellation and a request are each named', () => {
  const order = { member: 'A', side: 'buy', price: '10', quantity: 5, remaining: 2, instrument: 'X' };
  const events = [
    { type: 'OrderCancelled', ...order, reason: 'member' },
    {
      type: 'TradeExecuted',
      kind: 'regular',
      instrument: 'Y',
      price: '10',
      quantity: 3,
      buy: order,
      sell: { member: 'B' },
    },
    { type: 'CrossRequested', member: 'A', instrument: 'X', quantity: 50 },
  ];
  expect(events.map((event) => eventText(event, 'X'))).toEqual([
    "A's bid of 2 at 10 was cancelled.",
    'Fill in Y: A bought 3 at 10 from B.',
    'A announced a cross of 50.',
  ]);
});
