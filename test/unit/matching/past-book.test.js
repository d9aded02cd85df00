import { numbered } from '#lib/kernel';
import { PastBook } from '../../../apps/matching/src/books/past-book.js';
import { randomCommands } from './support/random-commands.js';
import { asJson, LINKED_INSTRUMENTS, openVenue, product, step, venueOf } from './support/venue.js';

const PRICES = { A: 100, B: 98, AB: 2 };

test("a book made from events has the engine's orders, in the engine's order of priority", () => {
  const { machine } = openVenue(venueOf([product('F')], LINKED_INSTRUMENTS));
  const books = Object.keys(PRICES).map(
    (instrument) => new PastBook({ instrument, product: 'F' }, { sequence: 0 }, []),
  );
  let [sequence, compared] = [0, 0];
  for (const [index, command] of randomCommands(7, 1000, { product: 'F', prices: PRICES }).entries()) {
    for (const event of step(machine, command).events) {
      const stored = asJson(numbered('market', event, ++sequence));
      for (const book of books) book.apply(stored);
    }
    if (index % 10 > 0) continue;
    for (const { instrument, bids, asks } of books.map((book) => book.view(1000))) {
      const book = machine.engine.state.book(instrument);
      if (book.strategy && !machine.engine.state.canMatch(book)) continue;
      const { buy, sell } = book;
      const live = [...buy.ranked(), ...sell.ranked()].map((order) => [
        order.orderId,
        order.remaining,
        order.limit?.text,
      ]);
      expect([...bids, ...asks].map((order) => [order.orderId, order.remaining, order.price])).toEqual(live);
      compared += live.length;
    }
  }
  expect(compared).toBeGreaterThan(500);
});
