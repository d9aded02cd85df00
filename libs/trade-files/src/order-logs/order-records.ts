import {
  type FactOf,
  type Member,
  ORDER_RECORD_FIELDS,
  type OrderFact,
  OWN_RECORD_CODES,
} from '#lib/contracts';
import type { Row } from '../tables/rows.js';
import type { LogItem } from './fill-pairing.js';
import type { FixedLayout } from './fixed-layouts.js';
import type { LogReading } from './log-reading.js';
import { codeIn, OrderRecord, SIDES } from './order-record.js';
import { detached } from './recent.js';

/** The regulation fixes the order of the fields and their codes, but no headers. */
export const isOrderRecord = (row: Row): boolean =>
  /^[A-Z]{4}$/.test(codeIn(row, 'event')) &&
  codeIn(row, 'side') in SIDES &&
  /^\d{4}-\d\d-\d\d[T ]/.test(codeIn(row, 'at'));

/** Such a file may start with any number of records that only tell the phase. */
export const isOrderRecordHeader = (row: Row): boolean =>
  (['entity', 'event', 'indicativeVolume'] as const).every((field) =>
    codeIn(row, field).endsWith(ORDER_RECORD_FIELDS[field].toUpperCase()),
  );

export const membersByLeiIn = (members: readonly Member[]): Map<string, string> =>
  new Map(members.flatMap(({ id, lei }) => (lei === undefined ? [] : [[lei, id]])));

/** Order records in the 51 fields of Regulation (EU) 2017/580, from Fairtape or any other venue. */
export class OrderRecords implements FixedLayout {
  private readonly record: OrderRecord;
  private readonly phases = new Map<string, string>();
  /** Facts whose meaning the next record may change. */
  private held: (FactOf<'cancel'> | FactOf<'trade-cancel'>)[] = [];
  private hasBegun = false;

  constructor(private readonly reading: LogReading) {
    this.record = new OrderRecord(reading);
  }

  read(row: Row, items: LogItem[]): void {
    this.record.row = row;
    // Titles and headers.
    this.hasBegun ||= /^\d{4}-/.test(codeIn(row, 'at'));
    if (!this.hasBegun) {
      // Fairtape's own files have every cross request.
      this.reading.carriesRequests ||= isOrderRecordHeader(row);
      return;
    }
    const code = codeIn(row, 'event');
    const told = this.record.itemsOf(code);
    const phase = this.phaseChange(code);
    const [first] = told;
    if (code === OWN_RECORD_CODES.reversal || code === OWN_RECORD_CODES.replacement) this.amend(first, items);
    else if (first?.event === 'cancel' && code === 'CAME' && this.record.orderType() === 'quote' && !phase)
      this.held.push(first);
    else {
      if (first?.event === 'new' && first.orderType === 'quote') this.markReplacedBy(first);
      items.push(...this.held.splice(0), ...(phase ? [phase] : []), ...told);
    }
  }

  end(items: LogItem[]): void {
    items.push(...this.held.splice(0));
  }

  /** A reversal that a replacement follows is a correction. */
  private amend(fact: LogItem | undefined, items: LogItem[]): void {
    if (fact?.event !== 'trade-cancel' && fact?.event !== 'trade-correct') return;
    const isOthers = (one: OrderFact): boolean =>
      one.event !== 'trade-cancel' || one.tradeId !== fact.tradeId;
    items.push(...this.held.splice(0).filter(isOthers));
    if (fact.event === 'trade-cancel') this.held.push(fact);
    else items.push(fact);
  }

  /** A quote that goes in the very instant in which the member's next one comes was replaced, not withdrawn. */
  private markReplacedBy({ time, member, instrument }: FactOf<'new'>): void {
    for (const fact of this.held)
      if (
        fact.event === 'cancel' &&
        fact.time === time &&
        fact.member === member &&
        fact.instrument === instrument
      )
        fact.reason = 'replaced';
  }

  /** An auction's fills name their auction, which may be over by then. */
  private phaseChange(code: string): FactOf<'phase'> | undefined {
    const phase = this.record.phase();
    const isAuctionFill = (code === 'FILL' || code === 'PARF') && phase !== 'trading';
    const book = this.record.text('orderBook') ?? this.record.text('isin');
    if (
      phase === undefined ||
      book === undefined ||
      isAuctionFill ||
      code === 'REMO' ||
      code === OWN_RECORD_CODES.refusedRequest
    )
      return undefined;
    if (this.phases.get(book) === phase) return undefined;
    const fact = { event: 'phase', ...this.record.common(), phase } as const;
    this.phases.set(detached(book), phase);
    return fact;
  }
}
