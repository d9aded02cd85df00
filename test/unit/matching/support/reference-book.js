import { hash } from 'node:crypto';
import { addDays, TimeZone } from '#lib/values';

const BERLIN = TimeZone.named('Europe/Berlin');
const other = (side) => (side === 'buy' ? 'sell' : 'buy');
const sum = (orders) => orders.reduce((total, { remaining }) => total + remaining, 0);
const text = (price) => (price === undefined ? undefined : String(price));
const number = (price) => (price === undefined ? undefined : Number(price));
/** Whether `price` is `bound` or better for that side. */
const within = (side, price, bound) => (side === 'buy' ? price <= bound : price >= bound);
const isOwn = (one, two) => one.smpId !== undefined && one.smpId === two.smpId && one.member === two.member;

/**
 * The rules for one outright instrument with whole-number prices, written to be read and not to be fast: one list of
 * orders in their order of entry, filtered and sorted whenever it is looked at. It shares no code with the engine.
 */
export class ReferenceBook {
  /** Plain data, so that a fill-or-kill can be tried on it and thrown away. */
  now = { orders: [], events: [], last: undefined, today: [], contract: undefined, trades: 0 };
  phase = 'trading';
  inSession = true;
  halts = new Set();

  constructor(product, start) {
    this.product = product;
    this.isOption = product.kind === 'option';
    this.day = BERLIN.dayOf(start);
  }

  run(command) {
    this.now.events = [];
    while (this.day < BERLIN.dayOf(command.at)) this.midnight();
    this.at = command.at;
    const refused = this[command.type](command) === 'refused';
    return { events: this.now.events, refused };
  }

  // Commands

  placeOrder(command) {
    const { side, restriction, validity = 'day', expiresOn } = command;
    const [price, stop] = [number(command.price), number(command.stopPrice)];
    const plainFuture = !this.isOption && this.product.allocation === 'time';
    const { last } = this.now;
    const forbidden = [
      this.phase === 'closed',
      stop !== undefined && (!plainFuture || restriction || (last !== undefined && within(side, stop, last))),
      price === undefined && this.product.allocation !== 'time' && restriction !== 'ioc',
      restriction === 'closing-auction' ? !plainFuture : restriction && !this.isTrading,
      expiresOn < this.day,
    ];
    if (forbidden.some(Boolean)) return 'refused';
    const orderType = stop === undefined ? (price ? 'limit' : 'market') : price ? 'oco' : 'stop';
    return this.accept({ ...command, price, stop, validity, orderType });
  }

  placeQuote({ bid, ask, quoteId, ...command }) {
    const enough = this.isOption ? bid && ask : bid || ask;
    if (this.phase === 'closed' || !enough || Number(bid?.price) >= Number(ask?.price)) return 'refused';
    const isOld = ({ orderType, member, trader }) =>
      orderType === 'quote' && member === command.member && trader === command.trader;
    for (const old of this.now.orders.filter(isOld)) this.cancel(old, 'replaced');
    for (const [side, quoted] of Object.entries({ buy: bid, sell: ask })) {
      const terms = { ...command, ...quoted, orderId: quoteId, side, orderType: 'quote', validity: 'day' };
      if (quoted) this.accept({ ...terms, price: Number(quoted.price) });
    }
  }

  cancelOrder({ orderId }) {
    const named = this.now.orders.filter((order) => order.orderId === orderId);
    if (named.length === 0) return 'refused';
    for (const order of named) this.cancel(order, 'member');
    this.entry = { prices: [], first: this.now.trades + 1 };
    if (this.isTrading) this.finishEntry();
  }

  modifyOrder(command) {
    const order = this.now.orders.find(({ orderId }) => orderId === command.orderId);
    if (!order || order.orderType === 'quote' || this.phase === 'closed') return 'refused';
    if (command.price ? !order.price : !command.quantity) return 'refused';
    const [price, quantity] = [number(command.price) ?? order.price, command.quantity ?? order.quantity];
    const remaining = order.remaining + quantity - order.quantity;
    if (remaining <= 0) return 'refused';
    const newEntry = price !== order.price || quantity > order.quantity;
    if (newEntry) this.toBack(Object.assign(order, { enteredAt: this.at, bookAtEntry: this.bestPrices() }));
    Object.assign(order, { price, quantity, remaining });
    this.tell('OrderModified', order, { remaining, newEntry, bookAtEntry: order.bookAtEntry });
    if (newEntry) this.match(order);
  }

