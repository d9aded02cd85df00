import type { Instant } from '#lib/values';

/** The earliest instant there is. */
export const EVER: Instant = '1970-01-01T00:00:00.000000000Z';

/** A definition as it holds from an instant until the next version. */
export interface Version<Value> {
  since: Instant;
  value: Value;
  /** The terms that a dated change set here, even if to what they were. */
  stated?: string[];
  enteredAt?: Instant;
  actor?: string;
}

/** Oldest first, with those that lie ahead. The first version also covers the time before it. */
export type History<Value> = readonly Version<Value>[];

/** The place of the last version that starts at or before an instant, or -1. */
export function placeAt(history: History<unknown>, at: Instant): number {
  let [low, high] = [0, history.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((history[middle]?.since ?? at) <= at) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export const inForce = <Value>(history: History<Value> | undefined, at: Instant): Value | undefined =>
  history?.[Math.max(0, placeAt(history, at))]?.value;

/** Announced versions replace all that was known from the first of them on. */
export function continued<Value>(history: History<Value> = [], versions: History<Value>): History<Value> {
  const [first] = versions;
  return first ? [...history.filter(({ since }) => since < first.since), ...versions] : history;
}

/** What `continued` needs to make the one history of the other. */
export function continuation<Value>(before: History<Value> = [], after: History<Value>): History<Value> {
  const kept = after.findIndex((version, place) => !isSame(version, before[place]));
  if (kept < 0) return before.length > after.length ? after.slice(-1) : [];
  const isSkipping = (before[kept]?.since ?? '~') < (after[kept]?.since ?? '');
  return after.slice(isSkipping ? Math.max(0, kept - 1) : kept);
}

export function historiesIn<Value extends { id: string }>(
  versions: History<Value> = [],
): Map<string, Version<Value>[]> {
  const histories = new Map<string, Version<Value>[]>();
  for (const version of versions) {
    const history = histories.get(version.value.id);
    if (history) history.push(version);
    else histories.set(version.value.id, [version]);
  }
  return histories;
}

/** Equality of JSON values, whatever the order of their fields. */
export function isSame(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (typeof one !== 'object' || typeof other !== 'object' || !one || !other) return false;
  const [ones, others] = [new Map(Object.entries(one)), new Map(Object.entries(other))];
  return (
    [...ones].every(([key, value]) => isSame(value, others.get(key))) &&
    [...others].every(([key, value]) => value === undefined || ones.has(key))
  );
}
