import { setTimeout as sleep } from 'node:timers/promises';
import type { Transaction } from '#lib/database';
import { isFencedOut, requireOffice } from './office.js';
import { type Processor, type ProcessorContext, Unavailable } from './processor.js';
import { ProductMachines } from './product-machines.js';
import type { Projection } from './projector.js';
import { positionsOf, Tables } from './tables.js';
import type { Term } from './term.js';

const POLL_MILLIS = 20;
const PATIENCE_MILLIS = 20_000;

/** A writer's state at one position. Until it is stored, no later one is taken. */
interface Taken {
  term: Term;
  inputs: number;
  position: Promise<number>;
  saveState: ((sql: Transaction) => void) | undefined;
}

/**
 * Brings a service's tables up to its journal, regularly and whenever a reader needs them. Any process can do that
 * for a shard's tables. State and shelves are known only to the writer, so with those the others wait for it.
 */
export class WriteBehind {
  private readonly tables: Tables;
  private taken: Taken | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;

  constructor(
    private readonly processor: Processor,
    projections: readonly Projection[],
    private readonly context: Pick<ProcessorContext, 'database'>,
  ) {
    this.tables = new Tables(processor.rules.name, projections, context.database);
  }

  /** Waits until the tables have all that was journalled before this call. */
  async caughtUp(): Promise<void> {
    const late = new AbortController();
    const giveUp = sleep(PATIENCE_MILLIS, undefined, late).then(() => {
      throw new Unavailable(
        'tables-behind',
        `The tables of ${this.processor.rules.name} are behind its journal.`,
      );
    });
    await Promise.race([this.reachHead(late.signal), giveUp]).finally(() => late.abort());
  }

  /** Callers at the same time share one transaction. */
  write(): Promise<void> {
    const turn = (this.next ??= this.last.then(() => {
      this.next = undefined;
      return this.writeNow();
    }));
    this.last = turn.catch(() => undefined);
    return turn;
  }

  private async reachHead(signal: AbortSignal): Promise<void> {
    const positions = (): ReturnType<typeof positionsOf> =>
      positionsOf(this.context.database, this.processor.rules.name);
    const { journal, tables } = await positions();
    if (tables >= journal && !this.processor.current?.writer.hasUnrecordedInputs) return;
    await this.write();
    while (this.tables.position < journal && !signal.aborted) {
      await sleep(POLL_MILLIS);
      await this.write();
    }
  }

  private async writeNow(): Promise<void> {
    const { processor, tables } = this;
    if (this.taken?.term !== processor.current) this.taken = undefined;
    if (processor.current) this.taken ??= await processor.inTurn(take);
    const { taken } = this;
    try {
      const own = await taken?.position;
      if (own !== undefined && taken?.saveState) {
        const { term, saveState } = taken;
        const save = (sql: Transaction): Promise<void> =>
          requireOffice(sql, term.office).then(() => saveState(sql));
        await tables.write({ position: own, save });
      } else {
        const stored = await positionsOf(this.context.database, processor.rules.name);
        if ('create' in processor.rules) await tables.write({ position: stored.journal });
        else tables.seenAt(stored.tables);
      }
    } catch (error) {
      const isLost =
        isFencedOut(error) ||
        (await taken?.position.then(
          () => false,
          () => true,
        ));
      if (!taken || !isLost) throw error;
      processor.resign(taken.term);
    }
    // If this fails, the same is written again, which changes nothing.
    if (taken && taken.term === processor.current)
      await processor.inTurn(() => forgetWritten(taken, tables.position));
    this.taken = undefined;
  }
}

function take(term: Term): Taken {
  const position = term.writer.seal();
  // It is awaited in a moment.
  position.catch(() => undefined);
  const saveState = term.machines instanceof ProductMachines ? term.machines.takeChanges() : undefined;
  return { term, inputs: term.unwritten, position, saveState };
}

function forgetWritten({ term, inputs }: Taken, tablesPosition: number): void {
  term.unwritten -= inputs;
  term.receipts.forgetUpTo(tablesPosition);
  if (term.machines instanceof ProductMachines) term.machines.saved();
}
