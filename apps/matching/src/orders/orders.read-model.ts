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

export const orders = new ReadModel<OrderRecord>('matching.orders', COLUMNS, [
  'orderId',
  'member',
  'side',
  'occurrence',
]);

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
]);

export const projectOrders: Projection<'matching'> = (sql, events) => {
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
  orders.insert(
    sql,
    rows.filter((row) => 'acceptedSequence' in row),
  );
  orders.upsert(
    sql,
    rows.filter((row) => !('acceptedSequence' in row)),
    MERGE,
  );
  orderSteps.insert(sql, steps);
};
