import { type FactOf, opposite, shortened, type Side } from '#lib/contracts';
import { asDecimal, inLots, numberWith } from '../cells/numbers.js';
import { asId, asName, optionalName } from '../cells/words.js';
import type { FixField, FixMessage } from '../fix/messages.js';
import { Places, placeText, valueOf } from '../fix/places.js';
import { sidesOf } from '../fix/sides.js';
import { TAG } from '../fix/tags.js';
import { type FixTradeField, TRADE_PLACES } from '../fix/trade-places.js';
import type { Reading } from '../options.js';
import { BadCell, FileProblem, type RowFault } from '../problems.js';
import { UNNAMED_INSTRUMENT } from '../trades/as-command.js';
import { FixReports } from '../trades/fix-reports.js';
import type { Identity } from '../trades/report.js';
import { type LogItem, oneSide } from './fill-pairing.js';
import { BadRow, checked } from './fixed-layouts.js';
import { type FixOrder, FixOrders } from './fix-orders.js';
import type { Seen, Table } from './log-memory.js';
import type { ItemBatch, LogReading } from './log-reading.js';
import { detached, Recent } from './recent.js';

type TagName = keyof typeof TAG;
type Kind = 'new' | 'change' | 'cancel' | 'expire' | 'reject' | 'trade' | 'trade-cancel' | 'trade-correct';
type Common = Pick<FactOf<'clear'>, 'time' | 'line' | 'instrument' | 'product'>;

const EXEC_TYPES: Record<string, Kind | undefined> = {
  0: 'new',
  1: 'trade',
  2: 'trade',
  3: 'expire',
  4: 'cancel',
  5: 'change',
  8: 'reject',
  C: 'expire',
  D: 'change',
  F: 'trade',
  G: 'trade-correct',
  H: 'trade-cancel',
};
const ORDER_TYPES: Record<string, FactOf<'new'>['orderType']> = {
  1: 'market',
  2: 'limit',
  3: 'stop',
  4: 'stop',
};
const RESTRICTIONS: Record<string, FactOf<'new'>['restriction']> = {
  3: 'ioc',
  4: 'fok',
  7: 'closing-auction',
};
const VALIDITIES: Record<string, FactOf<'new'>['validity']> = { 0: 'day', 1: 'gtc', 6: 'gtd' };

/** FIX 4.2 and earlier mark cancels, corrections and status reports in ExecTransType. */
function kindOf(fields: FixField[]): Kind | undefined {
  if (valueOf(fields, TAG.MsgType) !== '8') return undefined;
  const transaction = valueOf(fields, TAG.ExecTransType);
  if (transaction === '1' || transaction === '2')
    return transaction === '1' ? 'trade-cancel' : 'trade-correct';
  return transaction === '3' ? undefined : EXEC_TYPES[valueOf(fields, TAG.ExecType) ?? ''];
}

/** Whether orders are acknowledged with their size. Trade capture reports and the legs of spreads tell trades twice over, and need the reader of trade files. */
export const isDropCopy = (messages: FixMessage[]): boolean =>
  messages.some(({ fields }) => kindOf(fields) === 'new' && valueOf(fields, TAG.OrderQty) !== undefined) &&
  !messages.some(
    ({ fields }) =>
      valueOf(fields, TAG.MsgType) === 'AE' || valueOf(fields, TAG.MultiLegReportingType) === '2',
  );

export async function* dropCopyItems(
  batches: AsyncIterable<FixMessage[]>,
  reading: LogReading,
): AsyncGenerator<ItemBatch> {
  const { column, value, ignore, rows } = reading.options;
  if ([value, ignore, rows].some((option) => option?.length))
    throw new FileProblem(
      'missing-column',
      'it is a FIX log, and --value, --ignore and --rows are for tables',
    );
  const places = new Places<FixTradeField>(TRADE_PLACES, column);
  const copy = new DropCopy(places, reading, { orders: new Map(), marks: new Map(), seen: new Recent() });
  for await (const messages of batches) yield copy.itemsIn(messages);
  places.checkChoices();
  reading.columns = Object.fromEntries(
    [...places.used].map(([field, all]) => [field, [...all].map(placeText).join(', ')]),
  );
}

