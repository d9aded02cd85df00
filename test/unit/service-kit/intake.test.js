import { Intake } from '#lib/transport';

afterEach(() => jest.useRealTimers());

/** The journal says that event 5 is needed, look after look, and the writer has taken `taken`. */
async function alarmAfterTwoLooks(taken) {
  jest.useFakeTimers();
  const current = {
    follows: () => true,
    writer: { heads: new Map([['FDAX', { consumed: { market: taken } }]]) },
  };
  const processor = { rules: { name: 'surveillance', follows: { market: 'all' } }, isReady: true, current };
  const query = async (text) => (text.includes('.streams AS own') ? [{ product: 'FDAX', consumed: 4 }] : []);
  const intake = new Intake(processor, { query }, { warn() {} }).start();
  await jest.advanceTimersByTimeAsync(31_000);
  await intake.stop();
  return intake.alarm;
}

test('events that have not arrived raise an alarm, and those that only wait to be journalled do not', async () => {
  expect(await alarmAfterTwoLooks(4)).toMatch(/did not arrive on the market topic/);
  expect(await alarmAfterTwoLooks(9)).toBeUndefined();
});
