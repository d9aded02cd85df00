// kafkajs 2.2.4 lets aborted messages through unless the broker lists their transactions in order and a fetch starts
// in at most one of them. It also takes any message with four zero bytes as its key for the end of a transaction.
import Broker, { type FetchedPartition } from 'kafkajs/src/broker/index.js';

const ABORT_MARKER = 0;

/** Marks aborted messages as control records, which kafkajs hides while it still moves past their offsets. */
export function hideAborted({ abortedTransactions, messages }: FetchedPartition): void {
  const startsByProducer = new Map<string, bigint[]>();
  for (const { producerId, firstOffset } of abortedTransactions?.splice(0) ?? [])
    startsByProducer.set(producerId, [...(startsByProducer.get(producerId) ?? []), BigInt(firstOffset)]);
  if (startsByProducer.size === 0) return;

  for (const message of messages) {
    const { producerId = '', inTransaction } = message.batchContext ?? {};
    const starts = startsByProducer.get(producerId);
    if (!starts || !inTransaction) continue;
    const offset = BigInt(message.offset);
    if (!message.isControlRecord) message.isControlRecord = starts.some((start) => start <= offset);
    else if (message.key?.readInt16BE(2) === ABORT_MARKER) {
      const later = starts.filter((start) => start > offset);
      startsByProducer.set(producerId, later);
    }
  }
}

const { fetch } = Broker.prototype;
Broker.prototype.fetch = async function (request) {
  const answer = await fetch.call(this, request);
  for (const { partitions } of answer.responses) partitions.forEach(hideAborted);
  return answer;
};
