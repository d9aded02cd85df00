/** A `Map` will do for a file. A live session also stores what changes. */
export interface Table<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): unknown;
  delete(key: string): unknown;
}

/** It may forget all but its latest 50,000 keys. */
export type Seen = Omit<Table<true>, 'delete'>;

export interface Shelf<Value> {
  get(key: string): Value | undefined;
  put(key: string, value: Value): void;
}
