import type { Database } from '#lib/database';
import { readProducts } from '#lib/event-log';
import { Catalogue } from '#lib/sealed';
import { notFound, Problem } from '#lib/service-kit';
import { hasLostTrades, standingOf } from '../domain/index.js';
import { cases, type CaseSummary } from './cases.read-model.js';

/** An open case's row is as of its own last step, which another case or a further fill can outdate. */
export async function asItStands(database: Database, row: CaseSummary): Promise<CaseSummary> {
  if (row.status !== 'open') return row;
  const standing = await readProducts(database, 'mistrades', (stateOf, shelves) =>
    standingOf(stateOf, shelves, row.caseId),
  );
  return { ...row, ...standing };
}

/** To a member with no part in a case, the case does not exist. */
export async function visibleCase(
  database: Database,
  caseId: string,
  reader: string | undefined,
): Promise<CaseSummary> {
  const row = await cases.one(database, { caseId });
  const found = row && (await asItStands(database, row));
  if (!found || (reader !== undefined && !found.parties.includes(reader))) throw notFound(`case "${caseId}"`);
  return found;
}

export async function requireTradesKept(
  database: Database,
  caseId: string,
  reader: string | undefined,
): Promise<void> {
  const removals = await new Catalogue(database).entries("WHERE kind = 'removal' LIMIT 1");
  if (removals.length === 0) return;
  if (!(await readProducts(database, 'mistrades', (_, shelves) => hasLostTrades(shelves, caseId)))) return;
  await visibleCase(database, caseId, reader);
  throw new Problem(
    410,
    'removed',
    `The trades of "${caseId}" were removed, as past retention. Its history stays.`,
  );
}
