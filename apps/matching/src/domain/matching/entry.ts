import type { Party } from '#lib/contracts';
import type { Book } from '../book/book.js';
import type { Print } from '../book/last-prices.js';
import type { Market } from '../book/market.js';
import type { Order } from '../book/order.js';
import type { EngineState } from '../state/engine-state.js';
import type { Recorder } from '../state/recorder.js';
import { type Deal, newTrade, type TradeDraft } from '../trades/new-trade.js';

/** All that comes of one incoming order or one auction: its trades, and those of the orders it sets off. */
export class Entry {
  readonly state: EngineState;
  readonly trades: TradeDraft[] = [];
  origin: Deal['origin'] = 'continuous';
  /** An auction's entry does not reach into linked books, whose own auctions may still be to come. */
  reachesLinkedBooks = true;
  /** The stops that it has triggered. */
  triggered: Set<Order> | undefined = undefined;
  /** Books that have changed, so that waiting orders may be able to trade. */
  unsettled: Set<Book> | undefined = undefined;
  /** Books whose last contract price has moved while market orders wait. */
  repriced: Set<Book> | undefined = undefined;
  /** The day's last trades as the incoming order found them. */
  found: Print[] | undefined = undefined;

  constructor(
    readonly recorder: Recorder,
    readonly market: Market,
    public incoming?: Order,
  ) {
    this.state = recorder.state;
  }

  trade(book: Book, one: Order, other: Order, price: string, quantity: number): void {
    const buys = one.side === 'buy';
    this.record(book, this.draft(book, buys ? one : other, buys ? other : one, price, quantity));
  }

  draft(book: Book, buyer: Order, seller: Order, price: string, quantity: number): TradeDraft {
    const buy = this.partyOf(buyer, quantity);
    const sell = this.partyOf(seller, quantity);
    const trade = newTrade(this.recorder, book, { origin: this.origin, price, quantity, buy, sell });
    trade.entryId = this.trades[0]?.entryId ?? trade.entryId;
    if (buyer === this.incoming) trade.aggressor = 'buy';
    if (seller === this.incoming) trade.aggressor = 'sell';
    return trade;
  }

  record(book: Book, trade: TradeDraft): void {
    const before = book.contractPrice;
    this.trades.push(trade);
    this.recorder.record(trade);
    if (book.hasMarketOrders && book.contractPrice?.steps !== before?.steps)
      (this.repriced ??= new Set()).add(book);
  }

  unsettle(book: Book): void {
    (this.unsettled ??= new Set()).add(book);
  }

  /** Made of journalled facts alone, so that a replay draws the same lots. */
  lotSeed(): string {
    return `${this.recorder.at} ${this.market.product.id} ${this.market.tradeCount}`;
  }

  /** Runs a fill-or-kill, and takes back all that it did unless the attempt says that it has succeeded. */
  allOrNothing(attempt: () => boolean): void {
    const { state, market, recorder } = this;
    const [eventCount, tradeCount] = [recorder.events.length, market.tradeCount];
    const undo: (() => void)[] = (state.undo = []);
    const succeeded = attempt();
    state.undo = undefined;
    if (succeeded) return;
    for (const takeBack of undo.reverse()) takeBack();
    recorder.events.length = eventCount;
    market.tradeCount = tradeCount;
    this.trades.length = 0;
    this.repriced = undefined;
  }

  close(): void {
    for (const trade of this.trades) trade.entryTrades = this.trades.length;
  }

  private partyOf(order: Order, quantity: number): Party {
    return {
      member: order.member,
      trader: order.trader,
      orderId: order.orderId,
      account: order.account,
      openClose: order.openClose,
      owner: order.owner,
      orderType: order.orderType,
      orderQuantity: order.quantity,
      limit: order.limit?.text,
      remaining: order.remaining - quantity,
      placedOn: order.placedOn === this.state.book(order.instrument).market.day ? undefined : order.placedOn,
      enteredAt: order.enteredAt,
      bookAtEntry: order.bookAtEntry,
      triggered: this.triggered?.has(order) ? true : undefined,
      triggeredBy: order.triggeredBy,
      clearingChain: this.state.catalogue.clearingChain(order.member),
    };
  }
}