  setPhase({ phase }) {
    const previous = this.phase;
    const over = (name) => name === 'post-trading' || name === 'closed';
    if (previous === 'closing-auction') {
      if (this.halts.size === 0) this.auction('closing-auction');
      this.expire(({ restriction }) => restriction === 'closing-auction');
    }
    if (previous === 'post-trading') this.expire(({ orderType }) => orderType === 'quote');
    this.phase = phase;
    this.emit({ type: 'PhaseChanged', phase });
    if (phase === 'trading') {
      this.inSession = true;
      this.open();
    } else if (phase === 'closing-auction') {
      for (const order of this.now.orders.filter(({ dormant }) => dormant)) {
        this.toBack(Object.assign(order, { dormant: false }));
        this.tell('OrderActivated', order, { remaining: order.remaining });
      }
    } else if (previous === 'closing-auction' || (over(phase) && !over(previous))) this.endTrading();
  }

  haltTrading({ instrument }) {
    if (!this.halts.has(instrument)) this.emit({ type: 'TradingHalted' });
    this.halts.add(instrument);
  }

  resumeTrading({ instrument }) {
    if (!this.halts.delete(instrument)) return;
    this.emit({ type: 'TradingResumed' });
    this.open();
  }

  // The day

  get isTrading() {
    return this.phase === 'trading' && this.halts.size === 0;
  }

  open() {
    if (!this.isTrading) return;
    this.auction('opening-auction');
    this.finishEntry();
  }

  midnight() {
    this.at = BERLIN.instantAt(addDays(this.day, 1));
    if (this.inSession && this.phase !== 'closing-auction') this.endTrading();
    this.day = addDays(this.day, 1);
    this.now.contract = undefined;
    this.now.today = [];
    this.emit({ type: 'DayStarted' });
    this.expire(({ expiresOn, orderType }) => expiresOn < this.day || orderType === 'quote');
  }

  endTrading() {
    this.inSession = this.phase === 'trading';
    this.emit({ type: 'TradingEnded' });
    this.expire(
      (order) =>
        order.validity === 'day' || order.expiresOn <= this.day || order.restriction === 'closing-auction',
    );
  }

  auction(origin) {
    this.entry = { prices: [], first: this.now.trades + 1 };
    const willing = (side, price) =>
      [...this.market(side), ...this.limits(side)].filter((order) =>
        within(side, price, order.price ?? price),
      );
    let tied = [...this.limits('buy'), ...this.limits('sell')]
      .map(({ price }) => ({ price, buy: sum(willing('buy', price)), sell: sum(willing('sell', price)) }))
      .sort((one, two) => one.price - two.price);
    const keepLeast = (measure) =>
      (tied = tied.filter((one) => tied.every((two) => measure(one) <= measure(two))));
    keepLeast(({ buy, sell }) => -Math.min(buy, sell));
    keepLeast(({ buy, sell }) => Math.abs(buy - sell));
    if (tied.every(({ buy, sell }) => buy > sell)) keepLeast(({ price }) => -price);
    if (tied.every(({ buy, sell }) => buy < sell)) keepLeast(({ price }) => price);
    keepLeast(({ price }) => Math.abs(price - (this.now.last ?? 0)));
    for (const price = tied[0]?.price; price;) {
      const [[buy], [sell]] = [willing('buy', price), willing('sell', price)];
      if (!buy || !sell) break;
      this.trade(buy, sell, price, Math.min(buy.remaining, sell.remaining), origin);
    }
  }

  // Continuous trading

  accept(terms) {
    const dormant = terms.restriction === 'closing-auction' && this.phase !== 'closing-auction';
    const order = {
      ...terms,
      remaining: terms.quantity,
      enteredAt: this.at,
      bookAtEntry: this.bestPrices(),
      dormant,
    };
    this.now.orders.push(order);
    this.tell('OrderAccepted', order, { bookAtEntry: order.bookAtEntry });
    this.match(order);
  }

  match(order) {
    if (!this.isTrading || order.dormant || (order.stop && !order.price)) return;
    this.entry = { incoming: order, prices: [], first: this.now.trades + 1, found: { ...this.now } };
    const before = order.restriction === 'fok' && structuredClone(this.now);
    if (order.price) this.matchLimit(order);
    else this.serveMarketOrders();
    if (before && (order.filled ?? 0) < before.orders.at(-1).quantity) {
      this.now = before;
      this.entry.prices = [];
    }
    this.cancelAll(({ restriction }) => restriction === 'ioc' || restriction === 'fok', 'not-filled');
    this.finishEntry();
  }

