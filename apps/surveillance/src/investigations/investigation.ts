import { z } from 'zod';
import { type AlertEvent, attachment, derivedId, id, instant, type InvestigationEvent } from '#lib/contracts';
import type { Database, Page, Paging } from '#lib/database';
import { notFound } from '#lib/service-kit';
import { alertEvents, alerts } from '../alerts/alerts.read-model.js';
import { investigationEvents, investigationRow, investigations } from './investigations.read-model.js';

const MAX_TIMELINE = 5000;

export const investigation = investigationRow.omit({ decided: true }).extend({
  status: z
    .enum(['open', 'closed'])
    .describe('Open while any of its alerts is. One that nobody opened closes with its last alert.'),
  alerts: z.int(),
  openAlerts: z.int(),
  highestScore: z.int(),
  products: z.array(id),
  members: z.array(id),
});
export type Investigation = z.infer<typeof investigation>;

export const investigationFilters = {
  status: investigation.shape.status.optional(),
  owner: id.optional(),
  member: id.optional(),
};

const entry = z.object({
  at: instant,
  type: z.string().describe('That of the event, such as InvestigationNoted or AlertClosed.'),
  actor: id.optional(),
  alertId: derivedId.optional(),
  text: z.string(),
});
type Entry = z.infer<typeof entry>;

export const dossier = investigation.extend({
  notes: z.array(z.object({ at: instant, actor: id, note: z.string() })),
  attachments: z.array(attachment.extend({ at: instant, actor: id })),
  timeline: z
    .array(entry)
    .describe(
      `Its own steps, and the raising of its alerts with the steps on them (at most ${MAX_TIMELINE}). Oldest first.`,
    ),
});
export type Dossier = z.infer<typeof dossier>;

export async function pageOfInvestigations(
  database: Database,
  {
    investigationId,
    status,
    owner,
    member,
  }: Partial<Record<'investigationId' | keyof typeof investigationFilters, string>>,
  { limit, cursor, order }: Paging,
): Promise<Page<Investigation>> {
  const found = await database.reads.query<{ item: Investigation; ordinal: string }[]>(
    `SELECT own.ordinal, json_strip_nulls(json_build_object(
              'investigationId', investigation_id, 'title', title, 'owner', owner, 'status', standing.status,
              'outcome', CASE WHEN standing.status = 'closed' THEN outcome END, 'version', version,
              'openedAt', opened_at, 'updatedAt', greatest(updated_at, latest), 'alerts', total, 'openAlerts', unclosed,
              'highestScore', highest, 'products', products, 'members', named.members)) AS item
     FROM ${investigations.table} AS own,
     LATERAL (SELECT count(*) AS total, count(*) FILTER (WHERE status <> 'closed') AS unclosed,
                     coalesce(max(score), 0) AS highest, max(updated_at) AS latest
              FROM ${alerts.table} WHERE investigation_id = own.investigation_id) AS counted,
     LATERAL (SELECT ARRAY(SELECT DISTINCT unnest(coalesce(products, ARRAY[product])) FROM ${alerts.table}
                           WHERE investigation_id = own.investigation_id ORDER BY 1) AS products,
                     ARRAY(SELECT DISTINCT unnest(members) FROM ${alerts.table}
                           WHERE investigation_id = own.investigation_id ORDER BY 1) AS members) AS named,
     LATERAL (SELECT CASE WHEN unclosed > 0 THEN 'open' ELSE coalesce(decided, 'closed') END AS status) AS standing
     WHERE ($1::text IS NULL OR investigation_id = $1) AND coalesce(standing.status = $2, true)
       AND ($3::text IS NULL OR owner = $3) AND ($4::text IS NULL OR $4 = ANY(named.members))
       AND coalesce(own.ordinal ${order === 'asc' ? '>' : '<'} $5, true)
     ORDER BY own.ordinal ${order} LIMIT $6`,
    [investigationId, status, owner, member, cursor, limit + 1],
  );
  const rows = found.slice(0, limit);
  return {
    items: rows.map(({ item }) => item),
    next: found.length > limit ? (rows.at(-1)?.ordinal ?? null) : null,
  };
}

export async function investigationNamed(
  database: Database,
  investigationId: string,
): Promise<Investigation> {
  const [found] = (await pageOfInvestigations(database, { investigationId }, { limit: 1, order: 'asc' }))
    .items;
  if (!found) throw notFound(`investigation "${investigationId}"`);
  return found;
}

export async function stepsOf(database: Database, investigationId: string): Promise<InvestigationEvent[]> {
  const rows = await investigationEvents
    .select(database, { investigationId })
    .orderBy('row.sequence')
    .getMany();
  return rows.map(({ event }) => event);
}

export async function dossierOf(database: Database, investigationId: string): Promise<Dossier> {
  const found = await investigationNamed(database, investigationId);
  const steps = await stepsOf(database, investigationId);
  const onAlerts = await database.reads.query<{ event: Told }[]>(
    `SELECT event::jsonb - 'evidence' AS event FROM ${alertEvents.table} AS told JOIN ${alerts.table} USING (alert_id)
     WHERE investigation_id = $1 AND event ->> 'type' <> 'AlertExtended' ORDER BY told.ordinal DESC LIMIT $2`,
    [investigationId, MAX_TIMELINE],
  );
  return {
    ...found,
    notes: steps.flatMap((step) =>
      'note' in step ? [{ at: step.at, actor: step.actor, note: step.note }] : [],
    ),
    attachments: steps.flatMap((step) =>
      'sha256' in step ? [dossier.shape.attachments.element.parse(step)] : [],
    ),
    timeline: [...steps, ...onAlerts.map(({ event }) => event).reverse()]
      .map(entryOf)
      .sort((one, other) => Number(one.at > other.at) - Number(one.at < other.at)),
  };
}

type Told = InvestigationEvent | Exclude<AlertEvent, { type: 'AlertExtended' }>;

const entryOf = (event: Told): Entry => entry.parse({ ...event, text: inWords(event) });

function inWords(event: Told): string {
  switch (event.type) {
    case 'InvestigationOpened':
      return `Opened as "${event.title}", for ${event.owner}.`;
    case 'InvestigationRenamed':
      return `Renamed to "${event.title}".`;
    case 'InvestigationAssigned':
      return event.owner === null ? 'Left without an owner.' : `Handed to ${event.owner}.`;
    case 'InvestigationNoted':
      return event.note;
    case 'InvestigationAttachmentAdded':
      return `Attached ${event.name}.`;
    case 'AlertRaised':
      return event.summary;
    case 'AlertAssigned':
      return event.assignee === null ? 'Given back to the queue.' : `Assigned to ${event.assignee}.`;
    case 'AlertCommented':
      return event.comment;
    case 'AlertEscalated':
      return `Escalated: ${event.reason}`;
    case 'AlertGrouped':
      return event.investigationId === null
        ? 'Taken out of its investigation.'
        : `Grouped into "${event.investigationId}".`;
    case 'AlertClosed':
    case 'InvestigationClosed':
      return `Closed (${event.outcome}): ${event.reason}`;
    case 'AlertReopened':
    case 'InvestigationReopened':
      return `Reopened: ${event.reason}`;
  }
}
