import { z } from 'zod';
import { instant, isVenuesOwn, mistradeSuspected, productBehind, streamField } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keyOf } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';

export const suspect = mistradeSuspected
  .omit({ type: true, eventId: true, at: true, sequence: true, schemaVersion: true })
  .extend({
    status: z
      .enum(['suspected', 'lifted', 'adjusted'])
      .describe('"lifted": a new reference price put it within range.'),
    lateApplicationBy: instant.optional().describe("It moves closer when the product's trading ends."),
    stream: streamField,
  });
export type Suspect = z.infer<typeof suspect>;
export type SuspectRow = Suspect & { lateLimit?: Instant };

export const suspects = new ReadModel<SuspectRow>(
  'mistrades.suspects',
  { ...columnsOf(suspect), lateLimit: 'text' },
  ['tradeId'],
);

interface LateLimit {
  product: string;
  tradingDay: Day;
  until: Instant | null;
}

/** Kept on their own, because a trade can become a suspect after its day's trading has ended. */
export const lateLimits = new ReadModel<LateLimit>(
  'mistrades.late_limits',
  { product: 'text', tradingDay: 'text', until: 'text' },
  ['product', 'tradingDay'],
);

export const projectSuspects: Projection<'mistrades'> = (sql, events) => {
  const raised = new Map<string, SuspectRow>();
  const ended = new Map<string, Suspect['status']>();
  const limits = new Map<string, LateLimit>();
  for (const event of events) {
    if (event.type === 'LateApplicationsLimited') limits.set(keyOf(event.product, event.tradingDay), event);
    if (event.type === 'SuspicionLifted') ended.set(event.tradeId, 'lifted');
    if (event.type === 'AdjustmentOrdered' && !event.trade.part?.leaves)
      ended.set(event.trade.tradeId, 'adjusted');
    if (event.type === 'AdjustmentConfirmed' && isVenuesOwn(event.caseId))
      ended.set(event.originalTradeId, 'adjusted');
    if (event.type !== 'MistradeSuspected') continue;
    raised.set(event.tradeId, { ...event, status: 'suspected' });
    ended.delete(event.tradeId);
  }

  suspects.upsert(sql, [...raised.values()]);
  lateLimits.upsert(sql, [...limits.values()]);
  if (ended.size > 0) {
    sql.write(
      `UPDATE mistrades.suspects SET status = change.status
       FROM unnest($1::text[], $2::text[]) AS change (id, status) WHERE trade_id = change.id`,
      [[...ended.keys()], [...ended.values()]],
    );
  }
  const told = [...raised.values(), ...limits.values()];
  const days = [...new Map(told.map((one) => [keyOf(one.product, one.tradingDay), one])).values()];
  if (days.length === 0) return;
  sql.write(
    `UPDATE mistrades.suspects AS suspect SET late_limit = until
     FROM mistrades.late_limits AS late, unnest($1::text[], $2::text[], $3::text[]) AS day (stream, trading_day, product)
     WHERE (late.product, late.trading_day) = (day.stream, day.trading_day)
       AND (suspect.product, coalesce(suspect.stream, suspect.product), suspect.trading_day) =
           (day.product, late.product, late.trading_day)
       AND late_limit IS DISTINCT FROM until`,
    [
      days.map(({ product }) => product),
      days.map(({ tradingDay }) => tradingDay),
      days.map(({ product }) => productBehind(product)),
    ],
  );
};
