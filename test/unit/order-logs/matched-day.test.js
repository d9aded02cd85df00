import { Mirror } from '#domain/matching';
import { eventSchema, orderFact, venueDefinition } from '#lib/contracts';
import { MemoryShelves } from '#lib/kernel';
import { at } from '../../support/commands.js';
import { ofType, replay, VENUE } from '../../support/replay.js';
import { Seeded } from '../../support/seeded.js';
import { eventsOf, fileWith } from '../screen/screening.js';

const NEXT_DAY = 86_400;
const INSTRUMENTS = ['FDAX-A', 'FDAX-B', 'FGBL-A'];

/** Few members on few prices, so that crosses, sweeps, withdrawals and outliers all happen. */
function day(seed) {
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
const rowsOf = (events) =>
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

const asCsv = (rows) => [COLUMNS, ...rows.map(Object.values)].map((cells) => cells.join()).join('\n');
const asJsonLines = (rows) => rows.map((row) => JSON.stringify(row)).join('\n');

/** By product, as nothing orders two streams. A trade's id is its number, and a log tells no `openClose`. */
function judged(events, type, fields) {
  const picked = ofType(events, type)
    .toSorted((one, other) => one.product.localeCompare(other.product))
    .map((event) => fields.split(' ').map((field) => event[field]));
  const withoutOpenClose = JSON.stringify(picked, (key, value) => (key === 'openClose' ? undefined : value));
  return JSON.parse(withoutOpenClose.replace(/"\w+:T(\d+)"/g, '"X$1"'));
}

const COMPARED = {
  TradeExecuted: 'at tradeId entryId entryTrades origin aggressor price quantity buy sell feePerContract',
  CrossingChecked: 'tradeId verdict reasons request missing',
  TradeAssessed: 'tradeId referencePrice range outside method',
  AlertRaised: 'at alertId rule severity score members tradeIds summary',
  AlertExtended: 'at alertId score tradeIds summary',
  CrossRequestExpired: 'at requestId',
};

test.each([
  [1, 'eurex-2025', asCsv],
  [2, 'eurex-2025', asJsonLines],
  [3, 'eurex-2004', asCsv],
])('day %i under %s is judged from its order log as when it was matched', async (seed, rulebook, written) => {
  const matched = replay(day(seed), { rulebook });
  const venue = fileWith('venue.json', JSON.stringify({ ...VENUE, rulebook }));
  const observed = await eventsOf(fileWith('day.log', written(rowsOf(matched))), { venue });

  for (const [type, fields] of Object.entries(COMPARED)) {
    expect(ofType(matched, type).length).toBeGreaterThan(0);
    expect(judged(observed, type, fields)).toEqual(judged(matched, type, fields));
  }
  expect(ofType(matched, 'TradeAssessed').some(({ outside }) => outside)).toBe(true);
  expect(ofType(observed, 'CommandRejected')).toEqual([]);
  expect(observed.slice(0, -1).filter((event) => !eventSchema(event.type).safeParse(event).success)).toEqual(
    [],
  );
});

test('a mirror goes on alike from its snapshot, and from its events alone', () => {
  const facts = rowsOf(replay(day(5))).map((row) => orderFact.parse(row));
  const half = facts.findIndex((fact, index) => index > facts.length / 2 && fact.event === 'new');
  const source = { name: 'test', lacks: [] };
  const shelves = [0, 1, 2].map(() => new MemoryShelves().shelf('trades'));
  const stored = (value) => JSON.parse(JSON.stringify(value));
  const [first, recovered, stopped] = shelves.map((shelf) => new Mirror(shelf));
  const play = (mirror) => [
    ...mirror.define({ type: 'defineVenue', at: facts[0].time, ...venueDefinition.parse(VENUE) }),
    ...mirror.observe(facts.slice(0, half), source).events,
  ];
  for (const event of stored(play(first))) recovered.evolve(event);
  play(stopped);
  const restored = new Mirror(shelves[2], stored(stopped.snapshot()));

  const rest = (mirror) =>
    stored([mirror.observe(facts.slice(half), source).events, mirror.advance(at(NEXT_DAY))]);
  const expected = rest(first);
  expect(ofType(expected[0], 'TradeExecuted').length).toBeGreaterThan(10);
  expect(rest(recovered)).toEqual(expected);
  expect(rest(restored)).toEqual(expected);
});
