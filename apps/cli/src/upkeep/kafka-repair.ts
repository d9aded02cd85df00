import { pino } from 'pino';
import type { ServiceName } from '#lib/contracts';
import type { Database } from '#lib/database';
import type { Settings } from '#lib/service-kit';
import { DeadLetters, type KafkaSettings, KafkaTransport, rewindRelays } from '#lib/transport';
import { withDatabase } from '../storage.js';
import { UsageError } from '../usage-error.js';

const SHOWN_BYTES = 2000;

function kafkaOf({ kafka }: Settings): KafkaSettings {
  if (!kafka)
    throw new UsageError('this needs KAFKA_BROKERS, and KAFKA_TOPIC_PREFIX if the services use one');
  return kafka;
}

const transportFor = (database: Database, settings: Settings): KafkaTransport =>
  new KafkaTransport(kafkaOf(settings), database, pino({ level: 'silent' }));

/** Exits with 1 if a topic is less safe than one that Fairtape would create. */
export function reportTopics(dataDir: string): Promise<void> {
  return withDatabase(dataDir, async (database, settings) => {
    const topics = await transportFor(database, settings)
      .reportTopics()
      .catch((error: unknown) => {
        throw new UsageError(`cannot read the topics' settings: ${(error as Error).message}`);
      });
    if (topics.length === 0) console.log(`No topic starts with "${kafkaOf(settings).prefix}." yet.`);
    for (const { topic, partitions, replicas, inSyncReplicas, retentionDays, shortfalls } of topics) {
      const kept = retentionDays === Infinity ? 'for ever' : `${Number(retentionDays.toFixed(2))} day(s)`;
      console.log(
        `${topic}: ${partitions} partition(s), ${replicas} replica(s), ${inSyncReplicas} needed in sync, kept ${kept}`,
      );
      for (const shortfall of shortfalls) console.log(`  UNSAFE: it ${shortfall}`);
      if (shortfalls.length > 0) process.exitCode = 1;
    }
  });
}

export function republish(names: readonly ServiceName[], dataDir: string): Promise<void> {
  return withDatabase(dataDir, async (database, settings) => {
    await rewindRelays(database, kafkaOf(settings).prefix, names);
    console.log(
      `The relays of ${names.join(', ')} start again from the first event. Consumers drop what they have had.`,
    );
  });
}

export function listDeadLetters(dataDir: string): Promise<void> {
  return withDatabase(dataDir, async (database) => {
    for await (const { key, value, ...letter } of new DeadLetters(database).open()) {
      console.log(
        JSON.stringify({
          ...letter,
          key: key?.toString(),
          value: value?.subarray(0, SHOWN_BYTES).toString(),
        }),
      );
    }
  });
}

export function closeDeadLetters(
  ids: string[],
  outcome: 'retried' | 'dismissed',
  dataDir: string,
): Promise<void> {
  return withDatabase(dataDir, async (database, settings) => {
    const deadLetters = new DeadLetters(database);
    const letters = await deadLetters.openAmong(ids);
    const unknown = ids.find((id) => !letters.some((letter) => letter.id === id));
    if (unknown !== undefined) throw new UsageError(`there is no open dead letter ${unknown}`);
    if (outcome === 'retried') {
      const messages = letters.filter(({ kind }) => kind === 'message');
      const other = letters.find(({ kind }) => kind === 'loss' || kind === 'fix-message');
      if (other) {
        throw new UsageError(
          `dead letter ${other.id} is no message of a topic: have its source send it again, and dismiss it`,
        );
      }
      if (messages.length > 0) await transportFor(database, settings).resend(messages);
      await deadLetters.requeueFacts(ids);
    }
    await deadLetters.close(ids, outcome);
    console.log(`${letters.length} ${outcome}.`);
  });
}
