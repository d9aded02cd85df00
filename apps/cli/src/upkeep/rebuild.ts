import { DEFAULT_SHARD, type ServiceName } from '#lib/contracts';
import type { Database, Transaction } from '#lib/database';
import { Journal, madeUpTo, ProjectionFailure, raiseEpoch, remake, streamHeads } from '#lib/event-log';
import { openStore, type Store } from '#lib/sealed';
import type { ServiceDefinition } from '#lib/service-kit';
import { loadServices } from '../all-services.js';
import { Base } from '../sealing/base.js';
import { requireSealingLock } from '../sealing/chain.js';
import { History } from '../sealing/history.js';
import { remadeTablesOf } from '../sealing/sealed-parts.js';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';
import { auditJournal, ENTRIES_AS_ROWS, walkJournal } from './journal-audit.js';

/** Makes everything but the journals again. Running services go on, and start a new term from the result. */
export async function rebuild(names: readonly ServiceName[], dataDir: string): Promise<void> {
  const services = (await loadServices(names)) as ServiceDefinition[];
  await withDatabase(dataDir, async (database, { sealing }) => {
    await requireSealingLock(database);
    const store = await openStore(sealing.location);
    // All indexes come first, since a service's state is made from the others' journals too.
    for (const { rules } of services) {
      const base = await Base.of(database, store, rules.name);
      const audit = await database.snapshot((sql) => auditJournal(sql, rules.name, base));
      if (typeof audit === 'string') await database.transaction((sql) => rebuildIndex(sql, rules.name, base));
    }
    for (const service of services) {
      const events = await rebuildTables(database, store, service, false).catch((error: unknown) => {
        if (error instanceof ProjectionFailure) return rebuildTables(database, store, service, true);
        throw error;
      });
      const tables = remadeTablesOf(service).join(', ');
      console.log(`${service.rules.name}: ${tables} rebuilt from ${events.toLocaleString('en')} events`);
    }
  });
}

/** Appends wait meanwhile. */
async function rebuildIndex(sql: Transaction, service: ServiceName, base: Base | undefined): Promise<void> {
  await sql.query(`LOCK ${service}.journal_head IN EXCLUSIVE MODE`);
  await sql.query(`DELETE FROM ${service}.journal_index`);
  const summary = await walkJournal(
    sql,
    service,
    async (entries) => {
      const columns = 'product, topic, first_sequence, last_sequence, last_at, position';
      await sql.query(`INSERT INTO ${service}.journal_index (${columns}) SELECT * FROM ${ENTRIES_AS_ROWS}`, [
        JSON.stringify(entries),
      ]);
      return undefined;
    },
    base,
  );
  if (typeof summary === 'string')
    throw new UsageError(`${service}: ${summary}. Its tables were left as they are.`);
  const { position, hash, clock, events, streams } = summary;
  sql.write(
    `INSERT INTO ${service}.journal_head (position, hash, clock, events) VALUES ($1, $2, $3, $4)
     ON CONFLICT (only_row) DO UPDATE SET position = $1, hash = $2, events = $4`,
    [position, hash, clock, events],
  );
  sql.write(`DELETE FROM ${service}.streams`);
  sql.write(
    `INSERT INTO ${service}.streams SELECT * FROM json_populate_recordset(NULL::${service}.streams, $1)`,
    [JSON.stringify([...streams.values()])],
  );
}

function rebuildTables(
  database: Database,
  store: Store,
  service: ServiceDefinition,
  isolates: boolean,
): Promise<number> {
  const { rules } = service;
  const { name } = rules;
  return database.transaction(async (sql) => {
    await sql.query(`LOCK ${name}.tables_head IN EXCLUSIVE MODE`);
    const { position } = await new Journal(name).head(sql);
    // Not TRUNCATE, which would make the tables look empty to a backup that is under way.
    await sql.query("SET LOCAL fairtape.rebuilding = 'on'");
    for (const table of [...remadeTablesOf(service), `${name}.tables_head`])
      await sql.query(`DELETE FROM ${table} WHERE ${madeUpTo(table, position)}`);
    await sql.query(`DELETE FROM ${name}.stops WHERE part = 'tables'`);
    const history = await History.of(sql, store, service);
    const events = await remake(sql, service, position, history, isolates);
    sql.write(`INSERT INTO ${name}.tables_head (position, events) VALUES ($1, $2)`, [position, events]);

    const shards = new Set([DEFAULT_SHARD, ...(await streamHeads(sql, name)).map(({ shard }) => shard)]);
    if ('create' in rules) {
      await sql.query(`DELETE FROM ${name}.snapshots`);
      for (const shard of shards) {
        const machine = await history.shardAt(sql, rules, shard, position);
        await machine.snapshot(sql, Promise.resolve(position));
      }
    }
    // All before the journal's head, as a new writer takes them.
    await sql.query(`SELECT FROM ${name}.writers FOR UPDATE`);
    for (const shard of shards) await raiseEpoch(sql, { service: name, shard });
    return events;
  });
}
