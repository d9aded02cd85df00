import type { TradingFloor } from './trading-floor.js';

function announce(
  floor: TradingFloor,
  requestId: string,
  member: string,
  instrument: string,
  quantity: number,
): void {
  floor.send({ type: 'requestCross', requestId, member, trader: `${member}-1`, instrument, quantity });
}

/** Two orders that meet at the mid price, inside the market makers' spread. */
function meet(
  floor: TradingFloor,
  [seller, buyer]: [string, string],
  quantity: number,
  instrument: string,
  extras = {},
): void {
  floor.order(seller, 'sell', quantity, instrument, floor.price(instrument), extras);
  floor.order(buyer, 'buy', quantity, instrument, floor.price(instrument), extras);
}

export function lawfulCross(floor: TradingFloor): void {
  announce(floor, 'R1', 'ALDER', 'FDAX-1', 40);
  floor.wait(12);
  meet(floor, ['ALDER', 'ALDER'], 40, 'FDAX-1');
}

export function crossWithoutRequest(floor: TradingFloor): void {
  meet(floor, ['BIRCH', 'BIRCH'], 50, 'FDAX-1');
}

export function crossTooEarly(floor: TradingFloor): void {
  announce(floor, 'R2', 'CEDAR', 'FGBL-1', 60);
  floor.wait(2);
  meet(floor, ['CEDAR', 'CEDAR'], 60, 'FGBL-1');
}

export function unusedRequest(floor: TradingFloor): void {
  announce(floor, 'R3', 'LINKHOUSE', 'FDAX-1', 500);
}

export function arrangedTrade(floor: TradingFloor, quantity: number): void {
  meet(floor, ['GINKGO', 'CEDAR'], quantity, 'FDAX-1');
}

export function washTrade(floor: TradingFloor): void {
  meet(floor, ['DOGWOOD', 'HAZEL'], 30, 'FGBL-1', { owner: 'FUND-7' });
}

export function ring(floor: TradingFloor): void {
  const members = ['ALDER', 'BIRCH', 'HAZEL'];
  for (const [index, seller] of members.entries()) {
    meet(floor, [seller, members[index + 1] ?? 'ALDER'], 75, 'FGBL-1', { account: 'own' });
    floor.wait(4);
  }
}

export function layering(floor: TradingFloor): void {
  const layers = [-4, -5, -6].map((ticks) =>
    floor.order('HAZEL', 'buy', 150, 'FDAX-1', floor.price('FDAX-1', ticks)),
  );
  floor.order('HAZEL', 'sell', 8, 'FDAX-1', floor.price('FDAX-1', 1));
  floor.order('ALDER', 'buy', 8, 'FDAX-1', floor.price('FDAX-1', 1), { trader: 'ALDER-3' });
  for (const orderId of layers) floor.send({ type: 'cancelOrder', orderId, member: 'HAZEL' });
}

const OWN = { account: 'own' } as const;

/** Honest offers above the quotes, for a buyer to walk through. */
function offerAbove(floor: TradingFloor, instrument: string, quantity: number): void {
  floor.order('ALDER', 'sell', quantity, instrument, floor.price(instrument, 5), { trader: 'ALDER-4' });
  floor.order('HAZEL', 'sell', quantity, instrument, floor.price(instrument, 7), { trader: 'HAZEL-4' });
}

export function trailingWall(floor: TradingFloor): void {
  const price = (layer: number): string => floor.price('FGBL-1', 5 + layer);
  const wall = [0, 1, 2].map((layer) => floor.order('GINKGO', 'sell', 200, 'FGBL-1', price(layer), OWN));
  for (let move = 0; move < 8; move++) {
    floor.requote('FGBL-1', move % 4 < 2 ? 1 : -1);
    for (const [layer, orderId] of wall.entries())
      floor.send({ type: 'modifyOrder', orderId, member: 'GINKGO', price: price(layer) });
    floor.wait(5);
  }
  for (const orderId of wall) floor.send({ type: 'cancelOrder', orderId, member: 'GINKGO' });
}