export interface DropCopyMemory {
  orders: Table<FixOrder>;
  /** By symbol and series, the first code and currency that went with them. */
  marks: Table<string>;
  seen: Seen;
}

/** Reads execution reports as the lives of their orders. */
export class DropCopy {
  private readonly reports: FixReports;
  private readonly orders: FixOrders;
  private readonly seen: Seen;
  private readonly firstMarks: Table<string>;

  constructor(
    private readonly places: Places<FixTradeField>,
    private readonly reading: Reading,
    memory: DropCopyMemory,
  ) {
    this.reports = new FixReports(places, reading, []);
    this.orders = new FixOrders(memory.orders);
    this.seen = memory.seen;
    this.firstMarks = memory.marks;
  }

  itemsIn(messages: readonly FixMessage[]): ItemBatch {
    const items: LogItem[] = [];
    const faults: RowFault[] = [];
    for (const message of messages) {
      try {
        this.read(message, items);
      } catch (error) {
        if (!(error instanceof BadRow)) throw error;
        faults.push({ row: message.row, column: error.column, message: error.message });
      }
    }
    return { items, faults };
  }

  private read(message: FixMessage, items: LogItem[]): void {
    const { fields, row: line } = message;
    const kind = kindOf(fields);
    if (message.isCutOff && valueOf(fields, TAG.MsgType) === '8')
      throw new BadRow(placeText(TAG.CheckSum), 'is missing, so the message is cut off');
    if (!kind) {
      this.reading.passOver(otherKind(fields));
      return;
    }
    if (valueOf(fields, TAG.MultiLegReportingType) === '2') {
      this.reading.passOver('fills of the legs of a spread');
      return;
    }

    const described = this.reports.describe(message);
    if (described.at === undefined)
      throw new BadRow(placeText(TAG.TransactTime), 'is missing, or is no time');
    const known = kind === 'new' ? undefined : this.orders.find(fields);
    const instrument = known?.instrument ?? this.instrumentOf(described);
    const common = { time: described.at, line, instrument, product: this.name(fields, 'product') };
    if (this.isResent(fields, kind, common)) {
      this.reading.passOver('reports that were sent again');
      return;
    }

    if (kind === 'trade-cancel' || kind === 'trade-correct') items.push(this.amendment(fields, kind, common));
    else if (kind === 'reject') items.push(this.rejection(fields, common));
    else this.progress(fields, kind, common, known, items);
  }

