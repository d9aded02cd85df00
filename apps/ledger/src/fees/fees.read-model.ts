import type { z } from 'zod';
import { feeBooked, streamField } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const fee = feeBooked
  .omit({ type: true, sequence: true, schemaVersion: true })
  .extend({ stream: streamField });
export type Fee = z.infer<typeof fee>;

export const fees = new ReadModel<Fee>('ledger.fees', columnsOf(fee), ['eventId']).sealed({ by: 'at' });

export const projectFees: Projection<'ledger'> = (sql, events) =>
  fees.insert(
    sql,
    events.filter((event) => event.type === 'FeeBooked'),
  );
