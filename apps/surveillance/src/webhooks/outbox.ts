import { severity } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { type Chunk, Journal } from '#lib/event-log';
import { isStrongestYet } from '../alerts/alert.js';
import { type Message, POST_TIMEOUT_SECONDS } from './signed-post.js';

const MAX_ATTEMPTS = 36;
const LONGEST_WAIT_SECONDS = 3600;

const journal = new Journal('surveillance');

/** One delivery for each webhook, alert and severity reached, however often the chunks are handed over. */
export async function enqueue(sql: Sql, chunks: Chunk[]): Promise<void> {
  if ((await sql.query('SELECT FROM surveillance.webhooks LIMIT 1')).length === 0) return;
  const news = chunks.flatMap((chunk) =>
    journal
      .eventsIn(chunk)
      .filter((event) => event.type === 'AlertRaised' || event.type === 'AlertExtended')
      .filter(isStrongestYet)
      .map(
        ({
          type,
          eventId,
          at,
          product,
          products,
          alertId,
          rule,
          severity: reached,
          score,
          summary,
          members,
        }) => ({
          position: chunk.position,
          alertId,
          reached,
          body: JSON.stringify({
            type,
            eventId,
            at,
            product: products?.[0] ?? product,
            alertId,
            rule,
            severity: reached,
            score,
            summary,
            members,
          }),
        }),
      ),
  );
  if (news.length === 0) return;
  await sql.query(
    `INSERT INTO surveillance.webhook_deliveries (webhook_id, alert_id, severity, body)
     SELECT webhook_id, "alertId", reached, body
     FROM ROWS FROM (json_to_recordset($1) AS (position bigint, "alertId" text, reached text, body text)) WITH ORDINALITY AS news
     JOIN surveillance.webhooks ON position > after_position
       AND array_position($2::text[], reached) >= array_position($2::text[], min_severity)
     ORDER BY ordinality ON CONFLICT DO NOTHING`,
    [JSON.stringify(news), severity.options],
  );
}

export async function webhooksWithWork(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ webhook_id: string }>(
    `SELECT webhook_id FROM surveillance.webhooks WHERE EXISTS (
       SELECT FROM surveillance.webhook_deliveries
       WHERE webhook_id = webhooks.webhook_id AND status = 'pending' AND next_attempt_at <= now())`,
  );
  return rows.map((row) => row.webhook_id);
}

/** The claim is a lease: if this process dies, the delivery falls due again by itself. */
export async function claimNext(sql: Sql, webhookId: string): Promise<Message | undefined> {
  const [message] = await sql.query<Message>(
    `UPDATE surveillance.webhook_deliveries AS delivery
     SET attempts = attempts + 1, next_attempt_at = now() + make_interval(secs => $2)
     FROM surveillance.webhooks WHERE webhooks.webhook_id = $1 AND delivery.ordinal = (
       SELECT ordinal FROM surveillance.webhook_deliveries
       WHERE webhook_id = $1 AND status = 'pending' AND next_attempt_at <= now()
       ORDER BY next_attempt_at, ordinal LIMIT 1 FOR UPDATE SKIP LOCKED)
     RETURNING url, secret, delivery_id AS "deliveryId", body`,
    [webhookId, 2 * POST_TIMEOUT_SECONDS],
  );
  return message;
}

/** The wait doubles from one second to an hour, so the last attempt comes after about a day. */
export async function settle(sql: Sql, deliveryId: string, failure: string | undefined): Promise<void> {
  await sql.query(
    `UPDATE surveillance.webhook_deliveries
     SET status = CASE WHEN $2::text IS NULL THEN 'delivered' WHEN attempts >= $3 THEN 'failed' ELSE 'pending' END,
         last_failure = $2, next_attempt_at = now() + make_interval(secs => least(2 ^ (attempts - 1), $4))
     WHERE delivery_id = $1`,
    [deliveryId, failure, MAX_ATTEMPTS, LONGEST_WAIT_SECONDS],
  );
}

export async function hasStuckDeliveries(sql: Sql): Promise<boolean> {
  const stuck =
    "SELECT FROM surveillance.webhook_deliveries WHERE status <> 'delivered' AND attempts > 5 LIMIT 1";
  return (await sql.query(stuck)).length > 0;
}
