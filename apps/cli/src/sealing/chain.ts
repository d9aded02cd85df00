import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SERVICE_NAMES } from '#lib/contracts';
import type { Database, Transaction } from '#lib/database';
import { positionsOf } from '#lib/event-log';
import {
  Catalogue,
  type CataloguedFile,
  type Destination,
  listed,
  type Manifest,
  MANIFEST_FORMAT,
  manifestPath,
  numberText,
  sha256Of,
  signaturePath,
  type SigningKey,
  type Store,
} from '#lib/sealed';
import { addDays, type Day, type Instant, TimeZone } from '#lib/values';
import { UsageError } from '../usage-error.js';

const { version: RELEASE } = createRequire(import.meta.url)('fairtape/package.json') as { version: string };

/** What a new manifest's files are made with. */
export interface Part {
  sql: Transaction;
  number: number;
  destinationOf: (source: string) => Destination;
}

type Subject = Pick<Manifest, 'kind' | 'day' | 'actor' | 'reason'>;
type Contents = { files: CataloguedFile[] } & Pick<Manifest, 'removes'>;

/** Only one process at a time seals, removes or rebuilds. */
export async function requireSealingLock({ control }: Database): Promise<void> {
  if (!(await control.tryLock('sealing')))
    throw new UsageError('another process is sealing, purging or rebuilding. Try again when it has ended.');
}

/** Each table has a folder with a partition for each day, and nothing else in it. */
function pathOf(source: string, day: Day, name: string): string {
  const [service = '', table = ''] = source.split('.');
  const endings: Record<string, string> = { journal: 'jsonl.gz', journal_index: 'json.gz', base: 'jsonl.gz' };
  return `${service}/${table}/day=${day}/${name}.${endings[table] ?? 'parquet'}`;
}

/**
 * Adds signed manifests to the chain. One commit enters a manifest and deletes what its files hold. Until then the
 * files are leftovers, and after it the manifest is written out; `settle` finishes either after a crash.
 */
export class Chain {
  readonly zone: TimeZone;

  constructor(
    readonly database: Database,
    readonly store: Store,
    private readonly key: SigningKey,
    private readonly timeZone: string,
    readonly now: Instant,
  ) {
    this.zone = TimeZone.named(timeZone);
  }

  endOf(day: Day): Instant {
    return this.zone.instantAt(addDays(day, 1));
  }

  async settle(): Promise<void> {
    const { database, store } = this;
    const catalogue = new Catalogue(database);
    const [last] = await catalogue.entries('WHERE unpublished IS NULL ORDER BY number DESC LIMIT 1');
    if (last && sha256Of((await store.read(manifestPath(last.number))) ?? '') !== last.sha256)
      throw new UsageError(
        `${store.location} lacks this instance's ${manifestPath(last.number)}. Is it the right place?`,
      );
    for (const { number, sha256, unpublished } of await catalogue.entries(
      'WHERE unpublished IS NOT NULL ORDER BY 1',
    )) {
      await this.requireFree(number, sha256);
      await store.put(signaturePath(number), Buffer.from(unpublished?.signature ?? '', 'base64'));
      await store.put(manifestPath(number), Buffer.from(unpublished?.text ?? ''));
      await database.query('UPDATE sealed.manifests SET unpublished = NULL WHERE number = $1', [number]);
    }
    await this.requireFree(((await catalogue.latest())?.number ?? 0) + 1);
    // It waits for a predecessor that is still in its transaction, and whose files may yet count.
    await database.transaction(async (sql) => {
      for (const { paths } of await sql.query<{ paths: string[] }>(
        'DELETE FROM sealed.leftovers RETURNING paths',
      ))
        for (const path of paths) await store.remove(path);
    });
  }

  /** `make` sees one snapshot of the database, and may write a file for each of the sources. */
  async add(subject: Subject, sources: string[], make: (part: Part) => Promise<Contents>): Promise<Contents> {
    const { database, store, timeZone } = this;
    const previous = await new Catalogue(database).latest();
    const [id, number] = [randomUUID(), (previous?.number ?? 0) + 1];
    // No attempt ever writes over another's file.
    const path = (source: string): string =>
      pathOf(source, subject.day, `${numberText(number)}-${id.slice(0, 8)}`);
    await database.query('INSERT INTO sealed.leftovers VALUES ($1, $2)', [id, sources.map(path)]);
    const folder = await mkdtemp(join(tmpdir(), 'fairtape-sealing-'));
    const work = async (sql: Transaction): Promise<Contents> => {
      if ((await sql.query('DELETE FROM sealed.leftovers WHERE id = $1 RETURNING id', [id])).length === 0)
        throw new UsageError('another process has taken over the sealing');
      await sql.query("SET LOCAL fairtape.sealing = 'on'; SET LOCAL jit = off");
      const tablesAt: Manifest['tablesAt'] = {};
      for (const service of SERVICE_NAMES) tablesAt[service] = (await positionsOf(sql, service)).tables;
      const destinationOf = (source: string): Destination => ({
        store,
        path: path(source),
        scratch: join(folder, source),
      });
      const { files, removes } = await make({ sql, number, destinationOf });
      if (files.length === 0 && !removes) return { files };
      const manifest: Manifest = {
        fairtapeManifest: MANIFEST_FORMAT,
        number,
        previous: previous?.sha256 ?? null,
        ...subject,
        timeZone,
        endsAt: this.endOf(subject.day),
        madeAt: this.now,
        release: RELEASE,
        tablesAt,
        files: files.map(listed),
        removes,
      };
      const text = `${JSON.stringify(manifest, null, 1)}\n`;
      await new Catalogue(sql).enter(
        manifest,
        { text, signature: this.key.sign(text).toString('base64') },
        files,
      );
      if (removes) await sql.query('INSERT INTO sealed.leftovers VALUES ($1, $2)', [randomUUID(), removes]);
      return { files, removes };
    };
    const contents = await database
      .snapshot(work)
      .finally(() => rm(folder, { recursive: true, force: true }));
    await this.settle();
    return contents;
  }

  private async requireFree(number: number, unlessItIs?: string): Promise<void> {
    const found = await this.store.read(manifestPath(number));
    if (!found || sha256Of(found) === unlessItIs) return;
    throw new UsageError(
      `${this.store.location} has ${manifestPath(number)} of another instance, or of a time after this one's backup. ` +
        'Give this instance a place of its own; `fairtape restore` copies its files there.',
    );
  }
}
