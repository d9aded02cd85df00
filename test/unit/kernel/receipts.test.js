import { fingerprinted, decideOnce, Refusal } from '#lib/kernel';
import { at } from '../../support/commands.js';

function desk({ replaceable = false, kind } = {}) {
  const receipts = new Map();
  const decide = jest.fn((command) =>
    command.quantity > 0
      ? { events: [{ type: 'Done' }], result: { quantity: command.quantity } }
      : new Refusal('no', 'No.', kind),
  );
  const identify = () => ({ key: 'k', label: 'Order id "k"', replaceable });
  const send = (command) => decideOnce(command, fingerprinted({ identify }, command), receipts, { decide });
  return { send, decide };
}

test('a retry gets the first answer, whatever its time or the order of its fields', () => {
  const { send, decide } = desk();
  const first = send({ at: at(0), quantity: 1, buy: { member: 'A', trader: 'T' } });
  const retry = send({ buy: { trader: 'T', member: 'A' }, price: undefined, quantity: 1, at: at(9) });
  expect(retry).toEqual({ answer: { ...first.answer, repeated: true }, events: [] });
  expect(decide).toHaveBeenCalledTimes(1);
});

test('the same id with other content is a conflict', () => {
  const { send } = desk();
  send({ at: at(0), quantity: 1 });
  expect(send({ at: at(1), quantity: 2 })).toMatchObject({
    answer: { code: 'id-reused', kind: 'conflict' },
    events: [],
  });
});

test('a refusal leaves its id free', () => {
  const { send } = desk();
  expect(send({ at: at(0), quantity: 0 }).answer).toBeInstanceOf(Refusal);
  expect(send({ at: at(1), quantity: 2 }).events).toHaveLength(1);
});

test('a command that the service was not ready for is told, however often it is tried, when it first came', () => {
  const { send, decide } = desk({ kind: 'not-seen-yet' });
  for (const second of [0, 5]) send({ at: at(second), quantity: 0 });
  decide.mockReturnValueOnce({ events: [] });
  expect(send({ at: at(9), quantity: 0 }).answer).toEqual({ at: at(9) });
  expect(decide.mock.calls.map(([command]) => command.firstReceivedAt)).toEqual([undefined, at(0), at(0)]);
});

test('other content under the id of a waiting command is new, and does not inherit its time', () => {
  const { send, decide } = desk({ kind: 'not-seen-yet' });
  send({ at: at(0), quantity: 0 });
  expect(send({ at: at(1), quantity: 2 }).events).toHaveLength(1);
  expect(decide).toHaveBeenLastCalledWith({ at: at(1), quantity: 2 });
});

test('a change and a change back are both carried out', () => {
  const { send } = desk({ replaceable: true });
  const done = [1, 2, 2, 1].map((quantity, second) => send({ at: at(second), quantity }).events.length);
  expect(done).toEqual([1, 1, 0, 1]);
});

test('a fingerprint, which is stored, is the same in every release', () => {
  const command = { at: at(0), type: 'cancelOrder', orderId: 'o', member: 'AAA' };
  expect(fingerprinted({ identify: () => ({ key: 'k' }) }, command).fingerprint).toBe(
    'yxZL6kc4NT7Hk9Vg9LaXDl',
  );
});
