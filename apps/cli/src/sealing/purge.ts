import { JOURNAL_TOPIC, PUBLISHER, SERVICE_NAMES, type Topic } from '#lib/contracts';
import type { Database, Sql } from '#lib/database';
import { Journal, notesIn, positionsOf, remake } from '#lib/event-log';
import { Catalogue, type CataloguedFile } from '#lib/sealed';
import type { Need, ServiceDefinition } from '#lib/service-kit';
import { addDays, addMonths, type Day, type TimeZone } from '#lib/values';
import { loadServices } from '../all-services.js';
import { withDatabase } from '../storage.js';
import { walkJournal } from '../upkeep/journal-audit.js';
import { onCopiesOf } from '../upkeep/table-copies.js';
import { UsageError } from '../usage-error.js';
import { Base, type BaseHeader } from './base.js';
import { tablesReachJournal } from './catching-up.js';
import type { Chain, Part } from './chain.js';
import { History } from './history.js';
import { requireWords } from './holds.js';
import { openChain } from './open-chain.js';
import { remadeTablesOf, sealingsOf } from './sealed-parts.js';
import { counted, megabytes } from './wording.js';

export interface PurgeOptions {
  dataDir: string;
  through?: Day;
  reason: string;
  actor: string;
  dryRun?: true;
}

const DOOMED = `WHERE removed_by IS NULL AND source NOT LIKE '%.base'
  AND manifest IN (SELECT number FROM sealed.manifests WHERE day <= $1)`;

/** Removes the oldest sealed days for good. A journal can lose only its start, so a day that is needed keeps all after it. */
export async function purge({ dataDir, through, reason, actor, dryRun }: PurgeOptions): Promise<void> {
  requireWords({ reason, actor });
  const services = (await loadServices(SERVICE_NAMES)) as ServiceDefinition[];
  const work = async (database: Database, chain: Chain, years: number): Promise<void> => {
    const lastExpired = addDays(addMonths(chain.zone.dayOf(chain.now), -12 * years), -1);
    if (through && through > lastExpired)
      throw new UsageError(
        `${through} must be kept for ${counted(years, 'year')}; the last day past that is ${lastExpired}`,
      );
    const need = await firstNeed(database, services, chain.zone, through ?? lastExpired);
    if (need && through)
      throw new UsageError(`${need.by} needs the days from ${need.day}; nothing was removed`);
    if (need) console.log(`The days from ${need.day} stay: ${need.by} needs them.`);
    const catalogue = new Catalogue(database);
    const doomed = await catalogue.files(DOOMED, [need ? addDays(need.day, -1) : (through ?? lastExpired)]);
    const entries = await catalogue.entries('WHERE number = ANY($1) ORDER BY day', [
      doomed.map((file) => file.manifest),
    ]);
    const [first, day] = [entries[0]?.day, entries.at(-1)?.day];
    if (day === undefined) {
      console.log('No sealed day can be removed.');
      return;
    }

    const bytes = doomed.reduce((sum, file) => sum + file.bytes, 0);
    const what = `the sealed days from ${first ?? day} to ${day}: ${counted(doomed.length, 'file')}, ${megabytes(bytes)}`;
    if (dryRun) {
      console.log(`Would remove ${what}.`);
      return;
    }
    const bases = services.map(({ rules }) => `${rules.name}.base`);
    await chain.add({ kind: 'removal', day, actor, reason }, bases, async (part) => {
      const removal = await remove(part, chain, services, day);
      // The bases take long. From here to the commit no hold can be placed.
      await part.sql.query('LOCK sealed.holds IN SHARE MODE');
      const late = await firstNeed(database, services, chain.zone, day);
      if (late) throw new UsageError(`${late.by} now needs the days from ${late.day}; nothing was removed`);
      return removal;
    });
    console.log(`Removed ${what}.`);
  };
  await withDatabase(
    dataDir,
    async (database, settings) => {
      const chain = await openChain(database, settings);
      if (chain) await work(database, chain, settings.sealing.retentionYears);
      else console.log('Nothing is stored yet.');
    },
    services,
  );
}

/** The earliest day up to `lastDay` that must stay. */
async function firstNeed(
  database: Database,
  services: ServiceDefinition[],
  zone: TimeZone,
  lastDay: Day,
): Promise<{ day: Day; by: string } | undefined> {
  const holds = await database.query<{ day: Day; by: string }>(
    `SELECT first_day AS day, format('the legal hold "%s"', hold_id) AS by FROM sealed.holds WHERE released_at IS NULL`,
  );
  const needs: Need[] = [];
  for (const { rules, sealing } of services) {
    if (!sealing?.needs) continue;
    // A case that is only in the journal so far needs its days too.
    await tablesReachJournal(database, rules.name);
    needs.push(...(await sealing.needs(database)));
  }
  const all = [...holds, ...needs.map(({ since, by }) => ({ day: zone.dayOf(since), by }))];
  return all.filter(({ day }) => day <= lastDay).sort((one, other) => one.day.localeCompare(other.day))[0];
}

