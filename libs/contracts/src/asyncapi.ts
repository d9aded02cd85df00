import { z } from 'zod';
import { fedTrade } from './commands/index.js';
import { EVENTS, onSideStream, orderRefused } from './events/index.js';
import { ORDER_FEED_TOPIC, TRADE_FEED_TOPIC } from './foreign-trades.js';
import { fedFact } from './order-facts.js';
import { appearsOn, PUBLISHER, type Topic, topicName, TOPICS } from './topics.js';

const messageSetAside = z.object({
  type: z.literal('MessageSetAside'),
  eventId: z.string(),
  at: z.string(),
  consumer: z.string(),
  topic: z.string(),
  partition: z.int(),
  offset: z.string(),
  reason: z.string(),
  valueBase64: z.string().nullable().describe('The first 100,000 bytes. Postgres keeps the whole message.'),
});

const cloudEventHeaders = z.object({
  ce_specversion: z.literal('1.0'),
  ce_id: z.string().describe("The event's `eventId`."),
  ce_source: z.string(),
  ce_type: z.string().describe("The event's `type`."),
  ce_time: z.string(),
  ce_signature: z.string().optional().describe("For Fairtape's own consumers."),
  'content-type': z.literal('application/json'),
});

const ABOUT: Record<Topic, string> = {
  market:
    'Everything that matching does. `sequence` counts each product without gaps. Members and calendars come under the key `@venue`.',
  trades: 'Trades, reversals and replacements alone. `tradeSequence` counts each product without gaps.',
  refusals: 'Orders, quotes, changes and cross requests that matching refused. Not for members.',
  alerts: 'Crossing verdicts, alerts and the work on them. Not for members.',
  assessments: 'Each trade against its reference price and mistrade range.',
  mistrades: 'Cases, decisions and the adjustments they order.',
  clearing: 'Clearing contracts and fees, and under the key `@closes` the closes of days.',
  closes: "Each market's control totals and positions at the end of a day, alone and kept for ever.",
};

interface Channel {
  name: string;
  description: string;
  action: 'send' | 'receive';
  messages: [name: string, payload: z.ZodType][];
}

const CHANNELS: Channel[] = [
  ...TOPICS.map((topic): Channel => {
    const events = (topic === 'refusals' ? [orderRefused] : EVENTS[PUBLISHER[topic]]).map(
      (schema): [string, z.ZodType] => [
        schema.shape.type.value,
        (schema as z.ZodObject).extend(onSideStream.shape),
      ],
    );
    return {
      name: topic,
      description: ABOUT[topic],
      action: 'send',
      messages: events.filter(([type]) => appearsOn(topic, type)),
    };
  }),
  {
    name: TRADE_FEED_TOPIC,
    description: "Trades that other systems send in. Key them so that a product's trades stay in time order.",
    action: 'receive',
    messages: [['FedTrade', fedTrade]],
  },
  {
    name: ORDER_FEED_TOPIC,
    description:
      "What another engine did, one fact a message. Key them by product, so that each product's stay in order.",
    action: 'receive',
    messages: [['Fact', fedFact]],
  },
  {
    name: 'dead-letters',
    description: 'Messages that a consumer could not use.',
    action: 'send',
    messages: [['MessageSetAside', messageSetAside]],
  },
];

// As input, objects stay open to the fields that a later release adds.
const jsonSchema = (schema: z.ZodType): object => z.toJSONSchema(schema, { target: 'draft-7', io: 'input' });

export function asyncApiDocument(prefix: string): object {
  const channels = CHANNELS.map(({ name, description, action, messages }) => {
    const headers = action === 'send' ? jsonSchema(cloudEventHeaders) : undefined;
    const described = messages.map(
      ([type, payload]) => [type, { name: type, headers, payload: jsonSchema(payload) }] as const,
    );
    return [
      name,
      { address: topicName(prefix, name), description, messages: Object.fromEntries(described) },
    ] as const;
  });
  const operations = CHANNELS.map(
    ({ name, action }) => [name, { action, channel: { $ref: `#/channels/${name}` } }] as const,
  );
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'Fairtape',
      version: '1',
      description:
        "Messages are keyed by product, with the Java client's partitioner, and delivered at least once.",
    },
    defaultContentType: 'application/json',
    channels: Object.fromEntries(channels),
    operations: Object.fromEntries(operations),
  };
}
