import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedPostgres } from '#lib/database';
import { Deployment, eventually } from '../support/deployment.js';
import { KafkaCluster, newBroker } from '../support/kafka-broker.cjs';
import { liveVenue } from '../support/venue.js';
import { OBSERVED } from './observed-feed.js';

export const CONSUMERS = ['surveillance', 'pricing', 'mistrades', 'ledger'];

/** Two shards. In the test venue, each of these products has a future of its name with "-A". */
export const SHARD_OF = {
  FDAX: 'main',
  FGBL: 'main',
  FSMI: 'east',
  FEU3: 'east',
  [OBSERVED.product]: 'main',
};

const preload = (path) => `--import=${new URL(path, import.meta.url)}`;

function shardedVenue() {
  const { products, instruments, ...rest } = liveVenue();
  return {
    ...rest,
    sources: [{ id: OBSERVED.source, silenceSeconds: 86_400 }],
    products: products
      .filter(({ id }) => id in SHARD_OF)
      .map((product) => ({
        ...product,
        shard: SHARD_OF[product.id],
        observed: product.id === OBSERVED.product ? { source: OBSERVED.source } : undefined,
      })),
    instruments: instruments.filter(({ product }) => product in SHARD_OF),
  };
}

/** Its own Postgres and Kafka, two matching shards and a standby, the four consumers and the front door. */
export class Cluster {
  venue = shardedVenue();
  /** Second instances of consumers, by service. */
  extras = new Map();
  /** Messages that were put on topics from outside. */
  foreignMessages = 0;

  constructor({ kafka, kafkaNodes, deduplicate }) {
    this.folder = process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'fairtape-chaos-'));
    this.postgres = new EmbeddedPostgres(this.folder);
    if (kafka) this.broker = kafkaNodes > 1 ? new KafkaCluster(kafkaNodes) : newBroker();
    this.deduplicate = deduplicate;
    if (kafka && !this.broker)
      throw new Error('A Kafka of its own, to kill, needs Java 17 and Maven, or Docker.');
  }

  async start() {
    await Promise.all([this.postgres.start(), this.broker?.start()]);
    this.deployment = await Deployment.create({
      server: this.postgres.url,
      kafka: this.broker?.address,
      variables: { FAIRTAPE_SNAPSHOT_EVENTS: '5000', NODE_OPTIONS: preload('../support/stepping-clock.js') },
    });
    const matching = (shard) =>
      this.deployment.startWithVenue(['--service', 'matching'], { FAIRTAPE_SHARD: shard }, this.venue);
    this.matching = await Promise.all(['main', 'east'].map(matching));
    this.matching.push(await matching('main'));
    this.consumers = await Promise.all(CONSUMERS.map((service) => this.startConsumer(service)));
    const upstreams = [...this.matching, ...this.consumers].map(({ url }) => url).join();
    this.frontDoor = await this.deployment.start(['--service', 'console'], { FAIRTAPE_UPSTREAMS: upstreams });
  }

  startConsumer(service) {
    // The ledger's unique keys would stop a double booking anyway, so it is pricing whose repeats are let through.
    const sabotage = !this.deduplicate && service === 'pricing';
    return this.deployment.start(
      ['--service', service],
      sabotage ? { NODE_OPTIONS: preload('without-deduplication.js') } : {},
    );
  }

  /** The process that writes the shard with a standby. */
  writer() {
    return eventually(async () => {
      for (const server of this.matching) {
        const { shard, services } = (await server.as().get('/health/live')).body;
        if (shard === 'main' && services[0].ready) return server;
      }
      throw new Error('The main shard has no writer.');
    });
  }

  lastWords() {
    return (this.deployment?.servers ?? [])
      .map(({ args, stderr }) => `${args.join(' ')}\n${stderr.slice(-600)}`)
      .join('\n');
  }

  async remove() {
    await this.deployment?.stop();
    await Promise.all([this.postgres.stop('immediate'), this.broker?.remove()]);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
