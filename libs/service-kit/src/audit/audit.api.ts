import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { id, isSame } from '#lib/contracts';
import { type Database, Listing, type Page, type Paging } from '#lib/database';
import { positionsOf } from '#lib/event-log';
import { type Role, STAFF } from '../access/caller.js';
import { listRoute } from '../http/list-route.js';
import { timeRange } from '../http/listing.js';
import { type Change, change, changeKind } from './changes.js';

/** A cursor is a row's ordinal, and then its table's place here as one more digit. */
const TABLES = ['matching.changes', 'surveillance.changes', 'access.changes'];

/** Operators see no alert work elsewhere either. */
const HIDDEN_FROM: Partial<Record<Role, string>> = {
  analyst: `kind = 'token'`,
  operator: `kind = 'parameters' OR kind = 'export' AND subject ~ '^/v1/(alerts|investigations|verdicts|back-tests|detectors)'`,
};

const POLL_MILLIS = 50;
const MOST_POLLS = 60;

const filters = {
  kind: changeKind.optional(),
  actor: id.optional(),
  subject: z.string().max(2000).optional(),
  ...timeRange,
};
type Filters = z.infer<z.ZodObject<typeof filters>>;

const entry = change.extend({
  fields: z.array(z.string()).describe('Those that differ between `before` and `after`.'),
});

export const listAudit = listRoute({
  name: 'Audit.list',
  path: 'GET /v1/audit',
  roles: STAFF,
  summary: 'Who changed the venue, a parameter, a phase or a token, and who exported what',
  item: entry,
  filters,
  async read({ query, caller }, { database }) {
    await surveillanceCaughtUp(database);
    return new Listing(query, (paging) =>
      pageOf(database, query, HIDDEN_FROM[caller.role] ?? 'false', paging),
    );
  },
});

/** It may run in another process. If it is down, the rest of the trail must still be readable. */
async function surveillanceCaughtUp(database: Database): Promise<void> {
  const { journal } = await positionsOf(database, 'surveillance');
  for (let poll = 0; poll < MOST_POLLS; poll++) {
    if ((await positionsOf(database, 'surveillance')).tables >= journal) return;
    await sleep(POLL_MILLIS);
  }
}

async function pageOf(
  { reads }: Database,
  { kind, actor, subject, from = '', to = '~' }: Filters,
  hidden: string,
  { limit, cursor, order }: Paging,
): Promise<Page<z.infer<typeof entry>>> {
  const lastTable = TABLES[Number(cursor?.at(-1))] ?? 'access.changes';
  const beyond = order === 'asc' ? '>' : '<';
  const parts = TABLES.map(
    (table, digit) => `(
      SELECT ordinal * 10 + ${digit} AS place, change_id AS "changeId", at, actor, kind, action, subject,
        holds_from AS "holdsFrom", reason, before, after
      FROM ${table}
      WHERE NOT (${hidden}) AND at >= $1 AND at < $2 AND ($3::text IS NULL OR kind = $3)
        AND ($4::text IS NULL OR actor = $4) AND ($5::text IS NULL OR subject = $5)
        AND ($6::bigint IS NULL OR (at, ordinal * 10 + ${digit}) ${beyond} ((SELECT at FROM ${lastTable} WHERE ordinal = $6 / 10), $6))
      ORDER BY at ${order}, ordinal ${order} LIMIT $7)`,
  );
  const rows = await reads.query<(Change & { place: string })[]>(
    `SELECT * FROM (${parts.join(' UNION ALL ')}) AS trail ORDER BY at ${order}, place ${order} LIMIT $7`,
    [from, to, kind, actor, subject, cursor, limit + 1],
  );
  const items = rows.slice(0, limit).map(({ place, ...row }) => {
    const given = Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) as Change;
    return { ...given, fields: differingFields(given) };
  });
  return { items, next: rows.length > limit ? (rows[limit - 1]?.place ?? null) : null };
}

function differingFields({ before, after }: Change): string[] {
  const [was, is] = [before ?? {}, after ?? {}] as Record<string, unknown>[];
  return Object.keys({ ...was, ...is }).filter((field) => !isSame(was?.[field], is?.[field]));
}
