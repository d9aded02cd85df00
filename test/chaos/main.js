// npm run chaos -- --transport kafka --commands 200000 --faults 100 --seed 1
import { parseArgs } from 'node:util';
import { Seeded } from '../support/seeded.js';
import { Cluster } from './cluster.js';
import { FAULTS, injectFaults } from './faults.js';
import { violationsIn } from './oracle.js';
import { Workload } from './workload.js';

const { values: options } = parseArgs({
  options: {
    transport: { type: 'string', default: 'postgres' },
    'kafka-nodes': { type: 'string', default: '1' },
    commands: { type: 'string', default: '20000' },
    faults: { type: 'string', default: '12' },
    seed: { type: 'string', default: '1' },
    minutes: { type: 'string', default: '45' },
    only: { type: 'string', multiple: true },
    'without-deduplication': { type: 'boolean', default: false },
  },
});
const [commands, faults, minutes] = [options.commands, options.faults, options.minutes].map(Number);
const kafkaNodes = options.transport === 'kafka' ? Number(options['kafka-nodes']) : 0;
const possible = Object.keys(FAULTS).filter((name) =>
  name === 'kill-kafka-leader' ? kafkaNodes > 1 : kafkaNodes > 0 || !name.includes('kafka'),
);
const unknownFault = options.only?.find((name) => !possible.includes(name));
if (
  !['postgres', 'kafka'].includes(options.transport) ||
  !(commands > 0 && faults > 0 && minutes > 0) ||
  !['1', '3'].includes(options['kafka-nodes']) ||
  unknownFault
) {
  console.error(
    `--transport is postgres or kafka; --kafka-nodes is 1 or 3; counts are positive; --only names one of: ${possible.join(', ')}`,
  );
  process.exit(2);
}

const cluster = new Cluster({
  kafka: options.transport === 'kafka',
  kafkaNodes,
  deduplicate: !options['without-deduplication'],
});
const abandon = (why) => {
  console.error(`${why}\n${cluster.lastWords()}`);
  cluster.remove().finally(() => process.exit(2));
};
setTimeout(abandon, minutes * 60_000, `Stopped after ${minutes} minutes.`).unref();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => abandon('Interrupted.'));

try {
  const startedAt = Date.now();
  await cluster.start();
  const workload = new Workload(cluster, options.seed, commands);
  const kinds = options.only ?? possible;
  const [injected] = await Promise.all([
    injectFaults(cluster, workload, new Seeded(`faults ${options.seed}`), kinds, faults),
    workload.run(),
  ]);
  const { violations, compared } = await violationsIn(cluster, workload);
  const seconds = Math.round((Date.now() - startedAt) / 1000);
  const report = {
    transport: options.transport,
    kafkaNodes,
    seed: options.seed,
    seconds,
    ...workload.counts,
    faults: injected,
    compared,
    violations,
  };
  console.log(JSON.stringify(report, null, 2));
  await cluster.remove();
  process.exit(violations.length > 0 ? 1 : 0);
} catch (error) {
  abandon(error.stack);
}
