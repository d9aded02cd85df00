import { stallOf } from '../../../libs/service-kit/src/operations/stall.js';

test('a follower is stalled once it has taken none of the waiting events for 30 seconds', async () => {
  let now, needed;
  const check = stallOf(
    async () => needed,
    () => now * 1000,
  );
  const at = (seconds, sequences) => {
    [now, needed] = [
      seconds,
      Object.entries(sequences).map(([product, sequence]) => ({ product, sequence })),
    ];
    return check();
  };
  expect(await at(0, {})).toBeUndefined();
  expect(await at(100, { A: 5, B: 1 })).toBeUndefined();
  expect(await at(140, { A: 6, B: 1 })).toBeUndefined();
  expect(await at(170, { A: 6, B: 1, C: 1 })).toMatch(/no event for 30 seconds/);
  expect(await at(171, {})).toBeUndefined();
});
