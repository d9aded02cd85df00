import { z } from 'zod';
import {
  assignInvestigation,
  closeInvestigation,
  id,
  noteOnInvestigation,
  openInvestigation,
  renameInvestigation,
  reopenInvestigation,
} from '#lib/contracts';
import { Listing } from '#lib/database';
import { commandRoute, listRoute, Problem, readRoute, SubmitCommand, useCase } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import {
  dossier,
  dossierOf,
  investigation,
  investigationFilters,
  investigationNamed,
  pageOfInvestigations,
} from './investigation.js';

const stepTaken = z.object({ investigationId: id, version: z.int() });

const fromCaller = { actor: true, investigationId: true } as const;
const step = z.discriminatedUnion('type', [
  renameInvestigation.omit(fromCaller),
  assignInvestigation.omit(fromCaller),
  noteOnInvestigation.omit(fromCaller),
  closeInvestigation.omit(fromCaller),
  reopenInvestigation.omit(fromCaller),
]);

export const listInvestigations = listRoute({
  name: 'Investigations.list',
  path: 'GET /v1/investigations',
  roles: INVESTIGATORS,
  summary: 'Investigations; /v1/alerts?investigationId= lists the alerts of one',
  item: investigation,
  filters: investigationFilters,
  read: ({ query }, { database }) =>
    new Listing(query, (paging) => pageOfInvestigations(database, query, paging)),
});

export const getInvestigation = readRoute({
  name: 'Investigations.get',
  path: 'GET /v1/investigations/:investigationId',
  roles: INVESTIGATORS,
  summary: 'An investigation with its notes, attachments and timeline',
  params: { investigationId: id },
  returns: dossier,
  read: ({ params }, { database }) => dossierOf(database, params.investigationId),
});

class OpenInvestigation extends useCase('openInvestigation') {}
class TakeInvestigationStep extends SubmitCommand {}

export const startInvestigation = commandRoute({
  name: 'Investigations.open',
  path: 'POST /v1/investigations',
  roles: INVESTIGATORS,
  summary: 'Open an investigation; alerts grouped under its id, before or after, belong to it',
  body: openInvestigation.omit({ type: true, actor: true }),
  returns: stepTaken,
  status: 201,
  command: ({ body, caller }) => new OpenInvestigation({ ...body, actor: caller.name }),
  answer: ({ result }) => result,
});

export const takeInvestigationStep = commandRoute({
  name: 'Investigations.step',
  path: 'POST /v1/investigations/:investigationId/steps',
  roles: INVESTIGATORS,
  summary: 'Rename, hand over, write a note on, close or reopen an investigation',
  params: { investigationId: id },
  body: step,
  returns: stepTaken,
  async command({ params: { investigationId }, body, caller }, platform) {
    await platform.tablesCaughtUp('surveillance');
    const { openAlerts } = await investigationNamed(platform.database, investigationId);
    if (body.type === 'closeInvestigation' && openAlerts > 0) {
      const which = openAlerts === 1 ? 'an alert that is' : `${openAlerts} alerts that are`;
      throw new Problem(409, 'open-alerts', `Investigation "${investigationId}" has ${which} not closed.`);
    }
    return new TakeInvestigationStep({ ...body, investigationId, actor: caller.name });
  },
  answer: ({ result }) => result,
});
