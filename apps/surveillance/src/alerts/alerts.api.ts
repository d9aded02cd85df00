import { z } from 'zod';
import { alertRule, alertStatus, derivedId, ruleName, severity } from '#lib/contracts';
import type { Database } from '#lib/database';
import {
  listRoute,
  notFound,
  rankedCursor,
  rankedList,
  type Ranking,
  readRoute,
  requirePlainCursor,
} from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { alertFilter, conditionsOf } from './alert-filter.js';
import { type AlertStory, alertStory, readStory } from './alert-story.js';
import { type Alert, alert } from './alert.js';
import { alerts } from './alerts.read-model.js';

const alertCounts = z.object({
  total: z.int(),
  status: z.record(alertStatus, z.int()),
  severity: z.record(severity, z.int()),
  rule: z.record(ruleName, z.int()),
});
type AlertCounts = z.infer<typeof alertCounts>;

const VALUE = { by: 'coalesce(row.value, 0)', as: 'numeric' } as const;
const RANKINGS: Record<'score' | 'age' | 'value', Ranking> = {
  score: [{ by: 'row.score', as: 'bigint' }, VALUE],
  age: [{ by: 'row.raised_at', as: 'text' }],
  value: [VALUE],
};

export const listAlerts = listRoute({
  name: 'Alerts.list',
  path: 'GET /v1/alerts',
  roles: INVESTIGATORS,
  summary: 'Alerts; `from` and `to` go by the time they were raised',
  item: alert,
  filters: {
    ...alertFilter.shape,
    sort: z
      .enum(['score', 'age', 'value'])
      .optional()
      .describe(
        'The highest, oldest or most valuable first; `order=asc` turns that round. Default: the newest first.',
      ),
    cursor: rankedCursor,
  },
  async read({ query }, { database }) {
    const { sort, order } = query;
    const conditions = await conditionsOf(database, query);
    if (sort === undefined) {
      requirePlainCursor(query);
      return alerts.list(database, query, conditions, (row) => row);
    }
    // The greater the age, the smaller the time of raising.
    const paging = { ...query, order: sort !== 'age' ? order : order === 'asc' ? 'desc' : 'asc' } as const;
    return rankedList(
      () => alerts.select(database, conditions),
      RANKINGS[sort],
      paging,
      (row) => row,
    );
  },
});

export const countAlerts = readRoute({
  name: 'Alerts.count',
  path: 'GET /v1/alerts/counts',
  roles: INVESTIGATORS,
  summary: 'How many alerts match, by status, severity and rule',
  query: alertFilter,
  returns: alertCounts,
  async read({ query: filter }, platform) {
    const groups = await alerts
      .select(platform.database, await conditionsOf(platform.database, filter))
      .select(['status', 'severity', 'rule', 'CAST(count(*) AS integer) AS count'])
      .groupBy('status, severity, rule')
      .getRawMany<Pick<Alert, 'status' | 'severity' | 'rule'> & { count: number }>();
    const total = (some: typeof groups): number => some.reduce((sum, { count }) => sum + count, 0);
    const by = <Field extends 'status' | 'severity' | 'rule'>(field: Field, values: string[]) =>
      Object.fromEntries(
        values.map((value) => [value, total(groups.filter((group) => group[field] === value))]),
      ) as AlertCounts[Field];
    return {
      total: total(groups),
      status: by('status', alertStatus.options),
      severity: by('severity', severity.options),
      rule: by('rule', [...alertRule.options, ...groups.map(({ rule }) => rule)]),
    };
  },
});

export async function storyOf(database: Database, alertId: string): Promise<AlertStory> {
  const story = await readStory(database, alertId);
  if (!story) throw notFound(`alert "${alertId}"`);
  return story;
}

export const getAlert = readRoute({
  name: 'Alerts.get',
  path: 'GET /v1/alerts/:alertId',
  roles: INVESTIGATORS,
  summary: 'An alert with its findings, evidence, timeline and history',
  params: { alertId: derivedId },
  returns: alertStory,
  read: ({ params }, { database }) => storyOf(database, params.alertId),
});