  private progress(
    fields: FixField[],
    kind: Kind,
    common: Common,
    known: FixOrder | undefined,
    items: LogItem[],
  ): void {
    const { side: told, own, other } = this.partiesOf(fields);
    const side = told ?? known?.side;
    if (!side) throw new BadRow(placeText(TAG.Side), 'is missing, or is neither a purchase nor a sale');
    const orderId = known?.orderId ?? this.orderIdOf(fields);
    const orderType = ORDER_TYPES[valueOf(fields, TAG.OrdType) ?? ''];
    const { member, trader, account, owner, openClose } = own ?? {};
    const order = {
      ...common,
      orderId,
      side,
      member,
      trader,
      account,
      owner,
      orderType,
      price: this.price(fields, TAG.Price),
    };
    const [quantity, remaining] = [this.size(fields, TAG.OrderQty), this.size(fields, TAG.LeavesQty)];
    const inForce = valueOf(fields, TAG.TimeInForce) ?? '';

    if (kind === 'new') {
      const terms = { openClose, restriction: RESTRICTIONS[inForce], validity: VALIDITIES[inForce] };
      items.push({ event: 'new', ...order, ...terms, quantity: needed(TAG.OrderQty, quantity ?? remaining) });
    } else if (kind === 'change') {
      items.push({ event: 'change', ...order, quantity: quantity === 0 ? undefined : quantity, remaining });
    } else if (kind === 'trade') {
      const trade = this.trade(fields, common, side);
      // An order that trades as it comes in may get no acknowledgement of its own.
      const before = (remaining ?? 0) + trade.quantity;
      if (!known && remaining !== undefined) items.push({ event: 'change', ...order, remaining: before });
      items.push(oneSide(side, trade, { orderId, member, trader, account, owner }, other?.member));
    } else {
      const restriction = RESTRICTIONS[inForce] ?? known?.restriction;
      const isUnfilled = restriction === 'ioc' || restriction === 'fok';
      const reason = isUnfilled ? 'not-filled' : kind === 'expire' ? 'expired' : 'member';
      // An order that is good till cancelled is only done for the day, and comes back without a word.
      if (valueOf(fields, TAG.ExecType) === '3' && (inForce === '1' || inForce === '6')) return;
      items.push({ event: 'cancel', ...common, orderId, side, member, reason });
    }
    const isOver = kind === 'cancel' || kind === 'expire' || (kind !== 'new' && remaining === 0);
    const fresh = {
      orderId,
      side,
      instrument: common.instrument,
      restriction: RESTRICTIONS[inForce],
      names: [],
    };
    this.orders.note(fields, known ?? fresh, isOver);
  }

  private trade(fields: FixField[], common: Common, side: Side): FactOf<'trade'> {
    const liquidity = valueOf(fields, TAG.LastLiquidityInd);
    const indicator = valueOf(fields, TAG.AggressorIndicator) ?? { 1: 'N', 2: 'Y' }[liquidity ?? ''];
    return {
      event: 'trade',
      ...common,
      price: needed(TAG.LastPx, this.price(fields, this.tagOf('price'))),
      quantity: needed(TAG.LastQty, this.size(fields, this.tagOf('quantity'))),
      tradeId: this.sharedId(fields),
      fillId: this.id(fields, 'ExecID'),
      // In an auction neither side is the aggressor, so only a yes tells.
      aggressor: indicator === 'Y' ? side : liquidity === '1' ? opposite(side) : undefined,
    };
  }

  private amendment(fields: FixField[], event: 'trade-cancel' | 'trade-correct', common: Common): LogItem {
    const [reference, ownId] = [this.id(fields, 'ExecRefID'), this.id(fields, 'ExecID')];
    const tradeId = needed(
      TAG.ExecRefID,
      this.id(fields, 'OrigTradeID') ?? this.sharedId(fields) ?? reference ?? ownId,
    );
    const quantity = this.size(fields, this.tagOf('quantity'));
    const amendment: FactOf<typeof event> =
      event === 'trade-cancel' || quantity === 0
        ? { event: 'trade-cancel', ...common, tradeId }
        : { event, ...common, tradeId, price: this.price(fields, this.tagOf('price')), quantity };
    return { event: 'by-fill', amendment, fillId: reference ?? ownId ?? tradeId, ownId };
  }

  private rejection(fields: FixField[], common: Common): FactOf<'reject'> {
    const { side, own } = this.partiesOf(fields);
    const reason = optionalName(shortened(valueOf(fields, TAG.Text) ?? 'Rejected.', 128), this.reading.note);
    const orderId = this.id(fields, 'ClOrdID') ?? this.id(fields, 'OrderID');
    return { event: 'reject', ...common, orderId, side, member: own?.member, trader: own?.trader, reason };
  }

