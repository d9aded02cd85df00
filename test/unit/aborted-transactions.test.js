import { hideAborted } from '../../libs/transport/src/kafka/aborted-transactions.js';

/** A step is a producer's letter and a message's text, or `!` for its abort and `.` for its commit. */
function shown(firstOffset, steps, aborted) {
  const messages = steps.split(' ').map(([producerId, text], index) => ({
    text,
    offset: String(firstOffset + index),
    key: Buffer.from([0, 0, 0, text === '.' ? 1 : 0]),
    isControlRecord: '!.'.includes(text),
    batchContext: { producerId, inTransaction: true },
  }));
  const abortedTransactions = aborted.map(([producerId, at]) => ({ producerId, firstOffset: String(at) }));
  hideAborted({ messages, abortedTransactions });
  return messages.flatMap(({ text, isControlRecord }) => (isControlRecord ? [] : text)).join('');
}

// prettier-ignore
test.each([
  ['listed out of order', 0, 'ax bx b! a! a1 a.', [['b', 1], ['a', 0]], '1'],
  ['begun before the fetch', 10, 'bx ax c1 a! b! c. b2 b.', [['a', 3], ['b', 5]], '12'],
  ['of one producer, around a committed one', 0, 'ax ax a! a1 a. ax a!', [['a', 5], ['a', 0]], '1'],
])('aborted transactions %s are hidden', (_, firstOffset, steps, aborted, texts) => {
  expect(shown(firstOffset, steps, aborted)).toBe(texts);
});
