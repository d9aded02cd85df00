import { type FactOf, opposite, type Side } from '#lib/contracts';
import { decimal, parseInstant } from '#lib/values';
import { asDecimal, inLots, NOT_A_NUMBER, numberWith } from '../cells/numbers.js';
import { TimeReader } from '../cells/times.js';
import { idColumn, remembering } from '../cells/words.js';
import { BadCell, quoted } from '../problems.js';
import { filled, type Row, textOf } from '../tables/rows.js';
import type { LogItem } from './fill-pairing.js';
import { BadRow, checked, type FixedLayout } from './fixed-layouts.js';
import type { LogReading } from './log-reading.js';
import { detached } from './recent.js';

const NEEDED = ['ts_event', 'action', 'side', 'price', 'size', 'order_id'] as const;
type Field = (typeof NEEDED)[number] | 'symbol' | 'instrument_id';

const SIDES: Record<string, Side | undefined> = { B: 'buy', A: 'sell' };
const NO_PRICE = '9223372036854775807';
/** Unless they are made pretty, prices are whole numbers of billionths. */
const IN_BILLIONTHS = /^-?\d{6,}$/;

const headersOf = ({ cells }: Row): string[] =>
  Array.from(cells, (cell) => textOf(cell).replace(/^hd\./, ''));

export function isDatabentoHeader(row: Row): boolean {
  const headers = headersOf(row);
  return NEEDED.every((field) => headers.includes(field));
}

/** `filled`: traded, and not yet taken off by the row that follows a fill. */
interface Resting {
  side: Side;
  price: string | undefined;
  size: number;
  filled: number;
}

type Fill = { orderId: string; left: number; line: number };
type Common = Pick<FactOf<'clear'>, 'time' | 'line' | 'instrument'>;

/**
 * Databento's market by order. A trade is a `T`, then an `F` for each resting order in it, and then a `C` or `M` that
 * takes the fill off each. The mirror takes a fill off at once, so that much of the later row is no news.
 */
export class Databento implements FixedLayout {
  private indexes = new Map<string, number>();
  private readonly books = new Map<string, Map<string, Resting>>();
  private open: { trade: FactOf<'trade'>; fills: Record<Side, Fill[]> } | undefined;
  private readonly times: TimeReader;
  private readonly name = remembering(idColumn);
  private readonly size = remembering((cell) => this.sizeIn(textOf(cell)));
  private readonly price = remembering((cell) => priceIn(textOf(cell)));

  constructor(private readonly reading: LogReading) {
    this.times = new TimeReader({}, reading, 'UTC');
  }

