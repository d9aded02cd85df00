import { z } from 'zod';
import {
  assessment,
  day,
  decimalText,
  derivedId,
  id,
  instant,
  quantity,
  undoesOriginal,
  streamField,
} from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const assessedTrade = z.object({
  tradeId: derivedId,
  at: instant.describe('When the trade was made.'),
  tradingDay: day,
  product: id,
  instrument: id,
  price: decimalText,
  madeUpPrice: z.literal(true).optional().describe('A leg price that no order set. It is never a reference.'),
  quantity,
  buyer: id.optional().describe('A member sees only its own name.'),
  seller: id.optional(),
  ...assessment.shape,
  revisedBy: z.enum(['next-trade', 'late-trade', 'supervisor']).optional(),
  revisedAt: instant.optional(),
  reversedAt: instant.optional().describe('When it was annulled, corrected or taken over.'),
  stream: streamField,
});
export type AssessedTrade = z.infer<typeof assessedTrade>;

/** A column that is NULL is read as a field left out. */
export type AssessmentRow = { [Field in keyof AssessedTrade]: Exclude<AssessedTrade[Field], null> };

/** Each regular trade with its latest assessment. The earlier ones stay in the journal. */
export const assessments = new ReadModel<AssessmentRow>('pricing.assessments', columnsOf(assessedTrade), [
  'tradeId',
]).sealed({ by: 'at', isRevised: true, sought: ['tradeId'] });

export const projectAssessments: Projection<'pricing'> = async (sql, events) => {
  const latest = new Map<string, AssessedTrade>();
  const reversals: { tradeId: string; at: string }[] = [];
  const revised: { tradeId: string }[] = [];
  for (const event of events) {
    if (event.type === 'AdjustmentNoted' && undoesOriginal(event)) {
      reversals.push({ tradeId: event.originalTradeId, at: event.at });
    }
    if (event.type !== 'TradeAssessed') continue;
    const { trade, revision } = event;
    if (revision && !latest.has(event.tradeId)) revised.push(event);
    const { at, tradingDay, instrument, price, madeUpPrice, quantity: size, buy, sell } = trade;
    latest.set(
      event.tradeId,
      Object.assign({}, event, {
        at,
        tradingDay,
        instrument,
        price,
        madeUpPrice,
        quantity: size,
        buyer: buy.member,
        seller: sell.member,
        revisedBy: revision?.by,
        revisedAt: revision && event.at,
      }),
    );
  }
  await assessments.sealing?.thaw(sql, [
    ...revised,
    ...reversals.filter(({ tradeId }) => !latest.has(tradeId)),
  ]);
  assessments.upsert(sql, [...latest.values()] as AssessmentRow[], {
    reversedAt: 'stored.reversed_at',
  });
  if (reversals.length === 0) return;
  sql.write(
    `UPDATE pricing.assessments SET reversed_at = reversal.at
     FROM json_to_recordset($1) AS reversal ("tradeId" text, at text) WHERE trade_id = reversal."tradeId"`,
    [JSON.stringify(reversals)],
  );
};
