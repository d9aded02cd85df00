import { opposite } from '#lib/contracts';

/**
 * Conduct after enforcement notices and Annex II of Regulation (EU) 2016/522, and honest trading that looks like it.
 * Each step yields the seconds to the next, in which the day's own orders go on. Sizes follow the book, and every
 * size, delay, side and account is drawn anew.
 */

const signOf = (side) => (side === 'buy' ? 1 : -1);
const anySide = ({ random }) => (random.next() < 0.5 ? 'buy' : 'sell');
const share = (quantity, part) => Math.max(1, Math.round(quantity * part));
const colleague = (party) => ({ ...party, trader: `${party.trader}-2` });
const own = (party) => ({ ...party, account: 'own' });
const client = (party) => ({ ...party, account: 'client' });
const IOC = { restriction: 'ioc' };

/** So many ticks behind the best price of that side. */
const behind = ({ market }, side, ticks) => market.best(side) - signOf(side) * ticks;

/** From `least` to `most` times the book's depth, and never small. */
const sizeable = ({ market, random, lots }, side, least = 0.8, most = 4) =>
  share(Math.max(market.depth(side), lots(20, 20)), random.between(least, most));

function show(stage, party, side, quantity, layers, from = 1) {
  return Array.from({ length: layers }, (_, layer) =>
    stage.market.order(party, side, share(quantity, 1 / layers), behind(stage, side, from + (layer % 5))),
  );
}

function* pull({ market, random }, orders, pauses = [0, 0.05]) {
  for (const order of orders) {
    market.cancel(order);
    yield random.between(...pauses);
  }
}

/** Rests an order at the front, and has somebody take it. */
function* getFilled(stage, party, side, quantity, more) {
  const { market, random } = stage;
  const ticks = market.spread > 1 ? behind(stage, side, -1) : market.best(side);
  const order = market.order(party, side, quantity, ticks, more);
  yield random.between(0.02, 0.3);
  const open = more?.instrument ? quantity : market.quantityUpTo(side, ticks);
  if (market.isOpen(order)) market.order(stage.stranger(), opposite(side), open, ticks, { ...IOC, ...more });
}

const spoof = ({ layers, imbalance, stands, lingers, trader = (party) => party, isFar = false, from = 1 }) =>
  function* (stage) {
    const { market, random, parties } = stage;
    const side = anySide(stage);
    const shown = sizeable(stage, side);
    const orders = show(stage, parties[0], side, shown, random.whole(...layers), from);
    yield random.between(...stands);
    const real = share(shown, 1 / random.between(...imbalance));
    yield* getFilled(stage, trader(parties[0]), opposite(side), real, isFar ? market.far : undefined);
    yield random.between(...lingers);
    yield* pull(stage, orders);
  };

const FAST = { layers: [2, 4], imbalance: [6, 25], stands: [0.05, 0.5], lingers: [0.01, 0.3] };

/** Shows an order at the front, waits for others to join it, and trades with them. */
const flip = (isLarge) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const side = anySide(stage);
    const ticks = market.spread > 1 ? behind(stage, side, -1) : market.best(side);
    const smpId = random.next() < 0.5 ? stage.parties[0].label : undefined;
    const bait = market.order(parties[0], side, isLarge ? sizeable(stage, side) : lots(1, 3), ticks, {
      smpId,
    });
    yield random.between(0.1, 0.6);
    const joined = [lots(3, 12), lots(3, 12)];
    for (const quantity of joined) market.order(stage.stranger(), side, quantity, ticks);
    yield random.between(0.05, 0.3);
    if (!smpId) market.cancel(bait);
    market.order(parties[0], opposite(side), market.quantityUpTo(side, ticks), ticks, { ...IOC, smpId });
  };

function* spoofWithQuote(stage) {
  const { market, random, parties } = stage;
  const side = anySide(stage);
  const [shown, otherSide] = [sizeable(stage, side), opposite(side)];
  const real = share(shown, 1 / random.between(8, 25));
  const ticks = market.best(otherSide);
  market.quote(parties[0], { [side]: [shown, behind(stage, side, 1)], [otherSide]: [real, ticks] });
  yield random.between(0.1, 1);
  market.order(stage.stranger(), side, market.quantityUpTo(otherSide, ticks), ticks, IOC);
  yield random.between(0.02, 0.5);
  market.quote(parties[0], { [side]: [1, behind(stage, side, 30)] });
}

