import { z } from 'zod';
import { day, id, instant } from '#lib/contracts';
import { Listing } from '#lib/database';
import { Catalogue } from '#lib/sealed';
import { listRoute, ReadsNoTables, STAFF } from '#lib/service-kit';

const sealedDay = z.object({
  day,
  status: z.enum(['sealed', 'removed']).describe('"removed" once none of its files is left.'),
  manifests: z.array(z.int()).describe('One for each part.'),
  sealedAt: instant.describe('When its last part was.'),
  events: z.int().describe("Of the journals. An imported day's lie with the day on which they came."),
  rows: z.int(),
  bytes: z.int().describe('Of the files that are left.'),
  holds: z.array(id).describe('The legal holds in force that name it.'),
  removal: z.object({ manifest: z.int(), at: instant, actor: id, reason: z.string() }).optional(),
});

const DAYS = `
  SELECT json_strip_nulls(json_build_object(
    'day', day, 'status', CASE WHEN bool_and(removed_by IS NOT NULL) THEN 'removed' ELSE 'sealed' END,
    'manifests', array_agg(DISTINCT number), 'sealedAt', max(made_at),
    'events', coalesce(sum(row_count) FILTER (WHERE source LIKE '%.journal'), 0),
    'rows', coalesce(sum(row_count) FILTER (WHERE path LIKE '%.parquet'), 0),
    'bytes', coalesce(sum(bytes) FILTER (WHERE removed_by IS NULL), 0),
    'holds', ARRAY(SELECT hold_id FROM sealed.holds WHERE day BETWEEN first_day AND last_day AND released_at IS NULL ORDER BY 1),
    'removal', (SELECT json_build_object('manifest', number, 'at', made_at, 'actor', actor, 'reason', reason)
                FROM sealed.manifests AS removal WHERE removal.number = max(files.removed_by)))) AS item
  FROM sealed.manifests JOIN sealed.files ON manifest = number
  WHERE kind = 'seal' AND day BETWEEN coalesce($1, day) AND coalesce($2, day) GROUP BY day ORDER BY day`;

export const listSealedDays = listRoute({
  name: 'SealedDays.list',
  path: 'GET /v1/sealed-days',
  roles: STAFF,
  summary: 'The days that are in files, with their holds, and those that were removed',
  item: sealedDay,
  filters: { firstDay: day.optional(), lastDay: day.optional() },
  decorators: [ReadsNoTables()],
  async read({ query }, { database }) {
    const rows = await database.reads.query<{ item: object }[]>(DAYS, [query.firstDay, query.lastDay]);
    return Listing.of(
      query,
      rows.map(({ item }) => item),
    );
  },
});

export const listHolds = listRoute({
  name: 'LegalHolds.list',
  path: 'GET /v1/legal-holds',
  roles: STAFF,
  summary: 'Spans of days that must not be removed, also those that were released',
  item: z.object({
    holdId: id,
    firstDay: day,
    lastDay: day,
    reason: z.string(),
    placedBy: id,
    placedAt: instant,
    releasedBy: id.optional(),
    releasedAt: instant.optional(),
    releaseReason: z.string().optional(),
  }),
  decorators: [ReadsNoTables()],
  read: async ({ query }, { database }) => Listing.of(query, await new Catalogue(database).holds()),
});
