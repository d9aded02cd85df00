import { ArrayContains, IsNull, Or } from 'typeorm';
import { id } from '#lib/contracts';
import { EVERYONE, listRoute } from '#lib/service-kit';
import { visibleCase } from '../cases/visible-case.js';
import { history, type HistoryEntry, historyEntry, type HistoryRow } from './history.read-model.js';

/** Of a step that it did not take itself, a member sees only the summary, and it never sees a supervisor's name. */
function viewOf(
  { at, step, actor, member, summary, details }: HistoryRow,
  reader: string | undefined,
): HistoryEntry {
  if (reader === undefined) return { at, step, actor, member, summary, details };
  return reader === member ? { at, step, member, summary, details } : { at, step, summary };
}

export const listHistory = listRoute({
  name: 'History.list',
  path: 'GET /v1/mistrades/:caseId/history',
  roles: EVERYONE,
  summary: 'Who did what in a case, and when',
  params: { caseId: id },
  item: historyEntry,
  async read({ params: { caseId }, query, reader }, { database }) {
    await visibleCase(database, caseId, reader);
    const concerns = reader === undefined ? undefined : Or(IsNull(), ArrayContains([reader]));
    return history.list(database, query, { caseId, concerns }, (row) => viewOf(row, reader));
  },
});
