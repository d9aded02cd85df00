import { matchingRules } from '#domain/matching';
import { eventSchema, tradeOf } from '#lib/contracts';
import { numbered } from '#lib/kernel';
import { randomCommands } from './support/random-commands.js';
import { randomFrom } from './support/random.js';
import {
  asJson,
  future,
  LINKED_INSTRUMENTS,
  openVenue,
  option,
  product,
  step,
  strategy,
  venueOf,
} from './support/venue.js';

const SEEDS = Number(process.env.MATCHING_SEEDS ?? 2);
const LEG_PRICES = { A: 100, B: 98, C: 97, D: 95, G: 60, X: 30, Y: 20 };

const legsOf = (instrument) => instrument.legs ?? [{ instrument: instrument.id, ratio: 1 }];
const sumOf = (items, measure) => items.reduce((total, item) => total + measure(item), 0);
const signOf = (side) => (side === 'buy' ? 1 : -1);

/** The price that the legs' prices make. */
function priceFrom(instrument, priceOf) {
  const priced = legsOf(instrument).filter(({ price }) => price === undefined);
  const total = sumOf(priced, (leg) => leg.ratio * priceOf(leg.instrument));
  return instrument.strategy === 'strip' ? total / priced.length : total;
}

const linked = (more) => venueOf([product('F', more)], LINKED_INSTRUMENTS);
const volatility = strategy('XG', 'volatility', { X: 1, G: -1 }, 'O');
volatility.legs[1].price = '60';

const VENUES = {
  'direct priority': linked({ pathPriority: 'direct' }),
  'synthetic priority and pro-rata allocation': linked({ pathPriority: 'synthetic', allocation: 'pro-rata' }),
  'pro-rata priority': linked({ pathPriority: 'pro-rata' }),
  'strips and inter-product spreads': venueOf(
    [product('F'), product('G')],
    [
      ...LINKED_INSTRUMENTS.slice(0, 4),
      future('G', 'G', '2026-12-18'),
      strategy('STRIP', 'strip', { A: 1, B: 1, C: 1, D: 1 }),
      strategy('AG', 'inter-product', { A: 2, G: -3 }),
    ],
  ),
  'option and volatility strategies': venueOf(
    [product('O', { kind: 'option' }), product('G')],
    [
      option('X', '100'),
      option('Y', '110'),
      future('G', 'G', '2026-12-18'),
      strategy('XY', 'option-strategy', { X: 1, Y: -2 }, 'O'),
      volatility,
    ],
  ),
};

function commandsFor(venue, seed, count) {
  const prices = venue.instruments.map((one) => [one.id, Math.round(priceFrom(one, (id) => LEG_PRICES[id]))]);
  return randomCommands(seed, count, {
    product: venue.products[0].id,
    prices: Object.fromEntries(prices),
    spread: 3,
  });
}

/** By brute force: every way to buy and sell up to four instruments so that no leg is left over. */
function cyclesOf(instruments) {
  // Each leg has a digit of its own in base 100, so a sum of these is zero only if every leg cancels out.
  const exposures = instruments.map((one) => priceFrom(one, (leg) => 100 ** 'ABCD'.indexOf(leg)));
  const cycles = [];
  const extend = (cycle, net, from) => {
    if (cycle.length > 0 && net === 0) {
      cycles.push(cycle);
      return;
    }
    for (let index = from; index < instruments.length && cycle.length < 4; index++) {
      for (const lots of [1, -1, 2, -2, 3, -3]) {
        extend(
          [...cycle, [`${instruments[index].id} ${Math.sign(lots)}`, Math.abs(lots)]],
          net + lots * exposures[index],
          index + 1,
        );
      }
    }
  };
  extend([], 0, 0);
  return cycles;
}
const LINKED_CYCLES = cyclesOf(LINKED_INSTRUMENTS);

/** Follows the events as a member would, and lists whatever breaks a promise. */
class Observer {
  orders = new Map();
  phases = new Map();
  halts = new Set();
  faults = [];
  matches = new Set();

  constructor({ instruments }) {
    this.instruments = new Map(instruments.map((one) => [one.id, one]));
    const direct = instruments.map(({ id }) => [
      [`${id} 1`, 1],
      [`${id} -1`, 1],
    ]);
    this.cycles = instruments === LINKED_INSTRUMENTS ? [...direct, ...LINKED_CYCLES] : direct;
  }

