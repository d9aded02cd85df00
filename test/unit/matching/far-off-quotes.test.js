import { opposite } from '#lib/contracts';
import { Floor } from './support/floor.js';
import { option, product, venueOf } from './support/venue.js';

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
