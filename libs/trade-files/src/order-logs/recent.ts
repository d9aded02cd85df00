const GENERATION = 50_000;

/** A map that keeps at least its latest 50,000 entries, and never more than twice as many. */
export class Recent<Value> {
  private young = new Map<string, Value>();
  private old = new Map<string, Value>();

  get(key: string): Value | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }

  set(key: string, value: Value): void {
    if (this.young.size === GENERATION) [this.old, this.young] = [this.young, new Map<string, Value>()];
    this.young.set(detached(key), value);
  }
}

/** A piece of a string keeps the whole alive, and the whole is a thousand rows. This copy does not. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));
