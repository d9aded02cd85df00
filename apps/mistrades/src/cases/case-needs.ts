import { In } from 'typeorm';
import type { Database } from '#lib/database';
import { readProducts } from '#lib/event-log';
import type { Need } from '#lib/service-kit';
import { earliest } from '#lib/values';
import { timesOfTradesIn } from '../domain/index.js';
import { cases } from './cases.read-model.js';

/** A case that is not closed needs every day from its first trade on. */
export async function needsOfOpenCases(database: Database): Promise<Need[]> {
  const needs = [];
  for (const { caseId, openedAt } of await cases.find(database, {
    status: In(['open', 'awaiting-choice']),
  })) {
    const times = await readProducts(database, 'mistrades', (stateOf, shelves) =>
      timesOfTradesIn(stateOf, shelves, caseId),
    );
    needs.push({ since: earliest(times) ?? openedAt, by: `the open case "${caseId}"` });
  }
  return needs;
}