  read(row: Row, items: LogItem[]): void {
    const text = (field: Field): string => textOf(filled(row.cells[this.indexes.get(field) ?? -1]));
    const action = text('action');
    if (action.length !== 1 && isDatabentoHeader(row)) {
      this.indexes = new Map(headersOf(row).map((header, index) => [header, index]));
      return;
    }
    if (!/^[ACMRTFN]$/.test(action))
      throw new BadRow('action', `${quoted(action)} is none of A, C, M, R, T, F, N`);
    if (action === 'N') {
      this.reading.passOver('rows that change nothing');
      return;
    }
    if (this.reading.options.bookOnly && (action === 'T' || action === 'F')) return;

    const [written, symbol] = [text('ts_event'), text('symbol') || text('instrument_id')];
    const time = parseInstant(written) ?? checked('ts_event', written, this.times.instant(written));
    const instrument =
      symbol === '' ? this.reading.options.instrument : checked('symbol', symbol, this.name(symbol));
    if (instrument === undefined)
      throw new BadRow('symbol', 'is empty; name the instrument with --instrument');
    const common = { time, line: row.number, instrument };
    const book = this.books.get(instrument) ?? new Map<string, Resting>();
    this.books.set(instrument, book);
    if (action === 'R') {
      this.end(items);
      book.clear();
      items.push({ event: 'clear', ...common });
      return;
    }

    const size = checked('size', text('size'), this.size(text('size')));
    const price = checked('price', text('price'), this.price(text('price')));
    const orderId = detached(checked('order_id', text('order_id'), idColumn(text('order_id'))));
    const side = SIDES[text('side')];
    if (action === 'F') {
      this.fill(common, orderId, book.get(orderId), side, size);
      return;
    }
    if (size === 0 && action !== 'M' && action !== 'C') throw new BadRow('size', 'is not above zero');
    this.end(items);
    if (action === 'T') {
      if (price === undefined) throw new BadRow('price', 'is empty');
      const trade: FactOf<'trade'> = { event: 'trade', ...common, price, quantity: size, aggressor: side };
      this.open = { trade, fills: { buy: [], sell: [] } };
    } else if (action === 'C') cancel(book, common, orderId, size, items);
    else {
      if (!side) throw new BadRow('side', `${quoted(text('side'))} is neither B nor A`);
      const before = book.get(orderId);
      if (size > 0) book.set(orderId, { side, price, size, filled: 0 });
      else book.delete(orderId);
      const order = { ...common, orderId, side, price };
      if (action === 'A') items.push({ event: 'new', ...order, quantity: size });
      else if (!before || before.price !== price || before.size - before.filled !== size)
        items.push({ event: 'change', ...order, remaining: size });
    }
  }

  /** Shares the open trade's size out among its fills. An auction has them on both sides, and a hidden order has none. */
  end(items: LogItem[]): void {
    if (!this.open) return;
    const { trade, fills } = this.open;
    this.open = undefined;
    for (let left = trade.quantity; left > 0;) {
      const [buy, sell] = [fills.buy[0], fills.sell[0]];
      const quantity = Math.min(left, buy?.left ?? left, sell?.left ?? left);
      items.push({
        ...trade,
        line: (buy ?? sell ?? trade).line,
        quantity,
        buyOrderId: buy?.orderId,
        sellOrderId: sell?.orderId,
      });
      left -= quantity;
      if (buy && (buy.left -= quantity) === 0) fills.buy.shift();
      if (sell && (sell.left -= quantity) === 0) fills.sell.shift();
    }
  }

  private fill(
    common: Common,
    orderId: string,
    order: Resting | undefined,
    told: Side | undefined,
    size: number,
  ): void {
    const { open } = this;
    const side = order?.side ?? told ?? (open?.trade.aggressor && opposite(open.trade.aggressor));
    if (open?.trade.instrument !== common.instrument || !side || size === 0) {
      this.reading.passOver('fills that belong to no trade or side');
      return;
    }
    open.fills[side].push({ orderId, left: size, line: common.line ?? 0 });
    if (order) order.filled += size;
  }

  private sizeIn(text: string): number | BadCell {
    const number = numberWith('point', text) ?? NOT_A_NUMBER;
    return number === '0' ? 0 : inLots(number, this.reading.options.lot);
  }
}

function cancel(
  book: Map<string, Resting>,
  common: Common,
  orderId: string,
  size: number,
  items: LogItem[],
): void {
  const order = book.get(orderId);
  const withdrawn = size - (order?.filled ?? 0);
  if (!order || size >= order.size) {
    book.delete(orderId);
    if (!order || withdrawn > 0) items.push({ event: 'cancel', ...common, orderId });
    return;
  }
  order.size -= size;
  order.filled = Math.max(0, -withdrawn);
  if (withdrawn > 0) items.push({ event: 'change', ...common, orderId, reducedBy: withdrawn });
}

function priceIn(text: string): string | undefined | BadCell {
  if (text === '' || text === NO_PRICE) return undefined;
  const number = IN_BILLIONTHS.test(text) ? decimal(text).div(1e9).toString() : numberWith('point', text);
  return asDecimal(number ?? NOT_A_NUMBER);
}
