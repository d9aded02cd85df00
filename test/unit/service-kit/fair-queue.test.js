import { setImmediate as settled } from 'node:timers/promises';
import { FairQueue } from '../../../libs/service-kit/src/back-office/fair-queue.js';

const TOO_MANY = { status: 429, code: 'too-many-exports', retryAfterSeconds: 5 };

/** An export's name begins with its caller's letter. */
function queueWith(limits) {
  const queue = new FairQueue({
    running: 1,
    waiting: 9,
    waitingPerCaller: 9,
    longestWaitMillis: 60_000,
    ...limits,
  });
  const running = new Map();
  const started = [];
  const ask = (name, signal = new AbortController().signal) =>
    queue.run(name[0], signal, () => new Promise((end) => started.push(name) && running.set(name, end)));
  const endAll = async () => {
    for (await settled(); running.size > 0; await settled()) {
      const [[name, end]] = running;
      running.delete(name);
      end();
    }
  };
  return { queue, ask, started, endAll };
}

test("callers take turns, so that nobody waits behind another's burst", async () => {
  const { ask, started, endAll } = queueWith();
  for (const name of ['a1', 'a2', 'a3', 'b1', 'b2', 'c1']) ask(name);
  await endAll();
  expect(started).toEqual(['a1', 'b1', 'c1', 'a2', 'b2', 'a3']);
});

test('a few run at once, and only one for each caller', async () => {
  const { ask, started, endAll } = queueWith({ running: 2 });
  for (const name of ['a1', 'a2', 'b1', 'c1']) ask(name);
  await settled();
  expect(started).toEqual(['a1', 'b1']);
  await endAll();
});

test("a full line and a full queue give 429, but a caller's first export still finds a place", async () => {
  const { ask, started, endAll } = queueWith({ waiting: 3, waitingPerCaller: 2 });
  for (const name of ['a1', 'a2', 'a3']) ask(name);
  await expect(ask('a4')).rejects.toMatchObject(TOO_MANY);
  ask('b1');
  await expect(ask('b2')).rejects.toMatchObject(TOO_MANY);
  ask('c1');
  await endAll();
  expect(started).toEqual(['a1', 'b1', 'c1', 'a2', 'a3']);
});

test('an export that waits too long, is given up or fails leaves its place', async () => {
  const { queue, ask, started, endAll } = queueWith({ longestWaitMillis: 1 });
  const gone = new AbortController();
  await expect(queue.run('a', gone.signal, () => Promise.reject(new Error('failed')))).rejects.toThrow(
    'failed',
  );
  ask('a1');
  await expect(ask('b1')).rejects.toMatchObject(TOO_MANY);
  const givenUp = ask('c1', gone.signal);
  gone.abort(new Error('gone'));
  await expect(givenUp).rejects.toThrow('gone');
  await endAll();
  ask('b2');
  await endAll();
  expect(started).toEqual(['a1', 'b2']);
});
