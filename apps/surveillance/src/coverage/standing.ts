import { type Examination, isVenueStream } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { streamHeads } from '#lib/event-log';
import { MemoryState } from '#lib/kernel';
import { ExaminationTally, FAILED_TABLE, FailedDetectors, TALLY_TABLES } from '../domain/index.js';
import { storedTables } from '../stored-tables.js';
import { examinedTotals } from './examinations.read-model.js';

/** Where surveillance stands with one product, since its first trade. */
export interface Standing {
  product: string;
  tradesMade: number;
  tradesExamined: number;
  stoppedDetectors: string[];
  failedDetectors: { detector: string; message: string }[];
  /** Counted in `tradesExamined`, but in no event yet. */
  untold: Examination | undefined;
}

/**
 * Trades made are taken from the head of matching's journal, not from the feed that is being checked. Counts move
 * from the working state to the read model, so `sql` must be a snapshot.
 */
export async function standings(sql: Sql): Promise<Standing[]> {
  const heads = await streamHeads(sql, 'matching', 'ORDER BY product');
  const rows = await sql.query<{ product: string; trades: string }>(
    `SELECT product, trades FROM ${examinedTotals.table}`,
  );
  const told = new Map(rows.map(({ product, trades }) => [product, Number(trades)]));
  const states = await storedTables(sql, [...TALLY_TABLES, FAILED_TABLE]);
  return heads
    .filter(({ product }) => !isVenueStream(product))
    .map(({ product, published }) => {
      const state = states.get(product) ?? new MemoryState();
      const failedDetectors = new FailedDetectors(state).all;
      const { untold, stoppedDetectors } = new ExaminationTally(state, () => undefined);
      const tradesExamined = (told.get(product) ?? 0) + (untold ? untold.trades + untold.adjustments : 0);
      return {
        product,
        tradesMade: published.trades ?? 0,
        tradesExamined,
        stoppedDetectors,
        failedDetectors,
        untold,
      };
    });
}