  /** A copy has its original's ExecID. One that is marked as a possible copy may have a new one. */
  private isResent(fields: FixField[], kind: Kind, { instrument, time }: Common): boolean {
    const values = (...names: TagName[]): string => names.map((name) => valueOf(fields, TAG[name])).join();
    const state = `${instrument} ${kind} ${values('OrderID', 'ClOrdID', 'Side', 'CumQty', 'LeavesQty', 'Price', 'LastPx')}`;
    const report = `${state} ${valueOf(fields, TAG.ExecID) ?? time} ${time.slice(0, 10)}`;
    const hasProgress = valueOf(fields, TAG.CumQty) !== undefined;
    const mayBeCopy = hasProgress && values('PossDupFlag', 'PossResend').includes('Y');
    if (this.seen.get(report) ?? (mayBeCopy && this.seen.get(`${state} ${time}`))) return true;
    this.seen.set(report, true);
    this.seen.set(`${state} ${time}`, true);
    return false;
  }

  /** A symbol may be a whole product's, so that only a code or a currency tells its contracts apart. */
  private instrumentOf({ instrument = UNNAMED_INSTRUMENT, series, marks = {} }: Identity): string {
    let name = series === undefined ? instrument : `${instrument} ${series}`;
    for (const [kind, mark] of Object.entries(marks)) {
      if (mark === undefined || kind.startsWith('SecurityDesc')) continue;
      const key = `${name}\0${kind}`;
      if (this.firstMarks.get(key) === undefined) this.firstMarks.set(key, detached(mark));
      if (mark !== this.firstMarks.get(key)) name = `${shortened(name, 80)} (${mark})`;
    }
    return detached(shortened(name, 128));
  }

  private partiesOf(fields: FixField[]) {
    const parties = sidesOf(fields, (group, field) => this.name(group, field));
    const { side } = parties;
    return { side, own: side && parties[side], other: side && parties[opposite(side)] };
  }

  private name(fields: FixField[], field: FixTradeField): string | undefined {
    const found = this.places.find(fields, field);
    if (!found) return undefined;
    const text = detached(found.text);
    if (field !== 'member') return optionalName(text, this.reading.note);
    return checked(placeText(found.place), text, asName(text, this.reading.note));
  }

  private orderIdOf(fields: FixField[]): string {
    const orderId = this.name(fields, 'orderId');
    return needed(
      TAG.OrderID,
      orderId === undefined || orderId === 'NONE' ? this.name(fields, 'clientOrderId') : orderId,
    );
  }

  private sharedId(fields: FixField[]): string | undefined {
    return this.name(fields, 'matchId') ?? this.id(fields, 'TradeID');
  }

  private id(fields: FixField[], name: TagName): string | undefined {
    const text = valueOf(fields, TAG[name]);
    return text === undefined ? undefined : checked(placeText(TAG[name]), text, asId(detached(text)));
  }

  private tagOf(field: 'price' | 'quantity'): number {
    const [place] = this.places.of(field);
    if (typeof place !== 'number') return -1;
    this.places.used.set(field, new Set([place]));
    return place;
  }

  private price(fields: FixField[], tag: number): string | undefined {
    const text = valueOf(fields, tag);
    return text === undefined ? undefined : checked(placeText(tag), text, asDecimal(numberIn(text)));
  }

  private size(fields: FixField[], tag: number): number | undefined {
    const text = valueOf(fields, tag);
    if (text === undefined) return undefined;
    const number = numberIn(text);
    return number === '0' ? 0 : checked(placeText(tag), text, inLots(number, this.reading.options.lot));
  }
}

const numberIn = (text: string): string | BadCell =>
  numberWith('point', text) ?? new BadCell('is not a number');

function needed<Value>(tag: number, value: Value | undefined): Value {
  if (value === undefined || value === 0) throw new BadRow(placeText(tag), 'is missing');
  return value;
}

function otherKind(fields: FixField[]): string {
  if (fields.length === 0) return 'lines without a FIX message';
  const type = valueOf(fields, TAG.MsgType);
  if (type === 'AE') return 'trade capture reports, which --as trades reads';
  return type === '8' ? 'reports of a status or of something pending' : 'other FIX messages';
}
