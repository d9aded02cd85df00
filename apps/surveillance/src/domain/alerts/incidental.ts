import { z } from 'zod';
import type { DraftFrom } from '#lib/kernel';
import type { DetectorSettings, Tunable } from '../detector-settings.js';
import { scoreOf } from '../detectors/scoring.js';
import type { Found, Report } from './growth.js';
import type { VenueAlerts } from './venue-alerts.js';

export const incidentalClosing = {
  name: 'incidental-closing',
  description:
    'Closes incidental self-matches as explained, in the name of the supervisor who switched it on. Their verdicts stay.',
  needs: [],
  parameters: z.strictObject({
    enabled: z.boolean().default(false),
    upToScore: z.int().min(0).max(100).default(20).describe('One that scores more stays open.'),
    upToValue: z
      .number()
      .min(0)
      .max(1e15)
      .default(1e6)
      .describe("In the product's currency. A larger one stays open."),
  }),
} satisfies Tunable;

/**
 * An incidental finding joins its member's alert of the day. One that meets the supervisor's rule joins a second one,
 * which is closed as it is raised and goes on growing: so every breach still belongs to an alert.
 */
export function rollUp(
  report: Report,
  product: string,
  alerts: VenueAlerts,
  settings: DetectorSettings,
): [Found, ...DraftFrom<'surveillance'>[]] {
  const { finding } = report;
  const { enabled, upToScore, upToValue } = settings.of(incidentalClosing).parameters;
  const isHarmless = scoreOf(finding.factors) <= upToScore && Number(finding.stake?.value ?? 0) <= upToValue;
  if (!enabled || finding.rule !== 'cross-trade' || !isHarmless) return [alerts.rollUp(report, product)];
  const found = alerts.rollUp(
    { ...report, finding: { ...finding, subject: [...finding.subject, 'closed by rule'] } },
    product,
  );
  if (found.type === 'AlertExtended') return [found];
  return [
    found,
    {
      type: 'AlertClosed',
      eventId: `alerts:${found.alertId}:closed`,
      at: found.at,
      product: found.product,
      alertId: found.alertId,
      actor: settings.authorOf(incidentalClosing.name, 'enabled') ?? incidentalClosing.name,
      version: 2,
      outcome: 'explained',
      reason: `By the rule for incidental self-matches: a score of at most ${upToScore}, and a value of at most ${upToValue}.`,
      closedBy: 'rule',
    },
  ];
}
