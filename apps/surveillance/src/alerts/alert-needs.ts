import type { Database } from '#lib/database';
import type { Need } from '#lib/service-kit';
import type { Instant } from '#lib/values';

/** An alert's evidence may be much older than the alert, and its raising has the oldest. */
const NEEDS = `
  WITH worked AS (
    SELECT alert_id, raised_at, CASE WHEN investigation_id IS NULL THEN format('the escalated alert "%s"', alert_id)
      ELSE format('the open investigation "%s"', investigation_id) END AS by
    FROM surveillance.alerts
    WHERE status = 'escalated' OR investigation_id IN (
      SELECT investigation_id FROM surveillance.investigations WHERE decided = 'open'
      UNION SELECT investigation_id FROM surveillance.alerts WHERE status <> 'closed'))
  SELECT by, min(least(raised_at, (
    SELECT min((at #>> '{}') COLLATE "C")
    FROM surveillance.alert_events AS told, jsonb_path_query(event::jsonb, 'lax $.evidence.**.at') AS at
    WHERE told.alert_id = worked.alert_id))) AS since
  FROM worked GROUP BY by`;

/** An escalated alert, and each alert of an open investigation, needs every day from its first evidence on. */
export const needsOfOpenWork = (database: Database): Promise<Need[]> =>
  database.query<{ by: string; since: Instant }>(NEEDS);