  matchLimit(order) {
    const { side } = order;
    for (this.serveMarketOrders(); order.remaining > 0; this.serveMarketOrders()) {
      const [best] = this.limits(other(side));
      if (!best || !within(side, best.price, order.price)) return;
      const { price } = best;
      const waiting = this.market('buy').length + this.market('sell').length > 0;
      const isFair = this.fairness();
      if (
        !waiting ||
        isOwn(order, best) ||
        !isFair(order) ||
        !isFair(best) ||
        (!this.isOption && this.inRange(order.price))
      ) {
        this.take(order, price);
        continue;
      }
      if (!this.isOption) {
        this.now.contract = price;
        this.emit({ type: 'ContractPriceSet', price: text(price) });
      }
      this.whileBoth(() => [this.market('buy')[0], this.market('sell')[0]], price);
      this.whileBoth(() => [order.remaining > 0 && order, this.market(other(side))[0]], price);
      this.whileBoth(() => [this.market(side)[0], this.level(other(side), price).find(isFair)], price);
    }
  }

  serveMarketOrders() {
    const { incoming } = this.entry;
    const sides = incoming?.side === 'sell' && !incoming.price ? ['sell', 'buy'] : ['buy', 'sell'];
    for (const side of sides) {
      for (const order of this.market(side)) {
        const eligible = this.isOption ? this.upToWorstQuote(side) : ({ price }) => this.inRange(price);
        while (order.remaining > 0) {
          const best = this.limits(other(side)).find(eligible);
          const [waiting] = this.market(other(side));
          if (!best) break;
          if (this.isOption && waiting) this.meet(order, waiting, best.price);
          else this.take(order, best.price, eligible);
        }
      }
    }
  }

  inRange(price) {
    return Math.abs(price - this.now.contract) <= Number(this.product.marketOrderRange);
  }

  /** Anything but a quote in options that is far from the last trade, its own fills aside. */
  fairness() {
    const { today } = this.entry.found ?? this.now;
    return ({ orderType, orderId, side, price }) => {
      const last = today.findLast(({ madeBy }) => !madeBy.includes(`${orderId} ${side}`))?.price ?? price;
      return (
        !this.isOption ||
        orderType !== 'quote' ||
        Math.abs(price - last) <= Number(this.product.mistradeRange.fixed)
      );
    };
  }

  upToWorstQuote(side) {
    const isFair = this.fairness();
    const worst = this.limits(other(side)).findLast((order) => order.orderType === 'quote' && isFair(order));
    return (order) => worst !== undefined && within(side, order.price, worst.price) && isFair(order);
  }

  finishEntry() {
    const queue = [];
    for (;;) {
      this.serveMarketOrders();
      const isReached = ({ side, stop }) =>
        stop && this.entry.prices.some((price) => within(side, stop, price));
      queue.push(...this.now.orders.filter((order) => isReached(order) && !queue.includes(order)));
      const next = queue.find(({ stop, remaining }) => stop && remaining > 0);
      if (!next) return;
      this.toBack(Object.assign(next, { stop: undefined, price: undefined }));
      this.tell('OrderTriggered', next, { remaining: next.remaining });
      this.entry.incoming = next;
    }
  }

  /** One step at a price: the oldest order, or under pro-rata the whole level. */
  take(order, price, eligible = () => true) {
    const level = this.level(other(order.side), price).filter(eligible);
    if (this.product.allocation === 'time') return this.meet(order, level[0], price);
    const own = level.find((resting) => isOwn(order, resting));
    if (own && order.smpMode !== 'cancel-both') return this.meet(order, own, price);
    const shares = this.shares(level, Math.min(order.remaining, sum(level)));
    const ownFirst = [
      ...level.filter((one) => isOwn(order, one)),
      ...level.filter((one) => !isOwn(order, one)),
    ];
    for (const resting of ownFirst)
      if (shares.get(resting) > 0) this.meet(order, resting, price, shares.get(resting));
  }

