import type { z } from 'zod';
import { clearingContractBooked, streamField } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

/** Without `onBehalfOf`: a link clearing house need not learn who trades two links further out. */
export const contract = clearingContractBooked
  .omit({
    type: true,
    eventId: true,
    sequence: true,
    schemaVersion: true,
    multiplier: true,
    onBehalfOf: true,
  })
  .extend({ stream: streamField });
export type Contract = z.infer<typeof contract>;

export const contracts = new ReadModel<Contract>('ledger.contracts', columnsOf(contract), [
  'tradeId',
  'contractId',
]).sealed({ by: 'at' });

export const projectContracts: Projection<'ledger'> = (sql, events) =>
  contracts.insert(
    sql,
    events.filter((event) => event.type === 'ClearingContractBooked'),
  );
