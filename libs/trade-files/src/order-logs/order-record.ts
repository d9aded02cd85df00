import {
  type Account,
  type FactOf,
  ORDER_RECORD_FIELDS,
  ORDER_RECORD_KEYS,
  type OrderRecordField,
  OWN_RECORD_CODES,
  type Side,
} from '#lib/contracts';
import { inertInSpreadsheets } from '#lib/values';
import { asDecimal, inLots, NOT_A_NUMBER, numberWith } from '../cells/numbers.js';
import { TimeReader } from '../cells/times.js';
import { remembering } from '../cells/words.js';
import { BadCell } from '../problems.js';
import { type Row, textOf } from '../tables/rows.js';
import type { Column } from '../tables/table.js';
import { WORD_COLUMNS } from './fields.js';
import { type LogItem, oneSide } from './fill-pairing.js';
import { BadRow, checked } from './fixed-layouts.js';
import type { LogReading } from './log-reading.js';
import { lastingId, NOT_ABOVE_ZERO } from './order-rows.js';

const PLACES = Object.fromEntries(ORDER_RECORD_KEYS.map((key, place) => [key, place])) as Record<
  OrderRecordField,
  number
>;
export const SIDES: Record<string, Side | undefined> = { BUYI: 'buy', SELL: 'sell' };
const ACCOUNTS: Record<string, Account | undefined> = { DEAL: 'own', AOTC: 'client', MTCH: 'client' };
const VALIDITIES: Record<string, FactOf<'new'>['validity']> = { DAVY: 'day', GTCV: 'gtc', GTDV: 'gtd' };
const IMMEDIATE: Record<string, FactOf<'new'>['restriction']> = { IOCV: 'ioc', FOKV: 'fok' };
const ORIGINS: Record<string, FactOf<'trade'>['origin']> = {
  trading: 'continuous',
  opening: 'opening-auction',
  'closing-auction': 'closing-auction',
};
/** They stand for several clients, or for one that is not known yet. */
const NO_ONE_CLIENT = new Set(['AGGR', 'PNAL']);

export const codeIn = ({ cells }: Row, field: OrderRecordField): string =>
  textOf(cells[PLACES[field]]).toUpperCase();

/** What the record at hand says, whatever came before it or follows. */
export class OrderRecord {
  row: Row = { number: 0, cells: [] };
  private readonly times: TimeReader;
  private readonly price = remembering((cell) => asDecimal(numberIn(cell)));
  private readonly size: Column<number>;

  constructor(private readonly reading: LogReading) {
    this.times = new TimeReader({}, reading, reading.options.timeZone ?? 'UTC');
    this.size = remembering((cell) => {
      const number = numberIn(cell);
      return number === '0' ? 0 : inLots(number, reading.options.lot);
    });
  }

  itemsOf(code: string): LogItem[] {
    switch (code) {
      case 'NEWO':
        return [
          {
            event: 'new',
            ...this.common(),
            ...this.entry(),
            ...this.name(),
            quantity: this.quantity('quantity'),
          },
        ];
      case 'REME':
      case 'REMA':
      case 'REMH': {
        const remaining = this.required('remaining', this.size);
        return [{ event: 'change', ...this.common(), ...this.terms(), ...this.name(), remaining }];
      }
      case 'CAME':
      case 'CAMO':
      case 'EXPI':
        return [{ event: 'cancel', ...this.common(), ...this.name(), reason: this.reason(code) }];
      case 'REMO':
        return this.rejection();
      case 'PARF':
      case 'FILL':
        return this.fill(code);
      case OWN_RECORD_CODES.crossRequest:
        return [this.crossRequest()];
      case OWN_RECORD_CODES.reversal:
      case OWN_RECORD_CODES.replacement:
        return this.amendment(code);
      case OWN_RECORD_CODES.phaseChange:
      case '':
        if (this.text('phase') === undefined) throw new BadRow(headerOf('event'), 'is empty');
        return [];
      default:
        this.reading.passOver(
          ['TRIG', 'CHME', 'CHMO', OWN_RECORD_CODES.refusedRequest].includes(code)
            ? 'rows that change nothing'
            : "rows with a code of the venue's own in field 21",
        );
        return [];
    }
  }

  common() {
    const instrument =
      this.value('orderBook', lastingId) ??
      this.reading.options.instrument ??
      this.required('isin', lastingId);
    return {
      time: this.required('at', (cell) => this.times.instant(textOf(cell))),
      line: this.row.number,
      instrument,
    };
  }

  private name() {
    const side = this.side();
    return { orderId: this.required('orderId', lastingId), side, member: this.member('entity') };
  }

  private side(): Side {
    return this.required('side', (cell) => SIDES[textOf(cell).toUpperCase()] ?? NO_SIDE);
  }

  private member(field: 'entity' | 'routing'): string | undefined {
    const code = this.value(field, lastingId);
    return code && (this.reading.options.membersByLei?.get(code) ?? code);
  }

  private party() {
    const client = this.value('client', lastingId);
    const account = ACCOUNTS[codeIn(this.row, 'capacity')];
    return {
      trader: this.value('executor', lastingId),
      owner: NO_ONE_CLIENT.has(client ?? '') ? undefined : client,
      account: codeIn(this.row, 'providesLiquidity') === 'TRUE' ? ('market-maker' as const) : account,
    };
  }

  private terms() {
    return { ...this.party(), orderType: this.orderType(), price: this.value('limitPrice', this.price) };
  }

