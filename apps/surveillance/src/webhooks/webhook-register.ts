import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { id, instant, severity } from '#lib/contracts';
import { notFound, Platform, Problem } from '#lib/service-kit';
import { SecretBox } from './secret-box.js';
import { newSecret } from './signed-post.js';

const MAX_WEBHOOKS = 20;

function isPlainHttpAddress(text: string): boolean {
  const address = URL.parse(text);
  return (
    !!address && /^https?:$/.test(address.protocol) && address.username === '' && address.password === ''
  );
}

export const newWebhook = z.strictObject({
  url: z
    .string()
    .max(2000)
    .refine(isPlainHttpAddress, 'must be an http or https address with no user or password'),
  minSeverity: severity.default('low'),
});
export type NewWebhook = z.infer<typeof newWebhook>;

export const webhook = z.object({
  webhookId: z.uuid(),
  url: z.string(),
  minSeverity: severity,
  createdBy: id,
  createdAt: instant,
  isSecretEncrypted: z.boolean().describe('False without FAIRTAPE_SECRET_KEY.'),
  pending: z.int(),
  failed: z.int().describe('Deliveries that were given up.'),
  lastFailure: z.string().nullable().describe('Of the newest delivery that has not got through.'),
});
export type Webhook = z.infer<typeof webhook>;

/** Addresses and secrets are kept out of the journal, because that is published. */
@Injectable()
export class WebhookRegister {
  constructor(private readonly platform: Platform) {}

  async add({ url, minSeverity }: NewWebhook, actor: string): Promise<{ webhookId: string; secret: string }> {
    const { database, clock, log, settings } = this.platform;
    const secret = newSecret();
    const [added] = await database.query<{ webhookId: string }>(
      `INSERT INTO surveillance.webhooks (url, secret, min_severity, created_by, created_at, after_position)
       SELECT $1, $2, $3, $4, $5, position FROM surveillance.journal_head
       WHERE (SELECT count(*) FROM surveillance.webhooks) < $6 RETURNING webhook_id AS "webhookId"`,
      [
        new URL(url).href,
        new SecretBox(settings.secretKeys).lock(secret),
        minSeverity,
        actor,
        clock.now(),
        MAX_WEBHOOKS,
      ],
    );
    if (!added) throw new Problem(422, 'too-many-webhooks', `There can be at most ${MAX_WEBHOOKS} webhooks.`);
    log.info({ ...added, actor }, 'a webhook was added');
    return { ...added, secret };
  }

  list(): Promise<Webhook[]> {
    return this.platform.database.query<Webhook>(
      `SELECT webhook_id AS "webhookId", url, min_severity AS "minSeverity", created_by AS "createdBy",
              created_at AS "createdAt", secret NOT LIKE 'whsec%' AS "isSecretEncrypted", backlog.*
       FROM surveillance.webhooks, LATERAL (
         SELECT count(*) FILTER (WHERE status = 'pending')::integer AS pending,
                count(*) FILTER (WHERE status = 'failed')::integer AS failed,
                (array_agg(last_failure ORDER BY ordinal DESC) FILTER (WHERE last_failure IS NOT NULL))[1] AS "lastFailure"
         FROM surveillance.webhook_deliveries WHERE webhook_id = webhooks.webhook_id AND status <> 'delivered'
       ) AS backlog ORDER BY created_at`,
    );
  }

  async remove(webhookId: string, actor: string): Promise<void> {
    const removed = await this.platform.database.query(
      'DELETE FROM surveillance.webhooks WHERE webhook_id = $1 RETURNING 1',
      [webhookId],
    );
    if (removed.length === 0) throw notFound(`webhook "${webhookId}"`);
    this.platform.log.info({ webhookId, actor }, 'a webhook was removed');
  }

  /** Gives the number of deliveries that start again. */
  async retry(webhookId: string): Promise<number> {
    const [found] = await this.platform.database.query<{ count: number }>(
      `WITH retried AS (
         UPDATE surveillance.webhook_deliveries SET status = 'pending', attempts = 0, next_attempt_at = now()
         WHERE webhook_id = $1 AND status <> 'delivered' RETURNING 1)
       SELECT (SELECT count(*)::integer FROM retried) FROM surveillance.webhooks WHERE webhook_id = $1`,
      [webhookId],
    );
    if (!found) throw notFound(`webhook "${webhookId}"`);
    return found.count;
  }
}
