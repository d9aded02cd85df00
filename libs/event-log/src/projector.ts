import { type EventFrom, JOURNAL_TOPIC, type RefusedCommand, type ServiceName } from '#lib/contracts';
import { errorCodeOf, ReadModel, rowsAsSelect, type Transaction } from '#lib/database';
import { SealedFault } from '#lib/sealed';
import { type Chunk, notesIn } from './chunk.js';
import { Journal } from './journal.js';
import { type Stop, Stops } from './stops.js';

/** Keeps read models in step with a service's own events, behind their commit and in batches of any size. */
export type Projection<Service extends ServiceName = ServiceName> = (
  sql: Transaction,
  events: readonly EventFrom<Service>[],
) => Promise<void> | void;

type RefusalRow = RefusedCommand & { refusalId: string };

const refusalTables = new Map<ServiceName, ReadModel<RefusalRow>>();

/** Only a service that keeps refusals has the table. */
export function refusalsOf(service: ServiceName): ReadModel<RefusalRow> {
  const table =
    refusalTables.get(service) ??
    new ReadModel<RefusalRow>(
      `${service}.refusals`,
      {
        refusalId: 'text',
        at: 'text',
        product: 'text',
        member: 'text',
        code: 'text',
        message: 'text',
        command: 'json',
      },
      ['refusalId'],
    ).sealed({ by: 'at' });
  refusalTables.set(service, table);
  return table;
}

const RECEIPT_COLUMNS = { key: 'text', fingerprint: 'text', answer: 'json', position: 'bigint' } as const;
type ReceiptRow = Record<keyof typeof RECEIPT_COLUMNS, unknown>;

/** A value, constraint or size that Postgres refuses, or a projection's own error: no retry will change it. */
export class ProjectionFailure extends Error {}

const isLasting = (error: unknown): boolean => /^2[123]|^54/.test(errorCodeOf(error) ?? '');

/** Turns chunks into the rows of one transaction: read models, receipts and refusals. */
export class Projector {
  private readonly journal: Journal;
  private readonly stopped = new Set<string>();

  /**
   * One that `isolates` stops the product that a projection fails on, at the cost of a savepoint for each.
   * `sealedUpTo` is for making tables again: an id may have been forgotten since, and used once more.
   */
  constructor(
    private readonly sql: Transaction,
    private readonly service: ServiceName,
    private readonly projections: readonly Projection[],
    private readonly isolates = false,
    private readonly sealedUpTo = 0,
  ) {
    this.journal = new Journal(service);
  }

  /** A stopped product's events are left out. A resumed one first gets those that it lacks, up to `position`. */
  async heed(stops: Stop[], position: number): Promise<void> {
    const own = stops.filter(({ part }) => part === 'tables');
    if (own.some(({ isResumed }) => isResumed))
      await new Stops(this.sql, this.service).removeResumed('tables');
    for (const stop of own) {
      if (!stop.isResumed) {
        this.stopped.add(stop.product);
        continue;
      }
      const { product, sequence = 1 } = stop;
      const [row] = await this.sql.query<{ last: string }>(
        `SELECT max(last_sequence) AS last FROM (
           SELECT product, topic, last_sequence FROM ${this.service}.journal_index WHERE position <= $2
           UNION ALL SELECT product, topic, last_sequence FROM sealed.streams WHERE source = '${this.service}.journal') AS spans
         WHERE product = $1 AND topic = $3`,
        [product, position, JOURNAL_TOPIC[this.service]],
      );
      for await (const events of this.journal.stream(this.sql, product, sequence - 1)) {
        const due = events.filter((event) => event.sequence <= Number(row?.last));
        await this.projectEvents(due);
        await this.settle();
        if (due.length < events.length) break;
      }
    }
  }

  /** Gives the number of events. */
  async project(chunks: readonly Chunk[]): Promise<number> {
    this.writeReceipts(chunks);
    refusalsOf(this.service).insert(
      this.sql,
      chunks.flatMap(
        (chunk) =>
          notesIn(chunk).refusals?.map((one, index) => ({
            ...one,
            refusalId: `${chunk.position}.${index}`,
          })) ?? [],
      ),
    );
    const events = chunks.flatMap((chunk) => this.journal.eventsIn(chunk));
    await this.projectEvents(events);
    return events.length;
  }

  /** Waits for what has been sent, so that a long run holds little in memory. */
  async settle(): Promise<void> {
    await this.sql.query('SELECT').catch((error: unknown) => {
      throw isLasting(error) ? failure(error) : error;
    });
  }

  private async projectEvents(all: readonly EventFrom<ServiceName>[]): Promise<void> {
    const events = this.stopped.size > 0 ? all.filter(({ product }) => !this.stopped.has(product)) : all;
    if (!this.isolates) return this.run(events);
    const byProduct = new Map<string, EventFrom<ServiceName>[]>();
    for (const event of events) {
      if (!byProduct.get(event.product)?.push(event)) byProduct.set(event.product, [event]);
    }
    for (const own of byProduct.values()) await this.runOrStop(own);
  }

  private async run(events: readonly EventFrom<ServiceName>[]): Promise<void> {
    if (events.length === 0) return;
    // A lost connection also surfaces here, through a projection that reads.
    try {
      for (const project of this.projections) await project(this.sql, events);
    } catch (error) {
      await this.settle();
      throw error instanceof SealedFault ? error : failure(error);
    }
  }

  /** Halves the events until it has the one at fault. */
  private async runOrStop(events: readonly EventFrom<ServiceName>[]): Promise<void> {
    const [first, second] = events;
    if (!first || this.stopped.has(first.product)) return;
    try {
      await this.sql.savepoint(() => this.run(events).then(() => this.settle()));
    } catch (error) {
      if (!(error instanceof ProjectionFailure)) throw error;
      if (second) {
        await this.runOrStop(events.slice(0, events.length >> 1));
        return this.runOrStop(events.slice(events.length >> 1));
      }
      const { product, eventId: input, sequence } = first;
      this.stopped.add(product);
      await new Stops(this.sql, this.service).add({
        product,
        part: 'tables',
        input,
        sequence,
        reason: error.message,
      });
    }
  }

  /** Where there are several shards, the append has written the new ones already. */
  private writeReceipts(chunks: readonly Chunk[]): void {
    const [fresh, replacing]: [ReceiptRow[], Map<string, ReceiptRow>] = [[], new Map<string, ReceiptRow>()];
    for (const chunk of chunks) {
      for (const [key, fingerprint, answer, replaces] of notesIn(chunk).receipts ?? []) {
        const { position } = chunk;
        const row = {
          key,
          fingerprint,
          answer: (answer.waiting ?? position <= this.sealedUpTo) ? answer : undefined,
          position,
        };
        if (replaces ?? this.sealedUpTo > 0) replacing.set(key, row);
        else fresh.push(row);
      }
    }
    const write = (rows: ReceiptRow[], onConflict: string): void => {
      if (rows.length === 0) return;
      const [select, values] = rowsAsSelect(RECEIPT_COLUMNS, rows);
      this.sql.write(`INSERT INTO ${this.service}.receipts ${select} ${onConflict}`, values);
    };
    write(fresh, 'ON CONFLICT DO NOTHING');
    write(
      [...replacing.values()],
      'ON CONFLICT (key) DO UPDATE SET (fingerprint, answer, position) = (excluded.fingerprint, excluded.answer, excluded.position)',
    );
  }
}

const failure = (cause: unknown): ProjectionFailure =>
  new ProjectionFailure(cause instanceof Error ? cause.message : String(cause), { cause });
