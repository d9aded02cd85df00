import { matchingRules } from '#domain/matching';
import { surveillanceRules } from '#domain/surveillance';
import { opposite, venueDefinition } from '#lib/contracts';
import { InMemoryExchange } from '#lib/kernel';
import { addSeconds, decimal } from '#lib/values';

/** Plays one instrument's day, beside a far expiry that only cases trade, through matching and surveillance, and lets cases step in. Prices are in ticks. */
export class Market {
  events = [];
  phase = 'trading';
  #resting = new Map();
  #pauseSeconds = 0;
  #count = 0;
  #lastTicks;
  #exchange = new InMemoryExchange([matchingRules, surveillanceRules], (event) => this.#follow(event));

  constructor(venue, start) {
    const [near] = venue.instruments;
    this.far = { instrument: `${near.id}-FAR` };
    const far = { ...near, id: this.far.instrument, expiry: '2999-01-01' };
    this.venue = venueDefinition.parse({ ...venue, instruments: [near, far] });
    this.now = start;
    this.#run({ type: 'defineVenue', ...this.venue });
  }

  play(command) {
    this.now = addSeconds(command.at, this.#pauseSeconds);
    this.#run(command);
  }

  /** The rest of the day waits too, so that no other order gets between a case's steps. */
  wait(seconds) {
    this.now = addSeconds(this.now, seconds);
    this.#pauseSeconds += seconds;
  }

  /** A party is `{ label, member, trader, owner }`; its ids start with its label. */
  order({ label, ...party }, side, quantity, ticks, more) {
    const orderId = `${label}/${this.#count++}`;
    const price = this.#priceOf(ticks);
    const terms = { account: 'client', openClose: 'open', instrument: this.venue.instruments[0].id };
    this.#run({ type: 'placeOrder', orderId, ...terms, ...party, side, quantity, price, ...more });
    return { orderId, member: party.member };
  }

  /** Each side that is given is `[quantity, ticks]`. */
  quote({ label, member, trader }, { buy, sell }) {
    const [bid, ask] = [buy, sell].map(
      (side) => side && { quantity: side[0], price: this.#priceOf(side[1]) },
    );
    const [quoteId, instrument] = [`${label}/${this.#count++}`, this.venue.instruments[0].id];
    this.#run({ type: 'placeQuote', quoteId, member, trader, instrument, bid, ask });
    return { orderId: quoteId, member };
  }

  move(order, ticks) {
    this.#run({ type: 'modifyOrder', ...order, price: this.#priceOf(ticks) });
  }

  isOpen({ orderId }) {
    return this.#resting.has(`buy ${orderId}`) || this.#resting.has(`sell ${orderId}`);
  }

  cancel(order) {
    this.#run({ type: 'cancelOrder', ...order });
  }

  request({ label, member, trader }, quantity, more) {
    const [requestId, instrument] = [`${label}/${this.#count++}`, this.venue.instruments[0].id];
    this.#run({ type: 'requestCross', requestId, member, trader, instrument, quantity, ...more });
  }

  setPhase(phase) {
    this.#run({ type: 'setPhase', product: this.venue.products[0].id, phase });
  }

  /** A side's price levels, best first. */
  levels(side) {
    const levels = new Map();
    for (const order of this.#resting.values()) {
      if (order.side === side && order.isShown)
        levels.set(order.ticks, (levels.get(order.ticks) ?? 0) + order.left);
    }
    const sorted = [...levels].sort(([one], [other]) => (side === 'buy' ? other - one : one - other));
    return sorted.map(([ticks, quantity]) => ({ ticks, quantity }));
  }

  /** The last price stands in for an empty side. */
  best(side) {
    return this.levels(side)[0]?.ticks ?? this.#lastTicks;
  }

  depth(side) {
    return this.quantityUpTo(side, this.levels(side).slice(0, 5).at(-1)?.ticks);
  }

  /** What stands on that side at this price or better. */
  quantityUpTo(side, limit) {
    const better = this.levels(side).filter(({ ticks }) =>
      side === 'buy' ? ticks >= limit : ticks <= limit,
    );
    return better.reduce((sum, { quantity }) => sum + quantity, 0);
  }

  get isDeep() {
    return this.levels('buy').length > 8 && this.levels('sell').length > 8;
  }

  get spread() {
    return this.levels('sell')[0]?.ticks - this.levels('buy')[0]?.ticks;
  }

  /** Takes the best level of the other side, and gives its price. */
  takeBest(party, side, extra = 0) {
    const [best] = this.levels(opposite(side));
    this.order(party, side, best.quantity + extra, best.ticks);
    return best.ticks;
  }

  #priceOf(ticks) {
    return decimal(this.venue.products[0].tick).times(ticks).toString();
  }

  #run(command) {
    this.#exchange.execute({ ...command, at: this.now });
  }

  #follow(event) {
    this.events.push(event);
    if (event.type === 'PhaseChanged') this.phase = event.phase;
    const ticks = Math.round(event.price / this.venue.products[0].tick);
    const isNear = event.instrument !== this.far.instrument;
    const key = `${event.side} ${event.orderId}`;
    if (event.type === 'OrderCancelled') this.#resting.delete(key);
    if (event.type === 'OrderModified')
      Object.assign(this.#resting.get(key), { ticks, left: event.remaining });
    if (event.type === 'OrderAccepted' && event.price)
      this.#resting.set(key, {
        side: event.side,
        ticks,
        left: event.quantity,
        isShown: isNear && !event.dormant,
      });
    if (event.type !== 'TradeExecuted') return;
    if (isNear) this.#lastTicks = ticks;
    for (const side of ['buy', 'sell']) {
      const filled = `${side} ${event[side].orderId}`;
      const order = this.#resting.get(filled);
      if (order && (order.left -= event.quantity) === 0) this.#resting.delete(filled);
    }
  }
}
