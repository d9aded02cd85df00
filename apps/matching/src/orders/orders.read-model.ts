import { isSideStream } from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { keepingStored } from '../partial-rows.js';
import { applyTo, occurrenceOf, type OrderChange, type OrderRecord, orderView } from './order-record.js';

const COLUMNS = {
  ...columnsOf(orderView),
  acceptedSequence: 'bigint',
  rankSequence: 'bigint',
  cancelledSequence: 'bigint',
} as const;
const MERGE = keepingStored(COLUMNS);

/** An order is sealed with the day on which it ended, so that it is kept as long as that. */
export const orders = new ReadModel<OrderRecord>('matching.orders', COLUMNS, [
  'orderId',
  'member',
  'side',
  'occurrence',
]).sealed({ by: 'updatedAt', only: `status <> 'open' AND at < $1::text`, isRevised: true });

/** Where the journal has an order's other events. Most orders have none but their acceptance, trades and end. */
export const orderSteps = new ReadModel<{
  orderId: string;
  member: string;
  occurrence: string;
  sequence: number;
}>('matching.order_steps', { orderId: 'text', member: 'text', occurrence: 'text', sequence: 'bigint' }, [
  'orderId',
  'member',
  'occurrence',
  'sequence',
]).sealed({
  by: {
    sql: `SELECT max(updated_at COLLATE "C") FROM matching.orders AS own
          WHERE (own.order_id, own.member, own.occurrence) = (row.order_id, row.member, row.occurrence)
          HAVING bool_and(status <> 'open')`,
  },
});

export const projectOrders: Projection<'matching'> = async (sql, events) => {
  const changes = new Map<string, OrderChange>();
  const steps = [];
  for (const event of events) {
    applyTo(changes, event);
    if ('orderId' in event && event.type !== 'OrderAccepted' && event.type !== 'OrderCancelled') {
      steps.push({
        orderId: event.orderId,
        member: event.member,
        occurrence: occurrenceOf(event.product, event.serial),
        sequence: event.sequence,
      });
    }
  }
  const rows = [...changes.values()] as OrderRecord[];
  const changed = rows.filter((row: OrderChange) => row.acceptedSequence === undefined);
  // A later upload can tell more of an imported order that has ended.
  const imported = changed.filter(({ occurrence }) => isSideStream(occurrence.replace(/:O\d+$/, '')));
  await orders.sealing?.thaw(sql, imported);
  orders.insert(
    sql,
    rows.filter((row) => 'acceptedSequence' in row),
  );
  orders.upsert(sql, changed, MERGE);
  orderSteps.insert(sql, steps);
};
