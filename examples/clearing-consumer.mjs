// Follows the clearing topic and keeps one clearing member's position with the central counterparty.
//
//   KAFKA_BROKERS=localhost:9092 node examples/clearing-consumer.mjs AAA
//
// It starts from each market's latest close, so the clearing topic need only reach back to that. It keeps its state in
// memory. A real consumer stores `lastSequence` in the same transaction as its bookings, and uses one lasting group id.
import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';

const [member] = process.argv.slice(2);
const { KAFKA_BROKERS, KAFKA_TOPIC_PREFIX = 'fairtape', CCP = 'CCP' } = process.env;
if (!member || !KAFKA_BROKERS) {
  console.error('usage: KAFKA_BROKERS=host:port node clearing-consumer.mjs MEMBER');
  process.exit(1);
}

const kafka = new kafkajs.Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: kafkajs.logLevel.ERROR });
const lastSequence = new Map();
const net = new Map();

function move(instrument, lots) {
  net.set(instrument, (net.get(instrument) ?? 0n) + BigInt(lots));
  return net.get(instrument);
}

async function follow(topic, take) {
  const consumer = kafka.consumer({ groupId: `clearing-example-${randomUUID()}` });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachMessage: async ({ message }) => take(JSON.parse(message.value), message.offset) });
  return consumer;
}

/** For each market, the parts of its latest whole close. All closes have one key, and so one partition. */
async function latestCloses() {
  const topic = `${KAFKA_TOPIC_PREFIX}.closes.v1`;
  const admin = kafka.admin();
  await admin.connect();
  const partitions = await admin.fetchTopicOffsets(topic).finally(() => admin.disconnect());
  const end = partitions.find(({ low, high }) => low !== high)?.high;
  const [latest, parts] = [new Map(), []];
  if (end === undefined) return latest;
  let reachEnd;
  const atEnd = new Promise((resolve) => (reachEnd = resolve));
  const consumer = await follow(topic, (close, offset) => {
    parts[close.part - 1] = close;
    const isNewer = close.throughSequence > (latest.get(close.market)?.[0].throughSequence ?? 0);
    if (close.part === close.parts && isNewer) latest.set(close.market, parts.slice(0, close.parts));
    if (Number(offset) + 1 >= Number(end)) reachEnd();
  });
  await atEnd;
  await consumer.disconnect();
  return latest;
}

function book({ kind, contractId, originalContractId, buyer, quantity, instrument, price }) {
  const buys = buyer === member;
  const deal = `${buys ? 'buys' : 'sells'} ${quantity} ${instrument} at ${price}`;
  const link = originalContractId ? ` for ${originalContractId}` : '';
  console.log(
    `${kind} ${contractId}${link}: ${member} ${deal}; net ${move(instrument, buys ? quantity : -quantity)}`,
  );
}

function handle(event) {
  if (event.type === 'DayClosed') return;
  // Delivery is at least once. A repeat has been booked; after a gap the missing events come again, and so does this.
  const expected = (lastSequence.get(event.product) ?? 0) + 1;
  if (event.sequence > expected) console.error(`waiting for event ${expected} of ${event.product}`);
  if (event.sequence !== expected) return;
  lastSequence.set(event.product, event.sequence);

  const isWithCcp = event.type === 'ClearingContractBooked' && event.link === 1;
  if (isWithCcp && [event.buyer, event.seller].includes(member)) book(event);
}

for (const [market, parts] of await latestCloses()) {
  lastSequence.set(market, parts[0].throughSequence);
  for (const { instrument, ...position } of parts.flatMap(({ positions }) => positions)) {
    if (position.member === member && position.counterparty === CCP)
      console.log(
        `close of ${parts[0].tradingDay}: ${member} in ${instrument}; net ${move(instrument, position.net)}`,
      );
  }
}
await follow(`${KAFKA_TOPIC_PREFIX}.clearing.v1`, handle);
