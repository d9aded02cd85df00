import type { Sql, Transaction } from '#lib/database';
import type { Machine, ProductRules, Recovery, Refusal, TimedCommand } from '#lib/kernel';
import { earliest, type Instant, present } from '#lib/values';
import { type Chunk, notesIn } from './chunk.js';
import { FollowedEvents } from './followed-events.js';
import { Journal } from './journal.js';
import { loading, type Machines, NotLoaded } from './machines.js';
import { StoredShelves } from './stored-shelves.js';
import { StoredState, type UndoLog } from './stored-state.js';

type ProductMachine = Machine & Partial<Recovery>;

interface OpenProduct {
  state: StoredState;
  machine: ProductMachine;
  /** They count as used whenever it is, so none is dropped before it. */
  companions: OpenProduct[];
  usedAt: number;
}

/** Stored with the state, so that a product with a deadline is woken even if nothing else has opened it. */
const DEADLINE_TABLE = 'next-deadline';
/** Every import brings streams that are never used again, so idle ones must not stay in memory. */
const IDLE_MILLIS = 300_000;

/** One machine for each product, opened when it is first needed. State and shelves are written behind the journal. */
export class ProductMachines implements Machines {
  private readonly undo: UndoLog = [];
  private readonly shelves: StoredShelves;
  private readonly open = new Map<string, OpenProduct>();
  private readonly used = new Set<OpenProduct>();
  private readonly deadlines = new Map<string, Instant>();
  private readonly followed = new FollowedEvents();

  constructor(private readonly rules: ProductRules) {
    this.shelves = new StoredShelves(rules.name, this.undo);
  }

  productOf(command: TimedCommand): string | Refusal {
    return this.rules.productOf(command, this.shelves);
  }

  run<Result>(product = '', work: (machine: ProductMachine) => Result): Result {
    const open = this.open.get(product);
    if (!open) throw new NotLoaded((sql) => this.load(sql, product));
    try {
      const result = work(open.machine);
      this.use(open);
      this.noteDeadline(product, open);
      return result;
    } catch (error) {
      for (const step of this.undo.reverse()) step();
      throw error;
    } finally {
      this.undo.length = 0;
    }
  }

  nextDeadline(isStopped: (product: string) => boolean): Instant | undefined {
    return earliest([...this.deadlines].flatMap(([product, at]) => (isStopped(product) ? [] : [at])));
  }

  due(now: Instant): string[] {
    return [...this.deadlines].flatMap(([product, at]) => (at <= now ? [product] : []));
  }

  async restore(sql: Sql, tablesPosition: number): Promise<number> {
    const rows = await sql.query<{ product: string; value: string }>(
      `SELECT product, value FROM ${this.rules.name}.state WHERE name = '${DEADLINE_TABLE}'`,
    );
    for (const { product, value } of rows) this.deadlines.set(product, JSON.parse(value) as Instant);
    return tablesPosition;
  }

  async redo(sql: Sql, chunk: Chunk): Promise<void> {
    const events = new Journal(this.rules.name).eventsIn(chunk);
    let done = 0;
    const evolveUpTo = (count: number): Promise<void> =>
      loading(sql, events.slice(done, (done = count)), (event) =>
        this.run(event.product, (machine) => machine.evolve?.(event)),
      );
    for (const input of notesIn(chunk).inputs ?? []) {
      const [topic, product, , , eventsBefore] = input;
      await evolveUpTo(eventsBefore);
      if (!this.open.has(product)) await this.load(sql, product);
      if (!this.open.get(product)?.machine.recall) continue;
      const wanted = this.rules.follows[topic] ?? [];
      for await (const followed of this.followed.of(sql, input)) {
        await loading(sql, followed, (event) => {
          if (wanted.includes(event.type)) this.run(product, (machine) => machine.recall?.(event));
        });
      }
    }
    await evolveUpTo(events.length);
  }

  /** Fixes what has changed, to be saved later. `saved` must follow before the next call. */
  takeChanges(): (sql: Transaction) => void {
    const { name } = this.rules;
    const rows = [...this.used].flatMap(({ state }) => state.takeChanges());
    const now = performance.now();
    for (const open of this.used) open.usedAt = now;
    this.used.clear();
    const saveShelves = this.shelves.takeChanges();
    return (sql) => {
      StoredState.save(sql, name, rows);
      saveShelves(sql);
    };
  }

  /** Only between two inputs: a read under way could miss what is dropped here. */
  saved(): void {
    this.shelves.saved();
    const now = performance.now();
    for (const [product, open] of this.open) {
      if (now - open.usedAt > IDLE_MILLIS && !this.used.has(open)) this.open.delete(product);
    }
  }

  private use(open: OpenProduct): void {
    if (this.used.has(open)) return;
    this.used.add(open);
    for (const companion of open.companions) this.use(companion);
  }

  private noteDeadline(product: string, { machine, state }: OpenProduct): void {
    const deadline = machine.nextDeadline();
    if (deadline === this.deadlines.get(product)) return;
    for (const [table, key] of [
      [this.deadlines, product],
      [state.table<Instant>(DEADLINE_TABLE), ''],
    ] as const) {
      if (deadline === undefined) table.delete(key);
      else table.set(key, deadline);
    }
  }

  private async load(sql: Sql, product: string): Promise<void> {
    const names = this.rules.companionsOf?.(product) ?? [];
    for (const name of names) if (!this.open.has(name)) await this.load(sql, name);
    const state = await StoredState.load(sql, this.rules.name, product, this.undo);
    const companions = names.map((name) => present(this.open.get(name), `the stream ${name}`));
    const stateOf = (name: string): StoredState =>
      name === product ? state : present(companions[names.indexOf(name)], `${name} as a companion`).state;
    const machine = this.rules.open(product, state, this.shelves, stateOf);
    const open = { state, machine, companions, usedAt: performance.now() };
    this.open.set(product, open);
    this.use(open);
  }
}
