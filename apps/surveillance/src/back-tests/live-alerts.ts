import type { Database } from '#lib/database';
import { alertEvents, alerts } from '../alerts/alerts.read-model.js';
import { keyOfAlert, type TrialAlert, type TrialResult } from '../domain/index.js';

/** Gives the alerts of the parameters in force the ids of the live ones on the same subjects. */
export async function linkLiveAlerts(database: Database, { lost, changed }: TrialResult): Promise<void> {
  const wanted = [...lost.items, ...changed.items.map(({ before }) => before)];
  const rows = await database.query<{ raised: TrialAlert }>(
    `SELECT event::jsonb - 'evidence' - 'factors' AS raised FROM ${alerts.table} JOIN ${alertEvents.table} USING (alert_id)
     WHERE (trading_day, detector) IN (SELECT * FROM unnest($1::text[], $2::text[]))
       AND continues IS NULL AND event ->> 'type' = 'AlertRaised'`,
    [wanted.map(({ tradingDay }) => tradingDay), wanted.map(({ detector }) => detector)],
  );
  const ids = new Map(rows.map(({ raised }) => [keyOfAlert(raised), raised.alertId]));
  for (const alert of wanted) alert.alertId = ids.get(keyOfAlert(alert));
  for (const alert of changed.items) alert.alertId = alert.before.alertId;
}
