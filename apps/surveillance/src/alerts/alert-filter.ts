import { And, ArrayContains, In, IsNull, MoreThanOrEqual } from 'typeorm';
import { z } from 'zod';
import {
  alertOutcome,
  alertStatus,
  day,
  derivedId,
  id,
  isSideStream,
  ruleName,
  severity,
} from '#lib/contracts';
import { type Database, during, type Filter } from '#lib/database';
import { timeRange } from '#lib/service-kit';
import { verdicts } from '../verdicts/verdicts.read-model.js';
import type { Alert } from './alert.js';
import { alertEvents } from './alerts.read-model.js';

const anyOf = <Value extends z.ZodType>(value: Value) =>
  z
    .preprocess((given) => (typeof given === 'string' ? given.split(',') : given), z.array(value).min(1))
    .optional()
    .describe('One, or several with commas between.');

export const alertFilter = z.strictObject({
  alertId: z
    .preprocess((given) => [given].flat(), z.array(derivedId))
    .optional()
    .describe('Once for each alert.'),
  status: anyOf(alertStatus),
  rule: anyOf(ruleName),
  severity: anyOf(severity),
  outcome: anyOf(alertOutcome),
  detector: id.optional(),
  product: id.optional(),
  instrument: id.optional(),
  minScore: z.coerce.number().int().min(0).max(100).optional(),
  member: id.optional(),
  assignee: id.optional(),
  unassigned: z.literal('true').optional(),
  investigationId: id.optional(),
  tradeId: derivedId.optional(),
  tradingDay: day.optional(),
  ...timeRange,
});
export type AlertFilter = z.infer<typeof alertFilter>;

export async function conditionsOf(database: Database, filter: AlertFilter): Promise<Filter<Alert>> {
  const {
    status,
    rule,
    severity,
    outcome,
    detector,
    product,
    member,
    assignee,
    investigationId,
    tradeId,
    tradingDay,
  } = filter;
  const showing =
    tradeId === undefined
      ? undefined
      : await alertEvents.find(database, { tradeIds: ArrayContains([tradeId]) });
  const byId = [filter.alertId, showing?.map(({ alertId }) => alertId)].flatMap((ids) =>
    ids ? In(ids) : [],
  );
  const conditions = {
    status: status && In(status),
    rule: rule && In(rule),
    severity: severity && In(severity),
    outcome: outcome && In(outcome),
    detector,
    score: filter.minScore === undefined ? undefined : MoreThanOrEqual(filter.minScore),
    instruments: filter.instrument === undefined ? undefined : ArrayContains([filter.instrument]),
    members: member === undefined ? undefined : ArrayContains([member]),
    assignee: filter.unassigned ? (assignee === undefined ? IsNull() : In([])) : assignee,
    investigationId,
    alertId: byId.length > 0 ? And(...byId) : undefined,
    tradingDay,
    raisedAt: during(filter),
  };
  if (product === undefined) return conditions;
  // A member's incidental breaches share one alert, which names real products only.
  const breaches = isSideStream(product) ? await verdicts.find(database, { product, verdict: 'breach' }) : [];
  const rolledUp = [...new Set(breaches.flatMap(({ alertId }) => alertId ?? []))];
  return [
    ...(rolledUp.length > 0 ? [{ ...conditions, alertId: And(In(rolledUp), ...byId) }] : []),
    { ...conditions, product },
    { ...conditions, products: ArrayContains([product]) },
  ];
}
