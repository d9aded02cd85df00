import { z } from 'zod';
import { SERVICE_NAMES } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { sealedNote } from './sealed-backup.js';

/**
 * A backup is gzipped JSON Lines: a header, then lines of rows, then an end line. A row is Postgres's own text form
 * of it, which is exact for every type. The migrations named in the header give the tables their shape.
 */
export const BACKUP_FORMAT = 1;

export const backupHeader = z.object({
  fairtapeBackup: z.int(),
  migrations: z.array(z.string()),
  sealed: sealedNote.optional(),
});
export const backupLine = z.union([
  z.object({ table: z.string(), rows: z.array(z.string()) }),
  z.object({ end: z.int() }),
]);

export interface StoredTable {
  name: string;
  /** Quoted, without those that Postgres computes. */
  columns: string[];
  identities: string[];
}

export function tablesIn(sql: Sql): Promise<StoredTable[]> {
  return sql.query(
    `SELECT format('%I.%I', table_schema, table_name) AS name,
            array_agg(quote_ident(column_name) ORDER BY ordinal_position) FILTER (WHERE is_generated = 'NEVER') AS columns,
            coalesce(array_agg(column_name::text) FILTER (WHERE is_identity = 'YES'), '{}') AS identities
     FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
     WHERE table_schema = ANY($1) AND table_type = 'BASE TABLE' GROUP BY 1 ORDER BY 1`,
    [['access', 'transport', 'sealed', ...SERVICE_NAMES]],
  );
}
