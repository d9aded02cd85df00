import kafkajs, { type Admin, type Kafka } from 'kafkajs';
import { topicName } from '#lib/contracts';
import type { Log } from '#lib/database';
import { type KafkaSettings, withAdmin } from './client.js';

const LARGEST_MESSAGE_BYTES = 8 << 20;
const USUAL_REPLICAS = 3;
const DAY_MILLIS = 86_400_000;
const REVIEW_EVERY_MILLIS = 30_000;

interface Durability {
  replicas: number;
  inSyncReplicas: number;
  retentionDays: number;
}

export interface TopicReport extends Durability {
  topic: string;
  partitions: number;
  /** Where it is less safe than a topic that Fairtape would create. */
  shortfalls: string[];
}

/** Creates the topics that are missing. Those that exist are the operator's: they are reviewed, and never changed. */
export class Topics {
  private readonly inUse = new Set<string>();
  private shortfalls: string | undefined;
  private reviewedAt = -Infinity;

  constructor(
    private readonly kafka: Kafka,
    private readonly settings: KafkaSettings,
    private readonly log: Log,
  ) {}

  /** As of the latest review. Asking starts the next, when it is due. */
  get alarm(): string | undefined {
    if (this.inUse.size > 0 && performance.now() - this.reviewedAt > REVIEW_EVERY_MILLIS) void this.review();
    return this.shortfalls;
  }

  async ensure(topics: string[]): Promise<void> {
    await withAdmin(this.kafka, async (admin) => {
      const existing = new Set(await admin.listTopics());
      const missing = topics.filter((topic) => !existing.has(topic));
      if (missing.length > 0) await this.create(admin, missing);
    });
    if (topics.some((topic) => !this.inUse.has(topic))) this.reviewedAt = -Infinity;
    for (const topic of topics) this.inUse.add(topic);
  }

  report(isWanted: (topic: string) => boolean): Promise<TopicReport[]> {
    return withAdmin(this.kafka, async (admin) => {
      const names = (await admin.listTopics()).filter(isWanted).sort();
      if (names.length === 0) return [];
      const wanted = await this.wanted(admin);
      const { topics } = await admin.fetchTopicMetadata({ topics: names });
      const { resources } = await admin.describeConfigs({
        includeSynonyms: false,
        resources: names.map((name) => ({ type: kafkajs.ConfigResourceTypes.TOPIC, name })),
      });
      return names.map((topic) => {
        const partitions = topics.find(({ name }) => name === topic)?.partitions ?? [];
        const entries = resources.find(({ resourceName }) => resourceName === topic)?.configEntries ?? [];
        const config = new Map(entries.map(({ configName, configValue }) => [configName, configValue]));
        const retentionMillis = Number(config.get('retention.ms'));
        const found = {
          replicas: Math.min(...partitions.map(({ replicas }) => replicas.length)),
          inSyncReplicas: Number(config.get('min.insync.replicas')),
          retentionDays: retentionMillis < 0 ? Infinity : retentionMillis / DAY_MILLIS,
        };
        const shortfalls = shortfallsOf(topic, found, config, wanted);
        return { topic, partitions: partitions.length, ...found, shortfalls };
      });
    });
  }

  private async review(): Promise<void> {
    this.reviewedAt = performance.now();
    try {
      const short = (await this.report((topic) => this.inUse.has(topic)))
        .filter(({ shortfalls }) => shortfalls.length > 0)
        .map(({ topic, shortfalls }) => `${topic} ${shortfalls.join(', and ')}`);
      const shortfalls = short.length > 0 ? `${short.join('; ')}; see \`fairtape topics\`` : undefined;
      if (shortfalls && shortfalls !== this.shortfalls) this.log.warn({ shortfalls }, 'topics are not safe');
      this.shortfalls = shortfalls;
    } catch (error) {
      // An outage has an alarm of its own, and the right to describe a topic's settings is not required.
      this.log.info({ reason: (error as Error).message }, 'the topics could not be reviewed');
    }
  }

  private async wanted(admin: Admin): Promise<Durability> {
    const { settings } = this;
    const replicas =
      settings.replicas ?? Math.min(USUAL_REPLICAS, (await admin.describeCluster()).brokers.length);
    const inSyncReplicas = settings.inSyncReplicas ?? (replicas < USUAL_REPLICAS ? 1 : 2);
    return { replicas, inSyncReplicas, retentionDays: settings.retentionDays };
  }

  private async create(admin: Admin, topics: string[]): Promise<void> {
    const { replicas, inSyncReplicas, retentionDays } = await this.wanted(admin);
    const brokers = (await admin.describeCluster()).brokers.length;
    if (replicas > brokers)
      throw new Error(`KAFKA_REPLICAS is ${replicas}, and the cluster has ${brokers} broker(s) running`);
    const configOf = (topic: string) =>
      Object.entries({
        'max.message.bytes': LARGEST_MESSAGE_BYTES,
        'min.insync.replicas': inSyncReplicas,
        // A quiet market's last close may be years old, and a new clearing system starts from it.
        'retention.ms': topic === topicName(this.settings.prefix, 'closes') ? -1 : retentionDays * DAY_MILLIS,
        'retention.bytes': -1,
        'cleanup.policy': 'delete',
        'unclean.leader.election.enable': false,
      }).map(([name, value]) => ({ name, value: String(value) }));
    const shape = { numPartitions: this.settings.partitions, replicationFactor: replicas };
    await admin.createTopics({
      topics: topics.map((topic) => ({ topic, ...shape, configEntries: configOf(topic) })),
      waitForLeaders: false,
    });
  }
}

function shortfallsOf(
  topic: string,
  found: Durability,
  config: Map<string, string>,
  wanted: Durability,
): string[] {
  const isWrittenByOthers = /\.(order|trade)-feed\./.test(topic);
  return [
    found.replicas < wanted.replicas && `has ${found.replicas} replica(s), not ${wanted.replicas}`,
    found.inSyncReplicas < wanted.inSyncReplicas &&
      `has min.insync.replicas ${found.inSyncReplicas}, not ${wanted.inSyncReplicas}`,
    found.retentionDays < wanted.retentionDays &&
      `has retention.ms ${config.get('retention.ms') ?? ''}, less than ${wanted.retentionDays} day(s)`,
    config.get('cleanup.policy')?.includes('compact') &&
      "is compacted, which keeps only each product's last message",
    config.get('unclean.leader.election.enable') === 'true' && 'allows unclean leader elections',
    !isWrittenByOthers &&
      Number(config.get('max.message.bytes')) < LARGEST_MESSAGE_BYTES &&
      `has max.message.bytes under ${LARGEST_MESSAGE_BYTES}`,
  ].filter((shortfall) => typeof shortfall === 'string');
}
