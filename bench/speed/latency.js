import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { Database } from '#lib/database';
import { Journal } from '#lib/event-log';
import { JournalFollower } from '#lib/transport';
import { liveVenue } from '../../test/support/venue.js';
import { OrderFlow } from './flow.js';

const PER_SECOND = 500;
const [WARM_UP_SECONDS, SECONDS] = [10, 30];

/**
 * One request a command, on a fixed schedule whether or not earlier ones have been answered. The clock runs from
 * the time an order was due to be sent until a reader of the journal has its trade's assessment or verdict.
 */
export function measureLatency(lab, seed, note) {
  return lab.withExchange({ venue: liveVenue() }, async (exchange) => {
    const { flow, book } = OrderFlow.withBook(seed, undefined, { run: 1 });
    await exchange.send(exchange.batchesOf(book));
    const dueAt = new Map();
    const millis = { TradeAssessed: [], CrossingChecked: [] };
    const stopWatching = await watch(exchange.deployment, ({ type, trade }) => {
      const due = type in millis && dueAt.get(trade[trade.aggressor].orderId);
      if (due) millis[type].push(performance.now() - due);
    });

    const [commands, requests] = [flow.next(PER_SECOND * (WARM_UP_SECONDS + SECONDS)), []];
    const startedAt = performance.now();
    for (const [index, { type, ...command }] of commands.entries()) {
      const due = startedAt + (1000 * index) / PER_SECOND;
      if (due > performance.now()) await sleep(due - performance.now());
      if (index >= PER_SECOND * WARM_UP_SECONDS && command.restriction) dueAt.set(command.orderId, due);
      const request =
        type === 'placeOrder'
          ? ['POST', '/v1/orders', JSON.stringify(command)]
          : ['DELETE', `/v1/orders/${command.orderId}`];
      requests.push(exchange.call(command.member, ...request));
    }
    const failed = (await Promise.all(requests)).find(({ status }) => status === 429 || status >= 500);
    if (failed) throw new Error(`A command was not taken: ${failed.answer}`);
    await exchange.caughtUp();
    await sleep(500);
    await stopWatching();

    const p99 = {};
    for (const [name, values] of [
      ['assessment', millis.TradeAssessed],
      ['verdict', millis.CrossingChecked],
    ]) {
      values.sort((one, other) => one - other);
      const percentile = (share) => values[Math.ceil(share * values.length) - 1];
      note(
        `order to ${name}, p50`,
        percentile(0.5),
        'ms',
        undefined,
        `${values.length} trades, at ${PER_SECOND} commands a second`,
      );
      p99[name] = percentile(0.99);
      note(`order to ${name}, p99`, p99[name], 'ms', name === 'verdict' ? ['<=', 30] : undefined);
    }
    return p99.verdict;
  });
}

async function watch({ url }, onEvent) {
  const log = pino({ level: 'silent' });
  const database = new Database({ url, leaseSeconds: 60 }, [], log);
  await database.open();
  const followers = ['pricing', 'surveillance'].map((journal) => {
    const handle = async (chunks) =>
      chunks.flatMap((chunk) => new Journal(journal).eventsIn(chunk)).forEach(onEvent);
    return new JournalFollower({ name: 'bench', journal, handle }, database, log).start();
  });
  return () => Promise.all(followers.map((follower) => follower.stop())).then(() => database.close());
}
