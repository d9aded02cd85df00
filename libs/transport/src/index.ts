export { type DeadLetter, DeadLetters } from './dead-letters.js';
export { Intake } from './intake.js';
export { JournalFollower, type JournalFollowing } from './journal-follower.js';
export type { KafkaSettings } from './kafka/client.js';
export { KafkaTransport } from './kafka/kafka-transport.js';
export { relayLag, rewindRelays } from './kafka/relay-cursor.js';
export { PostgresTransport } from './postgres-transport.js';
export { RetryLoop } from './retry-loop.js';
export type { Inflow, Running, Subscription, Transport } from './transport.js';
