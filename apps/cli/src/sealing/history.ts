import { pino } from 'pino';
import type { Sealing, Sql } from '#lib/database';
import { Journal, type Past, ShardMachine } from '#lib/event-log';
import type { ShardRules } from '#lib/kernel';
import { Catalogue, type Store, type TableFile } from '#lib/sealed';
import type { ServiceDefinition } from '#lib/service-kit';
import type { Instant } from '#lib/values';
import { UsageError } from '../usage-error.js';
import { Base } from './base.js';
import { oldReceiptsOf, sealingsOf } from './sealed-parts.js';

/** Rows left Postgres when the tables were at this position: those of a file, or else all before an instant. */
interface Departure {
  position: number;
  endsAt: Instant;
  source: string | null;
  file: TableFile | null;
}

const DEPARTURES = `
  SELECT (tables_at ->> $1)::float AS position, ends_at AS "endsAt", CASE WHEN kind = 'seal' THEN source END AS source,
    CASE WHEN kind = 'seal' AND removed_by IS NULL THEN json_build_object(
      'path', path, 'sha256', files.sha256, 'bytes', bytes, 'fields', ARRAY(SELECT jsonb_object_keys(bounds))) END AS file
  FROM sealed.manifests LEFT JOIN sealed.files ON manifest = number AND source = ANY($2)
  WHERE (kind = 'removal' OR path IS NOT NULL) AND NOT (number < $3 AND (tables_at ->> $1)::bigint <= $4)
  ORDER BY number, array_position($2, source)`;

/** What sealing and retention did to a service's tables, so that making them again does the same at the same places. */
export class History implements Past {
  /** The first row of a file that is not what the journal gives. */
  fault: string | undefined;
  private next = 0;

  private constructor(
    private readonly service: ServiceDefinition,
    private readonly sealings: Sealing[],
    private readonly departures: Departure[],
    readonly base: Base | undefined,
    readonly sealedUpTo: number,
  ) {}

  static async of(sql: Sql, store: Store, service: ServiceDefinition): Promise<History> {
    const { name } = service.rules;
    const [sealings, base] = [sealingsOf(service), await Base.of(sql, store, name)];
    const tables = sealings.map(({ table }) => table);
    const values = [name, tables, base?.manifest ?? 0, base?.header.position ?? 0];
    const { position } = await new Catalogue(sql).journalEnd(name);
    return new History(service, sealings, await sql.query<Departure>(DEPARTURES, values), base, position);
  }

  get nextStop(): number {
    return this.departures[this.next]?.position ?? Infinity;
  }

  async begin(sql: Sql): Promise<{ position: number; events: number }> {
    this.next = 0;
    for (const sealing of this.sealings) await sealing.continueOrdinals(sql);
    await this.base?.fill(sql);
    return this.base?.header ?? { position: 0, events: 0 };
  }

  async reach(sql: Sql, position: number): Promise<void> {
    for (let one; (one = this.departures[this.next]) && one.position <= position; this.next++) {
      const { source, file, endsAt } = one;
      for (const sealing of this.sealings.filter(({ table }) => table === (source ?? table))) {
        const fault = await (file ? sealing.dropAgain(sql, file) : sealing.dropBefore(sql, endsAt));
        this.fault ??= fault ?? undefined;
      }
    }
  }

  async end(sql: Sql): Promise<void> {
    await (await oldReceiptsOf(sql, this.service)).forget(sql);
  }

  /** A shard's machine at a position, from the journal and what stands in for its start. */
  async shardAt(sql: Sql, rules: ShardRules, shard: string, lastPosition: number): Promise<ShardMachine> {
    const { position = 0, snapshots } = this.base?.header ?? {};
    if (snapshots && snapshots.format !== rules.snapshotFormat)
      throw new UsageError(
        `the books that were kept of removed days have the format ${snapshots.format}, which this release cannot read`,
      );
    const machine = new ShardMachine(rules, shard, pino({ level: 'silent' }), snapshots?.shards[shard]);
    for await (const chunk of new Journal(rules.name).chunks(sql, position, lastPosition))
      if (chunk.shard === shard) await machine.redo(sql, chunk);
    return machine;
  }
}
