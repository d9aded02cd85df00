import { depthIn } from '#domain/matching';
import { tradeOf } from '#lib/contracts';
import { Floor } from './support/floor.js';
import { asJson, LINKED_INSTRUMENTS, product, venueOf } from './support/venue.js';

const FEES = { own: '0.1', client: '0.2', 'market-maker': '0.3' };
const VENUE = venueOf([product('F', { feePerContract: FEES })], LINKED_INSTRUMENTS);
VENUE.members.push({ id: 'NCM', clearedBy: 'CCC' });

/** Gives the original, and what matching enters for it after the venue's fees and clearers have changed. */
function adjust(floor, adjustment) {
  const original = floor.ofType('TradeExecuted').at(-1);
  floor.send({ type: 'defineVenue', products: [product('F')], members: [{ id: 'NCM', clearedBy: 'AAA' }] });
  const ordered = {
    type: 'AdjustmentOrdered',
    product: original.product,
    at: floor.now,
    caseId: 'c1',
    trade: tradeOf(original),
    adjustment,
  };
  return [original, ...asJson(floor.machine.react(ordered))];
}

function traded(instrument, price) {
  const floor = new Floor(VENUE).trade({ A: '100', B: '98' });
  floor.buy(instrument, 2, price, { member: 'NCM', account: 'own' });
  floor.sell(instrument, 2, price);
  return floor;
}

test('a reversal swaps the parties as they stood, with their fee rates, and the price stops being the last', () => {
  const floor = traded('A', '70');
  const [original, reversal, ...more] = adjust(floor, { remedy: 'annul' });
  expect(original.buy.clearingChain).toEqual(['CCC', 'CCP']);
  expect(reversal).toMatchObject({
    kind: 'reversal',
    tradeId: 'F:T4',
    originalTradeId: 'F:T3',
    caseId: 'c1',
    price: '70',
    buy: original.sell,
    sell: original.buy,
    feePerContract: { buy: '0.2', sell: '0.1' },
  });
  expect(more).toEqual([]);
  expect(depthIn(floor.machine, 'A', 1).lastPrice).toBe('100');
  floor.sell('A', 1, '101');
  expect(floor.buy('A', 1).status).toBe('filled');
});

test("a corrected strategy trade keeps the original's terms, with leg prices worked out again", () => {
  const [original, reversal, replacement] = adjust(traded('AB', '30'), { remedy: 'correct', price: '4' });
  expect(reversal.legs[0]).toEqual({ ...original.legs[0], feePerContract: { buy: '0.2', sell: '0.1' } });
  expect(replacement).toMatchObject({
    kind: 'replacement',
    price: '4',
    buy: original.buy,
    matchId: reversal.matchId,
    entryTrades: 2,
  });
  expect(replacement.legs).toEqual([
    { ...original.legs[0], price: '101' },
    { ...original.legs[1], price: '97' },
  ]);
});

test('in a takeover the new party brings its own chain and rate', () => {
  const by = { member: 'AAA', clearingChain: ['CCP'] };
  const [original, , replacement] = adjust(traded('A', '70'), {
    remedy: 'takeover',
    side: 'buy',
    by,
    feePerContract: '0.3',
  });
  expect(replacement.buy).toEqual({ ...by, replacesLinks: 2 });
  expect(replacement).toMatchObject({
    price: '70',
    sell: original.sell,
    feePerContract: { buy: '0.3', sell: '0.2' },
  });
});

describe('a reported trade', () => {
  const report = (floor, more) =>
    floor.send({
      type: 'reportTrade',
      tradeId: 'X1',
      instrument: 'A',
      price: '90.50',
      quantity: 1,
      buy: { member: 'AAA', orderId: 'o1' },
      sell: { member: 'NCM' },
      ...more,
    });

  test('leaves orders, stops and the last price alone', () => {
    const floor = new Floor(VENUE).trade({ A: '100' });
    floor.buy('A', 1, '99');
    floor.sell('A', 1, undefined, { stopPrice: '95' });
    report(floor);
    expect(floor.events.slice(2)).toMatchObject([
      { tradeId: 'X1', tradeSequence: 2, origin: 'reported', price: '90.5' },
    ]);
    expect(depthIn(floor.machine, 'A', 1)).toMatchObject({ lastPrice: '100', bids: [{ quantity: 1 }] });
  });

  test('is bound to no phase or tick, and its legs still add up', () => {
    const floor = new Floor(VENUE).trade({ A: '100', B: '98' });
    floor.phase('F', 'closed');
    report(floor, { instrument: 'AB', price: '2.5' });
    expect(floor.ofType('TradeExecuted')[0].legs.map(({ price }) => price)).toEqual(['100.25', '97.75']);
  });

  test("cannot take an id that one of the venue's trades may get, or name a stranger", () => {
    expect(report(new Floor(VENUE), { tradeId: 'LATER:T7' }).code).toBe('reserved-trade-id');
    expect(report(new Floor(VENUE), { sell: { member: 'ZZZ' } }).code).toBe('unknown-member');
  });
});
