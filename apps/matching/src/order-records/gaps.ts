import { z } from 'zod';
import {
  ORDER_RECORD_FIELDS,
  ORDER_RECORD_KEYS,
  type OrderRecordField,
  OWN_RECORD_CODES,
} from '#lib/contracts';
import type { OrderRecord } from './record.js';

export const gap = z.object({
  field: z.int().describe('From 1 to 51.'),
  name: z.string(),
  records: z.int().describe('How many lack it.'),
  why: z.string(),
});
export type Gap = z.infer<typeof gap>;

const OWN_CODES = new Set<string | undefined>(Object.values(OWN_RECORD_CODES));
const NOT_TOLD = 'The source did not tell.';

const isOfOrder = ({ event }: OrderRecord): boolean => !OWN_CODES.has(event);
const isTaken = (record: OrderRecord): boolean => isOfOrder(record) && record.event !== 'REMO';
const isInAuction = ({ phase, tradeId }: OrderRecord): boolean =>
  tradeId === undefined && (phase === 'opening' || phase === 'closing-auction');
const always = (): boolean => true;

/** Each field that can be missing: when it is due, and why it may be empty. Any other field is empty only where it does not apply. */
const DUE: Partial<Record<OrderRecordField, [isDue: (record: OrderRecord) => boolean, why: string]>> = {
  entity: [isOfOrder, 'The member has no LEI in the venue. Its id stands in, where it is known.'],
  directAccess: [isOfOrder, 'Fairtape is not told.'],
  client: [
    (record) => isOfOrder(record) && record.capacity === 'AOTC',
    "A client's order came with no client code. Its beneficial owner stands in, where it has one.",
  ],
  decisionMaker: [
    (record) => isOfOrder(record) && record.capacity === 'DEAL',
    'An own order came with no decision maker.',
  ],
  executor: [isOfOrder, 'The source named neither a trader nor an algorithm.'],
  capacity: [isOfOrder, NOT_TOLD],
  providesLiquidity: [isOfOrder, NOT_TOLD],
  validity: [isOfOrder, NOT_TOLD],
  validUntil: [({ validity }) => validity === 'DAVY' || validity === 'GTDV', NOT_TOLD],
  priorityAt: [isTaken, 'The source did not tell, or the order was reduced in its place.'],
  mic: [always, 'The venue has no MIC.'],
  orderBook: [always, 'A refused request named no order that exists.'],
  isin: [always, 'The instrument has no ISIN in the venue.'],
  receivedOn: [isOfOrder, "The order's entry was never seen."],
  orderId: [isOfOrder, 'The trade came without its order.'],
  orderType: [isOfOrder, NOT_TOLD],
  orderClass: [isOfOrder, NOT_TOLD],
  currency: [isOfOrder, 'The venue does not list the product.'],
  side: [isOfOrder, NOT_TOLD],
  quantity: [isOfOrder, NOT_TOLD],
  remaining: [isOfOrder, NOT_TOLD],
  displayed: [isOfOrder, NOT_TOLD],
  passiveOnly: [isOfOrder, NOT_TOLD],
  aggression: [
    (record) => isOfOrder(record) && record.tradeId !== undefined && record.phase === 'trading',
    'Neither order is known to have been the incoming one.',
  ],
  preventsSelfMatch: [isOfOrder, NOT_TOLD],
  phase: [isTaken, NOT_TOLD],
  indicativePrice: [isInAuction, 'Fairtape keeps no indicative auction prices.'],
  indicativeVolume: [isInAuction, 'Fairtape keeps no indicative auction volumes.'],
};

const CHECKS = ORDER_RECORD_KEYS.flatMap((key, place) => {
  const [isDue, why = ''] = DUE[key] ?? [];
  return isDue ? [{ key, field: place + 1, isDue, why }] : [];
});

const lacks = (record: OrderRecord, key: OrderRecordField): boolean =>
  record[key] === undefined ||
  (key === 'entity' && record.entity === record.about.member && !LIKE_AN_LEI.test(record.entity ?? '')) ||
  (key === 'client' && record.client === record.about.owner && !LIKE_AN_LEI.test(record.client ?? ''));

const LIKE_AN_LEI = /^[A-Z0-9]{18}\d\d$/;

/** Counts the fields that records should have and do not. */
export class Gaps {
  records = 0;
  private readonly counts = CHECKS.map(() => 0);

  add(records: readonly OrderRecord[]): this {
    this.records += records.length;
    for (const [place, { key, isDue }] of CHECKS.entries()) {
      const lacking = records.filter((record) => lacks(record, key) && isDue(record));
      this.counts[place] = (this.counts[place] ?? 0) + lacking.length;
    }
    return this;
  }

  get unfilled(): Gap[] {
    return CHECKS.map(({ key, field, why }, place) => ({
      field,
      name: ORDER_RECORD_FIELDS[key],
      records: this.counts[place] ?? 0,
      why,
    })).filter(({ records }) => records > 0);
  }
}
