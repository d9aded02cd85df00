import { MemoryShelves, MemoryState, Refusal } from '#lib/kernel';

const asStored = (value) => JSON.parse(JSON.stringify(value));

/** A state and shelves that note each write in `written`, as it would be stored. */
function watched(state, shelves, written) {
  const write = (place, value) => written.set(place.join(' '), value);
  const table = (name, entries = state.table(name)) => ({
    get size() {
      return entries.size;
    },
    get: (key) => entries.get(key),
    entries: () => entries.entries(),
    values: () => entries.values(),
    set(key, value) {
      write(['state', name, key], value);
      entries.set(key, value);
    },
    delete(key) {
      write(['state', name, key], null);
      entries.delete(key);
    },
  });
  const shelf = (name, records = shelves.shelf(name)) => ({
    get: (key) => records.get(key),
    getMany: (keys) => records.getMany(keys),
    find: (tags) => records.find(tags),
    put(key, value, tags) {
      write(['shelf', name, key], { value, tags });
      records.put(key, value, tags);
    },
  });
  return [{ table: (name) => table(name) }, { shelf: (name) => shelf(name) }];
}

/**
 * The same rules, with a shadow beside each machine that can recover. The shadow never decides: it is opened afresh for
 * each input, gets JSON copies through `recall` and `evolve`, and must write just what the live machine wrote.
 */
export function shadowed(rules) {
  if (!rules.open) return rules;
  const shadowShelves = new MemoryShelves();
  return {
    ...rules,
    open(product, state, shelves) {
      const [byLive, byShadow, shadowState] = [new Map(), new Map(), new MemoryState()];
      if (!rules.open(product, new MemoryState(), new MemoryShelves()).recall)
        return rules.open(product, state, shelves);
      const live = rules.open(product, ...watched(state, shelves, byLive));

      function recover(events, followed) {
        const shadow = rules.open(product, ...watched(shadowState, shadowShelves, byShadow));
        if (followed) shadow.recall(asStored(followed));
        for (const event of events) shadow.evolve(asStored(event));
        const [wanted, got] = [byLive, byShadow].map((written) => JSON.stringify([...written]));
        if (got !== wanted) {
          const [recovered, original] = [byShadow, byLive].map((written) =>
            asStored(Object.fromEntries(written)),
          );
          expect(recovered).toEqual(original);
        }
        byLive.clear();
        byShadow.clear();
        return events;
      }

      return {
        decide(command) {
          const decision = live.decide(command);
          recover(decision instanceof Refusal ? [] : decision.events);
          return decision;
        },
        react: (event) => recover(live.react(event), event),
        advance: (now) => recover(live.advance(now)),
        nextDeadline: () => live.nextDeadline(),
      };
    },
  };
}
