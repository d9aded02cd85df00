import { pino } from 'pino';
import { errorCodeOf, type Sealing, type Slice } from '#lib/database';
import { Journal, positionsOf, ShardMachine, Stops, streamHeads } from '#lib/event-log';
import type { ShardRules } from '#lib/kernel';
import type { CataloguedFile } from '#lib/sealed';
import type { ServiceDefinition } from '#lib/service-kit';
import type { Day } from '#lib/values';
import { UsageError } from '../usage-error.js';
import type { Chain, Part } from './chain.js';
import { JournalSealer } from './seal-journal.js';
import { oldReceiptsOf, sealingsOf } from './sealed-parts.js';

/** It bounds a transaction's length. A larger day has several parts. */
const ROWS_PER_PART = 500_000;
const SERIALIZATION_FAILURE = '40001';
const ATTEMPTS = 5;

/** For each day, in the order of the tables: where its rows are. */
type Plan = Map<Day, Map<Sealing, Slice>>;

/** Moves all that is in Postgres of the days up to one into files, the oldest first. */
export class Sealer {
  private readonly sealings: Sealing[];

  constructor(
    private readonly chain: Chain,
    private readonly services: ServiceDefinition[],
    private readonly lastDay: Day,
    private readonly rowsPerPart = ROWS_PER_PART,
  ) {
    this.sealings = services.flatMap(sealingsOf);
  }

  /** Gives each part once it is committed. */
  async *parts(): AsyncGenerator<{ day: Day; files: CataloguedFile[] }> {
    const { chain, lastDay } = this;
    const { database } = chain;
    const journals = new Map<JournalSealer, Day | undefined>();
    for (const { rules } of this.services) {
      const stop = (await new Stops(database, rules.name).all()).find(({ part }) => part === 'tables');
      if (stop)
        throw new UsageError(
          `the tables of ${rules.name} lack events of "${stop.product}". Resume it first.`,
        );
      const journal = new JournalSealer(
        chain,
        rules.name,
        (await positionsOf(database, rules.name)).tables,
        lastDay,
      );
      journals.set(journal, await journal.nextDay(database));
    }
    const plan = await this.plan();
    for (;;) {
      const [day] = [...plan.keys(), ...journals.values()].sort();
      if (day === undefined || day > lastDay) break;
      const due = [...journals].flatMap(([journal, next]) => (next === day ? [journal] : []));
      const { files, left } = await this.withRetries(day, due, plan.get(day) ?? new Map<Sealing, Slice>());
      if (left.size > 0) plan.set(day, left);
      else plan.delete(day);
      for (const journal of due) journals.set(journal, await journal.nextDay(database));
      if (files.length > 0) yield { day, files };
    }
  }

  /** What follows from the parts, also from those of a run that was broken off. */
  async tidyUp(): Promise<void> {
    const { database } = this.chain;
    for (const service of this.services) {
      const receipts = await oldReceiptsOf(database, service);
      await receipts.forget(database);
      await receipts.complete(database);
      if ('create' in service.rules) await this.renewSnapshots(service.rules);
    }
  }

  /** Lets Postgres use the space again. `isFull` gives it back to the system, and locks each table meanwhile. */
  async vacuum(isFull: boolean): Promise<void> {
    const own = this.services.flatMap(({ rules }) =>
      ['journal', 'journal_index', 'receipts'].map((table) => `${rules.name}.${table}`),
    );
    const tables = [...own, ...this.sealings.map(({ table }) => table)];
    await this.chain.database.query(`VACUUM (ANALYZE, FULL ${String(isFull)}) ${tables.join()}`);
  }

  private async plan(): Promise<Plan> {
    const { chain } = this;
    const plan: Plan = new Map();
    for (const sealing of this.sealings) {
      for (const { hour, first, last } of await sealing.hoursDue(chain.database, chain.endOf(this.lastDay))) {
        // In some zones a day begins in the middle of an hour.
        for (const day of ['00:00', '59:59'].map((time) => chain.zone.dayOf(`${hour}:${time}.000000000Z`))) {
          const slices = plan.get(day) ?? new Map<Sealing, Slice>();
          const known = slices.get(sealing) ?? {
            from: chain.zone.instantAt(day),
            to: chain.endOf(day),
            first,
            last,
          };
          slices.set(sealing, {
            ...known,
            first: Math.min(known.first, first),
            last: Math.max(known.last, last),
          });
          plan.set(day, slices);
        }
      }
    }
    return plan;
  }

  /** A writer may change a row while it is being sealed. The writer wins. */
  private async withRetries(
    day: Day,
    journals: JournalSealer[],
    slices: Map<Sealing, Slice>,
  ): Promise<{ files: CataloguedFile[]; left: Map<Sealing, Slice> }> {
    const sources = [
      ...journals.flatMap((one) => one.sources),
      ...[...slices.keys()].map(({ table }) => table),
    ];
    for (let attempt = 1; ; attempt++) {
      const left = new Map(slices);
      try {
        const { files } = await this.chain.add({ kind: 'seal', day }, sources, async (part) => {
          const made = [];
          for (const journal of journals) made.push(...(await journal.seal(part, day)));
          return { files: [...made, ...(await this.sealRows(part, left))] };
        });
        return { files, left };
      } catch (error) {
        if (errorCodeOf(error) !== SERIALIZATION_FAILURE || attempt === ATTEMPTS) throw error;
        await this.chain.settle();
      }
    }
  }

  /** A table is begun only when the one before it is done, as its rule may look at those after it. */
  private async sealRows({ sql, destinationOf }: Part, left: Map<Sealing, Slice>): Promise<CataloguedFile[]> {
    const files = [];
    let room = this.rowsPerPart;
    for (const [sealing, slice] of left) {
      const file = await sealing.seal(sql, slice, room, destinationOf(sealing.table));
      if (file) files.push(file);
      room -= file?.rows ?? 0;
      if (file && room === 0) {
        left.set(sealing, { ...slice, first: file.last + 1 });
        break;
      }
      left.delete(sealing);
    }
    return files;
  }

  /** So that a start reads no file. */
  private async renewSnapshots(rules: ShardRules): Promise<void> {
    const { database } = this.chain;
    const journal = new Journal(rules.name);
    const [first] = await database.query<{ position: string | null }>(
      `SELECT min(position) AS position FROM ${rules.name}.journal`,
    );
    const { tables } = await positionsOf(database, rules.name);
    for (const shard of new Set((await streamHeads(database, rules.name)).map((stream) => stream.shard))) {
      const machine = new ShardMachine(rules, shard, pino({ level: 'silent' }));
      const restored = await machine.restore(database);
      if (restored + 1 >= Number(first?.position)) continue;
      for await (const chunk of journal.chunks(database, restored, tables))
        if (chunk.shard === shard) await machine.redo(database, chunk);
      await machine.snapshot(database, Promise.resolve(tables));
    }
  }
}
