import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/deployment.js';
import { writeTopic } from '../support/topics.js';
import { CONSUMERS } from './cluster.js';

const LONGER_THAN_THE_LEASE_MILLIS = 8000;
const LONGER_THAN_AN_ELECTION_MILLIS = 20_000;
const CLOCK_STEP_MILLIS = 5000;

/** Starts the id of every trade that comes from outside. */
export const FOREIGN = 'foreign';

async function killAndRestart(server) {
  await server.stop('SIGKILL');
  // A start during another outage ends at once, as it would under a supervisor that tries again.
  await eventually(() => server.start());
}

async function freeze(server) {
  server.process.kill('SIGSTOP');
  await sleep(LONGER_THAN_THE_LEASE_MILLIS);
  server.process.kill('SIGCONT');
}

export const FAULTS = {
  'kill-writer': async (cluster) => killAndRestart(await cluster.writer()),
  'kill-matching': (cluster, chance) => killAndRestart(chance.pick(cluster.matching)),
  'kill-consumer': (cluster, chance) => killAndRestart(chance.pick(cluster.consumers)),
  'kill-front-door': (cluster) => killAndRestart(cluster.frontDoor),
  'freeze-writer': async (cluster) => freeze(await cluster.writer()),
  'freeze-consumer': (cluster, chance) => freeze(chance.pick(cluster.consumers)),

  async 'add-or-remove-consumer'(cluster, chance) {
    const service = chance.pick(cluster.extras.size < 2 ? CONSUMERS : [...cluster.extras.keys()]);
    const extra = cluster.extras.get(service);
    if (extra) cluster.extras.delete(service);
    else cluster.extras.set(service, await cluster.startConsumer(service));
    await extra?.stop(chance.pick(['SIGTERM', 'SIGKILL']));
  },

  async 'crash-postgres'({ postgres }) {
    await postgres.stop('immediate');
    await postgres.start();
  },

  async 'crash-kafka'({ broker }) {
    await broker.stop();
    await broker.start();
  },

  /** It stays down until the others have elected new leaders and gone on without it. */
  async 'kill-kafka-leader'({ broker, deployment }, chance) {
    const topic = deployment.topic(chance.pick(['market', 'trades', 'clearing']));
    const { partitions } = (await broker.inSync()).find(({ name }) => name === topic);
    const node = broker.nodes[chance.pick(partitions).leader - 1];
    await node.stop();
    await sleep(LONGER_THAN_AN_ELECTION_MILLIS);
    await node.start();
    await broker.inSync();
  },

  /** The system clock of the writer, and of one other process, is a day ahead for a while. */
  async 'clock-step'(cluster, chance) {
    const servers = [await cluster.writer(), chance.pick(cluster.consumers)];
    for (const server of servers) server.process.kill('SIGUSR2');
    await sleep(CLOCK_STEP_MILLIS);
    for (const server of servers) server.process.kill('SIGUSR2');
  },

  /** Well-formed trades with the next numbers, as another instance with the same prefix would send. */
  async 'foreign-kafka-message'(cluster, chance) {
    const { deployment, broker } = cluster;
    const [{ trade }] = await eventually(async () => {
      const rows = await deployment.sql('SELECT trade FROM matching.trades ORDER BY ordinal DESC LIMIT 1');
      if (rows.length === 0) throw new Error('There is no trade to imitate.');
      return rows;
    });
    const [{ published }] = await deployment.sql(
      'SELECT published FROM matching.streams WHERE product = $1',
      [trade.product],
    );
    const messages = [trade.product, trade.product, 'UNKNOWN'].map((product, index) => {
      const tradeId = `${FOREIGN}-${++cluster.foreignMessages}`;
      const numbers =
        product === 'UNKNOWN' ? [1, 1] : [published.market + index + 1, published.trades + index + 1];
      const event = {
        ...trade,
        type: 'TradeExecuted',
        eventId: tradeId,
        schemaVersion: 1,
        product,
        tradeId,
        sequence: numbers[0],
        tradeSequence: numbers[1],
      };
      return { key: product, value: JSON.stringify(event) };
    });
    const topic = deployment.topic(chance.pick(['trades', 'market']));
    await eventually(() => writeTopic(broker.address, topic, messages));
  },

  /** Sets every relay back, as if its last acknowledgements had been lost, and has every service read again. */
  async redeliver({ deployment }) {
    await deployment.sql('UPDATE transport.cursors SET position = greatest(position - 10, 0)');
    await deployment.sql("NOTIFY fairtape, 'stops'");
  },
};

/** Each fault strikes while its share of the commands is under way. The kinds take turns, in a seeded order. */
export async function injectFaults(cluster, workload, chance, kinds, count) {
  const injected = {};
  let due = [];
  for (let number = 1; number <= count; number++) {
    if (due.length === 0) due = [...kinds];
    const [kind] = due.splice(chance.between(0, due.length - 1), 1);
    workload.allow(number / count);
    await workload.reaches((number - 0.75 + chance.fraction() / 2) / count);
    console.error(`fault ${number} of ${count}: ${kind}`);
    await FAULTS[kind](cluster, chance);
    injected[kind] = (injected[kind] ?? 0) + 1;
  }
  return injected;
}
