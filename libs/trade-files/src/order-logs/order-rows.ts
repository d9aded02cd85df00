import { type FactOf, shortened, type Side } from '#lib/contracts';
import type { Instant } from '#lib/values';
import { asDecimal, inLots } from '../cells/numbers.js';
import { numberColumns, timeReader } from '../cells/table-habits.js';
import type { TimeReader } from '../cells/times.js';
import type { ValueChoices } from '../cells/value-choices.js';
import { asName, idColumn, idText, optionalName, remembering } from '../cells/words.js';
import { zoneInHeader } from '../cells/zones.js';
import { BadCell, quoted } from '../problems.js';
import { type Grid, type Row, textOf } from '../tables/rows.js';
import type { Column, Table } from '../tables/table.js';
import { plain } from '../tables/vocabulary.js';
import { UNNAMED_INSTRUMENT } from '../trades/as-command.js';
import { accountColumn } from '../trades/fields.js';
import {
  eventColumn,
  execTypeColumn,
  type ORDER_VALUES,
  type OrderField,
  orderSideColumn,
  type RowEvent,
  WORD_COLUMNS,
} from './fields.js';
import { type LogItem, oneSide } from './fill-pairing.js';
import type { LogReading } from './log-reading.js';
import { detached, type Recent } from './recent.js';

export type OrderChoices = ValueChoices<typeof ORDER_VALUES>;
type Word = Exclude<keyof typeof ORDER_VALUES, 'event'>;
type Meaning<Field extends Word> = (typeof ORDER_VALUES)[Field][number];
type Common = Pick<FactOf<'clear'>, 'time' | 'line' | 'instrument' | 'product'>;

export function eventReader(table: Table<OrderField>, choices: OrderChoices): Column<RowEvent> {
  const isExecType = /^exec(?:ution)?type$/.test(plain(table.headerOf('event') ?? ''));
  const known: Column<RowEvent> = (cell) =>
    (isExecType && textOf(cell).length === 1 ? execTypeColumn : eventColumn)(cell);
  return remembering(choices.column('event', known));
}

/** For an id that outlives its row. */
export const lastingId: Column<string> = (cell) => {
  const id = idColumn(cell);
  return id instanceof BadCell ? id : detached(id);
};

/** Reads the cells of a table's rows as facts. A row with a bad cell that it cannot do without gives none. */
export class OrderRows {
  private readonly times: TimeReader;
  private readonly zone: string | undefined;
  private readonly event: Column<RowEvent>;
  private readonly price: Column<string>;
  private readonly size: Column<number>;
  private readonly name: Column<string>;
  private readonly detail: Column<string | undefined>;
  private readonly words: { [Field in Word]: Column<Meaning<Field>> };

  constructor(
    private readonly table: Table<OrderField>,
    grid: Grid,
    choices: OrderChoices,
    private readonly reading: LogReading,
    /** For a log whose fills name their order but not its side. */
    private readonly sides: Recent<Side>,
  ) {
    const { timeZone, venueZone, lot } = reading.options;
    this.times = timeReader(table, ['date'], reading, { times: ['time'], zone: timeZone ?? venueZone });
    this.zone = zoneInHeader(table.headerOf('time') ?? '') ?? zoneInHeader(table.headerOf('date') ?? '');
    const numbers = numberColumns(table, ['price', 'quantity', 'fillPrice', 'fillQuantity'], grid, reading);
    const price = table.has('price') ? numbers.price : numbers.fillPrice;
    this.price = remembering((cell) => asDecimal(price(cell)));
    this.size = remembering((cell) => {
      const number = numbers.quantity(cell);
      return number === '0' ? 0 : inLots(number, lot);
    });
    this.name = remembering((cell) => asName(idText(cell), reading.note));
    this.detail = remembering((cell) => optionalName(idText(cell), reading.note));
    this.event = eventReader(table, choices);
    const known = {
      ...WORD_COLUMNS,
      side: orderSideColumn,
      aggressor: orderSideColumn,
      account: accountColumn,
    };
    const words = Object.entries(known).map(([field, read]) => [
      field,
      remembering(choices.column(field as Word, read)),
    ]);
    this.words = Object.fromEntries(words) as OrderRows['words'];
  }

  read(row: Row): LogItem | undefined {
    const { table } = this;
    const faultsBefore = table.faults.length;
    const event = table.required(row, 'event', this.event);
    if (event === 'other') this.reading.passOver('rows that change nothing');
    if (event === undefined || event === 'other') return undefined;
    const item = this.itemOf(event, row, this.common(row, event));
    return table.faults.length > faultsBefore ? undefined : item;
  }

