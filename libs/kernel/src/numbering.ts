import { type DomainEvent, type Draft, SCHEMA_VERSION, type Topic } from '#lib/contracts';

/** Turns a draft into the event at `sequence` of its product's stream. The draft itself is completed, not copied. */
export function numbered(topic: Topic, draft: Draft<DomainEvent>, sequence: number): DomainEvent {
  const event = draft as DomainEvent;
  event.eventId = draft.eventId ?? `${topic}:${draft.product}:${sequence}`;
  event.sequence = sequence;
  event.schemaVersion = SCHEMA_VERSION;
  return event;
}
