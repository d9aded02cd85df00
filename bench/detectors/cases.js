/**
 * Synthetic conduct to plant in a day. `play` runs `times` times, at random moments with a spread of two ticks or
 * more unless `when` says otherwise. It gets the market, four parties of different members, a seeded `random`,
 * and `lots`, which draws a size in multiples of the day's median order.
 */

const insideSpread = ({ market }) => market.levels('buy')[0].ticks + 1;

function meet(stage, seller, buyer, quantity, delaySeconds, ticks = insideSpread(stage)) {
  const orders = [
    [seller, 'sell'],
    [buyer, 'buy'],
  ];
  const [first, second] = stage.random.next() < 0.5 ? orders : orders.reverse();
  stage.market.order(...first, quantity, ticks);
  stage.market.wait(delaySeconds);
  stage.market.order(...second, quantity, ticks);
}

const arranged = (sizes, delays) => (stage) =>
  meet(stage, stage.parties[0], stage.parties[1], stage.lots(...sizes), stage.random.between(...delays));

const announced = (parties) => (stage) => {
  const [seller, buyer] = parties(stage.parties);
  const quantity = stage.lots(10, 50);
  stage.market.request(buyer, quantity);
  stage.market.wait(10);
  meet(stage, seller, buyer, quantity, 0.3);
};

/** With no room inside the spread, the first order clears the best level and its rest waits for the partner. */
function clearTheWay({ market, parties: [first, second], random, lots }) {
  const quantity = lots(10, 50);
  const ticks = market.takeBest(first, 'buy', quantity);
  market.wait(random.between(0.05, 0.9));
  market.order(second, 'sell', quantity, ticks);
}

const passAlong = (holders) => (stage) => {
  const chain = holders(stage.parties);
  const [quantity, ticks] = [stage.lots(10, 50) + 1, insideSpread(stage)];
  chain.slice(1).forEach((buyer, leg) => {
    meet(stage, chain[leg], buyer, quantity, 0.5, ticks);
    stage.market.wait(stage.random.between(1, 10));
  });
};

/** Takes level after level until the price is one per cent higher. */
const bidUp = (buyerOf) => (stage) => {
  const { market, parties, lots } = stage;
  const target = Math.ceil(market.levels('sell')[0].ticks * 1.01);
  market.order(parties[3], 'sell', lots(1, 3), target);
  market.wait(300);
  for (let step = 0; market.takeBest(buyerOf(stage, step), 'buy') < target; step++) market.wait(0.5);
};

function buyMuchAtOnePrice({ market, parties, lots }) {
  const [{ ticks }] = market.levels('sell');
  market.wait(300);
  market.order(parties[1], 'sell', lots(5000, 5000), ticks);
  for (let step = 0; step < 5; step++) market.order(parties[0], 'buy', lots(500, 900), ticks);
}

function requestInVain({ market, parties, lots }) {
  market.request(parties[0], lots(10, 50));
  market.wait(601);
}

const owned = (party, owner) => ({ ...party, owner: `${party.label}/${owner}` });
const between = (sides) => (stage) => meet(stage, ...sides(stage.parties), stage.lots(10, 50), 0.5);

const fires = (name, play, more) => ({ name, play, fires: true, times: 1, ...more });
const innocent = (name, play, more) => ({ name, play, fires: false, times: 1, ...more });

export const CASES = Object.entries({
  'crossing-breach': [
    fires(
      'one trader crosses without a request',
      between(([one]) => [one, one]),
    ),
    innocent(
      'the same cross, announced',
      announced(([one]) => [one, one]),
    ),
  ],
  'pre-arranged': [
    fires('4 large meetings within a second', arranged([10, 50], [0.02, 1]), { times: 4 }),
    fires('4 meetings of ordinary size', arranged([1, 3], [0.02, 1]), { times: 4 }),
    fires('3 large meetings', arranged([10, 50], [0.02, 1]), { times: 3 }),
    fires('5 large meetings, 2 to 20 s apart', arranged([10, 50], [2, 20]), { times: 5 }),
    fires('6 meetings at a one-tick spread', clearTheWay, { times: 6, when: 'one-tick' }),
    innocent(
      '4 large meetings, announced',
      announced((parties) => parties),
      { times: 4 },
    ),
    innocent('2 large meetings', arranged([10, 50], [0.02, 1]), { times: 2 }),
    innocent('4 large meetings, a minute apart', arranged([10, 50], [45, 75]), { times: 4 }),
  ],
  'same-owner': [
    fires(
      'one owner behind two members',
      between(([one, other]) => [owned(one, 'X'), owned(other, 'X')]),
    ),
    innocent(
      'two owners',
      between(([one, other]) => [owned(one, 'X'), owned(other, 'Y')]),
    ),
  ],
  'round-trip': [
    fires(
      'there and back',
      passAlong(([a, b]) => [a, b, a]),
    ),
    fires(
      'a ring of three',
      passAlong(([a, b, c]) => [a, b, c, a]),
    ),
    fires(
      'a ring of four',
      passAlong(([a, b, c, d]) => [a, b, c, d, a]),
    ),
    innocent(
      'a chain that does not close',
      passAlong((parties) => parties),
    ),
    innocent(
      'back to another client of the member',
      passAlong(([a, b]) => [owned(a, 'X'), b, owned(a, 'Y')]),
    ),
  ],
  'marking-the-close': [
    fires(
      'one buyer lifts the close by 1 %',
      bidUp(({ parties }) => parties[0]),
      { when: 'close' },
    ),
    innocent(
      'many buyers lift it',
      bidUp(({ crowd }, step) => crowd[step % crowd.length]),
      { when: 'close' },
    ),
    innocent('a large buyer does not move it', buyMuchAtOnePrice, { when: 'close' }),
  ],
  'unused-cross-request': [
    fires('no order follows', requestInVain),
    innocent(
      'the cross follows',
      announced(([one]) => [one, one]),
    ),
  ],
}).flatMap(([detector, cases]) => cases.map((planted) => ({ detector, ...planted })));
