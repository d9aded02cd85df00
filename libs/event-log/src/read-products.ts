import type { ServiceName } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Shelves, State } from '#lib/kernel';
import { loading, NotLoaded } from './machines.js';
import { StoredShelves } from './stored-shelves.js';
import { StoredState } from './stored-state.js';

/**
 * Lets a query run domain code on a service's stored state and shelves, as of one moment. It takes no lock, so
 * it never holds up the writer, and it stores nothing. `look` runs again whenever it needs something not yet read.
 */
export function readProducts<Result>(
  database: Database,
  service: ServiceName,
  look: (stateOf: (product: string) => State, shelves: Shelves) => Result,
): Promise<Result> {
  return database.snapshot(async (sql) => {
    const shelves = new StoredShelves(service, []);
    const states = new Map<string, State>();
    const stateOf = (product: string): State => {
      const state = states.get(product);
      if (state) return state;
      throw new NotLoaded(
        async () => void states.set(product, await StoredState.load(sql, service, product, [])),
      );
    };
    let result: Result | undefined;
    await loading(sql, [look], () => (result = look(stateOf, shelves)));
    return result as Result;
  });
}
