import fc from 'fast-check';
import { LiveDropCopy, messageOf } from '#lib/trade-files';
import { IncomingSequence } from '../../../apps/drop-copy/src/fix/incoming-sequence.js';
import { ResetSchedule, resetTime } from '../../../apps/drop-copy/src/fix/reset-schedule.js';

test('in whatever order and however often messages come, each is given once, in turn', () => {
  const messages = [1, 2, 3, 7, 8, 9].map((number) => ({ number })).concat({ number: 4, fillsUpTo: 7 });
  const arrivals = fc.shuffledSubarray([...messages, ...messages], { minLength: 2 * messages.length });
  fc.assert(
    fc.property(arrivals, (all) => {
      const sequence = new IncomingSequence(1);
      const given = all.flatMap((message) => sequence.take(message)).map(({ number }) => number);
      expect([given, sequence.next, sequence.hasGap]).toEqual([[1, 2, 3, 4, 7, 8, 9], 10, false]);
    }),
    { seed: 1 },
  );
});

test('a report that is held is not lost when the venue fills the gap over it', () => {
  const sequence = new IncomingSequence(1);
  expect([sequence.take({ number: 3 }), sequence.hasGap]).toEqual([[], true]);
  expect(sequence.take({ number: 1, fillsUpTo: 5 }).map(({ number }) => number)).toEqual([1, 3]);
  expect(sequence.next).toBe(5);
});

test.each([
  ['00:00', 'UTC', '2026-03-16T00:00', '2026-03-17T00:00'],
  ['03:00', 'Europe/Berlin', '2026-03-28T02:00', '2026-03-29T01:00'],
  ['Sun 16:00', 'America/Chicago', '2026-03-16T10:00', '2026-03-22T21:00'],
])('a reset at %s in %s follows %s at %s', (time, zone, after, next) => {
  const schedule = new ResetSchedule(resetTime.parse(time), zone);
  expect(schedule.firstAfter(`${after}:00.000000000Z`)).toBe(`${next}:00.000000000Z`);
});

test('a reader that restarts after every report gives the same facts as one that never does', async () => {
  const [seller, buyer] = ['54=2 448=AAA 452=1', '54=1 448=BBB 452=1'];
  const reports = [
    `150=0 17=1 37=S1 11=a1 38=10 44=51 151=10 ${seller}`,
    `150=5 17=2 37=S2 11=a2 41=a1 38=10 44=50 151=10 ${seller}`,
    `150=F 17=3 37=B1 11=b1 38=10 151=0 31=50 32=10 ${buyer}`,
    `150=F 17=4 37=S2 11=a2 151=6 31=50 32=4 ${seller}`,
    `150=F 17=4 37=S2 11=a2 151=6 31=50 32=4 97=Y ${seller}`,
    `150=F 17=5 37=S2 11=a2 151=0 31=50 32=6 ${seller}`,
    `150=H 17=6 19=5 37=S2 ${seller}`,
  ].map((fields, row) =>
    messageOf(`8=FIX.4.4 9=0 35=8 55=FIR 60=20260316-10:00:00 ${fields} 10=0`.replaceAll(' ', '|'), row),
  );
  const copyOf = (value) => value && JSON.parse(JSON.stringify(value));
  async function factsOf(batches) {
    const table = (values = new Map()) => {
      const set = (key, value) => values.set(key, copyOf(value));
      return { get: (key) => copyOf(values.get(key)), set, put: set, delete: (key) => values.delete(key) };
    };
    const memory = { orders: table(), marks: table(), seen: table(), fills: table(), recallFills() {} };
    let [facts, unpaired] = [[], []];
    for (const batch of batches) {
      const reader = new LiveDropCopy({}, memory, unpaired);
      facts = facts.concat((await reader.read(batch, false)).facts);
      unpaired = copyOf(reader.unpaired);
    }
    return facts;
  }
  const facts = await factsOf(reports.map((report) => [report]));
  expect(facts).toEqual(await factsOf([reports]));
  expect(facts.slice(-3)).toMatchObject([
    { event: 'trade', tradeId: '3', quantity: 4, buyOrderId: 'B1', sellOrderId: 'S1' },
    { event: 'trade', tradeId: '3', fillId: '3/2', quantity: 6, sellOrderId: 'S1' },
    { event: 'trade-cancel', tradeId: '3', fillId: '3/2' },
  ]);
});
