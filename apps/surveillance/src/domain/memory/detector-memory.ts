import { addSeconds, type Instant, SECONDS_PER_DAY } from '#lib/values';
import type { DayStore, DetectorMemory, LapsingStore } from '../detectors/detector.js';
import type { Memory } from './memory.js';
import { LONGEST_LISTED_KEY } from './windows.js';

const MAX_STORES = 32;
const MAX_VALUE_LENGTH = 65_536;
const LONGEST_SECONDS = 31 * SECONDS_PER_DAY;

/** These were stored under their bare names before each detector had a name space. */
const BARE_NAMES = new Set([
  'pre-arranged/meeting-looks',
  'pre-arranged/pair-meetings',
  'round-trip/round-trip-legs',
  'round-trip/round-trips',
  'unused-cross-request/requests-without-order',
  'unused-cross-request/unused-requests',
]);

export function checkedKey(key: string): string {
  if (typeof key === 'string' && key.length <= LONGEST_LISTED_KEY && !/[\0\p{Cs}]/u.test(key)) return key;
  throw new TypeError(`A key must be text of at most ${LONGEST_LISTED_KEY} characters, with no NUL.`);
}

export function fromNow({ now }: Memory, seconds: number): Instant {
  if (now === '') throw new TypeError('There is no time before the first event: do this in a listener.');
  if (typeof seconds === 'number' && seconds >= 0.001 && seconds <= LONGEST_SECONDS)
    return addSeconds(now, seconds);
  throw new RangeError(`A time must be from 0.001 to ${LONGEST_SECONDS} seconds, not ${String(seconds)}.`);
}

function refuseWhatJsonChanges(this: Record<string, unknown>, name: string, value: unknown): unknown {
  const given = this[name];
  const isPlain =
    typeof given === 'object'
      ? given === null || Array.isArray(given) || Object.prototype.toString.call(given) === '[object Object]'
      : given === undefined || ['string', 'boolean'].includes(typeof given) || Number.isFinite(given);
  if (isPlain) return value;
  throw new TypeError(`Only plain JSON can be remembered, and ${name ? `"${name}"` : 'the value'} is not.`);
}

function storable<Value>(value: Value): Value {
  const json = JSON.stringify(value, refuseWhatJsonChanges) as string | undefined;
  if (json === undefined) throw new TypeError('A value must not be undefined: delete its key instead.');
  if (json.length > MAX_VALUE_LENGTH)
    throw new RangeError(`A remembered value must have at most ${MAX_VALUE_LENGTH} characters as JSON.`);
  return JSON.parse(json) as Value;
}

const copyOf = <Value>(value: Value | undefined): Value | undefined =>
  value === undefined ? undefined : (JSON.parse(JSON.stringify(value)) as Value);

/** One detector's share of a product's memory. */
export function memoryOf(detector: string, memory: Memory): DetectorMemory {
  const kinds = new Map<string, string>();
  const tableOf = (name: string): string =>
    BARE_NAMES.has(`${detector}/${name}`) ? name : `${detector}/${name}`;
  function claim(name: string, kind: string): string {
    if ((kinds.get(name) ?? kind) !== kind) throw new TypeError(`The store "${name}" is of another kind.`);
    if (kinds.set(checkedKey(name), kind).size > MAX_STORES)
      throw new RangeError(`A detector has at most ${MAX_STORES} stores.`);
    return tableOf(name);
  }
  return {
    today: (name) => memory.dayWindow(claim(name, 'today')),
    lapsing<Value>(name: string): LapsingStore<Value> {
      const window = memory.window<Value>(claim(name, 'lapsing'));
      return {
        get isEmpty() {
          return window.isEmpty;
        },
        get: (key) => window.unlapsed(key),
        set(key, value, seconds) {
          window.set(key, value, fromNow(memory, seconds));
        },
        delete: (key) => window.delete(key),
      };
    },
    forgotEarly: (name, count) => memory.forgetEarly(tableOf(checkedKey(name)), Math.max(0, count | 0)),
  };
}

/** For a user's detector: values go in and out as copies, so nothing that cannot be stored ever reaches the state. */
export function guarded(memory: DetectorMemory): DetectorMemory {
  return {
    ...memory,
    today<Value>(name: string): DayStore<Value> {
      const store = memory.today<Value>(name);
      return {
        get: (key) => copyOf(store.get(checkedKey(key))),
        set: (key, value) => store.set(checkedKey(key), storable(value)),
        delete: (key) => store.delete(checkedKey(key)),
        keys: () => store.keys(),
      };
    },
    lapsing<Value>(name: string): LapsingStore<Value> {
      const store = memory.lapsing<Value>(name);
      return {
        get isEmpty() {
          return store.isEmpty;
        },
        get: (key) => copyOf(store.get(checkedKey(key))),
        set: (key, value, seconds) => store.set(checkedKey(key), storable(value), seconds),
        delete: (key) => store.delete(checkedKey(key)),
      };
    },
  };
}
