import type { z } from 'zod';
import { crossingChecked, streamField } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const verdict = crossingChecked
  .omit({ type: true, sequence: true, schemaVersion: true })
  .extend({ stream: streamField });
export type Verdict = z.infer<typeof verdict>;

export const verdicts = new ReadModel<Verdict & { instrument: string; buyer: string; seller: string }>(
  'surveillance.verdicts',
  { ...columnsOf(verdict), instrument: 'text', buyer: 'text', seller: 'text' },
  ['eventId'],
).sealed({ by: 'at' });

export const projectVerdicts: Projection<'surveillance'> = (sql, events) =>
  verdicts.insert(
    sql,
    events
      .filter((event) => event.type === 'CrossingChecked')
      .map((event) => {
        const { instrument, buy, sell } = event.trade;
        return { instrument, buyer: buy.member, seller: sell.member, ...event };
      }),
  );
