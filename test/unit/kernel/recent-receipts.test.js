import { RecentReceipts } from '../../../libs/event-log/src/recent-receipts.js';

test('a receipt that the table takes over in the middle of a batch is still known to that batch', async () => {
  const notes = [];
  const receipts = new RecentReceipts('matching', (note) => notes.push(note));
  const first = { fingerprint: 'one', answer: { at: 'then' } };
  receipts.set('key', first);
  receipts.committed({ position: 1, parsedNotes: { receipts: [...notes] } });

  await receipts.fetch(undefined, [{ key: 'key', fingerprint: 'two' }]);
  receipts.forgetUpTo(1);
  expect(receipts.get('key')).toEqual(first);
  receipts.set('key', { fingerprint: 'two', answer: { at: 'now' } });
  expect(notes.at(-1)).toEqual(['key', 'two', { at: 'now' }, true]);
});
