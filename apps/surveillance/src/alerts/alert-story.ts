import { z } from 'zod';
import {
  ALERT_STEP_EVENTS,
  type AlertEvent,
  alertExtended,
  decimalText,
  derivedId,
  type Evidence,
  evidence,
  factor,
  id,
  instant,
  quantity,
  side,
} from '#lib/contracts';
import type { Database } from '#lib/database';
import { keyOf } from '#lib/kernel';
import { present } from '#lib/values';
import { type Alert, alert, evolveAlert, isStrongestYet } from './alert.js';
import { alertEvents } from './alerts.read-model.js';

const moment = z.object({
  at: instant,
  what: z.enum(['request', 'window-opens', 'window-closes', 'order-entered', 'order-withdrawn', 'trade']),
  id: derivedId.optional().describe('Of the request, order or trade.'),
  instrument: id,
  member: id.optional(),
  trader: id.optional(),
  side: side.optional(),
  price: decimalText.optional(),
  quantity: quantity.optional(),
});
type Moment = z.infer<typeof moment>;

const finding = alertExtended.pick({
  eventId: true,
  at: true,
  score: true,
  summary: true,
  factors: true,
  stake: true,
  clause: true,
  edition: true,
  parameterVersion: true,
  inherits: true,
  products: true,
  tradeIds: true,
});

export const alertStory = alert.extend({
  factors: z.array(factor).describe('Those of the strongest finding; they add up to the score.'),
  findings: z.array(finding.extend({ timeline: z.array(moment) })),
  evidence,
  timeline: z
    .array(moment)
    .describe('Requests with their permitted windows, orders and trades, in order of time.'),
  history: z.array(z.union(ALERT_STEP_EVENTS)).describe("The analysts' steps."),
});
export type AlertStory = z.infer<typeof alertStory>;

/** Made from the alert's events in one reading, so its parts always agree. */
export async function readStory(database: Database, alertId: string): Promise<AlertStory | undefined> {
  const rows = (await alertEvents.find(database, { alertId })).sort(
    (one, other) => one.sequence - other.sequence,
  );
  return rows.length > 0 ? storyOf(rows.map(({ event }) => event)) : undefined;
}

function storyOf(events: AlertEvent[]): AlertStory {
  const findings = events.filter((event) => event.type === 'AlertRaised' || event.type === 'AlertExtended');
  const shown = mergedEvidence(findings);
  return {
    ...present(events.reduce<Alert | undefined>(evolveAlert, undefined), 'an alert'),
    factors: findings.findLast(isStrongestYet)?.factors ?? [],
    findings: findings.map((event) => ({
      ...finding.parse({ ...event, score: event.type === 'AlertRaised' ? event.score : event.findingScore }),
      timeline: timelineOf(event.evidence),
    })),
    evidence: shown,
    timeline: timelineOf(shown),
    history: events.filter((event) => 'actor' in event),
  };
}

const distinct = <Item>(items: Item[], key: (item: Item) => string): Item[] => [
  ...new Map(items.map((item) => [key(item), item])).values(),
];

export function mergedEvidence(sources: { evidence: Evidence }[]): Evidence {
  const all = sources.map((source) => source.evidence);
  return {
    trades: distinct(
      all.flatMap(({ trades }) => trades),
      ({ tradeId }) => tradeId,
    ),
    orders: distinct(
      all.flatMap(({ orders }) => orders),
      ({ instrument, marketSequence }) => keyOf(instrument, marketSequence),
    ),
    requests: distinct(
      all.flatMap(({ requests }) => requests),
      ({ member, requestId }) => keyOf(member, requestId),
    ),
  };
}

/** Moments of one instant keep the order in which they are listed here, so both ends of a window count as inside. */
function timelineOf({ trades, orders, requests }: Evidence): Moment[] {
  const moments: Moment[] = [];
  for (const { at, requestId: id, instrument, member, trader, quantity, window } of requests) {
    moments.push({ at, what: 'request', id, instrument, member, trader, quantity });
    moments.push({ at: window.from, what: 'window-opens', id, instrument });
  }
  for (const { enteredAt: at, orderId: id, instrument, member, trader, side, price, quantity } of orders) {
    moments.push({ at, what: 'order-entered', id, instrument, member, trader, side, price, quantity });
  }
  for (const trade of trades) {
    const { at, tradeId: id, instrument, price, quantity } = trade;
    for (const side of trade.aggressor === 'buy' ? (['sell', 'buy'] as const) : (['buy', 'sell'] as const)) {
      const { enteredAt, orderId, member, trader, orderQuantity } = trade[side];
      if (!enteredAt) continue;
      moments.push({
        at: enteredAt,
        what: 'order-entered',
        id: orderId,
        instrument,
        member,
        trader,
        side,
        quantity: orderQuantity,
      });
    }
    moments.push({ at, what: 'trade', id, instrument, price, quantity });
  }
  for (const { withdrawnAt: at, orderId: id, instrument, member, trader, side, price, quantity } of orders) {
    moments.push({ at, what: 'order-withdrawn', id, instrument, member, trader, side, price, quantity });
  }
  for (const { requestId: id, instrument, window } of requests)
    moments.push({ at: window.to, what: 'window-closes', id, instrument });
  return distinct(moments, (one) => JSON.stringify(one)).sort(
    (one, other) => Number(one.at > other.at) - Number(one.at < other.at),
  );
}
