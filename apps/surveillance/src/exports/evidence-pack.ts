import { Any } from 'typeorm';
import { z } from 'zod';
import { id, instant } from '#lib/contracts';
import type { Database } from '#lib/database';
import { keyOf } from '#lib/kernel';
import { type AlertStory, alertStory } from '../alerts/alert-story.js';
import { detectorVersion, detectorVersions } from '../detectors/versions.read-model.js';
import { DETECTORS } from '../domain/index.js';
import { dossier } from '../investigations/investigation.js';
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

export function parametersBehind(
  database: Database,
  stories: AlertStory[],
): Promise<EvidencePack['parameters']> {
  const used = new Map(
    stories
      .filter(({ raisedBy }) => raisedBy === undefined)
      .flatMap(({ product, detector, findings }) =>
        findings.map(
          ({ parameterVersion: version }) =>
            [keyOf(product, detector, version), { product, detector, version }] as const,
        ),
      ),
  );
  return Promise.all(
    [...used.values()].map(async (identity) => {
      const defaults = DETECTORS.find(({ name }) => name === identity.detector)?.parameters.parse({}) ?? {};
      return (await detectorVersions.one(database, identity)) ?? { ...identity, parameters: defaults };
    }),
  );
}
