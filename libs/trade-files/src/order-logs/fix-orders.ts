import type { FactOf, Side } from '#lib/contracts';
import type { FixField } from '../fix/messages.js';
import { valueOf } from '../fix/places.js';
import { TAG } from '../fix/tags.js';
import type { Table } from './log-memory.js';
import { detached } from './recent.js';

export interface FixOrder {
  /** The first that it had. */
  orderId: string;
  instrument: string;
  side: Side;
  restriction: FactOf<'new'>['restriction'];
  /** Its latest keys. */
  names: string[];
}

/** The open orders of a FIX log. A replacement gives an order a new ClOrdID, and at some venues a new OrderID too. */
export class FixOrders {
  constructor(private readonly byName: Table<FixOrder>) {}

  /** Several members may use one ClOrdID, so it counts only where the OrderID is not known. */
  find(fields: FixField[]): FixOrder | undefined {
    const orderId = venueName(fields);
    const byVenue = this.byName.get(orderId ?? '');
    if (byVenue) return byVenue;
    const replaced = this.byName.get(clientName(fields, TAG.OrigClOrdID) ?? '');
    const own = this.byName.get(clientName(fields, TAG.ClOrdID) ?? '');
    return replaced ?? own;
  }

  note(fields: FixField[], order: FixOrder, isOver: boolean): void {
    for (const name of order.names) if (isSame(this.byName.get(name), order)) this.byName.delete(name);
    if (isOver) return;
    const [byVenue, byClient] = [venueName(fields), clientName(fields, TAG.ClOrdID)];
    order.names = [byVenue ?? order.names[0] ?? '', byClient ?? order.names[1] ?? ''].map(detached);
    for (const name of order.names) if (name !== '') this.byName.set(name, order);
  }
}

/** After a restart, each of an order's names has a copy of it. */
const isSame = (one: FixOrder | undefined, { names }: FixOrder): boolean =>
  one?.names[0] === names[0] && one?.names[1] === names[1];

function venueName(fields: FixField[]): string | undefined {
  const orderId = valueOf(fields, TAG.OrderID);
  if (orderId === undefined || orderId === 'NONE') return undefined;
  return [
    orderId,
    valueOf(fields, TAG.Side),
    valueOf(fields, TAG.Symbol),
    valueOf(fields, TAG.SecurityID),
  ].join('\x01');
}

function clientName(fields: FixField[], tag: number): string | undefined {
  const id = valueOf(fields, tag);
  return (
    id && `\x01${id}\x01${valueOf(fields, TAG.TargetCompID) ?? ''}\x01${valueOf(fields, TAG.PartyID) ?? ''}`
  );
}
