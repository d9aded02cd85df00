import { In, IsNull, LessThanOrEqual, MoreThan, Or } from 'typeorm';
import { z } from 'zod';
import { freeText, id, instant } from '#lib/contracts';
import { columnsOf, type Database, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const haltRecord = z.object({
  product: id,
  instrument: id.optional().describe('None if the whole product is halted.'),
  at: instant,
  sequence: z.int().describe("Of the halt in the product's stream."),
  reason: freeText.optional().describe('Members see no reasons and no names.'),
  actor: id.optional(),
  resumedAt: instant.optional(),
  resumedSequence: z.int().optional(),
  resumptionReason: freeText.optional(),
  resumedBy: id.optional(),
});
export type HaltRecord = z.infer<typeof haltRecord>;

/** A row for each halt, which its resumption completes. */
export const halts = new ReadModel<HaltRecord>('matching.halts', columnsOf(haltRecord), [
  'product',
  'sequence',
]);

export const projectHalts: Projection<'matching'> = (sql, events) => {
  for (const event of events) {
    if (event.type !== 'TradingHalted' && event.type !== 'TradingResumed') continue;
    const { product, instrument, at, sequence, reason, actor } = event;
    if (event.type === 'TradingHalted') {
      halts.insert(sql, [{ product, instrument, at, sequence, reason, actor }]);
      continue;
    }
    sql.write(
      `UPDATE matching.halts SET resumed_at = $3, resumed_sequence = $4, resumption_reason = $5, resumed_by = $6
       WHERE product = $1 AND instrument IS NOT DISTINCT FROM $2 AND resumed_at IS NULL`,
      [product, instrument ?? null, at, sequence, reason, actor],
    );
  }
};

/** Whether the product or any of these instruments was halted just after an event of the product's stream. */
export function wasHalted(
  database: Database,
  { product, sequence }: { product: string; sequence: number },
  instruments: string[],
): Promise<boolean> {
  const then = {
    product,
    sequence: LessThanOrEqual(sequence),
    resumedSequence: Or(IsNull(), MoreThan(sequence)),
  };
  return halts
    .select(database, [
      { ...then, instrument: In(instruments) },
      { ...then, instrument: IsNull() },
    ])
    .getExists();
}
