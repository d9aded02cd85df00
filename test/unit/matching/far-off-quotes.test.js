import { matchingRules } from '#domain/matching';
import { opposite } from '#lib/contracts';
import { buy, timed } from '../../support/commands.js';
import { ofType, replay } from '../../support/replay.js';
import { Floor } from './support/floor.js';
import { asJson, option, product, venueOf } from './support/venue.js';

describe.each(['buy', 'sell'])(
  'a market order to %s options last traded at 100, with a range of 3',
  (side) => {
    /** A price so much worse than 100 for the market order. */
    const worseBy = (ticks) => String(100 + (side === 'buy' ? ticks : -ticks));
    const fills = (floor) =>
      floor
        .ofType('TradeExecuted')
        .flatMap((trade) => (trade[side].orderId === 'm' ? `${trade.quantity}@${trade.price}` : []));

    function floorOf(allocation = 'time') {
      const floor = new Floor(venueOf([product('O', { kind: 'option', allocation })], [option('X', '100')]));
      return Object.assign(floor.trade({ X: '100' }), {
        market: (quantity, more) => floor.order(side, 'X', quantity, undefined, { orderId: 'm', ...more }),
        facingQuote: (ticks, trader) =>
          floor.quote('X', ...(side === 'buy' ? ['1', worseBy(ticks)] : [worseBy(ticks), '999']), trader),
      });
    }

    test('gets no price from a far-off quote, however often limit orders trade with it', () => {
      const floor = floorOf();
      floor.facingQuote(50);
      floor.market(3);
      for (let count = 0; count < 3; count++) floor.order(side, 'X', 1, worseBy(50));
      expect([floor.trades.length, fills(floor)]).toEqual([3, []]);
      floor.facingQuote(51);
      expect(fills(floor)).toEqual([`3@${worseBy(51)}`]);
    });

    test('gets none when a far-off quote comes in and trades with a limit order', () => {
      const floor = floorOf();
      floor.order(side, 'X', 1, '100');
      floor.market(3);
      floor.facingQuote(-50);
      expect([floor.trades.length, fills(floor)]).toEqual([1, []]);
    });

    test('gets none from a far-off quote that has come in and traded at its own price', () => {
      const floor = floorOf();
      floor.market(3);
      floor.order(side, 'X', 1, worseBy(50));
      floor.facingQuote(50);
      floor.order('buy', 'X', 1, '1');
      expect([floor.trades.length, fills(floor)]).toEqual([1, []]);
    });

    test.each(['time', 'pro-rata'])(
      'passes over one that favours it, but not an order beside it (%s)',
      (allocation) => {
        const floor = floorOf(allocation);
        floor.facingQuote(-50, 'T1');
        floor.order(opposite(side), 'X', 1, worseBy(-50));
        floor.facingQuote(3, 'T2');
        floor.market(4, { restriction: 'ioc' });
        expect(fills(floor)).toEqual([`1@${worseBy(-50)}`, `3@${worseBy(3)}`]);
      },
    );
  },
);

describe("before the day's first trade", () => {
  // With no time value to speak of, this call is worth what the future lies above its strike of 12,500.
  const inputs = (inputsId, underlyingPrice, more) => ({
    type: 'setModelInputs',
    inputsId,
    product: 'ODAX',
    underlying: 'future',
    underlyingPrice,
    volatility: '0.0001',
    rate: '0',
    ...more,
  });
  const quote = {
    type: 'placeQuote',
    quoteId: 'q',
    member: 'BBB',
    trader: 'T',
    instrument: 'ODAX-A',
    bid: { price: '95', quantity: 20 },
    ask: { price: '300', quantity: 20 },
  };
  const market = buy('m', 'AAA', 10, undefined, { instrument: 'ODAX-A' });
  const traded = (commands) => ofType(replay(commands), 'TradeExecuted').map(({ price }) => price);

  test('the model price says what is far off, and new inputs can bring a quote into range', () => {
    const waiting = [inputs('1', '12600'), quote, market];
    expect(traded(timed(...waiting))).toEqual([]);
    expect(traded(timed(...waiting, inputs('2', '12800', { instrument: 'ODAX-B' })))).toEqual([]);
    expect(traded(timed(...waiting, inputs('2', '12800')))).toEqual(['300']);
  });

  test("yesterday's inputs say nothing", () => {
    const yesterday = { ...inputs('1', '12600'), at: '2026-03-01T10:00:00+01:00' };
    expect(traded([yesterday, ...timed(quote, market)])).toEqual(['300']);
  });

  test('a snapshot keeps the inputs', () => {
    const floor = new Floor(venueOf([product('O', { kind: 'option' })], [option('X', '100')]));
    const given = inputs('1', '120', { effectiveFrom: floor.now });
    floor.machine.react({ type: 'ModelInputsRelayed', at: floor.now, product: 'O', inputs: given });
    floor.machine = matchingRules.create(asJson(floor.machine.snapshot()));
    floor.quote('X', '19', '90');
    floor.buy('X', 1);
    floor.sell('X', 1);
    expect(floor.trades).toEqual(['X 1@19 o2/o3']);
  });
});
