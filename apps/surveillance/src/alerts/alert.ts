import { z } from 'zod';
import {
  alertOutcome,
  alertRaised,
  alertStatus,
  type AlertEvent,
  id,
  instant,
  streamField,
} from '#lib/contracts';
import { present } from '#lib/values';

export const alert = alertRaised
  .pick({
    alertId: true,
    product: true,
    tradingDay: true,
    rule: true,
    detector: true,
    severity: true,
    score: true,
    summary: true,
    edition: true,
    clause: true,
    parameterVersion: true,
    members: true,
    continues: true,
  })
  .extend({
    raisedAt: instant,
    updatedAt: instant,
    findingCount: z.int(),
    tradeCount: z.int(),
    status: alertStatus,
    version: z.int().describe("A step's `expectedVersion`. Analysts' steps raise it; new findings do not."),
    assignee: id.optional(),
    investigationId: id.optional(),
    outcome: alertOutcome.optional(),
    stream: streamField,
  });
export type Alert = z.infer<typeof alert>;

/** An alert is told in the words of its strongest finding, and of equals in those of the latest. */
export const isStrongestYet = (finding: Extract<AlertEvent, { score: number }>): boolean =>
  finding.type === 'AlertRaised' || finding.findingScore === finding.score;

export function evolveAlert(before: Alert | undefined, event: AlertEvent): Alert {
  if (event.type === 'AlertRaised') {
    const { at, tradeIds } = event;
    const counts = { findingCount: 1, tradeCount: tradeIds.length };
    return alert.parse({ ...event, ...counts, raisedAt: at, updatedAt: at, status: 'open', version: 1 });
  }
  const known = { ...present(before, `alert ${event.alertId}`), updatedAt: event.at };
  if (event.type === 'AlertExtended') {
    const { severity, score, summary, edition, clause, parameterVersion } = event;
    return {
      ...known,
      ...(isStrongestYet(event) && { severity, score, summary, edition, clause, parameterVersion }),
      members: [...new Set([...known.members, ...event.members])],
      findingCount: known.findingCount + 1,
      tradeCount: known.tradeCount + event.tradeIds.length,
    };
  }
  const worked = { ...known, version: event.version };
  switch (event.type) {
    case 'AlertAssigned':
      return { ...worked, assignee: event.assignee ?? undefined };
    case 'AlertCommented':
      return worked;
    case 'AlertEscalated':
      return { ...worked, status: 'escalated' };
    case 'AlertGrouped':
      return { ...worked, investigationId: event.investigationId ?? undefined };
    case 'AlertClosed':
      return { ...worked, status: 'closed', outcome: event.outcome };
    case 'AlertReopened':
      return { ...worked, status: 'open', outcome: undefined };
  }
}