  private itemOf(event: Exclude<RowEvent, 'other'>, row: Row, common: Common): LogItem {
    switch (event) {
      case 'new':
        return this.newOrder(row, common);
      case 'change':
      case 'reduce':
        return this.change(row, common, event === 'reduce');
      case 'cancel':
      case 'expire': {
        const reason = event === 'expire' ? 'expired' : this.optional(row, 'reason');
        const [side, member] = [this.word(row, 'side'), this.table.value(row, 'member', this.name)];
        return { event: 'cancel', ...common, orderId: this.id(row, 'orderId'), side, member, reason };
      }
      case 'reject':
        return this.rejection(row, common);
      case 'trade':
        return this.trade(row, common);
      case 'trade-cancel':
      case 'trade-correct':
        return this.amendment(row, common, event);
      case 'cross-request':
        return this.crossRequest(row, common);
      case 'phase':
        return this.phase(row, common);
      case 'clear':
        return { event, ...common };
    }
  }

  private common(row: Row, event: RowEvent): Common {
    const { table, name, detail } = this;
    const given = this.reading.options.instrument;
    const product = table.value(row, 'product', detail);
    const isNeeded = table.has('instrument') && given === undefined && event !== 'phase';
    const named = isNeeded ? table.required(row, 'instrument', name) : table.value(row, 'instrument', name);
    let instrument = named ?? given ?? (table.has('instrument') ? '' : (product ?? UNNAMED_INSTRUMENT));
    for (const field of SERIES) {
      const term = table.value(row, field, detail);
      if (term !== undefined && instrument !== '') instrument = shortened(`${instrument} ${term}`, 128);
    }
    return { time: this.time(row) ?? '', line: row.number, instrument, product };
  }

  private time(row: Row): Instant | undefined {
    const { table, times } = this;
    const day = () => {
      const date = table.cell(row, 'date');
      if (date === undefined) return table.has('date') ? NO_DATE : undefined;
      return times.day(textOf(date));
    };
    const zone = textOf(table.cell(row, 'zone')) || this.zone;
    return table.required(row, 'time', (cell) => times.instant(textOf(cell), { day, zone }));
  }

  private order(row: Row) {
    const { table, detail } = this;
    return {
      side: this.word(row, 'side'),
      member: table.value(row, 'member', this.name),
      trader: table.value(row, 'trader', detail),
      account: this.optional(row, 'account'),
      owner: table.value(row, 'owner', detail),
      orderType: this.optional(row, 'orderType'),
      price: table.value(row, 'price', this.price),
    };
  }

  private newOrder(row: Row, common: Common): FactOf<'new'> {
    const { table } = this;
    const orderId = this.id(row, 'orderId');
    const side = table.required(row, 'side', this.words.side) ?? 'buy';
    const restriction = this.optional(row, 'restriction');
    if (!table.has('buyOrderId')) this.sides.set(`${common.instrument}\0${orderId}`, side);
    return {
      event: 'new',
      ...common,
      ...this.order(row),
      orderId,
      side,
      quantity: this.quantity(row, table.has('quantity') ? 'quantity' : 'remaining'),
      restriction: restriction === 'none' ? undefined : restriction,
      smpId: table.value(row, 'smpId', this.detail),
    };
  }

  private change(row: Row, common: Common, isReduction: boolean): FactOf<'change'> {
    const { table } = this;
    const fact: FactOf<'change'> = {
      event: 'change',
      ...common,
      ...this.order(row),
      orderId: this.id(row, 'orderId'),
    };
    const quantity = table.value(row, 'quantity', this.size);
    fact.remaining = table.value(row, 'remaining', this.size) ?? (quantity === 0 ? 0 : undefined);
    if (quantity) fact[isReduction ? 'reducedBy' : 'quantity'] = quantity;
    if (!CHANGES.some((field) => table.cell(row, field) !== undefined))
      table.refuse(row, undefined, 'is a change with neither a price nor a quantity');
    return fact;
  }

  /** An order may well have been rejected for what cannot be read of it. */
  private rejection(row: Row, common: Common): FactOf<'reject'> {
    const { table } = this;
    const faultsBefore = table.faults.length;
    const [orderId, quantity] = [
      table.value(row, 'orderId', idColumn),
      table.value(row, 'quantity', this.size),
    ];
    const reason = table.value(row, 'reason', this.detail);
    const order = { ...this.order(row), orderId, quantity: quantity === 0 ? undefined : quantity };
    table.faults.length = faultsBefore;
    return { event: 'reject', ...common, ...order, reason };
  }

