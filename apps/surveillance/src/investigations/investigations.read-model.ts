import { z } from 'zod';
import {
  id,
  instant,
  type InvestigationEvent,
  investigationOutcome,
  isInvestigationEvent,
} from '#lib/contracts';
import { columnsOf, ReadModel } from '#lib/database';
import type { Projection } from '#lib/event-log';

export const investigationRow = z.object({
  investigationId: id,
  openedAt: instant,
  updatedAt: instant,
  version: z.int().describe("A step's `expectedVersion`."),
  title: id.optional().describe('None for one that began as a name under which alerts were grouped.'),
  owner: id.optional(),
  outcome: investigationOutcome.optional(),
  decided: z.enum(['open', 'closed']).optional(),
});
type Row = z.infer<typeof investigationRow>;

export const investigations = new ReadModel<Row>('surveillance.investigations', columnsOf(investigationRow), [
  'investigationId',
]);

export const investigationEvents = new ReadModel<{
  investigationId: string;
  sequence: number;
  event: InvestigationEvent;
}>('surveillance.investigation_events', { investigationId: 'text', sequence: 'bigint', event: 'json' }, [
  'investigationId',
  'sequence',
]);

function changeBy(event: InvestigationEvent): Partial<Row> {
  switch (event.type) {
    case 'InvestigationOpened':
      return { title: event.title, owner: event.owner, decided: 'open' };
    case 'InvestigationRenamed':
      return { title: event.title };
    case 'InvestigationAssigned':
      return { owner: event.owner ?? undefined };
    case 'InvestigationClosed':
      return { decided: 'closed', outcome: event.outcome };
    case 'InvestigationReopened':
      return { decided: 'open', outcome: undefined };
    default:
      return {};
  }
}

const KEPT = ['version', 'title', 'owner', 'outcome', 'decided'];
/** Groupings come from every product's stream, so the result must not depend on their order. */
const TIMES = {
  openedAt: 'least(stored.opened_at, excluded.opened_at)',
  updatedAt: 'greatest(stored.updated_at, excluded.updated_at)',
};

export const projectInvestigations: Projection<'surveillance'> = (sql, events) => {
  const write = (investigationId: string, at: string, change: Partial<Row>): void => {
    const kept = KEPT.filter((field) => !(field in change)).map(
      (field) => [field, `stored.${field}`] as const,
    );
    const row = { investigationId, openedAt: at, updatedAt: at, version: 0, ...change };
    investigations.upsert(sql, [row], { ...TIMES, ...Object.fromEntries(kept) });
  };
  for (const event of events) {
    if (event.type === 'AlertGrouped' && event.investigationId !== null)
      write(event.investigationId, event.at, {});
    if (!isInvestigationEvent(event)) continue;
    const { investigationId, at, version, sequence } = event;
    write(investigationId, at, { version, ...changeBy(event) });
    investigationEvents.insert(sql, [{ investigationId, sequence, event }]);
  }
};
