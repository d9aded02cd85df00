import { Any } from 'typeorm';
import { z } from 'zod';
import { id, instant, type ParameterValues } from '#lib/contracts';
import type { Database } from '#lib/database';
import { keyOf } from '#lib/kernel';
import { type AlertStory, alertStory } from '../alerts/alert-story.js';
import { detectorVersion, detectorVersions, versionIn } from '../detectors/versions.read-model.js';
import { DEFAULTS_TABLE, DETECTORS, VENUE_WIDE } from '../domain/index.js';
import { dossier } from '../investigations/investigation.js';
import { storedTables } from '../stored-tables.js';
import { verdict, verdicts } from '../verdicts/verdicts.read-model.js';

export const evidencePack = z.object({
  exportedAt: instant,
  exportedBy: id,
  investigationId: id.optional(),
  investigation: dossier.optional().describe('Its notes, timeline, and the hashes of its attachments.'),
  alerts: z.array(alertStory),
  verdicts: z.array(verdict).describe('On the trades of those alerts.'),
  parameters: z
    .array(detectorVersion.partial({ at: true, actor: true, reason: true }))
    .describe('The versions behind the findings.'),
});
export type EvidencePack = z.infer<typeof evidencePack>;

export async function verdictsOn(
  database: Database,
  stories: AlertStory[],
): Promise<EvidencePack['verdicts']> {
  const tradeIds = stories.flatMap(({ evidence }) => evidence.trades.map(({ tradeId }) => tradeId));
  const paging = { limit: tradeIds.length, order: 'asc' } as const;
  return (
    await verdicts
      .list(database, paging, { tradeId: Any(tradeIds) }, (row) => verdict.parse(row))
      .read(paging)
  ).items;
}

/** Where a product has no version of its own, the defaults are those that its stream has journalled. */
export function parametersBehind(
  database: Database,
  stories: AlertStory[],
): Promise<EvidencePack['parameters']> {
  const used = stories
    .filter(({ raisedBy }) => raisedBy === undefined)
    .flatMap(({ detector, findings, ...alert }) =>
      findings.flatMap(({ parameterVersion, inherits = [], products = [alert.product] }) => [
        ...products.map((product) => ({ product, groupName: '', detector, version: parameterVersion })),
        ...inherits.map(({ group = '', version }) => ({
          product: VENUE_WIDE,
          groupName: group,
          detector,
          version,
        })),
      ]),
    );
  const distinct = new Map(used.map((identity) => [keyOf(...Object.values(identity)), identity]));
  return Promise.all(
    [...distinct.values()].map(async (identity) => {
      const { product, detector, version } = identity;
      if (version > 0)
        return [await detectorVersions.one(database, identity)].flatMap((row) => (row ? versionIn(row) : []));
      const state = (await storedTables(database, [DEFAULTS_TABLE], product)).get(product);
      const journalled = state?.table<Record<string, ParameterValues>>(DEFAULTS_TABLE).get('')?.[detector];
      const parameters =
        journalled ?? DETECTORS.find(({ name }) => name === detector)?.parameters.parse({}) ?? {};
      return [{ product, detector, version, parameters }];
    }),
  ).then((found) => found.flat());
}
