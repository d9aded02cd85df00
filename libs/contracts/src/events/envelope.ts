import { z } from 'zod';
import { id, instant } from '../primitives.js';

export const SCHEMA_VERSION = 1;

export const envelope = z.object({
  type: z.string(),
  eventId: z.string().describe('The same on every delivery.'),
  at: instant,
  product: id.describe('The stream that the event belongs to, and its Kafka key.'),
  sequence: z
    .int()
    .positive()
    .describe("Counts the product's events in one service's journal, without gaps."),
  schemaVersion: z.literal(SCHEMA_VERSION),
});
export type Envelope = z.infer<typeof envelope>;

/** Set with the sequence number, so no draft or table has it. */
export const onSideStream = z.object({
  venueProduct: id
    .optional()
    .describe('On the side stream of an imported day: the product that it is about.'),
});
export type OnSideStream = z.infer<typeof onSideStream>;

/** Events are open: a reader ignores the fields and types that a later release adds. */
export const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ ...envelope.shape, type: z.literal(type), ...shape });

/** An event as the domain makes it. The journal numbers it, and names it unless it has a natural id. */
export type Draft<E extends Envelope> = E extends unknown
  ? Omit<E, 'eventId' | 'sequence' | 'schemaVersion'> & { eventId?: string }
  : never;