  private entry() {
    const validity = codeIn(this.row, 'validity');
    const flags = codeIn(this.row, 'restriction');
    const isForClose = flags.includes('SESR') || flags.includes(OWN_RECORD_CODES.closingAuctionOnly);
    return {
      ...this.terms(),
      validity: validity in IMMEDIATE ? ('day' as const) : VALIDITIES[validity],
      restriction: isForClose ? ('closing-auction' as const) : IMMEDIATE[validity],
      client: this.value('client', lastingId),
      decisionMaker: this.value('decisionMaker', lastingId),
    };
  }

  /** Field 22 is in each venue's own words. */
  orderType(): FactOf<'new'>['orderType'] {
    const named = WORD_COLUMNS.orderType(this.text('orderType') ?? '');
    if (!(named instanceof BadCell)) return named;
    if (codeIn(this.row, 'orderClass') === 'STOP') return 'stop';
    return codeIn(this.row, 'status').includes('FIRM') ? 'quote' : undefined;
  }

  /** The venue's own cancellations share one code. */
  private reason(code: string): FactOf<'cancel'>['reason'] {
    if (code !== 'CAMO') return code === 'CAME' ? 'member' : 'expired';
    if (codeIn(this.row, 'validity') in IMMEDIATE) return 'not-filled';
    return codeIn(this.row, 'preventsSelfMatch') === 'TRUE' ? 'self-match' : 'not-filled';
  }

  /** An order may well have been rejected for what cannot be read of it. */
  private rejection(): LogItem[] {
    try {
      const quantity = this.value('quantity', this.size);
      return [
        {
          event: 'reject',
          ...this.common(),
          ...this.terms(),
          ...this.name(),
          quantity: quantity === 0 ? undefined : quantity,
        },
      ];
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      this.reading.passOver('rejected orders that cannot be read');
      return [];
    }
  }

  private fill(code: string): LogItem[] {
    const common = this.common();
    const side = this.side();
    const aggression = codeIn(this.row, 'aggression');
    const trade: FactOf<'trade'> = {
      event: 'trade',
      ...common,
      price: this.required('tradePrice', this.price),
      quantity: this.quantity('tradedQuantity'),
      tradeId: this.value('tradeId', lastingId),
      aggressor:
        aggression === 'AGRE' ? side : aggression === 'PASV' ? (side === 'buy' ? 'sell' : 'buy') : undefined,
      origin: this.text('orderType') === 'reported' ? 'reported' : ORIGINS[this.phase() ?? ''],
    };
    // An order from before the file's start has no other record that tells these.
    const enteredAt = this.value('priorityAt', (cell) => this.times.instant(textOf(cell)));
    const orderQuantity = this.text('quantity') === undefined ? undefined : this.quantity('quantity');
    const [orderId, member] = [this.value('orderId', lastingId), this.member('entity')];
    const report = oneSide(side, trade, { orderId, member, ...this.party(), enteredAt, orderQuantity });
    const strategy = codeIn(this.row, 'status').includes('IMPL')
      ? this.value('routing', lastingId)
      : undefined;
    if (strategy === undefined || orderId === undefined || code !== 'FILL') return [report];
    // It traded in a leg's book, and must not stay in its own.
    return [
      report,
      { event: 'cancel', ...common, instrument: strategy, orderId, member, reason: 'replaced' },
    ];
  }

  private crossRequest(): FactOf<'cross-request'> {
    this.reading.carriesRequests = true;
    return {
      event: 'cross-request',
      ...this.common(),
      requestId: this.required('orderId', lastingId),
      member: this.member('entity') ?? this.required('entity', lastingId),
      trader: this.value('executor', lastingId),
      quantity: this.quantity('quantity'),
      counterparty: this.member('routing'),
    };
  }

  /** Each side has a record, and one is enough. */
  private amendment(code: string): LogItem[] {
    if (codeIn(this.row, 'side') !== 'BUYI') return [];
    const named = { ...this.common(), tradeId: this.required('strategyLink', lastingId) };
    return code === OWN_RECORD_CODES.reversal
      ? [{ event: 'trade-cancel', ...named }]
      : [{ event: 'trade-correct', ...named, price: this.required('tradePrice', this.price) }];
  }

  phase(): FactOf<'phase'>['phase'] | undefined {
    const phase = WORD_COLUMNS.phase(this.text('phase') ?? '');
    return phase instanceof BadCell ? undefined : phase;
  }

  private quantity(field: OrderRecordField): number {
    return this.required(field, (cell) => this.size(cell) || NOT_ABOVE_ZERO);
  }

  private required<Value>(field: OrderRecordField, read: Column<Value>): Value {
    const value = this.value(field, read);
    if (value === undefined) throw new BadRow(headerOf(field), 'is empty');
    return value;
  }

  private value<Value>(field: OrderRecordField, read: Column<Value>): Value | undefined {
    const text = this.text(field);
    return text === undefined ? undefined : checked(headerOf(field), text, read(text));
  }

  /** Without the apostrophe that keeps a spreadsheet from running it. */
  text(field: OrderRecordField): string | undefined {
    const text = textOf(this.row.cells[PLACES[field]]);
    if (text.startsWith("'") && inertInSpreadsheets(text.slice(1)) === text) return text.slice(1);
    return text === '' ? undefined : text;
  }
}

const numberIn: Column<string> = (cell) => numberWith('point', textOf(cell)) ?? NOT_A_NUMBER;

const headerOf = (field: OrderRecordField): string => `${PLACES[field] + 1} ${ORDER_RECORD_FIELDS[field]}`;

const NO_SIDE = new BadCell('is neither BUYI nor SELL');
