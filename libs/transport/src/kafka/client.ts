import kafkajs, { type Admin, type Kafka, type KafkaConfig } from 'kafkajs';
import type { Log } from '#lib/database';
import './aborted-transactions.js';
import './codecs.js';
import './kafkajs-patches.js';

export interface KafkaSettings extends Pick<KafkaConfig, 'ssl' | 'sasl'> {
  brokers: string[];
  /** Starts the name of every topic and consumer group. */
  prefix: string;
  sessionSeconds: number;
  /** This and the rest are for topics that Fairtape creates. */
  partitions: number;
  /** By default three, or as many as there are brokers. */
  replicas?: number;
  inSyncReplicas?: number;
  retentionDays: number;
}

/** It gives up quickly: our own loops retry for ever, with fresh connections, and tell health meanwhile. */
export function kafkaClient({ brokers, ssl, sasl }: KafkaSettings, log: Log): Kafka {
  return new kafkajs.Kafka({
    clientId: 'fairtape',
    brokers,
    ssl,
    sasl,
    connectionTimeout: 5000,
    retry: { retries: 3, initialRetryTime: 100, maxRetryTime: 1000 },
    logLevel: kafkajs.logLevel.WARN,
    logCreator:
      () =>
      ({ namespace, log: { message, error } }) =>
        log.debug({ namespace, error: error as unknown }, message),
  });
}

export async function withAdmin<Result>(
  kafka: Kafka,
  work: (admin: Admin) => Promise<Result>,
): Promise<Result> {
  const admin = kafka.admin();
  try {
    await admin.connect();
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}