  check(holds, fault, about) {
    if (!holds) this.faults.push({ fault, about });
  }

  isHalted(id) {
    const instrument = this.instruments.get(id);
    const names = [id, `all ${instrument.product}`, ...legsOf(instrument).map((leg) => leg.instrument)];
    return names.some((name) => this.halts.has(name));
  }

  follow(events) {
    const booked = new Set();
    for (const event of events) {
      const key = `${event.orderId} ${event.side}`;
      if (event.type === 'PhaseChanged') this.phases.set(event.product, event.phase);
      else if (event.type === 'TradingHalted') this.halts.add(event.instrument ?? `all ${event.product}`);
      else if (event.type === 'TradingResumed') this.halts.delete(event.instrument ?? `all ${event.product}`);
      else if (event.type === 'OrderCancelled') this.orders.delete(key);
      else if (event.type === 'OrderAccepted') this.orders.set(key, { ...event, remaining: event.quantity });
      else if (event.type.startsWith('Order'))
        Object.assign(this.orders.get(key), { price: event.price, remaining: event.remaining });
      else if (event.type === 'TradeExecuted' && !booked.has(event.matchId)) {
        booked.add(event.matchId);
        this.match(events.filter(({ matchId }) => matchId === event.matchId));
      }
      if (event.entryId) {
        const shared = events.filter(({ entryId }) => entryId === event.entryId);
        this.check(shared.length === event.entryTrades, 'an entry is miscounted', event);
      }
    }
    this.checkUncrossed();
  }

  match(trades) {
    const fills = new Map();
    for (const trade of trades) {
      const instrument = this.instruments.get(trade.instrument);
      this.check(instrument.legs || trade.price > 0, 'an outright at zero or below', trade);
      if (instrument.legs) this.checkLegs(instrument, trade);
      for (const side of ['buy', 'sell']) {
        const key = `${trade[side].orderId} ${trade[side].orderSide ?? side}`;
        fills.set(key, [...(fills.get(key) ?? []), { ...trade, side }]);
      }
    }
    let improved = 0;
    for (const [key, own] of fills) {
      const order = this.orders.get(key);
      this.check(!this.isHalted(order.instrument), 'traded during a halt', own);
      const legs = own[0].synthetic
        ? legsOf(this.instruments.get(order.instrument))
        : legsOf({ id: order.instrument });
      const lots = legs.map(({ instrument, ratio }) => {
        const bought = sumOf(own, (fill) =>
          fill.instrument === instrument ? signOf(fill.side) * fill.quantity : 0,
        );
        return bought / ratio / signOf(order.side);
      });
      const [filled] = lots;
      this.check(
        Number.isInteger(filled) && filled > 0 && lots.every((one) => one === filled),
        'out of ratio',
        own,
      );
      const paid = sumOf(own, ({ side, price, quantity }) => signOf(side) * price * quantity);
      const allowed = signOf(order.side) * order.price * filled;
      this.check(order.price === undefined || paid <= allowed, 'beyond its limit', own);
      order.remaining -= filled;
      this.check(
        order.remaining >= 0 && order.remaining === own[0][own[0].side].remaining,
        'beyond its size',
        own,
      );
      if (order.remaining === 0) this.orders.delete(key);
      if (paid !== allowed && order.instrument !== improved)
        improved = improved ? 'several' : order.instrument;
    }
    this.check(
      !trades[0].synthetic || improved !== 'several',
      'a resting order traded off its own price',
      trades,
    );
    this.matches.add(trades[0].legs ? 'strategy' : trades[0].synthetic ? 'synthetic' : 'outright');
  }

  checkLegs(instrument, trade) {
    const priceOf = (id) => Number(trade.legs.find((leg) => leg.instrument === id).price);
    this.check(priceFrom(instrument, priceOf) === Number(trade.price), 'legs do not add up', trade);
    for (const { ratio, price, quantity } of trade.legs) {
      this.check(
        /^[1-9]\d*$/.test(price) && quantity === Math.abs(ratio) * trade.quantity,
        'a bad leg',
        trade,
      );
    }
  }

