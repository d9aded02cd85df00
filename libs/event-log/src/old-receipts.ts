import type { ServiceName } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { Journal } from './journal.js';

const RECEIPTS_PER_STEP = 20_000;

/** The receipts whose commands are in the sealed part of a journal, which ends at `sealedUpTo`. */
export class OldReceipts {
  /** SQL over `receipt`. */
  readonly areForgotten: string;
  private readonly table: string;

  /** `keeps` is SQL over `receipt`, for the ids that must still be known. */
  constructor(
    private readonly service: ServiceName,
    private readonly sealedUpTo: number,
    keeps = 'true',
  ) {
    this.table = `${service}.receipts`;
    // Those of stored format 1 have no position, and count as sealed once all its chunks are.
    const isFormat1Hot = `(SELECT notes IS NULL AND packed IS NULL FROM ${service}.journal ORDER BY position LIMIT 1)`;
    const isSealed = `coalesce(receipt.position <= ${sealedUpTo}, NOT ${isFormat1Hot})`;
    this.areForgotten = sealedUpTo > 0 ? `(${isSealed} AND (${keeps}) IS FALSE)` : 'false';
  }

  /** In short steps, in the order of the keys. It can be broken off and begun again. */
  async forget(sql: Sql): Promise<void> {
    if (this.sealedUpTo === 0) return;
    for (let after: string | null = ''; after !== null;) {
      const [step]: { last: string | null }[] = await sql.query(
        `WITH step AS (SELECT max(key) AS last FROM (SELECT key FROM ${this.table} WHERE key > $1 ORDER BY key LIMIT $2) AS next),
              forgotten AS (
                DELETE FROM ${this.table} AS receipt
                WHERE key > $1 AND key <= (SELECT last FROM step) AND ${this.areForgotten})
         SELECT last FROM step`,
        [after, RECEIPTS_PER_STEP],
      );
      after = step?.last ?? null;
    }
  }

  /** Gives those that stay their answers, so that no retry makes a writer wait for a file. */
  async complete(sql: Sql): Promise<void> {
    const lacking = await sql.query<{ position: string; keys: string[] }>(
      `SELECT position, array_agg(key) AS keys FROM ${this.table}
       WHERE answer IS NULL AND position <= $1 GROUP BY position ORDER BY position`,
      [this.sealedUpTo],
    );
    for (const { position, keys } of lacking) {
      const [notes] = await new Journal(this.service).notesAt(sql, [Number(position)]);
      const answers = new Map(notes?.receipts?.map(([key, , answer]) => [key, answer]));
      await sql.query(
        `UPDATE ${this.table} SET answer = given.answer FROM unnest($1::text[], $2::json[]) AS given (id, answer)
         WHERE key = id AND position = $3`,
        [keys, keys.map((key) => JSON.stringify(answers.get(key))), position],
      );
    }
  }
}