/** Large on both sides, and all pulled after a fill. `lean` is how many times one side may be the other. */
const makeMarket = (lean, isByQuote = false) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const side = anySide(stage);
    const otherSide = opposite(side);
    const quantity = sizeable(stage, side);
    const lesser = share(quantity, 1 / random.between(1, lean));
    const ticks = market.best(otherSide);
    const orders = isByQuote
      ? [market.quote(parties[0], { [side]: [quantity, market.best(side)], [otherSide]: [lesser, ticks] })]
      : [
          ...show(stage, parties[0], side, quantity, 3, 0),
          ...show(stage, parties[0], otherSide, lesser, 3, 0),
        ];
    yield random.between(0.2, 3);
    const ahead = market.quantityUpTo(otherSide, ticks) - share(lesser, isByQuote ? 1 : 1 / 3);
    market.order(stage.stranger(), side, Math.max(0, ahead) + lots(1, 2), ticks, IOC);
    yield random.between(0.01, 0.3);
    yield* pull(stage, random.next() < 0.5 ? orders : orders.reverse());
  };

function* changeOfMind(stage) {
  const side = anySide(stage);
  const orders = show(stage, stage.parties[0], side, sizeable(stage, side), 3);
  yield stage.random.between(1, 10);
  yield* pull(stage, orders);
}

const keepMoving = ({ sides = 1, from = 3 }) =>
  function* (stage) {
    const { market, random, parties } = stage;
    const side = anySide(stage);
    const [layers, isReplaced, shown] = [
      random.whole(2, 5),
      random.next() < 0.5,
      sizeable(stage, side, 1.5, 5),
    ];
    const walls = [side, opposite(side)]
      .slice(0, sides)
      .map((on) => ({ on, orders: show(stage, parties[0], on, shown, layers, from + 1) }));
    for (let round = random.whole(8, 20); round > 0; round--) {
      yield random.between(0.5, 2);
      for (const wall of walls) {
        const gap = from + (round % 2);
        if (isReplaced) for (const order of wall.orders) market.cancel(order);
        if (isReplaced) wall.orders = show(stage, parties[0], wall.on, shown, layers, gap);
        else wall.orders.forEach((order, layer) => market.move(order, behind(stage, wall.on, gap + layer)));
      }
    }
    yield* pull(
      stage,
      walls.flatMap(({ orders }) => orders),
    );
  };

/** Takes the next few prices of the other side with one order. */
function sweep({ market }, party, side, levels) {
  const taken = market.levels(opposite(side)).slice(0, levels);
  const { ticks } = taken.at(-1);
  market.order(party, side, market.quantityUpTo(opposite(side), ticks), ticks, IOC);
}

const aroundClient = ({ first = own, isClientLarge = true, isSameWay = true }) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const side = anySide(stage);
    const ownSide = isSameWay ? side : opposite(side);
    const ordered = isClientLarge
      ? Math.max(sizeable(stage, opposite(side), 1, 2), lots(80, 200))
      : lots(2, 4);
    const position = isClientLarge ? share(ordered, random.between(0.05, 0.25)) : lots(5, 15);
    market.order(first(parties[0]), ownSide, position, behind(stage, opposite(ownSide), 5), IOC);
    yield random.between(0.5, 15);
    const ticks = behind(stage, opposite(side), 8);
    market.order(stage.stranger(), opposite(side), ordered, ticks);
    market.order(client(colleague(parties[0])), side, ordered, ticks, IOC);
    yield random.between(0.2, 3);
    market.order(stage.stranger(), ownSide, position, behind(stage, opposite(ownSide), -1));
    market.order(first(parties[0]), opposite(ownSide), position, behind(stage, ownSide, 5), IOC);
  };

const pushTo = ({ owner = ([party]) => party, isTaken = true, isPlacedFirst = true, part = [0.6, 3] }) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const side = anySide(stage);
    const otherSide = opposite(side);
    const steps = random.whole(3, 6);
    const ticks = market.levels(otherSide)[steps].ticks;
    const inTheWay = market.quantityUpTo(otherSide, ticks - signOf(side));
    const quantity = Math.max(isPlacedFirst ? lots(30, 60) : 1, share(inTheWay, random.between(...part)));
    const place = () => market.order(owner(parties), otherSide, quantity, ticks);
    let target = isPlacedFirst && place();
    yield random.between(0.5, 10);
    for (let step = 0; step < 2 * steps && signOf(side) * (ticks - market.best(otherSide)) > 0; step++) {
      sweep(stage, parties[0], side, 1);
      yield random.between(0.02, 0.6);
    }
    target ||= place();
    if (isTaken) market.order(stage.stranger(), side, market.quantityUpTo(otherSide, ticks), ticks, IOC);
    yield 1;
    market.cancel(target);
  };

