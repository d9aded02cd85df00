import { MemoryShelves, MemoryState, Refusal, statesIn } from '#lib/kernel';

const asStored = (value) => JSON.parse(JSON.stringify(value));

export class WatchedTable {
  constructor(rows, onWrite) {
    this.rows = rows;
    this.onWrite = onWrite;
  }

  get size() {
    return this.rows.size;
  }

  get(key) {
    return this.rows.get(key);
  }

  entries() {
    return this.rows.entries();
  }

  values() {
    return this.rows.values();
  }

  set(key, value) {
    this.onWrite(key, value);
    this.rows.set(key, value);
  }

  delete(key) {
    this.onWrite(key, null);
    this.rows.delete(key);
  }
}

/** What a machine is opened with. Each write is noted in `written`, as it would be stored. */
function watched(product, stateOf, shelves, written) {
  const write = (place, value) => written.set(place.join(' '), value);
  const table = (stream, name) =>
    new WatchedTable(stateOf(stream).table(name), (key, value) => write([stream, name, key], value));
  const shelf = (name, records = shelves.shelf(name)) => ({
    get: (key) => records.get(key),
    getMany: (keys) => records.getMany(keys),
    find: (tags) => records.find(tags),
    put(key, value, tags) {
      write(['shelf', name, key], { value, tags });
      records.put(key, value, tags);
    },
  });
  const state = (stream) => ({ table: (name) => table(stream, name) });
  return [product, state(product), { shelf: (name) => shelf(name) }, state];
}

/**
 * The same rules, with a shadow beside each machine that can recover. The shadow never decides: it is opened afresh for
 * each input, gets JSON copies through `recall` and `evolve`, and must write just what the live machine wrote.
 */
export function shadowed(rules) {
  if (!rules.open) return rules;
  const [shadowShelves, shadowStateOf] = [new MemoryShelves(), statesIn(new Map())];
  return {
    ...rules,
    open(product, state, shelves, stateOf) {
      const [byLive, byShadow] = [new Map(), new Map()];
      if (!rules.open(product, new MemoryState(), new MemoryShelves(), statesIn(new Map())).recall)
        return rules.open(product, state, shelves, stateOf);
      const live = rules.open(...watched(product, stateOf, shelves, byLive));
      const shadowOf = (stream) => rules.open(...watched(stream, shadowStateOf, shadowShelves, byShadow));

      function recover(events, followed) {
        const shadow = (followed || events.length > 0) && shadowOf(product);
        if (followed) shadow.recall(asStored(followed));
        for (const event of events)
          (event.product === product ? shadow : shadowOf(event.product)).evolve(asStored(event));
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
