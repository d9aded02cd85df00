import { type BestPrices, type Instrument, isStrategy, type Side, type Strategy } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { Day } from '#lib/values';
import { BookSide } from './book-side.js';
import { LastPrices } from './last-prices.js';
import type { Halt, Market } from './market.js';
import { byRank, type Order } from './order.js';
import type { Price } from './price-grid.js';

/** The open orders and the last prices of one instrument. */
export class Book {
  readonly id: string;
  readonly buy = new BookSide('buy');
  readonly sell = new BookSide('sell');
  readonly prices = new LastPrices();
  /** Whether it has ever had an order or a trade, also as a leg. Its terms are fixed from then on. */
  isUsed = false;
  /** The instrument, if it is one. */
  strategy: Strategy | undefined = undefined;
  /** Whether a synthetic path may lead through it. */
  isLinked = false;
  /** Its own, apart from any of its product. */
  halt: Halt | undefined = undefined;
  private latestBest: BestPrices = {};
  private readonly quotes = { buy: new Map<string, Order>(), sell: new Map<string, Order>() };

  /** A strategy's `expiry` is that of its nearest leg. */
  constructor(
    readonly market: Market,
    public instrument: Instrument,
    public expiry: Day,
  ) {
    this.id = instrument.id;
    this.redefine(instrument, expiry);
  }

  redefine(instrument: Instrument, expiry: Day): void {
    this.instrument = instrument;
    this.strategy = isStrategy(instrument) ? instrument : undefined;
    this.expiry = expiry;
  }

  get isHalted(): boolean {
    return this.halt !== undefined || this.market.halt !== undefined;
  }

  /** A strategy needs the same of its legs. */
  get isTrading(): boolean {
    return this.market.phase === 'trading' && !this.isHalted;
  }

  get hasMarketOrders(): boolean {
    return this.buy.marketOrders.first !== undefined || this.sell.marketOrders.first !== undefined;
  }

  get hasStops(): boolean {
    return this.buy.hasStops || this.sell.hasStops;
  }

  get contractPrice(): Price | undefined {
    return this.prices.contractPriceOn(this.market.day);
  }

  side(side: Side): BookSide {
    return side === 'buy' ? this.buy : this.sell;
  }

  /** The side that an order trades with. */
  facing({ side }: { side: Side }): BookSide {
    return side === 'buy' ? this.sell : this.buy;
  }

  /** Every open order keeps these, so orders share one object for as long as the prices hold. */
  bestPrices(): BestPrices {
    const bid = this.buy.best?.price.text;
    const ask = this.sell.best?.price.text;
    if (bid !== this.latestBest.bid || ask !== this.latestBest.ask) this.latestBest = { bid, ask };
    return this.latestBest;
  }

  add(order: Order): void {
    this.side(order.side).add(order);
    if (order.orderType === 'quote') this.quotes[order.side].set(keyOf(order.member, order.trader), order);
  }

  remove(order: Order): void {
    this.side(order.side).remove(order);
    if (order.orderType === 'quote') this.quotes[order.side].delete(keyOf(order.member, order.trader));
  }

  quotesOn(side: Side): Order[] {
    return [...this.quotes[side].values()];
  }

  quoteOf(member: string, trader: string): Order[] {
    const key = keyOf(member, trader);
    return [this.quotes.buy.get(key), this.quotes.sell.get(key)].filter((order) => order !== undefined);
  }

  /** Every open order, in order of entry. */
  orders(): Order[] {
    return [...this.buy.orders(), ...this.sell.orders()].sort(byRank);
  }
}
