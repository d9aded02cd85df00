import type { DomainEvent, ServiceName } from '#lib/contracts';

/**
 * Records that pile up with history, such as old trades. Keys are unique across products.
 *
 * In a live service a read may have to go to Postgres. The input is then abandoned, every `set`, `delete` and
 * `put` it made is undone, and it runs again with the record at hand. So code that reads the shelves replaces
 * values instead of changing them in place, asks for many keys at once, and keeps reads off the hot path.
 */
export interface Shelf<Value> {
  get(key: string): Value | undefined;
  getMany(keys: readonly string[]): (Value | undefined)[];
  /** The records with any of the tags, in the order of their first `put`. */
  find(tags: readonly string[]): Value[];
  /** Needs no read. A record is given the same tags every time. `copyOf` is for a shelf with `Originals`. */
  put(key: string, value: Value, tags?: readonly string[], copyOf?: DomainEvent): void;
}

/** For records that only repeat a followed event. A live service stores where that is, and makes the record again. */
export interface Originals<Value> {
  publisher: ServiceName;
  recordIn(event: DomainEvent): Value;
}

export interface Shelves {
  shelf<Value>(name: string, originals?: Originals<Value>): Shelf<Value>;
}

class MemoryShelf<Value> implements Shelf<Value> {
  private readonly records = new Map<string, { ordinal: number; value: Value }>();
  private readonly byTag = new Map<string, { ordinal: number; value: Value }[]>();

  get(key: string): Value | undefined {
    return this.records.get(key)?.value;
  }

  getMany(keys: readonly string[]): (Value | undefined)[] {
    return keys.map((key) => this.get(key));
  }

  find(tags: readonly string[]): Value[] {
    const found = new Set(tags.flatMap((tag) => this.byTag.get(tag) ?? []));
    return [...found].sort((one, other) => one.ordinal - other.ordinal).map(({ value }) => value);
  }

  put(key: string, value: Value, tags: readonly string[] = []): void {
    const known = this.records.get(key);
    if (known) {
      known.value = value;
      return;
    }
    const record = { ordinal: this.records.size, value };
    this.records.set(key, record);
    for (const tag of tags) {
      const tagged = this.byTag.get(tag);
      if (tagged) tagged.push(record);
      else this.byTag.set(tag, [record]);
    }
  }
}

export class MemoryShelves implements Shelves {
  private readonly shelves = new Map<string, MemoryShelf<unknown>>();

  shelf<Value>(name: string): Shelf<Value> {
    if (!this.shelves.has(name)) this.shelves.set(name, new MemoryShelf());
    return this.shelves.get(name) as Shelf<Value>;
  }
}
