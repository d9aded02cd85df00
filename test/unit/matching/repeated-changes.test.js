import { matchingRules } from '#domain/matching';
import { venueDefinition } from '#lib/contracts';
import { InMemoryExchange } from '#lib/kernel';
import { buy, sell, timed } from '../../support/commands.js';
import { ofType, replay, VENUE } from '../../support/replay.js';

const OWN = { smpId: 'k', smpMode: 'cancel-both' };
const change = (fields) => ({ type: 'modifyOrder', member: 'AAA', orderId: 'b', ...fields });

function outcomeOf(...commands) {
  const events = replay(timed(buy('b', 'AAA', 8, '12500', OWN), ...commands));
  return {
    remaining: ofType(events, 'OrderModified').map(({ remaining }) => remaining),
    refused: ofType(events, 'CommandRejected').map(({ code }) => code),
  };
}
const reduction = sell('s', 'AAA', 4, '12500', OWN);

test('the same change again takes effect once self-match prevention has reduced the order', () => {
  const toTen = change({ quantity: 10 });
  expect(outcomeOf(toTen, toTen, reduction, toTen, toTen)).toEqual({ remaining: [10, 10], refused: [] });
});

test('with an id it is a retry even then, and the id serves for no other change', () => {
  const [first, second] = ['1', '2'].map((changeId) => change({ quantity: 10, changeId }));
  expect(outcomeOf(first, reduction, first)).toEqual({ remaining: [10], refused: [] });
  expect(outcomeOf(first, reduction, second, first, { ...first, quantity: 11 })).toEqual({
    remaining: [10, 10],
    refused: ['id-reused'],
  });
});

test('a change that filled the order can be retried, and no other can follow', () => {
  const toMarket = change({ price: '12510.0' });
  const outcome = outcomeOf(sell('s', 'BBB', 8, '12510'), toMarket, toMarket, change({ price: '12520' }));
  expect(outcome).toEqual({ remaining: [8], refused: ['order-not-open'] });
});

test('a retry gets the first answer, though the order has traded since', () => {
  const exchange = new InMemoryExchange([matchingRules], () => undefined);
  const toTen = change({ quantity: 10 });
  const commands = timed(buy('b', 'AAA', 8, '12500'), toTen, sell('s', 'BBB', 4, '12500'), toTen);
  exchange.execute({ type: 'defineVenue', ...venueDefinition.parse(VENUE), at: commands[0].at });
  const [, first, , again] = commands.map((command) => exchange.execute(command));
  expect(first.result).toMatchObject({ filled: 0, remaining: 10 });
  expect(again).toEqual({ ...first, repeated: true });
});

test('a change that itself runs into self-match prevention is not carried out twice', () => {
  const across = change({ quantity: 10, price: '12510' });
  expect(outcomeOf(sell('s', 'AAA', 4, '12510', OWN), across, across).remaining).toEqual([10]);
});

test('the same change again takes effect after one with an id', () => {
  const lower = change({ price: '12490' });
  expect(outcomeOf(lower, change({ price: '12480', changeId: '1' }), lower, lower).remaining).toHaveLength(3);
});