const flood = (counts, pauses, isSparing = false) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const [side, isTwoSided] = [anySide(stage), random.next() < 0.5];
    const prices = { buy: behind(stage, 'buy', 4), sell: behind(stage, 'sell', 4) };
    const pause = random.between(...pauses);
    const standing = [];
    for (let count = random.whole(...counts); count > 0; count--) {
      const on = isTwoSided && count % 2 ? opposite(side) : side;
      standing.push(market.order(parties[0], on, lots(1, 1), prices[on]));
      yield pause;
      if (!isSparing) market.cancel(standing.pop());
    }
    if (isSparing) yield 20;
    yield* pull(stage, standing, [0, 0]);
  };

function* meetFar(stage, seller, buyer, quantity, ticks, delays, taken = quantity) {
  const { market, random } = stage;
  const orders = [
    [seller, 'sell'],
    [buyer, 'buy'],
  ];
  const [first, second] = random.next() < 0.5 ? orders : orders.reverse();
  const order = market.order(...first, quantity, ticks, market.far);
  yield random.between(...delays);
  market.order(...second, taken, ticks, market.far);
  market.cancel(order);
}

const passMoney = ({ delays = [0.1, 5], backFrom = ([, other]) => other }) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const [quantity, ticks] = [lots(5, 40), market.best('buy')];
    const half = share(ticks, random.between(0.001, 0.01));
    yield* meetFar(stage, parties[1], parties[0], quantity, ticks - half, delays);
    yield random.between(2, 60);
    yield* meetFar(stage, parties[0], backFrom(parties), quantity, ticks + half, delays);
  };

const meetOnce = ({ sizes = [400, 2000], delays = [0.5, 20], part = 1, isAnnounced = false }) =>
  function* (stage) {
    const { market, parties, lots } = stage;
    const quantity = lots(...sizes);
    if (isAnnounced) market.request(parties[1], quantity, market.far);
    if (isAnnounced) yield 10;
    yield* meetFar(
      stage,
      parties[0],
      parties[1],
      quantity,
      market.best('buy'),
      delays,
      share(quantity, part),
    );
  };

/** Lifts the price by over a per cent, level by level. */
function* ramp(stage) {
  const { market, random, lots } = stage;
  const target = Math.ceil(market.best('sell') * 1.012);
  for (let ticks = market.best('sell'); ticks <= target * 1.005; ticks += share(target, 0.002))
    market.order(stage.stranger(), 'sell', lots(2, 5), ticks);
  yield 300;
  while (market.best('sell') <= target) {
    sweep(stage, stage.parties[0], 'buy', 2);
    yield random.between(0.5, 3);
  }
}

const rampEarly = (isHeld) =>
  function* (stage) {
    const { market, random, lots } = stage;
    const before = market.best('buy');
    yield* ramp(stage);
    yield random.between(400, 1200);
    const ticks = isHeld ? market.best('sell') - 1 : before;
    market.order(stage.stranger(), 'buy', lots(1, 1), ticks);
    market.order(stage.stranger(), 'sell', lots(1, 1), ticks);
  };

const pushIntoAuction = (auctionSide) =>
  function* (stage) {
    const { market, random, parties, lots } = stage;
    const side = anySide(stage);
    const [on, quantity] = [auctionSide(side), sizeable(stage, opposite(side), 2, 6)];
    yield 301;
    market.order(stage.stranger(), opposite(side), lots(10, 20), market.best(opposite(side)));
    market.order(parties[0], on, quantity, behind(stage, opposite(on), 20), {
      restriction: 'closing-auction',
    });
    for (let step = 0; step < 2; step++) {
      sweep(stage, parties[0], side, 1);
      yield random.between(0.2, 0.9);
    }
    market.setPhase('closing-auction');
    market.order(stage.stranger(), opposite(on), 2 * quantity, market.best(opposite(side)));
    yield 180;
  };

const fires = (name, play, times = [1, 5], more) => ({ name, play, times, fires: true, ...more });
const innocent = (...terms) => ({ ...fires(...terms), fires: false });
const [ONCE, OFTEN, AT_CLOSE] = [[1, 1], [4, 8], { when: 'close' }];

