import type { ServiceName } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Shelves, State } from '#lib/kernel';
import { NotLoaded } from './keeper.js';
import { StoredArchive } from './stored-archive.js';
import { StoredState } from './stored-state.js';

/**
 * Lets a query run domain code on a service's committed state and shelves, as of one moment. It takes no lock, so
 * it never holds up the writer, and it stores nothing. `look` runs again whenever it needs something not yet read.
 */
export function readProducts<Result>(
  database: Database,
  service: ServiceName,
  look: (stateOf: (product: string) => State, shelves: Shelves) => Result,
): Promise<Result> {
  return database.snapshot(async (sql) => {
    const shelves = new StoredArchive(service, []);
    const states = new Map<string, State>();
    const stateOf = (product: string): State => {
      const state = states.get(product);
      if (state) return state;
      throw new NotLoaded(async () => {
        for (const loaded of await StoredState.load(sql, service, [product], [])) states.set(...loaded);
      });
    };
    for (;;) {
      try {
        return look(stateOf, shelves);
      } catch (error) {
        if (!(error instanceof NotLoaded)) throw error;
        await error.load(sql);
      }
    }
  });
}
