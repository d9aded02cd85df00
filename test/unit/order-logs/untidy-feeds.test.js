import { matchingRules } from '#domain/matching';
import { eventSchema, isStrategy, orderFact, venueDefinition } from '#lib/contracts';
import { groupBy } from '#lib/values';
import { at } from '../../support/commands.js';
import { ofType, replay } from '../../support/replay.js';
import { Seeded } from '../../support/seeded.js';
import { observedVenue, VENUE } from '../../support/venue.js';

const DAY = 86_400;
const SEEDS = [0, 5];
const LONGEST = 'x'.repeat(128);
const schedule = {
  phases: [
    { from: '09:00', phase: 'trading' },
    { from: '10:05', phase: 'closing-auction' },
    { from: '10:10', phase: 'closed' },
  ],
};
const observed = observedVenue(VENUE);
const venue = {
  ...observed,
  sources: [...observed.sources, { id: 'OTHER' }],
  products: observed.products.map((product) => (product.id === 'FGBL' ? { ...product, schedule } : product)),
};
const INSTRUMENTS = ['FDAX-A', 'FDAX-A', 'FDAX-A', 'FGBL-A', VENUE.instruments.find(isStrategy).id];

/** Few ids, so that they meet, and any field may be missing. */
function untidyFact(chance, seconds) {
  const maybe = (...values) => chance.pick([undefined, ...values]);
  const member = () => maybe('AAA', 'BBB', 'CCC', 'STRANGER');
  const [orderId, tradeId] = [0, 1].map(() => () => chance.pick(['1', '2', '3', 'FDAX:T2', LONGEST]));
  const [side, quantity] = [chance.pick(['buy', 'sell']), chance.between(1, 4) * 100];
  const price = chance.pick(['12500', '12500.0', '12501', '12499', '14000']);
  const hand = { member: member(), trader: maybe('T1'), account: maybe('own'), owner: maybe('Elm') };
  const order = {
    orderId: orderId(),
    ...hand,
    orderType: maybe('limit', 'limit', 'quote', 'stop', 'market'),
  };
  const parties = {
    buyer: member(),
    seller: member(),
    buyOrderId: maybe(orderId()),
    sellOrderId: maybe(orderId()),
  };
  const entry = { event: 'new', ...order, side, quantity, price: maybe(price, price, price) };
  const trade = { event: 'trade', tradeId: maybe(tradeId(), tradeId()), price, quantity, ...parties };
  const amounts = { price: maybe(price), quantity: maybe(quantity) };
  const fact = chance.pick([
    ...[entry, entry, entry, trade, trade, { ...trade, aggressor: side }],
    { ...trade, origin: 'reported', buyer: 'AAA', seller: member() ?? 'BBB' },
    { ...entry, event: chance.pick(['new', 'reject']), restriction: maybe('ioc', 'closing-auction') },
    {
      event: 'change',
      ...order,
      side: maybe(side),
      ...amounts,
      remaining: maybe(0, 150),
      reducedBy: maybe(50),
    },
    { event: 'cancel', orderId: orderId(), side: maybe(side), member: member() },
    { event: 'trade-cancel', tradeId: tradeId() },
    { event: 'trade-correct', tradeId: tradeId(), ...amounts, buyer: member() },
    { event: 'cross-request', requestId: orderId(), member: 'AAA', trader: maybe('T1'), quantity },
    chance.pick([
      { event: 'clear' },
      { event: 'phase', phase: chance.pick(['trading', 'opening', 'closing-auction', 'closed']) },
    ]),
  ]);
  return JSON.parse(JSON.stringify({ ...fact, time: at(seconds), instrument: chance.pick(INSTRUMENTS) }));
}

