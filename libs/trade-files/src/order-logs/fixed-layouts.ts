import { BadCell, quoted, type RowFault } from '../problems.js';
import { isBlank, type Row } from '../tables/rows.js';
import type { LogItem } from './fill-pairing.js';
import type { ItemBatch, LogReading } from './log-reading.js';

/** The reader of a vendor's format, whose columns need not be looked for. */
export interface FixedLayout {
  /** Adds what the row says. It throws a `BadRow` before it has changed anything. */
  read(row: Row, items: LogItem[]): void;
  end?(items: LogItem[]): void;
}

export class BadRow extends Error {
  constructor(
    readonly column: string,
    message: string,
  ) {
    super(message);
  }
}

export function checked<Value>(column: string, text: string, value: Value | BadCell): Value {
  if (value instanceof BadCell) throw new BadRow(column, `${quoted(text)} ${value.reason}`);
  return value;
}

export async function* layoutItems(
  rows: AsyncIterable<Row[]>,
  layout: FixedLayout,
  reading: LogReading,
): AsyncGenerator<ItemBatch> {
  for await (const batch of rows) {
    const items: LogItem[] = [];
    const faults: RowFault[] = [];
    for (const row of batch) {
      if (isBlank(row) || (row.number > 0 && !reading.wants(row.number))) continue;
      try {
        if (row.fault === undefined) layout.read(row, items);
        else faults.push({ row: row.number, message: row.fault });
      } catch (error) {
        if (!(error instanceof BadRow)) throw error;
        faults.push({ row: row.number, column: error.column, message: error.message });
      }
    }
    yield { items, faults };
  }
  const items: LogItem[] = [];
  layout.end?.(items);
  yield { items, faults: [] };
}