  checkUncrossed() {
    const best = new Map();
    for (const { instrument, product: id, side, price, remaining, restriction } of this.orders.values()) {
      if (price === undefined || restriction === 'closing-auction' || this.phases.get(id) !== 'trading')
        continue;
      if (this.isHalted(instrument)) continue;
      const [key, offered] = [`${instrument} ${signOf(side)}`, signOf(side) * price];
      if (!(best.get(key)?.offered >= offered)) best.set(key, { offered, quantity: 0 });
      if (best.get(key).offered === offered) best.get(key).quantity += remaining;
    }
    const surplusOf = (cycle) =>
      sumOf(cycle, ([key, lots]) =>
        best.get(key).quantity >= lots ? best.get(key).offered * lots : -Infinity,
      );
    const crossed = this.cycles.find(
      (cycle) => cycle.every((side) => best.has(side[0])) && surplusOf(cycle) >= 0,
    );
    this.check(!crossed, 'crossed', crossed);
  }
}

describe.each(Object.entries(VENUES))('random trading with %s', (_, venue) => {
  test('no book stays crossed, no order trades beyond its limit or size, and legs fit their strategy', () => {
    const matches = new Set();
    for (let seed = 0; seed < SEEDS; seed++) {
      const { machine, events } = openVenue(venue);
      const observer = new Observer(venue);
      observer.follow(events);
      for (const command of commandsFor(venue, seed, 400)) {
        observer.follow(step(machine, command).events);
        if (observer.faults.length > 0)
          expect({ seed, command, faults: observer.faults }).toEqual({ seed, command, faults: [] });
      }
      for (const kind of observer.matches) matches.add(kind);
    }
    const synthetic = venue.instruments === LINKED_INSTRUMENTS ? ['synthetic'] : [];
    expect([...matches].sort()).toEqual(['outright', 'strategy', ...synthetic]);
  });

  test('an engine rebuilt from its journal, or from a snapshot at any step, goes on in the same way', () => {
    for (let seed = 0; seed < SEEDS / 2; seed++) {
      const { chance, pick } = randomFrom(seed);
      const { machine, events: opening } = openVenue(venue);
      const journal = asJson(opening.map((event) => numbered('market', event, 1)));
      let snapshot = { state: undefined, position: 0 };
      let rebuilt;
      const rebuild = ({ state, position }) => {
        rebuilt = matchingRules.create(state);
        for (const event of journal.slice(position)) rebuilt.evolve(event);
      };
      const both = (input) => {
        const [live, other] = [machine, rebuilt].map((one) => JSON.stringify(input(one)));
        if (other !== live) expect({ seed, ...JSON.parse(other) }).toEqual({ seed, ...JSON.parse(live) });
        journal.push(...JSON.parse(live).events.map((event) => numbered('market', event, 1)));
      };

      rebuild(snapshot);
      for (const command of commandsFor(venue, seed, 300)) {
        both((one) => step(one, command));
        const trade = chance(0.03) && pick(journal.filter(({ kind }) => kind === 'regular').slice(-3));
        const ordered = trade && {
          type: 'AdjustmentOrdered',
          at: command.at,
          product: trade.product,
          caseId: 'c',
          trade: tradeOf(trade),
        };
        if (ordered) both((one) => ({ events: one.react({ ...ordered, adjustment: { remedy: 'annul' } }) }));
        if (chance(0.2)) snapshot = { state: asJson(machine.snapshot()), position: journal.length };
        if (chance(0.08)) rebuild(snapshot);
      }
      rebuild({ position: 0 });
      expect(asJson(rebuilt.snapshot())).toEqual(asJson(machine.snapshot()));
      expect(journal.filter((event) => !eventSchema(event.type).safeParse(event).success)).toEqual([]);
    }
  });

  test('a refusal changes nothing', () => {
    const { machine } = openVenue(venue);
    const codes = new Set();
    for (const command of commandsFor(venue, 99, 200)) {
      machine.advance(command.at);
      const before = JSON.stringify(machine.snapshot());
      const { refused } = step(machine, command);
      if (refused) expect(JSON.stringify(machine.snapshot())).toBe(before);
      codes.add(refused);
    }
    expect(codes.size).toBeGreaterThan(6);
  });
});
