import { z } from 'zod';
import { alertOutcome, day, id, instantInput, ruleName } from '#lib/contracts';
import type { Database } from '#lib/database';
import { csvOfRows, readRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { conditionsOf } from './alert-filter.js';
import { alerts } from './alerts.read-model.js';

const seconds = z.int().nullable();

const byMonth = z.object({
  month: z.string().describe('Of the trading day, such as 2026-03.'),
  rule: ruleName,
  outcome: z.enum([...alertOutcome.options, 'open']),
  count: z.int(),
  meanSecondsToClose: seconds,
  medianSecondsToClose: seconds,
  longestSecondsToClose: seconds,
});

const byDetector = z.object({
  detector: id,
  alerts: z.int(),
  closed: z.int().describe('By a person.'),
  closedByRule: z.int(),
  closedAsFalse: z.int(),
  falseShare: z.number().nullable().describe('Of those that a person closed, from 0 to 1.'),
});

const bound = z.union([day, instantInput]).optional();
const statisticsQuery = z.strictObject({
  from: bound.describe('Inclusive: a trading day, or a time of raising.'),
  to: bound.describe('Exclusive.'),
  product: id.optional(),
  member: id.optional(),
  format: z.enum(['json', 'csv']).default('json'),
  by: z.enum(['month', 'detector']).default('month').describe('Which of the two tables the CSV holds.'),
});

/** An imported day's alert bears that day's time, but could be worked on only from its import. */
const TO_CLOSE = `greatest(0, extract(epoch FROM CAST(closed_at AS timestamptz) - CAST(coalesce(queued_at, raised_at) AS timestamptz)))`;
const overClosed = (aggregate: string): string =>
  `CAST(round(${aggregate} FILTER (WHERE status = 'closed')) AS float8)`;
const countOf = (condition: string): string => `CAST(count(*) FILTER (WHERE ${condition}) AS integer)`;
const BY_A_PERSON = "status = 'closed' AND closed_by IS DISTINCT FROM 'rule'";

async function grouped<Row>(
  database: Database,
  { from, to, product, member }: z.infer<typeof statisticsQuery>,
  keys: string[],
  columns: Record<keyof Row, string>,
): Promise<Row[]> {
  const query = alerts.select(database, await conditionsOf(database, { product, member })).select([]);
  const fieldFor = (value: string): string => (day.safeParse(value).success ? 'trading_day' : 'raised_at');
  if (from) query.andWhere(`${fieldFor(from)} >= :from`, { from });
  if (to) query.andWhere(`${fieldFor(to)} < :to`, { to });
  for (const [name, sql] of Object.entries<string>(columns)) query.addSelect(sql, name);
  for (const key of keys) query.addGroupBy(key).addOrderBy(key);
  return query.getRawMany<Row>();
}

export const alertStatistics = readRoute({
  name: 'Alerts.statistics',
  path: 'GET /v1/alerts/statistics',
  roles: INVESTIGATORS,
  summary:
    "Alerts by month, rule and outcome with their times to close, and each detector's share closed as false",
  query: statisticsQuery,
  returns: z.object({ items: z.array(byMonth), detectors: z.array(byDetector) }),
  async read({ query }, { database }) {
    const keys = { month: 'left(trading_day, 7)', rule: 'rule', outcome: "coalesce(outcome, 'open')" };
    const items = await grouped<z.infer<typeof byMonth>>(database, query, Object.values(keys), {
      ...keys,
      count: countOf('true'),
      meanSecondsToClose: overClosed(`avg(${TO_CLOSE})`),
      medianSecondsToClose: overClosed(`percentile_cont(0.5) WITHIN GROUP (ORDER BY ${TO_CLOSE})`),
      longestSecondsToClose: overClosed(`max(${TO_CLOSE})`),
    });
    const [closed, closedAsFalse] = [countOf(BY_A_PERSON), countOf("outcome = 'false-alert'")];
    const detectors = await grouped<z.infer<typeof byDetector>>(database, query, ['detector'], {
      detector: 'detector',
      alerts: countOf('true'),
      closed,
      closedByRule: countOf("closed_by = 'rule'"),
      closedAsFalse,
      falseShare: `CAST(round(CAST(${closedAsFalse} AS numeric) / nullif(${closed}, 0), 4) AS float8)`,
    });
    if (query.format === 'json') return { items, detectors };
    return query.by === 'month'
      ? csvOfRows('alert-statistics', byMonth, items)
      : csvOfRows('detector-statistics', byDetector, detectors);
  },
});
