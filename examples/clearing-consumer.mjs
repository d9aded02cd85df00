// Follows the clearing topic and keeps one clearing member's open contracts with the central counterparty.
//
//   KAFKA_BROKERS=localhost:9092 node examples/clearing-consumer.mjs AAA
//
// It keeps its state in memory, so it reads from the start each time. A real consumer stores `lastSequence`
// in the same transaction as its bookings, and uses one lasting group id.
import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';

const [member] = process.argv.slice(2);
const { KAFKA_BROKERS, KAFKA_TOPIC_PREFIX = 'fairtape' } = process.env;
if (!member || !KAFKA_BROKERS) {
  console.error('usage: KAFKA_BROKERS=host:port node clearing-consumer.mjs MEMBER');
  process.exit(1);
}

const lastSequence = new Map();
const openContracts = new Map();

function book(contract) {
  const { kind, contractId, originalContractId, buyer, quantity, instrument, price } = contract;
  if (kind === 'reversal') openContracts.delete(originalContractId);
  else openContracts.set(contractId, contract);
  const deal = `${buyer === member ? 'buys' : 'sells'} ${quantity} ${instrument} at ${price}`;
  const link = originalContractId ? ` for ${originalContractId}` : '';
  console.log(`${kind} ${contractId}${link}: ${member} ${deal}; ${openContracts.size} open`);
}

function handle(event) {
  // Delivery is at least once. A repeat has been booked; after a gap the missing events come again, and so does this.
  const expected = (lastSequence.get(event.product) ?? 0) + 1;
  if (event.sequence > expected) console.error(`waiting for event ${expected} of ${event.product}`);
  if (event.sequence !== expected) return;
  lastSequence.set(event.product, event.sequence);

  const isWithCcp = event.type === 'ClearingContractBooked' && event.link === 1;
  if (isWithCcp && [event.buyer, event.seller].includes(member)) book(event);
}

const kafka = new kafkajs.Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: kafkajs.logLevel.ERROR });
const consumer = kafka.consumer({ groupId: `clearing-example-${randomUUID()}` });
await consumer.connect();
await consumer.subscribe({ topic: `${KAFKA_TOPIC_PREFIX}.clearing.v1`, fromBeginning: true });
await consumer.run({ eachMessage: async ({ message }) => handle(JSON.parse(message.value)) });
