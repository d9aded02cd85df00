import { type EventOf, type Party, type Side, type TradeExecuted, UNKNOWN_MEMBER } from '#lib/contracts';
import type { State, Table } from '#lib/kernel';
import { present } from '#lib/values';
import { type HeldOrder, InstrumentBook } from './instrument-book.js';

const ORDERS_PER_PAGE = 8;
const MAX_ORDERS = 200_000;

type OrderEvent = EventOf<
  'OrderAccepted' | 'OrderModified' | 'OrderReduced' | 'OrderTriggered' | 'OrderActivated' | 'OrderCancelled'
>;

const limitOf = (price: string | undefined): number | undefined =>
  price === undefined ? undefined : Number(price);

function orderIn(event: OrderEvent, standing: HeldOrder['standing']): HeldOrder {
  const { orderId, member, trader, owner, account, instrument, side, orderType, quantity } = event;
  return {
    orderId,
    member,
    trader,
    owner,
    account,
    instrument,
    side,
    orderType,
    limit: event.type === 'OrderTriggered' ? undefined : limitOf(event.price),
    quantity,
    remaining: event.type === 'OrderAccepted' ? quantity : event.remaining,
    placedAt: event.type === 'OrderCancelled' ? event.enteredAt : event.at,
    moves: 0,
    standing,
    page: 0,
  };
}

/**
 * A product's open orders, as its market stream tells them. They are stored in pages, in their order of arrival, so a
 * batch writes few keys. An order that is not known, because it is older than this memory, joins when it next changes.
 */
export class OrderBooks {
  private readonly pages: Table<HeldOrder[]>;
  private readonly books = new Map<string, InstrumentBook>();
  private lastPage = 0;
  private count = 0;

  constructor(
    state: State,
    private readonly isMatching: () => boolean,
    private readonly onOverflow: () => void,
  ) {
    this.pages = state.table('open-orders');
    for (const [page, orders] of [...this.pages.entries()].sort(([one], [other]) => +one - +other)) {
      this.lastPage = Number(page);
      for (const order of orders) {
        this.of(order.instrument).add(order);
        this.count++;
      }
    }
  }

  of(instrument: string): InstrumentBook {
    let book = this.books.get(instrument);
    if (!book) this.books.set(instrument, (book = new InstrumentBook()));
    return book;
  }

  /** Gives the order as the event leaves it. */
  apply(event: OrderEvent): HeldOrder {
    const book = this.of(event.instrument);
    const known = book.find(event.member, event.side, event.orderId);
    if (event.type === 'OrderCancelled') {
      if (known) this.close(book, known);
      this.settle(book, false);
      return known ?? orderIn(event, 'resting');
    }
    if (event.type !== 'OrderReduced') this.settle(book, true);
    if (known && event.type !== 'OrderAccepted') return this.change(book, known, event);

    if (known) this.close(book, known);
    const isAsleep = event.orderType === 'stop' || (event.type === 'OrderAccepted' && event.dormant);
    const order = orderIn(event, isAsleep && event.type !== 'OrderTriggered' ? 'dormant' : 'resting');
    this.noteEntry(book, order);
    const neverRests =
      event.type === 'OrderAccepted' && (event.restriction === 'ioc' || event.restriction === 'fok');
    if (neverRests) order.standing = 'incoming';
    this.open(book, order);
    return order;
  }

  fill(trade: TradeExecuted): void {
    this.fillSide(trade, trade.buy, 'buy');
    this.fillSide(trade, trade.sell, 'sell');
  }

  private fillSide(trade: TradeExecuted, party: Party, tradedSide: Side): void {
    const { member, orderId, remaining, strategy = trade.instrument, orderSide: side = tradedSide } = party;
    if (orderId === undefined || remaining === undefined) return;
    const book = this.of(strategy);
    const order = book.find(member, side, orderId) ?? book.find(UNKNOWN_MEMBER[side], side, orderId);
    if (order && remaining === 0) this.close(book, order);
    else if (order) {
      book.hide(order);
      order.remaining = remaining;
      this.changed(book, order);
    }
    this.settle(book, false);
  }

  private change(
    book: InstrumentBook,
    order: HeldOrder,
    event: OrderEvent & { remaining: number },
  ): HeldOrder {
    const limit = event.type === 'OrderTriggered' ? undefined : limitOf(event.price);
    book.hide(order);
    if (event.type === 'OrderModified' && limit !== order.limit) order.moves++;
    if (event.type === 'OrderTriggered' || event.type === 'OrderActivated') order.standing = 'resting';
    order.limit = limit;
    order.quantity = event.quantity;
    order.remaining = event.remaining;
    if (event.type !== 'OrderReduced') this.noteEntry(book, order);
    this.changed(book, order);
    return order;
  }

  private noteEntry(book: InstrumentBook, order: HeldOrder): void {
    if (order.standing === 'resting' && book.wouldMatch(order) && this.isMatching())
      order.standing = 'incoming';
  }

  /** What is left of the incoming order rests once nothing is in its way, and at the latest when the next one comes. */
  private settle(book: InstrumentBook, isOver: boolean): void {
    const order = book.incoming;
    if (!order || (!isOver && book.wouldMatch(order))) return;
    book.hide(order);
    order.standing = 'resting';
    this.changed(book, order);
  }

  private changed(book: InstrumentBook, order: HeldOrder): void {
    book.show(order);
    const key = String(order.page);
    this.pages.set(key, present(this.pages.get(key), "an open order's page"));
  }

  private open(book: InstrumentBook, order: HeldOrder): void {
    if (this.count === MAX_ORDERS) {
      this.onOverflow();
      return;
    }
    let page = this.pages.get(String(this.lastPage)) ?? [];
    if (page.length === ORDERS_PER_PAGE) [page, this.lastPage] = [[], this.lastPage + 1];
    order.page = this.lastPage;
    page.push(order);
    this.pages.set(String(this.lastPage), page);
    this.count++;
    book.add(order);
  }

  /** The last page stays even when it is empty, so that a restart goes on with the same number. */
  private close(book: InstrumentBook, order: HeldOrder): void {
    const key = String(order.page);
    const page = present(this.pages.get(key), "an open order's page");
    page.splice(page.indexOf(order), 1);
    if (page.length > 0 || order.page === this.lastPage) this.pages.set(key, page);
    else this.pages.delete(key);
    this.count--;
    book.remove(order);
  }
}
