import kafkajs, { type Kafka, type Message, type Producer } from 'kafkajs';
import type { Topics } from './topics.js';

export interface Outgoing extends Message {
  topic: string;
}

/** Under the broker's default limit of 1 MiB for a batch, even if every character takes three bytes. */
const CHARACTERS_PER_SEND = 300_000;
const CHARACTERS_OF_HEADERS = 100;

/**
 * kafkajs's idempotent producer can lose an acknowledged message when sends overlap or run out of retries. So this
 * one is not idempotent, has one send in flight, and is replaced after any failure. Consumers drop the repeats.
 */
export class Sender {
  private producer: Producer | undefined;
  private lastSend: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly kafka: Kafka,
    private readonly topics: Topics,
    private readonly names: string[],
  ) {}

  send(messages: Outgoing[]): Promise<void> {
    const turn = this.lastSend.then(() => this.sendNow(messages));
    this.lastSend = turn.catch(() => undefined);
    return turn;
  }

  async close(): Promise<void> {
    await this.lastSend;
    await this.disconnect();
  }

  private async disconnect(): Promise<void> {
    const { producer } = this;
    this.producer = undefined;
    await producer?.disconnect().catch(() => undefined);
  }

  private async sendNow(messages: Outgoing[]): Promise<void> {
    try {
      const producer = this.producer ?? (await this.connect());
      for (const part of inParts(messages)) {
        const topicMessages = this.names
          .map((topic) => ({ topic, messages: part.filter((message) => message.topic === topic) }))
          .filter((batch) => batch.messages.length > 0);
        await producer.sendBatch({ acks: -1, topicMessages });
      }
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  private async connect(): Promise<Producer> {
    await this.topics.ensure(this.names);
    this.producer = this.kafka.producer({
      // murmur2, as in the Java client.
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
      maxInFlightRequests: 1,
      // Its own retry skips a broker that has answered, and so drops a partition that has just moved there.
      retry: { retries: 0 },
    });
    await this.producer.connect();
    return this.producer;
  }
}

function* inParts(messages: Outgoing[]): Generator<Outgoing[]> {
  let part: Outgoing[] = [];
  let size = 0;
  for (const message of messages) {
    const characters = (message.value?.length ?? 0) + CHARACTERS_OF_HEADERS;
    if (part.length > 0 && size + characters > CHARACTERS_PER_SEND) {
      yield part;
      [part, size] = [[], 0];
    }
    part.push(message);
    size += characters;
  }
  if (part.length > 0) yield part;
}
