import type { Admin, TopicPartitionOffset } from 'kafkajs';
import ConsumerGroup from 'kafkajs/src/consumer/consumerGroup.js';

/** Messages that are gone from a partition. The group goes on at `offset`, the oldest that is left. */
export interface Loss extends TopicPartitionOffset {
  firstLost: string;
  reason: string;
}

/** Where its offset is gone, kafkajs forgets it and moves on. These groups' consumers fail, and look at their next start. */
export const groupsThatReportLosses = new Set<string>();

const { recoverFromOffsetOutOfRange } = ConsumerGroup.prototype;
ConsumerGroup.prototype.recoverFromOffsetOutOfRange = function (error) {
  return groupsThatReportLosses.has(this.groupId)
    ? Promise.reject(error)
    : recoverFromOffsetOutOfRange.call(this, error);
};

function whatIsLost(next: bigint, oldest: bigint, end: bigint): string | undefined {
  if (next > end)
    return `it ends before offset ${end}, though it was read up to ${next - 1n}, and is read again`;
  if (next >= oldest || oldest === 0n) return undefined;
  return next < 0n
    ? `offsets 0 to ${oldest - 1n} were deleted, and Kafka has no record that they were read`
    : `offsets ${next} to ${oldest - 1n} were deleted before they were read`;
}

export async function lossesOf(admin: Admin, groupId: string, topics: string[]): Promise<Loss[]> {
  const losses: Loss[] = [];
  for (const { topic, partitions } of await admin.fetchOffsets({ groupId, topics })) {
    for (const { partition, low, high } of await admin.fetchTopicOffsets(topic)) {
      const next = BigInt(partitions.find((one) => one.partition === partition)?.offset ?? -1);
      const lost = whatIsLost(next, BigInt(low), BigInt(high));
      if (lost === undefined) continue;
      const reason = `${topic}, partition ${partition}: ${lost}`;
      losses.push({ topic, partition, offset: low, firstLost: String(next < 0n ? 0 : next), reason });
    }
  }
  return losses;
}
