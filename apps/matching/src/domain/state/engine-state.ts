import type { Draft, EventOf, Side } from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import type { Order } from '../book/order.js';
import { Catalogue } from '../venue/catalogue.js';

export interface CrossRequest {
  expiresAt: Instant;
  terms: Omit<Draft<EventOf<'CrossRequestExpired'>>, 'type' | 'at'>;
}

/** By id. A quote's ask is kept apart, as it shares its id with the bid. */
type MemberOrders = Record<'orders' | 'quoteAsks', Map<string, Order>>;

export const byId = (one: { id: string }, other: { id: string }): number => (one.id < other.id ? -1 : 1);

/** All that the engine remembers. Only `evolve` changes it, so the journal always tells the whole story. */
export class EngineState {
  readonly catalogue = new Catalogue();
  readonly markets = new Map<string, Market>();
  /** By time of expiry. */
  readonly crossRequests: CrossRequest[] = [];
  /** The time of the latest event. */
  clock: Instant = '';
  lastRank = 0;
  /** Counts venue changes, so that what is derived from the venue knows when it is stale. */
  venueVersion = 0;
  /** While a fill-or-kill is tried out: how to take back each change. */
  undo: (() => void)[] | undefined = undefined;

  private readonly books = new Map<string, Book>();
  private readonly booksByMarket = new Map<Market, Book[]>();
  private readonly ordersByMember = new Map<string, MemberOrders>();

  /** Books are made when first asked for, as most option series never see an order. */
  findBook(instrumentId: string): Book | undefined {
    const known = this.books.get(instrumentId);
    if (known) return known;
    const instrument = this.catalogue.instruments.get(instrumentId);
    if (!instrument) return undefined;
    const book = new Book(this.market(instrument.product), instrument, this.catalogue.expiryOf(instrument));
    this.books.set(instrumentId, book);
    const siblings = this.booksByMarket.get(book.market);
    if (siblings) siblings.push(book);
    else this.booksByMarket.set(book.market, [book]);
    return book;
  }

  book(instrumentId: string): Book {
    return present(this.findBook(instrumentId), "an instrument's book");
  }

  /** The first of a strategy's legs that is not trading. */
  idleLegOf({ strategy }: Book): Book | undefined {
    return strategy?.legs.map((leg) => this.book(leg.instrument)).find(({ isTrading }) => !isTrading);
  }

  canMatch(book: Book): boolean {
    return book.isTrading && !this.idleLegOf(book);
  }

  market(product: string): Market {
    return present(this.markets.get(product), "a product's market");
  }

  /** By id, so that no result depends on the order in which they came into being. */
  booksOf(market: Market): Book[] {
    return (this.booksByMarket.get(market) ?? []).toSorted(byId);
  }

  allMarkets(): Market[] {
    return [...this.markets.values()].sort((one, other) => byId(one.product, other.product));
  }

  /** An observed product has a market too, which stays closed: it only holds the terms. */
  matchedMarkets(): Market[] {
    return this.allMarkets().filter(({ product }) => !product.observed);
  }

  order(member: string, orderId: string, side: Side): Order | undefined {
    const own = this.ordersByMember.get(member);
    const order = own?.orders.get(orderId);
    if (order?.side === side) return order;
    return side === 'sell' ? own?.quoteAsks.get(orderId) : undefined;
  }

  /** Of a quote, its bid if that is still open. */
  orderOrQuote(member: string, orderId: string): Order | undefined {
    const own = this.ordersByMember.get(member);
    return own?.orders.get(orderId) ?? own?.quoteAsks.get(orderId);
  }

  open(order: Order, book: Book): void {
    this.indexOf(order).set(order.orderId, order);
    book.add(order);
  }

  /** Sets what is open of an order without moving it. With nothing left, the order is gone. */
  shrink(order: Order, remaining: number, quantity = order.quantity): void {
    const book = this.book(order.instrument);
    if (remaining === 0) {
      this.close(order, book);
    } else {
      this.undo?.push(this.restorerOf(order, book));
      book.side(order.side).resize(order, remaining);
    }
    order.quantity = quantity;
  }

  close(order: Order, book: Book): void {
    this.undo?.push(this.restorerOf(order, book));
    book.remove(order);
    order.remaining = 0;
    this.indexOf(order).delete(order.orderId);
  }

  private indexOf({ member, side, orderType }: Order): Map<string, Order> {
    let own = this.ordersByMember.get(member);
    if (!own) this.ordersByMember.set(member, (own = { orders: new Map(), quoteAsks: new Map() }));
    return side === 'sell' && orderType === 'quote' ? own.quoteAsks : own.orders;
  }

  private restorerOf(order: Order, book: Book): () => void {
    const { remaining, quantity } = order;
    return () => {
      order.quantity = quantity;
      if (order.remaining === 0) this.open(order, book);
      book.side(order.side).resize(order, remaining);
    };
  }
}