export function quoteStuffing(floor: TradingFloor): void {
  const order = {
    member: 'DOGWOOD',
    trader: 'DOGWOOD-1',
    instrument: 'FSMI-1',
    openClose: 'open',
    ...OWN,
  } as const;
  for (let count = 0; count < 120; count++) {
    const [orderId, price] = [`FLOOD-${count}`, floor.price('FSMI-1', -4 - (count % 3))];
    floor.send({ type: 'placeOrder', ...order, orderId, side: 'buy', quantity: 1, price });
    floor.wait(0.005);
    floor.send({ type: 'cancelOrder', orderId, member: 'DOGWOOD' });
  }
}

export function frontRunning(floor: TradingFloor): void {
  floor.requote('FDAX-1');
  offerAbove(floor, 'FDAX-1', 90);
  floor.order('BIRCH', 'buy', 20, 'FDAX-1', floor.price('FDAX-1', 2), OWN);
  floor.wait(3);
  floor.order('BIRCH', 'buy', 200, 'FDAX-1', floor.price('FDAX-1', 7), {
    trader: 'BIRCH-2',
    owner: 'PENSION-1',
  });
  floor.order('BIRCH', 'sell', 20, 'FDAX-1', floor.price('FDAX-1', 6), OWN);
  floor.wait(9);
  for (const quantity of [8, 12])
    floor.order('HAZEL', 'buy', quantity, 'FDAX-1', floor.price('FDAX-1', 6), { trader: 'HAZEL-3' });
}

export function momentumIgnition(floor: TradingFloor): void {
  floor.requote('FGBL-1');
  offerAbove(floor, 'FGBL-1', 10);
  floor.order('CEDAR', 'sell', 150, 'FGBL-1', floor.price('FGBL-1', 8), OWN);
  for (const [quantity, ticks] of [
    [20, 2],
    [20, 3],
    [10, 5],
    [10, 7],
  ] as const)
    floor.order('CEDAR', 'buy', quantity, 'FGBL-1', floor.price('FGBL-1', ticks), OWN);
  for (const member of ['BIRCH', 'DOGWOOD', 'GINKGO'])
    floor.order(member, 'buy', 50, 'FGBL-1', floor.price('FGBL-1', 8), { trader: `${member}-4` });
}

/** Nobody quotes the far expiry. */
function meetInTheFarExpiry(
  floor: TradingFloor,
  [seller, buyer]: [string, string],
  quantity: number,
  ticks: number,
): void {
  floor.order(seller, 'sell', quantity, 'FDAX-2', floor.price('FDAX-1', ticks), OWN);
  floor.order(buyer, 'buy', quantity, 'FDAX-2', floor.price('FDAX-1', ticks), OWN);
}

export function moneyPass(floor: TradingFloor): void {
  meetInTheFarExpiry(floor, ['DOGWOOD', 'BIRCH'], 4, -42);
  floor.wait(20);
  meetInTheFarExpiry(floor, ['BIRCH', 'DOGWOOD'], 4, 42);
}

export function largeMeeting(floor: TradingFloor): void {
  meetInTheFarExpiry(floor, ['ALDER', 'LINKHOUSE'], 900, 0);
}

export function markingTheClose(floor: TradingFloor): void {
  for (let push = 0; push < 5; push++) {
    for (let step = 0; step < 16; step++) floor.requote('FSMI-1', 1);
    floor.order('CEDAR', 'buy', 20, 'FSMI-1', floor.price('FSMI-1', 2), {
      account: 'own',
      restriction: 'ioc',
    });
    floor.wait(8);
  }
  floor.send({ type: 'setPhase', product: 'FSMI', phase: 'post-trading', actor: 'demo' });
  floor.stopQuoting('FSMI-1');
}
