import { at } from './commands.js';
import { Seeded } from './seeded.js';

export const NEXT_DAY = 86_400;
const INSTRUMENTS = ['FDAX-A', 'FDAX-B', 'FGBL-A'];

/** Few members on few prices, so that crosses, sweeps, withdrawals and outliers all happen. */
export function busyDay(seed) {
  const random = new Seeded(seed);
  const phase = (seconds, name) => ({ type: 'setPhase', at: at(seconds), product: 'FDAX', phase: name });
  const commands = [phase(0, 'opening')];
  const placed = [];
  let seconds = 0;
  for (let step = 1; step <= 400; step++) {
    seconds += random.pick([0, 0, 1, 1, 2, 7]);
    if (step === 30) commands.push(phase(seconds, 'trading'));
    if (step === 370) commands.push(phase(seconds, 'closing-auction'));
    const member = random.pick(['AAA', 'BBB', 'CCC', 'NCM']);
    const instrument = random.pick(INSTRUMENTS);
    const who = { at: at(seconds), member, trader: `${member}-${random.between(1, 2)}`, instrument };
    const price = (ticks) => String((instrument === 'FGBL-A' ? 120 : 12500) + ticks);
    const earlier = placed.at(-random.between(1, 8));
    const kind = random.between(1, 20);
    if (kind <= 4 && earlier) commands.push({ type: 'cancelOrder', at: who.at, ...earlier.name });
    else if (kind <= 6 && earlier) {
      const change = random.pick([
        { quantity: random.between(1, 30) },
        { price: earlier.price(random.between(-3, 3)) },
      ]);
      commands.push({ type: 'modifyOrder', at: who.at, ...earlier.name, ...change });
    } else if (kind === 7) {
      const counterparty = random.pick([undefined, 'BBB']);
      commands.push({ type: 'requestCross', ...who, requestId: `r${step}`, quantity: 10, counterparty });
    } else if (kind === 8) {
      const [bid, ask] = [-2, 2].map((ticks) => ({ price: price(ticks), quantity: 10 }));
      commands.push({ type: 'placeQuote', ...who, quoteId: `q${step}`, bid, ask });
    } else {
      const side = random.pick(['buy', 'sell']);
      const isLarge = kind === 9;
      placed.push({ name: { member, orderId: `o${step}` }, price });
      commands.push({
        type: 'placeOrder',
        ...who,
        orderId: `o${step}`,
        side,
        account: random.pick(['own', 'client']),
        openClose: 'open',
        owner: random.pick([undefined, undefined, 'Elm', 'Oak']),
        price: price(isLarge ? { buy: -60, sell: 60 }[side] : random.pick([-2, -1, 0, 0, 1, 2, 70, -70])),
        quantity: isLarge ? 400 : random.between(1, 20),
        restriction: kind === 10 ? 'ioc' : undefined,
      });
    }
  }
  return [...commands, phase(seconds + 5, 'post-trading'), { type: 'tick', at: at(NEXT_DAY) }];
}

const EVENTS = {
  OrderAccepted: 'new',
  OrderModified: 'change',
  OrderCancelled: 'cancel',
  TradeExecuted: 'trade',
  CrossRequested: 'cross-request',
  PhaseChanged: 'phase',
};
const COLUMNS = (
  'time event product instrument orderId member trader account owner side orderType price quantity restriction ' +
  'reason tradeId buyOrderId sellOrderId origin requestId counterparty phase'
).split(' ');

/** Neither aggressors nor members on trades: the mirror must work those out. */
export const rowsOf = (events) =>
  events
    .filter(({ type }) => EVENTS[type])
    .map((event) => ({
      ...event,
      time: event.at,
      event: EVENTS[event.type],
      ...(event.buy && {
        tradeId: `X${event.tradeSequence}`,
        buyOrderId: event.buy.orderId,
        sellOrderId: event.sell.orderId,
      }),
    }))
    .map((row) => Object.fromEntries(COLUMNS.map((column) => [column, row[column]])));

export const asCsv = (rows) => [COLUMNS, ...rows.map(Object.values)].map((cells) => cells.join()).join('\n');
