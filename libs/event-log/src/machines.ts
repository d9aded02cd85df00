import type { Sql } from '#lib/database';
import type { Machine, Refusal, TimedCommand } from '#lib/kernel';
import type { Instant } from '#lib/values';
import type { Chunk } from './chunk.js';

/** Domain code needs something that is still in Postgres. Thrown through it, and caught only by `loading`. */
export class NotLoaded extends Error {
  constructor(readonly load: (sql: Sql) => Promise<void>) {
    super('Not loaded yet.');
  }
}

/** Takes each item in turn. Awaits only when something has to be loaded, and then takes the same item again. */
export async function loading<Item>(
  sql: Sql,
  items: readonly Item[],
  step: (item: Item) => unknown,
): Promise<void> {
  for (let index = 0; index < items.length;) {
    try {
      step(items[index] as Item);
      index++;
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      await error.load(sql);
    }
  }
}

/** A service's machines in memory, as its journal has left them. */
export interface Machines {
  /** A refusal if the command can belong to no product. */
  productOf(command: TimedCommand): string | undefined | Refusal;
  /** Runs domain code. If it throws `NotLoaded`, all it did is undone first. */
  run<Result>(product: string | undefined, work: (machine: Machine) => Result): Result;

  nextDeadline(isStopped: (product: string) => boolean): Instant | undefined;
  /** Whose deadline has come. A machine for all products has no name. */
  due(now: Instant): (string | undefined)[];

  /** Reads what is stored of them, and gives the position in the journal that it stands for. */
  restore(sql: Sql, tablesPosition: number): Promise<number>;
  /** Brings them past one of their own chunks, without deciding anything again. */
  redo(sql: Sql, chunk: Chunk): Promise<void>;
}
