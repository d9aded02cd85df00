import { StreamableFile } from '@nestjs/common';
import { z } from 'zod';
import { derivedId, id } from '#lib/contracts';
import type { Database } from '#lib/database';
import { type Asked, type Platform, Problem, readRoute } from '#lib/service-kit';
import { INVESTIGATORS } from '../access.js';
import type { AlertStory } from '../alerts/alert-story.js';
import { storyOf } from '../alerts/alerts.api.js';
import { alerts } from '../alerts/alerts.read-model.js';
import { dossierOf } from '../investigations/investigation.js';
import { type EvidencePack, evidencePack, parametersBehind, verdictsOn } from './evidence-pack.js';
import { codesFor } from './standard-codes.js';
import { draftStor, type StorDraft, storDraft, storText } from './stor-draft.js';

const MAX_FINDINGS = 10_000;

const storQuery = z.strictObject({ format: z.enum(['json', 'text']).default('json') });
type StorQuery = z.infer<typeof storQuery>;

type Matter = { alertId: string } | { investigationId: string };

async function packOf(
  { params: matter, caller }: Asked<Matter>,
  { database, clock, log }: Platform,
): Promise<EvidencePack> {
  const exportedBy = caller.name;
  const investigation =
    'investigationId' in matter ? await dossierOf(database, matter.investigationId) : undefined;
  const stories: AlertStory[] = [];
  for (const alertId of await alertsOf(database, matter)) stories.push(await storyOf(database, alertId));
  log.info({ ...matter, exportedBy }, 'evidence was exported');
  return {
    exportedAt: clock.now(),
    exportedBy,
    ...('investigationId' in matter && matter),
    investigation,
    alerts: stories,
    verdicts: await verdictsOn(database, stories),
    parameters: await parametersBehind(database, stories),
  };
}

async function alertsOf(database: Database, matter: Matter): Promise<string[]> {
  if ('alertId' in matter) return [matter.alertId];
  const found = await alerts
    .select(database, matter)
    .orderBy('row.ordinal')
    .limit(MAX_FINDINGS + 1)
    .getMany();
  if (found.reduce((sum, { findingCount }) => sum + findingCount, 0) > MAX_FINDINGS) {
    throw new Problem(
      422,
      'too-large',
      `An export holds at most ${MAX_FINDINGS} findings. Export the alerts one by one.`,
    );
  }
  return found.map(({ alertId }) => alertId);
}

async function storOf(
  asked: Asked<Matter, StorQuery>,
  platform: Platform,
): Promise<StorDraft | StreamableFile> {
  const pack = await packOf(asked, platform);
  const draft = draftStor(pack, await codesFor(platform.database, pack));
  if (asked.query.format === 'json') return draft;
  const headers = { type: 'text/plain; charset=utf-8', disposition: 'attachment; filename="stor-draft.txt"' };
  return new StreamableFile(Buffer.from(storText(draft)), headers);
}

export const alertPack = readRoute({
  name: 'Exports.alertPack',
  path: 'GET /v1/alerts/:alertId/evidence-pack',
  roles: INVESTIGATORS,
  summary: 'Everything behind an alert, in one document',
  params: { alertId: derivedId },
  returns: evidencePack,
  read: packOf,
});

export const investigationPack = readRoute({
  name: 'Exports.investigationPack',
  path: 'GET /v1/investigations/:investigationId/evidence-pack',
  roles: INVESTIGATORS,
  summary: "Everything behind an investigation's alerts, in one document",
  params: { investigationId: id },
  returns: evidencePack,
  read: packOf,
});

export const alertStor = readRoute({
  name: 'Exports.alertStor',
  path: 'GET /v1/alerts/:alertId/stor',
  roles: INVESTIGATORS,
  summary: 'A draft suspicious transaction and order report on an alert',
  params: { alertId: derivedId },
  query: storQuery,
  returns: storDraft,
  read: storOf,
});

export const investigationStor = readRoute({
  name: 'Exports.investigationStor',
  path: 'GET /v1/investigations/:investigationId/stor',
  roles: INVESTIGATORS,
  summary: 'A draft suspicious transaction and order report on an investigation',
  params: { investigationId: id },
  query: storQuery,
  returns: storDraft,
  read: storOf,
});
