/** Keeps an event well within a message's size, however many trades a case has. */
const TRADES_PER_EVENT = 100;

export const inPortions = <Item>(items: readonly Item[]): Item[][] =>
  Array.from({ length: Math.ceil(items.length / TRADES_PER_EVENT) }, (_, index) =>
    items.slice(index * TRADES_PER_EVENT, (index + 1) * TRADES_PER_EVENT),
  );