  private trade(row: Row, common: Common): LogItem {
    const { table, name } = this;
    const aggressor = this.optional(row, 'aggressor');
    const trade: FactOf<'trade'> = {
      event: 'trade',
      ...common,
      price: table.required(row, this.ofFill('price'), this.price) ?? '0',
      quantity: this.quantity(row, this.ofFill('quantity')),
      tradeId: table.value(row, 'tradeId', lastingId),
      fillId: table.value(row, 'fillId', lastingId),
      buyOrderId: table.value(row, 'buyOrderId', lastingId),
      sellOrderId: table.value(row, 'sellOrderId', lastingId),
      buyer: table.value(row, 'buyer', name),
      seller: table.value(row, 'seller', name),
      aggressor: aggressor === 'none' ? undefined : aggressor,
      origin: this.optional(row, 'origin'),
    };
    const isWhole = (trade.buyOrderId ?? trade.sellOrderId) !== undefined;
    const orderId = isWhole ? undefined : table.value(row, 'orderId', idColumn);
    const isOneSide =
      !isWhole && (orderId !== undefined || (table.cell(row, 'member') && !(trade.buyer && trade.seller)));
    if (!isOneSide) return { ...trade, tradeId: trade.tradeId ?? trade.fillId };

    const { side: told, member, trader, account, owner } = this.order(row);
    const side = told ?? this.sides.get(`${common.instrument}\0${orderId ?? ''}`);
    if (!side) return { ...trade, tradeId: trade.tradeId ?? trade.fillId };
    return oneSide(
      side,
      trade,
      { orderId, member, trader, account, owner },
      table.value(row, 'counterparty', name),
    );
  }

  private amendment(row: Row, common: Common, event: 'trade-cancel' | 'trade-correct'): LogItem {
    const { table } = this;
    const fillId =
      table.cell(row, 'tradeId') === undefined ? table.value(row, 'fillId', lastingId) : undefined;
    const tradeId = fillId ?? this.id(row, 'tradeId');
    let amendment: FactOf<typeof event> = { event: 'trade-cancel', ...common, tradeId };
    if (event === 'trade-correct') {
      const price = table.value(row, this.ofFill('price'), this.price);
      const field = this.ofFill('quantity');
      const quantity = table.cell(row, field) === undefined ? undefined : this.quantity(row, field);
      if ((price ?? quantity) === undefined)
        table.refuse(row, undefined, 'is a correction with neither a price nor a quantity');
      amendment = { event, ...common, tradeId, price, quantity };
    }
    return fillId === undefined ? amendment : { event: 'by-fill', amendment, fillId };
  }

  private crossRequest(row: Row, common: Common): FactOf<'cross-request'> {
    const { table, name } = this;
    this.reading.carriesRequests = true;
    return {
      event: 'cross-request',
      ...common,
      requestId:
        table.value(row, 'requestId', idColumn) ??
        table.value(row, 'orderId', idColumn) ??
        `row ${row.number}`,
      member: table.required(row, 'member', name) ?? '',
      quantity: this.quantity(row, 'quantity'),
      trader: table.value(row, 'trader', this.detail),
      counterparty: table.value(row, 'counterparty', name),
    };
  }

  private phase(row: Row, common: Common): FactOf<'phase'> {
    const { table } = this;
    if (common.instrument === '' && common.product === undefined)
      table.refuse(row, 'product', 'names no product');
    const phase = table.required(row, 'phase', this.words.phase) ?? 'trading';
    return { event: 'phase', ...common, instrument: common.instrument || undefined, phase };
  }

  /** Where a table has a column for the fill's price or quantity, the other is the order's. */
  private ofFill(field: 'price' | 'quantity'): OrderField {
    const own = field === 'price' ? 'fillPrice' : 'fillQuantity';
    return this.table.has(own) ? own : field;
  }

  private id(row: Row, field: OrderField): string {
    return this.table.required(row, field, lastingId) ?? '';
  }

  private quantity(row: Row, field: OrderField): number {
    return this.table.required(row, field, (cell) => this.size(cell) || NOT_ABOVE_ZERO) ?? 0;
  }

  private word<Field extends Word>(row: Row, field: Field): Meaning<Field> | undefined {
    return this.table.value<Meaning<Field>>(row, field, this.words[field]);
  }

  /** A detail that is not understood must not cost the order, nor pass unmentioned. */
  private optional<Field extends Word>(row: Row, field: Field): Meaning<Field> | undefined {
    const cell = this.table.cell(row, field);
    const meaning = cell === undefined ? undefined : this.words[field](cell);
    if (!(meaning instanceof BadCell)) return meaning;
    const column = quoted(this.table.headerOf(field) ?? field);
    this.reading.noteOnce(
      field,
      `Values in the column ${column} were left out: ${quoted(textOf(cell))} ${meaning.reason}.`,
    );
    return undefined;
  }
}

const SERIES = ['expiry', 'right', 'strike'] as const;
const CHANGES = ['price', 'quantity', 'remaining'] as const;
const NO_DATE = new BadCell('has no date in its row');
export const NOT_ABOVE_ZERO = new BadCell('is not above zero');