/** Live batches and uploads of two sources, for days in any order, among cases and changes to the venue. */
function untidyCommands(seed, batches = 16) {
  const chance = new Seeded(seed);
  const commands = [];
  const told = [];
  for (let batch = 0, now = 0; batch < batches; batch++) {
    now += chance.pick([40, 40, 40, 400, DAY]);
    let seconds = now - 39 - chance.pick([0, 0, 0, 3600, DAY, 3 * DAY]);
    const fresh = Array.from({ length: 12 }, () =>
      untidyFact(chance, (seconds += chance.pick([0, 0, 1, 3, -1]))),
    );
    const facts = [...(chance.pick([[], [], chance.pick(told)]) ?? []), ...fresh];
    told.push(fresh);
    const [source, importId] = [
      chance.pick(['ENGINE', 'ENGINE', 'OTHER']),
      chance.pick([undefined, `i${batch}`]),
    ];
    const [caseId, tradeId] = [`c${batch}`, chance.pick(['1', '2', '3', LONGEST, `FDAX:T${batch}`])];
    const steps = [
      { type: 'observe', source, importId, book: chance.fraction() < 0.8, facts },
      ...(importId ? [{ type: 'endImport', importId }] : []),
      ...chance.pick([
        [],
        [{ type: 'defineVenue', products: [{ ...venue.products[0], feePerContract: `0.${batch + 1}` }] }],
        [{ type: 'closeSourceDay', source, tradingDay: at(seconds).slice(0, 10), totals: [] }],
        [
          { type: 'openMistrade', caseId, actor: 'first', cause: 'system-fault', tradeIds: [tradeId] },
          { type: 'decideMistrade', caseId, actor: 'second', remedy: 'annul' },
        ],
      ]),
    ];
    commands.push(...steps.map((step) => ({ ...step, at: at(now) })));
  }
  return commands;
}

const twice = (keys) => keys.filter((key, index) => keys.indexOf(key) !== index);

describe.each(SEEDS)('untidy facts of seed %i', (seed) => {
  const commands = untidyCommands(seed);

  test('stop no service, and leave the fees of the booked trades that stand', () => {
    const events = replay(commands, { venue }).filter(({ type }) => type !== 'CommandRejected');
    const problems = events.flatMap(
      (event) =>
        eventSchema(event.type)
          .safeParse(event)
          .error?.issues.map((issue) => [event.type, issue]) ?? [],
    );
    expect(problems).toEqual([]);
    expect(ofType(events, 'DetectorFailed')).toEqual([]);

    const trades = ofType(events, 'TradeExecuted');
    const reversed = trades.flatMap(({ kind, originalTradeId }) =>
      kind === 'reversal' ? originalTradeId : [],
    );
    expect(trades.length).toBeGreaterThan(20);
    expect(twice(trades.map(({ tradeId }) => tradeId))).toEqual([]);
    expect(twice(reversed)).toEqual([]);
    expect(twice(ofType(events, 'VenueInstructed').map(({ tradeId }) => tradeId))).toEqual([]);
    expect(twice(ofType(events, 'CrossingChecked').map(({ tradeId }) => tradeId))).toEqual([]);

    const feeOf = ({ quantity, legs, feePerContract }, side) =>
      legs
        ? legs.reduce((sum, leg) => sum + leg.quantity * leg.feePerContract[side], 0)
        : quantity * feePerContract[side];
    const due = trades
      .filter(
        ({ kind, tradeId, imported }) =>
          kind !== 'reversal' && !reversed.includes(tradeId) && imported?.booked !== false,
      )
      .flatMap((trade) =>
        ['buy', 'sell'].map((side) => ({ member: trade[side].member, amount: feeOf(trade, side) })),
      );
    const byMember = (fees) =>
      [...groupBy(fees, ({ member }) => member)]
        .map(([member, own]) => [member, Math.round(own.reduce((sum, { amount }) => sum + amount * 100, 0))])
        .filter(([, cents]) => cents !== 0)
        .sort();
    expect(byMember(ofType(events, 'FeeBooked'))).toEqual(byMember(due));
  });

  test('leave a state that the events alone give too', () => {
    const stored = (value) => JSON.parse(JSON.stringify(value));
    const [live, recovered] = [matchingRules.create(), matchingRules.create()];
    const define = { type: 'defineVenue', at: at(0), ...venueDefinition.parse(venue) };
    for (const command of [define, ...commands.filter(({ caseId, products }) => !caseId && !products)]) {
      const facts = command.facts?.map((fact) => orderFact.parse(fact));
      const events = [...live.advance(command.at), ...(live.decide({ ...command, facts }).events ?? [])];
      for (const event of stored(events)) recovered.evolve(event);
    }
    const { observer } = stored(live.snapshot());
    expect(stored(recovered.snapshot()).observer).toEqual(observer);
    expect(stored(matchingRules.create(stored(live.snapshot())).snapshot()).observer).toEqual(observer);
  });
});
