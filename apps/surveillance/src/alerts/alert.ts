import { z } from 'zod';
import {
  alertOutcome,
  alertRaised,
  alertStatus,
  type AlertEvent,
  currency,
  decimalText,
  id,
  instant,
  placeOf,
  streamField,
} from '#lib/contracts';
import { decimal, present } from '#lib/values';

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
    queuedAt: true,
    continues: true,
  })
  .extend({
    products: z.array(id).optional().describe('Of an alert across products. `product` is the first.'),
    instruments: z.array(id),
    value: decimalText.optional().describe('What is at stake in all its findings.'),
    gain: decimalText.optional(),
    currency: currency.optional(),
    raisedBy: id.optional().describe('Of a tip.'),
    raisedAt: instant,
    updatedAt: instant,
    findingCount: z.int(),
    tradeCount: z.int(),
    status: alertStatus,
    version: z.int().describe("A step's `expectedVersion`. Analysts' steps raise it; new findings do not."),
    assignee: id.optional(),
    investigationId: id.optional(),
    outcome: alertOutcome.optional(),
    closedAt: instant.optional(),
    closedBy: z.enum(['analyst', 'supervisor', 'rule']).optional(),
    needsSupervisor: z
      .literal(true)
      .optional()
      .describe('It was reopened, and only a supervisor can close it again.'),
    stream: streamField,
  });
export type Alert = z.infer<typeof alert>;

/** An alert is told in the words of its strongest finding, and of equals in those of the latest. */
export const isStrongestYet = (finding: Found): boolean =>
  finding.type === 'AlertRaised' || finding.findingScore === finding.score;

type Found = Extract<AlertEvent, { score: number }>;

const union = (...lists: (readonly string[] | undefined)[]): string[] =>
  [...new Set(lists.flatMap((list) => list ?? []))].sort((one, other) =>
    Buffer.compare(Buffer.from(one), Buffer.from(other)),
  );

/** What an alert's findings add up to. Amounts in a second currency are left out. */
function extent(before: Partial<Alert>, event: Found): Partial<Alert> {
  const { trades, orders, requests } = event.evidence;
  const named = event.type === 'AlertRaised' ? event.tip?.instrument : undefined;
  const shown = [...trades, ...orders, ...requests].map(({ instrument }) => instrument);
  const products = event.products && union(before.products, event.products);
  const { currency = event.stake?.currency } = before;
  const stake = event.stake?.currency === currency ? event.stake : undefined;
  const sum = (field: 'value' | 'gain'): string | undefined =>
    stake?.[field] === undefined
      ? before[field]
      : decimal(stake[field])
          .plus(before[field] ?? 0)
          .toString();
  return {
    ...(products && { products, product: products[0] }),
    instruments: union(before.instruments, named === undefined ? shown : [named]),
    value: sum('value'),
    gain: sum('gain'),
    currency,
  };
}

export function evolveAlert(before: Alert | undefined, event: AlertEvent): Alert {
  if (event.type === 'AlertRaised') {
    const { at, tradeIds } = event;
    const counts = {
      findingCount: 1,
      tradeCount: tradeIds.length,
      ...extent({}, event),
      raisedBy: event.tip?.by,
    };
    return alert.parse({
      ...event,
      ...placeOf(event.product),
      ...counts,
      raisedAt: at,
      updatedAt: at,
      status: 'open',
      version: 1,
    });
  }
  const known = { ...present(before, `alert ${event.alertId}`), updatedAt: event.at };
  if (event.type === 'AlertExtended') {
    const { severity, score, summary, edition, clause, parameterVersion } = event;
    return {
      ...known,
      ...(isStrongestYet(event) && { severity, score, summary, edition, clause, parameterVersion }),
      ...(event.headline && { summary: event.headline }),
      ...extent(known, event),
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
      return {
        ...worked,
        status: 'closed',
        outcome: event.outcome,
        closedAt: event.at,
        closedBy: event.closedBy,
        needsSupervisor: undefined,
      };
    case 'AlertReopened':
      return {
        ...worked,
        status: 'open',
        outcome: undefined,
        closedAt: undefined,
        closedBy: undefined,
        needsSupervisor: event.needsSupervisor,
      };
  }
}
