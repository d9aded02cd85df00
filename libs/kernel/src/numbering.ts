import {
  type DomainEvent,
  type Draft,
  type OnSideStream,
  productBehind,
  SCHEMA_VERSION,
  type Topic,
} from '#lib/contracts';

/** Turns a draft into the event at `sequence` of its product's stream. The draft itself is completed, not copied. */
export function numbered(topic: Topic, draft: Draft<DomainEvent>, sequence: number): DomainEvent {
  const event = draft as DomainEvent & OnSideStream;
  event.eventId = draft.eventId ?? `${topic}:${draft.product}:${sequence}`;
  event.sequence = sequence;
  event.schemaVersion = SCHEMA_VERSION;
  const product = productBehind(event.product);
  if (product !== event.product) event.venueProduct = product;
  return event;
}
