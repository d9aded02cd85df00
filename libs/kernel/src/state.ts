/**
 * Keyed JSON values that are always at hand. `set` is what marks a value for storing, so call it after changing
 * one in place too. Entries come in no particular order: after a restart it differs.
 */
export interface Table<Value> {
  readonly size: number;
  get(key: string): Value | undefined;
  set(key: string, value: Value): unknown;
  delete(key: string): unknown;
  entries(): Iterable<[string, Value]>;
  values(): Iterable<Value>;
}

/** A product's working state. It is held in memory whole, so it must follow open windows and never history. */
export interface State {
  table<Value>(name: string): Table<Value>;
}

/** The states of all streams, each made when it is first asked for. */
export const statesIn =
  (states: Map<string, MemoryState>) =>
  (stream: string): MemoryState => {
    const state = states.get(stream) ?? new MemoryState();
    states.set(stream, state);
    return state;
  };

export class MemoryState implements State {
  private readonly tables = new Map<string, Map<string, unknown>>();

  table<Value>(name: string): Map<string, Value> {
    if (!this.tables.has(name)) this.tables.set(name, new Map());
    return this.tables.get(name) as Map<string, Value>;
  }
}
