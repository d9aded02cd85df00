import type { ImportRecord, Product, VenueDefinition } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Refusal } from '#lib/kernel';
import type { RowFault } from '#lib/trade-files';
import type { Instant, TimeZone } from '#lib/values';
import type { ToldFact } from '../domain/index.js';
import type { Telling } from '../sources/take-facts.js';
import type { ImportQuery } from './import-query.js';

export interface UploadContext {
  database: Database;
  venue: VenueDefinition;
  zone: TimeZone;
  query: ImportQuery;
  source: string;
  importId: string;
  now: Instant;
}

/** A row of a file, set against what is there already, or an earlier upload's trade that is retold among them. */
export interface Step {
  row: number;
  outcome: 'new' | 'there' | 'cancels' | 'corrects' | 'retold' | Refusal;
  /** What is to be told for it. */
  facts: ToldFact[];
  change?: NonNullable<ImportRecord['changes']>[number];
}

export interface Portion {
  steps: Step[];
  faults?: RowFault[];
  lacks?: Telling['lacks'];
}

/** A file that can be gone through twice: once to check every row, and once to import. */
export interface Upload {
  /** Complete once the file has been gone through. */
  describe(): Pick<
    ImportRecord,
    'kind' | 'format' | 'headers' | 'columns' | 'unreadColumns' | 'passedOver' | 'notes'
  >;
  /** Known ahead only of a trade file. */
  readonly size: number;
  /** By instrument, with `assumeMissing`. */
  readonly assumed: ReadonlyMap<string, Product>;
  portions(): AsyncIterable<Portion>;
  close(): Promise<void>;
}

/** Small enough that a live order waits only briefly behind one batch. */
export const FACTS_PER_PORTION = 250;
