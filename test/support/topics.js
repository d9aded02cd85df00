import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';

const client = (brokers) =>
  new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });

/** Every message that is on a topic now, in order within each partition. */
export async function readTopic(brokers, topic) {
  const admin = client(brokers).admin();
  await admin.connect();
  const offsets = await admin.fetchTopicOffsets(topic).finally(() => admin.disconnect());
  const count = offsets.reduce((total, { high, low }) => total + Number(high) - Number(low), 0);
  const messages = [];
  if (count === 0) return messages;
  const consumer = client(brokers).consumer({ groupId: `reader-${randomUUID()}`, maxWaitTimeInMs: 100 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await new Promise((resolve, reject) => {
    consumer.on(consumer.events.CRASH, ({ payload }) => payload.restart || reject(payload.error));
    const eachBatch = async ({ batch }) => {
      for (const { key, value, headers, offset } of batch.messages) {
        const texts = Object.fromEntries(
          Object.entries(headers).map(([name, bytes]) => [name, String(bytes)]),
        );
        messages.push({
          partition: batch.partition,
          offset,
          key: key?.toString(),
          value: value?.toString(),
          headers: texts,
        });
      }
      if (messages.length >= count) resolve();
    };
    consumer.run({ eachBatch }).catch(reject);
  }).finally(() => consumer.disconnect());
  return messages;
}

export async function writeTopic(brokers, topic, messages) {
  const producer = client(brokers).producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  await producer.send({ topic, messages }).finally(() => producer.disconnect());
}

/** As retention would, for every message that is on it now. */
export async function expireTopic(brokers, topic) {
  const admin = client(brokers).admin();
  await admin.connect();
  const partitions = (await admin.fetchTopicOffsets(topic)).map(({ partition, high }) => ({
    partition,
    offset: high,
  }));
  await admin.deleteTopicRecords({ topic, partitions }).finally(() => admin.disconnect());
}
