import type { Day, Instant } from '#lib/values';
import type { Manifest, ManifestFile } from './evidence/manifest.js';
import { sha256Of } from './store/store.js';

export interface Sql {
  query<Row>(text: string, values?: unknown[]): Promise<Row[]>;
}

/** A file, with what Postgres keeps in order to tell whether a query needs it. */
export interface CataloguedFile extends Omit<ManifestFile, 'lookUp'> {
  /** For each field of a table: its least and greatest value, `[]` if it is always NULL, or null if not noted. */
  bounds?: Record<string, (string | number)[] | null>;
  idFilter?: Buffer;
  /** For a journal's file, the events of each product and topic in it. */
  streams?: StreamSpan[];
}

export type StreamSpan = [product: string, topic: string, first: number, last: number, lastAt: Instant];

/** As its manifest lists it. The look-up's hash lets `verify` tell that the catalogue hides nothing. */
export function listed({ bounds, idFilter, streams, ...file }: CataloguedFile): ManifestFile {
  const sorted = (entries: unknown[]): string[] => entries.map((entry) => JSON.stringify(entry)).sort();
  const parts = [sorted(Object.entries(bounds ?? {})), sorted(streams ?? []), idFilter?.toString('hex')];
  return { ...file, lookUp: sha256Of(JSON.stringify(parts)) };
}

export interface Entry extends Pick<
  Manifest,
  'number' | 'kind' | 'day' | 'timeZone' | 'endsAt' | 'tablesAt'
> {
  sha256: string;
  /** Until it is among the files. */
  unpublished: { text: string; signature: string } | null;
}

const FILE = `path, sha256, bytes::float, source, row_count::float AS rows, first::float, last::float, manifest`;

/** Postgres's record of what has been sealed. A file counts from the commit that enters it and deletes its rows. */
export class Catalogue {
  constructor(private readonly sql: Sql) {}

  entries(clause = 'ORDER BY number', values?: unknown[]): Promise<Entry[]> {
    return this.sql.query(
      `SELECT number, kind, day, time_zone AS "timeZone", ends_at AS "endsAt", tables_at AS "tablesAt", sha256, unpublished
       FROM sealed.manifests ${clause}`,
      values,
    );
  }

  async latest(): Promise<Entry | undefined> {
    return (await this.entries('ORDER BY number DESC LIMIT 1'))[0];
  }

  files(clause: string, values?: unknown[]): Promise<(CataloguedFile & { manifest: number })[]> {
    return this.sql.query(`SELECT ${FILE} FROM sealed.files ${clause}`, values);
  }

  /** With everything that `enter` was given. */
  async filesOf(manifest: number): Promise<(CataloguedFile & { removedBy: number | null })[]> {
    const rows = await this.sql.query<object>(
      `SELECT path, sha256, bytes::float, source, row_count::float AS rows, first::float, last::float,
         hash_before AS "hashBefore", hash_after AS "hashAfter", bounds, id_filter AS "idFilter", removed_by AS "removedBy",
         (SELECT json_agg(json_build_array(product, topic, first_sequence, last_sequence, last_at)) FROM sealed.streams
          WHERE (streams.manifest, streams.source) = (files.manifest, files.source)) AS streams
       FROM sealed.files WHERE manifest = $1`,
      [manifest],
    );
    return rows.map((row) => ({
      removedBy: null,
      ...(Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) as CataloguedFile),
    }));
  }

  /** The last position of a journal that is in a file, and the chain's hash there. */
  async journalEnd(service: string): Promise<{ position: number; hash: string; day?: Day }> {
    const [end] = await this.sql.query<{ position: number; hash: string; day: Day }>(
      `SELECT last::float AS position, hash_after AS hash, day
       FROM sealed.files JOIN sealed.manifests ON number = manifest WHERE source = $1 ORDER BY last DESC LIMIT 1`,
      [`${service}.journal`],
    );
    return end ?? { position: 0, hash: '' };
  }

  /** Oldest first, also those that were released. */
  async holds(): Promise<object[]> {
    const rows = await this.sql.query<{ hold: object }>(
      `SELECT json_strip_nulls(json_build_object(
         'holdId', hold_id, 'firstDay', first_day, 'lastDay', last_day, 'reason', reason, 'placedBy', placed_by,
         'placedAt', placed_at, 'releasedBy', released_by, 'releasedAt', released_at, 'releaseReason', release_reason
       )) AS hold FROM sealed.holds ORDER BY placed_at`,
    );
    return rows.map(({ hold }) => hold);
  }

  async enter(
    manifest: Manifest,
    signed: NonNullable<Entry['unpublished']>,
    files: CataloguedFile[],
  ): Promise<void> {
    const { number, kind, day, timeZone, endsAt, tablesAt, madeAt, actor, reason } = manifest;
    await this.sql.query(
      `INSERT INTO sealed.manifests
         (number, kind, day, time_zone, ends_at, tables_at, made_at, actor, reason, sha256, unpublished)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
      [number, kind, day, timeZone, endsAt, tablesAt, madeAt, actor, reason, sha256Of(signed.text), signed],
    );
    for (const file of files) {
      const { path, sha256, bytes, source, rows, first, last, hashBefore, hashAfter, bounds, idFilter } =
        file;
      await this.sql.query(
        `INSERT INTO sealed.files
           (manifest, source, path, sha256, bytes, row_count, first, last, hash_before, hash_after, bounds, id_filter)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)`,
        [number, source, path, sha256, bytes, rows, first, last, hashBefore, hashAfter, bounds, idFilter],
      );
      if (!file.streams) continue;
      await this.sql.query(
        `INSERT INTO sealed.streams (manifest, source, product, topic, first_sequence, last_sequence, last_at)
         SELECT $1, $2, span ->> 0, span ->> 1, (span ->> 2)::bigint, (span ->> 3)::bigint, span ->> 4
         FROM json_array_elements($3) AS span`,
        [number, source, JSON.stringify(file.streams)],
      );
    }
  }
}
