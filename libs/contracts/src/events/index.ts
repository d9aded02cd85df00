import type { z } from 'zod';
import type { ServiceName } from '../topics.js';
import { ALERT_EVENTS } from './alerts.js';
import { ASSESSMENT_EVENTS } from './assessments.js';
import { CLEARING_EVENTS } from './clearing.js';
import { MARKET_EVENTS } from './market.js';
import { MISTRADE_EVENTS } from './mistrades.js';
import { OBSERVING_EVENTS } from './observing.js';
import { type OrderRefused, orderRefused } from './refusals.js';

export * from './alerts.js';
export * from './assessments.js';
export * from './clearing.js';
export { type AdjustedTrade, adjustedTrade, type AffectedSide, affectedSide } from './confirmation.js';
export {
  type Draft,
  type Envelope,
  envelope,
  type OnSideStream,
  onSideStream,
  SCHEMA_VERSION,
} from './envelope.js';
export * from './market.js';
export * from './mistrades.js';
export * from './observing.js';
export * from './refusals.js';
export * from './trade.js';

export const EVENTS = {
  matching: [...MARKET_EVENTS, ...OBSERVING_EVENTS],
  surveillance: ALERT_EVENTS,
  pricing: ASSESSMENT_EVENTS,
  mistrades: MISTRADE_EVENTS,
  ledger: CLEARING_EVENTS,
} as const;

export type EventFrom<Service extends ServiceName> = z.infer<(typeof EVENTS)[Service][number]>;
export type DomainEvent = EventFrom<ServiceName> | OrderRefused;
export type EventType = DomainEvent['type'];
export type EventOf<Type extends EventType> = Extract<DomainEvent, { type: Type }>;

const BY_TYPE = new Map<string, z.ZodType<DomainEvent>>(
  [...Object.values(EVENTS).flat(), orderRefused].map((schema) => [schema.shape.type.value, schema]),
);

export const eventSchema = (type: string): z.ZodType<DomainEvent> | undefined => BY_TYPE.get(type);