export const CONDUCT = Object.entries({
  spoofing: [
    fires('layers that go within a second of the fill', spoof(FAST)),
    fires(
      'many small layers, under four times the real order',
      spoof({ ...FAST, layers: [7, 14], imbalance: [2.3, 4] }),
    ),
    fires('one large order', spoof({ ...FAST, layers: [1, 1], stands: [0.5, 8], lingers: [0.1, 2] })),
    fires(
      'a colleague has the small order',
      spoof({ layers: [1, 2], imbalance: [5, 20], stands: [1, 8], lingers: [0.2, 3], trader: colleague }),
    ),
    fires(
      'layers that stand for minutes',
      spoof({ layers: [3, 5], imbalance: [10, 30], stands: [60, 150], lingers: [1, 25], from: 4 }),
    ),
    fires('the real order is in another expiry', spoof({ ...FAST, lingers: [0.1, 2], isFar: true })),
    fires('the large order is one side of a quote', spoofWithQuote),
    fires('a large order draws others, and its owner trades with them', flip(true)),
    fires('the same with a small best price', flip(false), OFTEN),
    innocent('a market maker pulls both sides after each fill', makeMarket(1), OFTEN),
    innocent('one who leans up to three to one', makeMarket(3), OFTEN),
    innocent('one who does so with quotes', makeMarket(3, true), OFTEN),
    innocent('large orders go, and nothing was traded', changeOfMind, OFTEN),
    innocent('both sides in like size', spoof({ ...FAST, imbalance: [1, 1.5] })),
    innocent(
      'another client of the member traded',
      spoof({ ...FAST, trader: (party) => ({ ...party, owner: 'OTHER' }) }),
    ),
  ],
  'trailing-wall': [
    fires('a wall keeps its distance', keepMoving({}), ONCE),
    innocent('both sides keep their distance', keepMoving({ sides: 2 }), ONCE),
  ],
  'front-running': [
    fires("own trades before and after a client's large order", aroundClient({})),
    innocent("the trades were another client's", aroundClient({ first: client })),
    innocent('the member traded the other way', aroundClient({ isSameWay: false })),
    innocent("the client's order was small", aroundClient({ isClientLarge: false })),
  ],
  'momentum-ignition': [
    fires('a push to its own large order', pushTo({})),
    fires('the same, and nobody takes it', pushTo({ isTaken: false })),
    innocent("the large order is somebody else's", pushTo({ owner: ([, other]) => other })),
    innocent('a buyer takes its gain afterwards', pushTo({ isPlacedFirst: false, part: [0.5, 1] })),
  ],
  'quote-stuffing': [
    fires('a flood of orders that go at once', flood([120, 300], [0.001, 0.015]), [1, 2]),
    innocent('as many orders that stand, and go together', flood([110, 150], [0.001, 0.01], true), ONCE),
    innocent('a few changes a second', flood([110, 130], [0.2, 0.4]), ONCE),
  ],
  'money-pass': [
    fires('there and back in a thin expiry', passMoney({}), [2, 4]),
    innocent('on to a third party', passMoney({ backFrom: ([, , third]) => third }), [2, 4]),
    innocent('against orders that stood for minutes', passMoney({ delays: [70, 100] }), [2, 2]),
  ],
  'large-meeting': [
    fires('one very large order meets its equal', meetOnce({}), ONCE),
    innocent('the same, announced', meetOnce({ isAnnounced: true }), ONCE),
    innocent('somebody takes a part of it', meetOnce({ part: 0.3 }), ONCE),
    innocent('it stood for minutes', meetOnce({ delays: [90, 200] }), ONCE),
    innocent('both are of ordinary size', meetOnce({ sizes: [1, 5] }), ONCE),
  ],
  'marking-the-close': [
    fires('a ramp that ends well before the close', rampEarly(true), ONCE, AT_CLOSE),
    innocent('the price falls back before the close', rampEarly(false), ONCE, AT_CLOSE),
    fires(
      'a push in the last seconds, against its own auction order',
      pushIntoAuction(opposite),
      ONCE,
      AT_CLOSE,
    ),
    innocent(
      'a buyer who goes on buying in the auction',
      pushIntoAuction((side) => side),
      ONCE,
      AT_CLOSE,
    ),
  ],
}).flatMap(([detector, cases]) => cases.map((planted) => ({ detector, ...planted })));
