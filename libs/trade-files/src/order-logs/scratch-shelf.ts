import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FileProblem } from '../problems.js';

const RECORDS_IN_MEMORY = 2000;
/** A slot holds a key's hash, and its record's length and offset in two halves. */
const SLOT = 4;

/**
 * Keyed records in a temporary file, for what piles up with the length of a log. Memory holds the latest few, and for
 * the others only a hash table of where they lie. A small log never touches the disk.
 */
export class ScratchShelf<Value> {
  private readonly latest = new Map<string, Value>();
  private slots = new Uint32Array(SLOT << 12);
  private used = 0;
  private file: { descriptor: number; size: number } | undefined;

  get(key: string): Value | undefined {
    const value = this.latest.get(key);
    if (value !== undefined || !this.file) return value;
    // A key that was put again has several slots, and the record furthest on holds.
    let found: { offset: number; value: Value } | undefined;
    const { slots } = this;
    const hash = hashOf(key);
    for (let at = this.firstSlot(hash); slots[at + 1]; at = (at + SLOT) % slots.length) {
      if (slots[at] !== hash) continue;
      const [length = 0, high = 0, low = 0] = slots.subarray(at + 1, at + SLOT);
      const offset = high * 2 ** 32 + low;
      const bytes = Buffer.allocUnsafe(length);
      readSync(this.file.descriptor, bytes, 0, length, offset);
      const [storedKey, stored] = JSON.parse(bytes.toString()) as [string, Value];
      if (storedKey === key && offset >= (found?.offset ?? 0)) found = { offset, value: stored };
    }
    return found?.value;
  }

  put(key: string, value: Value): void {
    if (this.latest.size === RECORDS_IN_MEMORY) this.spill();
    this.latest.set(key, value);
  }

  close(): void {
    if (this.file) closeSync(this.file.descriptor);
    this.file = undefined;
  }

  private spill(): void {
    try {
      const file = (this.file ??= { descriptor: namelessFile(), size: 0 });
      const records = Array.from(this.latest, (entry) => {
        const record = JSON.stringify(entry);
        const length = Buffer.byteLength(record);
        this.index([hashOf(entry[0]), length, Math.floor(file.size / 2 ** 32), file.size % 2 ** 32]);
        file.size += length;
        return record;
      });
      const bytes = Buffer.from(records.join(''));
      for (let done = 0; done < bytes.length;) done += writeSync(file.descriptor, bytes, done);
      this.latest.clear();
    } catch (error) {
      const cause = `its trades could not be kept in ${tmpdir()} (${(error as Error).message})`;
      throw new FileProblem('past-limit', `${cause}; TMPDIR names another folder`);
    }
  }

  private index(slot: ArrayLike<number>): void {
    if (++this.used * SLOT > this.slots.length * 0.75) {
      const before = this.slots;
      this.slots = new Uint32Array(before.length * 2);
      for (let at = 0; at < before.length; at += SLOT)
        if (before[at + 1]) this.place(before.subarray(at, at + SLOT));
    }
    this.place(slot);
  }

  private place(slot: ArrayLike<number>): void {
    let at = this.firstSlot(slot[0] ?? 0);
    while (this.slots[at + 1]) at = (at + SLOT) % this.slots.length;
    this.slots.set(slot, at);
  }

  private firstSlot(hash: number): number {
    return (hash % (this.slots.length / SLOT)) * SLOT;
  }
}

/** Removed as soon as it is open, so that nothing is left behind however the process ends. */
function namelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'fairtape-'));
  const descriptor = openSync(join(folder, 'shelf'), 'w+', 0o600);
  rmSync(folder, { recursive: true, force: true });
  return descriptor;
}

/** FNV-1a, with its high bits folded into the low ones that choose the slot. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return (hash ^ (hash >>> 15)) >>> 0;
}
