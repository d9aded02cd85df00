import { DEFAULT_SHARD } from '#lib/contracts';
import type { Database, Sql, Transaction } from '#lib/database';
import { type Machine, type ProductRules, Refusal, type TimedCommand } from '#lib/kernel';
import { earliest, type Instant, present } from '#lib/values';
import { type Keeper, NotLoaded } from './keeper.js';
import { StoredArchive } from './stored-archive.js';
import { StoredState, type UndoLog } from './stored-state.js';
import { saveStreamHeads, type StreamHead, streamHeads } from './streams.js';

interface OpenProduct {
  head: StreamHead;
  state: StoredState;
  machine: Machine;
  usedAt?: number;
}

/** Another instance may have set a deadline, or died holding one. */
const DEADLINE_REFRESH_MILLIS = 5000;
/** Every import brings streams that are never used again, so idle ones must not stay in memory. */
const IDLE_MILLIS = 300_000;

/**
 * Any instance may handle any product: it locks the product's row for one transaction, and reloads the state if the
 * version is not the one it last wrote. So state follows a Kafka partition through a rebalance with no hand-over.
 */
export class ProductKeeper implements Keeper {
  readonly shard = DEFAULT_SHARD;
  readonly isReady = true;
  private readonly undo: UndoLog = [];
  private readonly shelves: StoredArchive;
  private readonly cached = new Map<string, OpenProduct>();
  private readonly locked = new Map<string, OpenProduct>();
  private deadline: Instant | undefined;
  private deadlineReadAt = 0;

  constructor(
    private readonly rules: ProductRules,
    private readonly database: Database,
  ) {
    this.shelves = new StoredArchive(rules.name, this.undo);
  }

  async prepare(): Promise<boolean> {
    if (Date.now() - this.deadlineReadAt <= DEADLINE_REFRESH_MILLIS) return false;
    for (const [product, { usedAt = 0 }] of this.cached) {
      if (Date.now() - usedAt > IDLE_MILLIS) this.cached.delete(product);
    }
    await this.readDeadline(this.database);
    return true;
  }

  async begin(sql: Sql, products: string[], dueBy: Instant | undefined): Promise<void> {
    this.locked.clear();
    const due = dueBy ? await streamHeads(sql, this.rules.name, 'WHERE deadline <= $1', [dueBy]) : [];
    if (dueBy) this.deadlineReadAt = 0;
    await this.lock(sql, [...new Set([...products, ...due.map(({ product }) => product)])]);
  }

  owns(): boolean {
    return true;
  }

  head(product: string): StreamHead {
    return present(this.locked.get(product), `the lock on ${product}`).head;
  }

  machineOf(product: string): Machine {
    const open = this.locked.get(product);
    if (!open) throw new NotLoaded((sql) => this.lock(sql, [product]));
    return open.machine;
  }

  machineFor(command: TimedCommand): Machine | Refusal {
    const product = this.rules.productOf(command, this.shelves);
    return product instanceof Refusal ? product : this.machineOf(product);
  }

  machinesInUse(): Machine[] {
    return [...this.locked.values()].map(({ machine }) => machine);
  }

  attempt<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      for (const step of this.undo.reverse()) step();
      throw error;
    } finally {
      this.undo.length = 0;
    }
  }

  async save(sql: Transaction): Promise<void> {
    const { name } = this.rules;
    // A product that only refused commands named leaves no trace, whatever a caller makes up.
    const isUnused = ({ head }: OpenProduct): boolean =>
      Object.keys({ ...head.published, ...head.consumed, ...head.gaps }).length === 0;
    const unused = [...this.locked.values()].filter(isUnused).map(({ head }) => head.product);
    if (unused.length > 0) sql.write(`DELETE FROM ${name}.streams WHERE product = ANY($1)`, [unused]);
    for (const product of unused) [this.locked, this.cached].forEach((products) => products.delete(product));

    const open = [...this.locked.values()];
    for (const { head, machine } of open) head.deadline = machine.nextDeadline() ?? null;
    StoredState.save(
      sql,
      name,
      open.map(({ state }) => state),
    );
    this.shelves.save(sql);
    await saveStreamHeads(
      sql,
      name,
      open.map(({ head }) => head),
    );
    if (this.deadlineReadAt === 0) await this.readDeadline(sql);
    else this.deadline = earliest([this.deadline, ...open.map(({ head }) => head.deadline ?? undefined)]);
  }

  committed(): Promise<void> {
    for (const open of this.locked.values()) open.usedAt = Date.now();
    this.locked.clear();
    return Promise.resolve();
  }

  forget(): void {
    for (const product of this.locked.keys()) this.cached.delete(product);
    this.locked.clear();
    this.shelves.clear();
    this.deadlineReadAt = 0;
  }

  nextDeadline(): Instant | undefined {
    return this.deadline;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private async readDeadline(sql: Sql): Promise<void> {
    const [row] = await sql.query<{ next: Instant | null }>(
      `SELECT min(deadline) AS next FROM ${this.rules.name}.streams`,
    );
    this.deadline = row?.next ?? undefined;
    this.deadlineReadAt = Date.now();
  }

  private async lock(sql: Sql, products: string[]): Promise<void> {
    if (products.length === 0) return;
    const { name } = this.rules;
    const lockAll = (): Promise<StreamHead[]> =>
      streamHeads(sql, name, 'WHERE product = ANY($1) ORDER BY product FOR UPDATE', [products]);
    let heads = await lockAll();
    while (heads.length < products.length) {
      const create = `INSERT INTO ${name}.streams (product, shard) SELECT unnest($1::text[]), $2 ON CONFLICT DO NOTHING`;
      await sql.query(create, [products.toSorted(), this.shard]);
      heads = await lockAll();
    }

    const stale = heads.filter(({ product, version }) => this.cached.get(product)?.head.version !== version);
    const states = await StoredState.load(
      sql,
      name,
      stale.map(({ product }) => product),
      this.undo,
    );
    for (const head of stale) {
      const state = present(states.get(head.product), 'a loaded state');
      this.cached.set(head.product, {
        head,
        state,
        machine: this.rules.open(head.product, state, this.shelves),
      });
    }
    for (const product of products)
      this.locked.set(product, present(this.cached.get(product), 'an open product'));
    this.shelves.forgetReads();
  }
}
