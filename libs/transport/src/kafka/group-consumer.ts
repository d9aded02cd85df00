import { setTimeout as sleep } from 'node:timers/promises';
import type { Batch, EachBatchPayload, Kafka } from 'kafkajs';
import type { Log } from '#lib/database';
import { RetryLoop } from '../retry-loop.js';
import { type KafkaSettings, withAdmin } from './client.js';
import { groupsThatReportLosses, type Loss, lossesOf } from './lost-offsets.js';
import type { Topics } from './topics.js';

export interface GroupConsumption {
  groupId: string;
  topics: string[];
  isActive(): boolean;
  handle(batch: Batch): Promise<void>;
  /** For topics whose messages no journal holds. The group moves past a loss only after this. */
  onLosses?: (losses: Loss[]) => Promise<void>;
}

const CHECK_MILLIS = 250;
const RETRY_MILLIS = 500;
const HEARTBEAT_MILLIS = 1000;

/** kafkajs does not restart a consumer after every kind of crash, so each step here is one consumer's whole life. */
export class GroupConsumer extends RetryLoop {
  private readonly stuckBatches = new Set<Batch>();

  constructor(
    private readonly consumption: GroupConsumption,
    private readonly kafka: Kafka,
    private readonly topics: Topics,
    private readonly settings: KafkaSettings,
    log: Log,
  ) {
    super(`Kafka consumer ${consumption.groupId}`, log);
    if (consumption.onLosses) groupsThatReportLosses.add(consumption.groupId);
  }

  private get shouldRun(): boolean {
    return !this.isStopped && this.consumption.isActive();
  }

  protected async step(): Promise<void> {
    if (!this.consumption.isActive()) return this.pause(CHECK_MILLIS);
    const { groupId, topics } = this.consumption;
    await this.topics.ensure(topics);
    const losses = await this.reportLosses();
    const consumer = this.kafka.consumer({
      groupId,
      sessionTimeout: this.settings.sessionSeconds * 1000,
      rebalanceTimeout: this.settings.sessionSeconds * 2000,
      heartbeatInterval: HEARTBEAT_MILLIS,
      maxWaitTimeInMs: 1000,
      allowAutoTopicCreation: false,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
    let crash: Error | undefined;
    consumer.on(consumer.events.CRASH, ({ payload }) => (crash = payload.error));
    consumer.on(consumer.events.FETCH, () => {
      if (this.stuckBatches.size === 0) this.recovered();
    });
    try {
      await consumer.connect();
      await consumer.subscribe({ topics, fromBeginning: true });
      // Partitions handled side by side end up in one transaction.
      const running = consumer.run({
        partitionsConsumedConcurrently: 4,
        eachBatchAutoResolve: false,
        // Also after a batch of nothing but aborted messages and markers, which would later count as unread.
        autoCommitThreshold: 1,
        eachBatch: (payload) => this.handleUntilDone(payload),
      });
      for (const loss of losses) consumer.seek(loss);
      await running;
      while (this.shouldRun && !crash) await this.pause(CHECK_MILLIS);
      if (crash) throw crash;
    } finally {
      await consumer.disconnect().catch(() => undefined);
    }
  }

  private async reportLosses(): Promise<Loss[]> {
    const { groupId, topics, onLosses } = this.consumption;
    if (!onLosses) return [];
    const losses = await withAdmin(this.kafka, (admin) => lossesOf(admin, groupId, topics));
    if (losses.length > 0) await onLosses(losses);
    return losses;
  }

  /** The offset moves only after the batch's effects are committed. */
  private async handleUntilDone(payload: EachBatchPayload): Promise<void> {
    const beat = setInterval(() => void payload.heartbeat().catch(() => undefined), HEARTBEAT_MILLIS);
    try {
      while (this.shouldRun && payload.isRunning() && !payload.isStale()) {
        if (await this.tryToHandle(payload.batch)) {
          payload.resolveOffset(payload.batch.lastOffset());
          return;
        }
        await sleep(RETRY_MILLIS);
      }
    } finally {
      clearInterval(beat);
      this.stuckBatches.delete(payload.batch);
    }
  }

  private async tryToHandle(batch: Batch): Promise<boolean> {
    try {
      await this.consumption.handle(batch);
      return true;
    } catch (error) {
      this.stuckBatches.add(batch);
      this.report(error);
      return false;
    }
  }
}
