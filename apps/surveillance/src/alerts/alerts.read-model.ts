import { type AlertEvent, isAlertEvent } from '#lib/contracts';
import { columnsOf, ReadModel, type Sql } from '#lib/database';
import type { Projection } from '#lib/event-log';
import { type Alert, alert, evolveAlert } from './alert.js';

/** Narrow rows, so that a queue of 100,000 can be counted quickly. The evidence is in `alertEvents`. */
export const alerts = new ReadModel<Alert>('surveillance.alerts', columnsOf(alert), ['alertId']);

export const alertEvents = new ReadModel<{
  alertId: string;
  sequence: number;
  tradeIds?: string[];
  event: AlertEvent;
}>('surveillance.alert_events', { alertId: 'text', sequence: 'bigint', tradeIds: 'text[]', event: 'json' }, [
  'alertId',
  'sequence',
]).sealed({
  // An alert's raising and the steps on it stay in Postgres. Further findings grow with trading, and go.
  by: { sql: `CASE WHEN event ->> 'type' = 'AlertExtended' THEN event ->> 'at' END` },
  sought: ['alertId', 'tradeIds'],
});

export const projectAlerts: Projection<'surveillance'> = async (sql, allEvents) => {
  const events = allEvents.filter(isAlertEvent);
  if (events.length === 0) return;
  const changed = await storedAlerts(sql, [...new Set(events.map(({ alertId }) => alertId))]);
  for (const event of events) changed.set(event.alertId, evolveAlert(changed.get(event.alertId), event));
  alerts.upsert(sql, [...changed.values()]);
  alertEvents.insert(
    sql,
    events.map((event) => {
      const { alertId, sequence } = event;
      return { alertId, sequence, tradeIds: 'tradeIds' in event ? event.tradeIds : undefined, event };
    }),
  );
};

const camelCase = (column: string): string =>
  column.replace(/_(.)/g, (_match, letter: string) => letter.toUpperCase());

/** Read inside the writer's transaction, which TypeORM's pool cannot see into. */
async function storedAlerts(sql: Sql, alertIds: string[]): Promise<Map<string, Alert>> {
  const rows = await sql.query<{ stored: object }>(
    `SELECT jsonb_strip_nulls(to_jsonb(alerts) || jsonb_build_object('value', value::text, 'gain', gain::text)) AS stored
     FROM ${alerts.table} AS alerts WHERE alert_id = ANY($1)`,
    [alertIds],
  );
  const found = rows.map(
    ({ stored }) =>
      Object.fromEntries(
        Object.entries(stored).map(([column, value]) => [camelCase(column), value]),
      ) as Alert,
  );
  return new Map(found.map((alert) => [alert.alertId, alert]));
}