  shares(level, quantity) {
    const shares = new Map(
      level.map((order) => [order, Math.floor((quantity * order.remaining) / sum(level))]),
    );
    if (this.product.allocation === 'pro-rata') {
      const hat = [...level];
      for (
        let left = [...shares.values()].reduce((rest, share) => rest - share, quantity);
        left > 0;
        left--
      ) {
        const digest = hash('sha256', `${this.at} ${this.product.id} ${this.now.trades} ${left}`);
        const [winner] = hat.splice(parseInt(digest.slice(0, 12), 16) % hat.length, 1);
        shares.set(winner, shares.get(winner) + 1);
      }
      return shares;
    }
    const unserved = level.toSorted((one, two) => two.remaining - one.remaining);
    for (let left = quantity; unserved.length > 0; left -= shares.get(unserved.shift())) {
      shares.set(unserved[0], Math.ceil((left * unserved[0].remaining) / sum(unserved)));
    }
    return shares;
  }

  whileBoth(pair, price) {
    while (pair().every(Boolean)) this.meet(...pair(), price);
  }

  meet(one, two, price, quantity = Math.min(one.remaining, two.remaining)) {
    if (!isOwn(one, two)) return this.trade(one, two, price, quantity, 'continuous');
    const [older, newer] = this.now.orders.filter((order) => order === one || order === two);
    if (newer.smpMode === 'cancel-aggressive') return this.cancel(newer, 'self-match');
    if (newer.smpMode !== 'cancel-both') return this.cancel(older, 'self-match');
    for (const order of [older, newer]) {
      if (order.remaining === quantity) this.cancel(order, 'self-match');
      else {
        order.quantity -= quantity;
        order.remaining -= quantity;
        this.tell('OrderReduced', order, { remaining: order.remaining });
      }
    }
  }

  trade(one, two, price, quantity, origin) {
    const sides = {};
    for (const order of [one, two]) {
      order.remaining -= quantity;
      order.filled = (order.filled ?? 0) + quantity;
      const { orderId, member, orderType, remaining, enteredAt, bookAtEntry } = order;
      sides[order.side] = {
        orderId,
        member,
        orderType,
        orderQuantity: order.quantity,
        remaining,
        enteredAt,
        bookAtEntry,
      };
    }
    this.now.orders = this.now.orders.filter(({ remaining }) => remaining > 0);
    this.now.last = price;
    const madeBy = [one, two].includes(this.entry.incoming) ? [one, two] : [];
    this.now.today = [
      ...this.now.today,
      { price, madeBy: madeBy.map(({ orderId, side }) => `${orderId} ${side}`) },
    ];
    if (origin !== 'continuous' || (one.price && two.price)) this.now.contract = price;
    this.entry.prices.push(price);
    this.emit({
      type: 'TradeExecuted',
      tradeId: `${this.product.id}:T${++this.now.trades}`,
      entryId: `${this.product.id}:E${this.entry.first}`,
      aggressor: [one, two].find((order) => order === this.entry.incoming)?.side,
      tradingDay: this.day,
      origin,
      price: text(price),
      quantity,
      ...sides,
    });
  }

  // The list

  market(side) {
    return this.now.orders.filter(
      (order) => order.side === side && !order.dormant && !order.price && !order.stop,
    );
  }

  limits(side) {
    return this.now.orders
      .filter((order) => order.side === side && !order.dormant && order.price)
      .sort((one, two) => (side === 'buy' ? two.price - one.price : one.price - two.price));
  }

  level(side, price) {
    return this.limits(side).filter((order) => order.price === price);
  }

  bestPrices() {
    return { bid: text(this.limits('buy')[0]?.price), ask: text(this.limits('sell')[0]?.price) };
  }

  toBack(order) {
    this.now.orders = [...this.now.orders.filter((one) => one !== order), order];
  }

  expire(test) {
    this.cancelAll(test, 'expired');
  }

  cancelAll(test, reason) {
    for (const order of this.now.orders.filter(test)) this.cancel(order, reason);
  }

  cancel(order, reason) {
    this.tell('OrderCancelled', order, { remaining: order.remaining, enteredAt: order.enteredAt, reason });
    order.remaining = 0;
    this.now.orders = this.now.orders.filter((one) => one !== order);
  }

  tell(type, { orderId, member, trader, side, orderType, price, quantity }, more) {
    this.emit({ type, orderId, member, trader, side, orderType, price: text(price), quantity, ...more });
  }

  emit(event) {
    this.now.events.push({ ...event, at: this.at });
  }
}