async function remove(
  part: Part,
  chain: Chain,
  services: ServiceDefinition[],
  day: Day,
): Promise<{ files: CataloguedFile[]; removes: string[] }> {
  const { sql, number } = part;
  const catalogue = new Catalogue(sql);
  const doomed = await catalogue.files(DOOMED, [day]);
  const files = [];
  for (const service of services) {
    const { name } = service.rules;
    // A follower's inputs go with their publisher's journal, so its base moves on with that, too.
    if (doomed.some(({ source }) => source.endsWith('.journal'))) {
      files.push(await newBase(part, chain, service, day));
      doomed.push(...(await catalogue.files('WHERE removed_by IS NULL AND source = $1', [`${name}.base`])));
    }
    const ends = await sql.query<{ stream: string; sequence: number }>(
      `SELECT product AS stream, max(last_sequence)::float AS sequence FROM sealed.streams
       WHERE (source, topic) = ($1, $2) AND manifest = ANY($3) GROUP BY product`,
      [
        `${name}.journal`,
        JOURNAL_TOPIC[name],
        doomed.filter(({ source }) => source === `${name}.journal`).map((file) => file.manifest),
      ],
    );
    await service.sealing?.beforeRemoval?.(chain.database, sql, ends);
    for (const sealing of sealingsOf(service)) await sealing.dropBefore(sql, chain.endOf(day));
  }
  const removes = doomed.map(({ path }) => path);
  await sql.query(
    'UPDATE sealed.files SET removed_by = $1, bounds = NULL, id_filter = NULL WHERE path = ANY($2)',
    [number, removes],
  );
  return { files, removes };
}

async function newBase(
  { sql, destinationOf }: Part,
  chain: Chain,
  service: ServiceDefinition,
  day: Day,
): Promise<CataloguedFile> {
  const { rules } = service;
  const history = await History.of(sql, chain.store, service);
  const [last] = await new Catalogue(sql).files(
    `WHERE source = $2 AND manifest IN (SELECT number FROM sealed.manifests WHERE day <= $1) ORDER BY last DESC LIMIT 1`,
    [day, `${rules.name}.journal`],
  );
  const summary = await walkJournal(
    sql,
    rules.name,
    () => Promise.resolve(undefined),
    history.base,
    last?.last ?? 0,
  );
  if (typeof summary === 'string') throw new UsageError(`${rules.name}: ${summary}; nothing was removed`);
  const removed = { ...summary, hash: summary.hash.toString('hex'), streams: [...summary.streams.values()] };
  const position = Math.max(
    await pastRemovedInputs(sql, service, removed, day),
    history.base?.header.position ?? 0,
  );

  const tables = remadeTablesOf(service);
  const copies = await onCopiesOf(sql, tables);
  const header: BaseHeader = { removed, position, events: await remake(copies, service, position, history) };
  if (history.fault) throw new UsageError(`${history.fault}; nothing was removed`);
  for (const sealing of sealingsOf(service)) await sealing.dropBefore(copies, chain.endOf(day));
  await history.end(copies);
  if ('create' in rules) {
    header.snapshots = { format: rules.snapshotFormat, shards: {} };
    for (const shard of new Set(removed.streams.map((stream) => stream.shard)))
      header.snapshots.shards[shard] = (await history.shardAt(sql, rules, shard, position)).contents();
  }
  const source = `${rules.name}.base`;
  return Base.write(copies, header, tables, source, destinationOf(source));
}

/** The first position by which a service had taken every followed event that is being removed. */
async function pastRemovedInputs(
  sql: Sql,
  { rules }: ServiceDefinition,
  removed: BaseHeader['removed'],
  day: Day,
): Promise<number> {
  // A shard's machine is made from its own events alone.
  if ('create' in rules) return removed.position;
  const lacking = new Map<string, number>();
  const consumed = new Map(removed.streams.map((stream) => [stream.product, stream.consumed]));
  for (const topic of Object.keys(rules.follows) as Topic[]) {
    const ends = await sql.query<{ product: string; last: number }>(
      `SELECT product, max(last_sequence)::float AS last FROM sealed.streams JOIN sealed.manifests ON number = manifest
       WHERE source = $1 AND topic = $2 AND day <= $3 GROUP BY product`,
      [`${PUBLISHER[topic]}.journal`, topic, day],
    );
    for (const { product, last } of ends)
      if ((consumed.get(product)?.[topic] ?? 0) < last) lacking.set(`${topic} ${product}`, last);
  }
  if (lacking.size === 0) return removed.position;
  const { tables } = await positionsOf(sql, rules.name);
  for await (const chunk of new Journal(rules.name).chunks(sql, removed.position, tables)) {
    const { inputs = [], carried } = notesIn(chunk);
    const before = carried?.table === 'streams' ? (carried.rows as BaseHeader['removed']['streams']) : [];
    const taken = [
      ...inputs.map(([topic, product, , last]) => [topic, product, last] as const),
      ...before.flatMap(({ product, consumed: own }) =>
        Object.entries(own).map(([topic, last]) => [topic, product, last] as const),
      ),
    ];
    for (const [topic, product, last] of taken)
      if (last >= (lacking.get(`${topic} ${product}`) ?? 0)) lacking.delete(`${topic} ${product}`);
    if (lacking.size === 0) return chunk.position;
  }
  throw new UsageError(`${rules.name} has not yet taken all events of those days; nothing was removed`);
}
