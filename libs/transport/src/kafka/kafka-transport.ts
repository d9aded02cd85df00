import type { Batch, Kafka } from 'kafkajs';
import {
  appearsOn,
  type DomainEvent,
  type Checked,
  type Envelope,
  type ServiceName,
  type Topic,
  topicName,
  topicsOf,
} from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import { type Chunk, eventsOn, Journal, linesIn } from '#lib/event-log';
import { present } from '#lib/values';
import { type DeadLetter, DeadLetters } from '../dead-letters.js';
import { deliveryOf } from '../deliveries.js';
import { JournalFollower } from '../journal-follower.js';
import type { Inflow, Running, Subscription, Transport } from '../transport.js';
import { kafkaClient, type KafkaSettings, withAdmin } from './client.js';
import { GroupConsumer } from './group-consumer.js';
import type { Loss } from './lost-offsets.js';
import { relayName } from './relay-cursor.js';
import { type Outgoing, Sender } from './sender.js';
import { newSigningKey, Provenance, signatureOf } from './signatures.js';
import { type TopicReport, Topics } from './topics.js';

const QUOTED_BYTES = 100_000;

interface Consumption<Item> extends Omit<Inflow<Item>, 'topic' | 'read'> {
  topics: string[];
  onLosses?: (losses: Loss[]) => Promise<void>;
  read(messages: { text: string; signature: string | undefined }[], topic: string): Promise<Checked<Item>[]>;
}

/** A relay publishes each journal, so Kafka never has an event that Postgres did not commit. */
export class KafkaTransport implements Transport {
  readonly name = 'kafka';
  private readonly kafka: Kafka;
  private readonly topics: Topics;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly database: Database,
    private readonly log: Log,
  ) {
    this.kafka = kafkaClient(settings, log);
    this.topics = new Topics(this.kafka, settings, log);
  }

  get alarm(): string | undefined {
    return this.topics.alarm;
  }

  publish(service: ServiceName): Running {
    const topics = topicsOf(service);
    const sender = this.senderTo(topics);
    // So that other systems can subscribe before the first event. If it fails, the first send tries again.
    sender.send([]).catch(() => undefined);
    const name = relayName(this.settings.prefix);
    let signingKey: string | undefined;
    const handle = async (chunks: Chunk[]): Promise<void> => {
      const key = (signingKey ??= await newSigningKey(this.database, name, service));
      await sender.send(chunks.flatMap((chunk) => this.messagesIn(chunk, service, key)));
    };
    const relay = {
      name,
      journal: service,
      exclusive: true,
      handle,
      onStart: () => (signingKey = undefined),
    };
    return closing(new JournalFollower(relay, this.database, this.log).start(), sender);
  }

  subscribe(subscription: Subscription): Running {
    const { follows } = subscription;
    const topics = new Map((Object.keys(follows) as Topic[]).map((topic) => [this.nameOf(topic), topic]));
    const provenance = new Provenance(this.database, relayName(this.settings.prefix));
    return this.consume({
      ...subscription,
      topics: [...topics.keys()],
      read: async (messages, name) => {
        const topic = present(topics.get(name), 'a followed topic');
        const events = await provenance.eventsOf(topic, messages);
        return events.map((one) => ('value' in one ? { value: deliveryOf(follows, topic, one.value) } : one));
      },
      handle: (deliveries) => subscription.handle(deliveries).then(() => []),
    });
  }

  receive<Item>(inflow: Inflow<Item>): Running {
    return this.consume({
      ...inflow,
      topics: [this.nameOf(inflow.topic)],
      read: (messages) => Promise.resolve(messages.map(({ text }) => inflow.read(text))),
      onLosses: (losses) => this.noteLosses(inflow.group, losses),
    });
  }

  /** A message that several consumers set aside is sent once. If it is still bad, it becomes a new dead letter. */
  async resend(letters: DeadLetter[]): Promise<void> {
    const messages = new Map(
      letters.map(({ topic, partition, offset, key, value }) => [
        `${topic} ${partition} ${offset}`,
        { topic, key, value },
      ]),
    );
    const sender = new Sender(this.kafka, this.topics, [...new Set(letters.map(({ topic }) => topic))]);
    await sender.send([...messages.values()]).finally(() => sender.close());
  }

  reportTopics(): Promise<TopicReport[]> {
    return this.topics.report((name) => this.isOurs(name));
  }

  /** Removes every topic and group of this prefix. For throw-away runs only. */
  deleteEverything(): Promise<void> {
    const isOurs = (name: string): boolean => this.isOurs(name);
    return withAdmin(this.kafka, async (admin) => {
      const groups = (await admin.listGroups()).groups.map(({ groupId }) => groupId).filter(isOurs);
      await admin.deleteTopics({ topics: (await admin.listTopics()).filter(isOurs) });
      if (groups.length > 0) await admin.deleteGroups(groups);
    });
  }

  private isOurs(name: string): boolean {
    return name.startsWith(`${this.settings.prefix}.`);
  }

  private nameOf(topic: string): string {
    return topicName(this.settings.prefix, topic);
  }

  private senderTo(topics: string[]): Sender {
    return new Sender(
      this.kafka,
      this.topics,
      topics.map((topic) => this.nameOf(topic)),
    );
  }

  private messagesIn(chunk: Chunk, service: ServiceName, signingKey: string): Outgoing[] {
    const [lines, events] = [linesIn(chunk), new Journal(service).eventsIn(chunk)];
    return topicsOf(service).flatMap((topic) => {
      const name = this.nameOf(topic);
      const messageOf = (event: DomainEvent, value: string): Outgoing => {
        const headers = cloudEventHeaders(event, service, signatureOf(signingKey, topic, value));
        return { topic: name, key: event.product, value, headers };
      };
      return topic === 'refusals'
        ? eventsOn(topic, chunk).map((event) => messageOf(event, JSON.stringify(event)))
        : events.flatMap((event, index) =>
            appearsOn(topic, event.type) ? [messageOf(event, lines[index] ?? '')] : [],
          );
    });
  }

  private consume<Item>(consumption: Consumption<Item>): Running {
    const sender = this.senderTo(['dead-letters']);
    const group = {
      groupId: `${this.settings.prefix}.${consumption.group}`,
      topics: consumption.topics,
      onLosses: consumption.onLosses,
      isActive: () => consumption.isActive?.() ?? true,
      handle: async (batch: Batch) => {
        const letters = await handleBatch(consumption, batch);
        if (letters.length > 0) await this.setAside(letters, sender);
      },
    };
    return closing(
      new GroupConsumer(group, this.kafka, this.topics, this.settings, this.log).start(),
      sender,
    );
  }

  private noteLosses(consumer: string, losses: Loss[]): Promise<void> {
    for (const { reason } of losses) this.log.error({ consumer, reason }, 'messages were lost');
    return new DeadLetters(this.database).keep(
      losses.map(({ firstLost, ...loss }) => ({
        ...loss,
        consumer,
        offset: firstLost,
        key: null,
        value: null,
      })),
      'loss',
    );
  }

  private async setAside(letters: DeadLetter[], sender: Sender): Promise<void> {
    await new DeadLetters(this.database).keep(letters);
    const at = new Date().toISOString();
    const messages = letters.map(({ key, value, ...origin }) => {
      this.log.error(origin, 'a message went to the dead letters');
      const eventId = `dead-letter:${origin.consumer}:${origin.topic}:${origin.partition}:${origin.offset}`;
      const event = { type: 'MessageSetAside', eventId, at };
      const valueBase64 = value?.subarray(0, QUOTED_BYTES).toString('base64') ?? null;
      const headers = cloudEventHeaders(event, origin.consumer);
      return {
        topic: this.nameOf('dead-letters'),
        key: key?.subarray(0, QUOTED_BYTES),
        value: JSON.stringify({ ...event, ...origin, valueBase64 }),
        headers,
      };
    });
    await sender.send(messages);
  }
}

