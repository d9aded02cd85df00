import type { DomainEvent } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { keyOf, type Originals } from '#lib/kernel';
import type { Instant } from '#lib/values';
import { Journal } from './journal.js';

/** What is stored for a shelf's record that repeats an event. */
export interface Pointer {
  at: Instant;
  copyOf: [product: string, sequence: number];
}

export const pointerTo = ({ at, product, sequence }: DomainEvent): Pointer => ({
  at,
  copyOf: [product, sequence],
});

const isPointer = (value: unknown): value is Pointer => (value as Partial<Pointer>).copyOf !== undefined;

/** The rows with records for their pointers. One whose event was removed, as past retention, is gone too. */
export async function withRecords<Row extends { value: unknown }>(
  sql: Sql,
  rows: Row[],
  originals: Originals<Row['value']>,
): Promise<Row[]> {
  const sequences = new Map<string, number[]>();
  for (const { value } of rows) {
    if (!isPointer(value)) continue;
    const [product, sequence] = value.copyOf;
    if (!sequences.get(product)?.push(sequence)) sequences.set(product, [sequence]);
  }
  const events = new Map<string, DomainEvent>();
  for (const [product, wanted] of sequences) {
    for (const event of await new Journal(originals.publisher).pick(sql, product, wanted))
      events.set(keyOf(product, event.sequence), event);
  }
  return rows.flatMap((row) => {
    if (!isPointer(row.value)) return row;
    const event = events.get(keyOf(...row.value.copyOf));
    return event ? { ...row, value: originals.recordIn(event) } : [];
  });
}
