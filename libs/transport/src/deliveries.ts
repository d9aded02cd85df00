import { type DomainEvent, sequenceOn, type Topic } from '#lib/contracts';
import { type Chunk, type Delivery, eventsOn } from '#lib/event-log';
import type { Subscription } from './transport.js';

type Follows = Subscription['follows'];

export function deliveryOf(follows: Follows, topic: Topic, event: DomainEvent): Delivery {
  const wanted = follows[topic];
  const isWanted = wanted === 'all' || wanted?.includes(event.type);
  return {
    topic,
    product: event.product,
    sequence: sequenceOn(topic, event),
    event: isWanted ? event : undefined,
  };
}

export const deliveriesIn = (follows: Follows, topic: Topic, chunks: readonly Chunk[]): Delivery[] =>
  chunks.flatMap((chunk) => eventsOn(topic, chunk).map((event) => deliveryOf(follows, topic, event)));