async function handleBatch<Item>(
  consumption: Consumption<Item>,
  { topic, partition, messages }: Batch,
): Promise<DeadLetter[]> {
  const texts = messages.map(({ value, headers }) => ({
    text: value?.toString() ?? '',
    signature: headers?.ce_signature?.toString(),
  }));
  const read = (await consumption.read(texts, topic)).map((one, index) =>
    texts[index]?.text ? one : { problem: 'the message has no value' },
  );
  const items = read.flatMap((one) => ('value' in one ? [one.value] : []));
  const refusals = (items.length > 0 ? await consumption.handle(items) : []).values();
  const reasons = read.map((one) => ('problem' in one ? one.problem : refusals.next().value));
  return messages.flatMap(({ offset, key, value }, index) => {
    const reason = reasons[index];
    return reason === undefined
      ? []
      : [{ consumer: consumption.group, topic, partition, offset, key, value, reason }];
  });
}

/** CloudEvents 1.0, in the Kafka binding's binary mode. */
const cloudEventHeaders = (
  { type, eventId, at }: Pick<Envelope, 'type' | 'eventId' | 'at'>,
  source: string,
  signature?: string,
) => ({
  ce_specversion: '1.0',
  ce_id: eventId,
  ce_source: `/fairtape/${source}`,
  ce_type: type,
  ce_time: at,
  ...(signature && { ce_signature: signature }),
  'content-type': 'application/json',
});

const closing = (running: Running, sender: Sender): Running => ({
  get trouble() {
    return running.trouble;
  },
  stop: () => running.stop().then(() => sender.close()),
});
