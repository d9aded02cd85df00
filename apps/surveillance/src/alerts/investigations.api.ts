import { z } from 'zod';
import { id, instant } from '#lib/contracts';
import { Listing } from '#lib/database';
import { listRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import { alerts } from './alerts.read-model.js';

const investigation = z.object({
  investigationId: id,
  status: z.enum(['open', 'closed']).describe('Closed when all its alerts are.'),
  alerts: z.int(),
  openAlerts: z.int(),
  highestScore: z.int(),
  products: z.array(id),
  updatedAt: instant,
});
type Investigation = z.infer<typeof investigation>;

/** An investigation is the alerts that bear its id, so it can span products. It is placed by its oldest alert. */
export const listInvestigations = listRoute({
  name: 'Investigations.list',
  path: 'GET /v1/investigations',
  roles: INVESTIGATORS,
  summary: 'Investigations; /v1/alerts?investigationId= lists the alerts of one',
  item: investigation,
  filters: { status: investigation.shape.status.optional() },
  read: ({ query }, { database }) =>
    new Listing<Investigation>(query, async ({ limit, cursor, order }) => {
      const found = await database.reads.query<(Investigation & { place: string })[]>(
        `SELECT * FROM (
           SELECT investigation_id AS "investigationId",
                  CASE WHEN bool_and(status = 'closed') THEN 'closed' ELSE 'open' END AS status,
                  count(*)::integer AS alerts, count(*) FILTER (WHERE status <> 'closed')::integer AS "openAlerts",
                  max(score)::integer AS "highestScore", array_agg(DISTINCT product) AS products,
                  max(updated_at) AS "updatedAt", min(ordinal) AS place
           FROM ${alerts.table} WHERE investigation_id IS NOT NULL GROUP BY investigation_id
         ) AS grouped
         WHERE coalesce(status = $1, true) AND coalesce(place ${order === 'asc' ? '>' : '<'} $2, true)
         ORDER BY place ${order} LIMIT $3`,
        [query.status, cursor, limit + 1],
      );
      const rows = found.slice(0, limit);
      return {
        items: rows.map(({ place, ...item }) => item),
        next: found.length > limit ? (rows.at(-1)?.place ?? null) : null,
      };
    }),
});
