import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Platform } from '#lib/service-kit';
import { JournalFollower } from '#lib/transport';
import { claimNext, enqueue, hasStuckDeliveries, settle, webhooksWithWork } from './outbox.js';
import { countUnencrypted, SecretBox } from './secret-box.js';
import { signedPost } from './signed-post.js';

const POLL_MILLIS = 2000;
const NO_KEY = 'was not tried, as FAIRTAPE_SECRET_KEY lacks the key that its secret was encrypted with';
const UNENCRYPTED = 'are stored unencrypted, also in backups; set FAIRTAPE_SECRET_KEY and restart';

/** Follows the journal rather than being a projection, so that rebuilding the read models sends nothing again. */
@Injectable()
export class WebhookCourier implements OnModuleInit, OnModuleDestroy {
  private follower: JournalFollower | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** One round at a time for each webhook, so that a slow receiver holds up only itself. */
  private readonly rounds = new Map<string, Promise<void>>();
  private readonly secrets: SecretBox;

  constructor(private readonly platform: Platform) {
    this.secrets = new SecretBox(platform.settings.secretKeys);
  }

  async onModuleInit(): Promise<void> {
    const { database, log, health } = this.platform;
    await this.secrets.relock(database);
    const unencrypted = await countUnencrypted(database);
    if (unencrypted > 0)
      log.warn({ unencrypted }, 'set FAIRTAPE_SECRET_KEY to have webhook secrets encrypted');
    // No alarm, which would page everyone who upgrades from a release that had no key.
    health.advise('webhook secrets', async () =>
      (await countUnencrypted(database)) > 0 ? UNENCRYPTED : undefined,
    );
    this.follower = new JournalFollower(
      { name: 'webhooks', journal: 'surveillance', handle: (chunks) => enqueue(database, chunks) },
      database,
      log,
    ).start();
    this.timer = setInterval(() => void this.dispatch().catch(this.noteTrouble), POLL_MILLIS);
    health.watch(
      'surveillance webhooks',
      async () =>
        this.follower?.trouble ??
        ((await hasStuckDeliveries(database)) ? 'a receiver keeps failing; see /v1/webhooks' : undefined),
    );
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all([this.follower?.stop(), ...this.rounds.values()]);
  }

  private async dispatch(): Promise<void> {
    for (const webhookId of await webhooksWithWork(this.platform.database)) {
      if (this.rounds.has(webhookId)) continue;
      const round = this.deliverAll(webhookId).catch(this.noteTrouble);
      this.rounds.set(
        webhookId,
        round.finally(() => this.rounds.delete(webhookId)),
      );
    }
  }

  private async deliverAll(webhookId: string): Promise<void> {
    const { database, stopping } = this.platform;
    while (!stopping.signal.aborted) {
      const message = await claimNext(database, webhookId);
      if (!message) return;
      const secret = this.secrets.unlock(message.secret);
      const failure =
        secret === undefined ? NO_KEY : await signedPost({ ...message, secret }, stopping.signal);
      await settle(database, message.deliveryId, failure);
      // A receiver that is down is not sent its whole backlog at once.
      if (failure) return;
    }
  }

  private readonly noteTrouble = (error: unknown): void =>
    this.platform.log.warn({ reason: (error as Error).message }, 'webhook deliveries are held up');
}
