/** Keeps an event well within a message's size, however many trades a case has. */
const TRADES_PER_EVENT = 100;

export const inPortions = <Item>(items: readonly Item[]): Item[][] =>
  Array.from({ length: Math.ceil(items.length / TRADES_PER_EVENT) }, (_, index) =>
    items.slice(index * TRADES_PER_EVENT, (index + 1) * TRADES_PER_EVENT),
  );

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
