import type { z } from 'zod';
import { dayClosed } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const dayClose = dayClosed.omit({ type: true, product: true, sequence: true, schemaVersion: true });

/** A market's last close stays in Postgres, as the next is made from it. */
export const closes = new ReadModel<z.infer<typeof dayClose>>('ledger.closes', columnsOf(dayClose), [
  'market',
  'throughSequence',
  'part',
]).sealed({
  by: 'at',
  only: `EXISTS (SELECT FROM ledger.closes AS later
                 WHERE later.market = row.market AND later.through_sequence > row.through_sequence)`,
});

export const projectCloses: Projection<'ledger'> = (sql, events) =>
  closes.insert(
    sql,
    events.filter((event) => event.type === 'DayClosed'),
  );
