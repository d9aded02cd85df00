import { MemoryState } from '#lib/kernel';
import { chanceOfAtLeast } from '../../../apps/surveillance/src/domain/detectors/scoring.js';
import { Memory } from '../../../apps/surveillance/src/domain/memory/memory.js';
import { RecentTrades } from '../../../apps/surveillance/src/domain/memory/recent-trades.js';
import { at } from '../../support/commands.js';

function memoryAt(now) {
  const [state, forgotten] = [new MemoryState(), new Map()];
  const memory = new Memory(state, undefined, (name, count) =>
    forgotten.set(name, (forgotten.get(name) ?? 0) + count),
  );
  memory.moveTo(now, '2026-03-02');
  return { state, memory, forgotten };
}

test('a window that overflows drops what lapses first, and says how much', () => {
  const { state, memory, forgotten } = memoryAt(at(0));
  const [window, lapses] = [memory.window('many'), [at(1), at(2)]];
  for (let key = 0; key < 45_000; key++) window.set(String(key), key, lapses[key % 2]);
  expect(state.table('many').size).toBeLessThanOrEqual(40_000);
  expect(state.table('many').size + forgotten.get('many')).toBe(45_000);
  expect([window.get('0'), window.get('1')]).toEqual([undefined, 1]);
});

test('recent trades are bounded in a burst, and an old import does not hide them', () => {
  const { state, memory, forgotten } = memoryAt(at(0));
  const recent = new RecentTrades(state, memory, () => 600);
  const [now, yesterday] = [at(0), at(-86_400)];
  const party = { member: 'AAA' };
  const add = (time) =>
    recent.add({ at: time, instrument: 'FDAX-A', price: '1', buy: party, sell: party }, false);
  for (let count = 0; count < 10_000; count++) add(now);
  for (let count = 0; count < 32; count++) add(yesterday);
  const kept = recent.since(at(-5), () => true).length;
  expect(kept).toBe(8192 - 32);
  expect(recent.of(party, at(-5), () => true)).toHaveLength(512 - 32);
  expect(kept + forgotten.get('recent-trades')).toBe(10_000);
});

test.each([
  [1, 0.5, 0.393469],
  [4, 1, 0.018988],
  [10, 2, 4.6498e-5],
])('the chance of %d or more at a mean of %d', (count, mean, exact) => {
  expect(chanceOfAtLeast(count, mean) / exact).toBeCloseTo(1, 2);
});
