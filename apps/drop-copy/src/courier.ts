import type { Log } from '#lib/database';
import { lastPause } from '#lib/trade-files';
import { RetryLoop } from '#lib/transport';
import type { SessionKeeper } from './session-keeper.js';
import type { DropCopySettings } from './settings.js';
import type { NumberedFact, Outbox } from './store/outbox.js';

const FACTS_PER_BATCH = 1000;
const HEARTBEAT_MILLIS = 2000;
/** The reports of one entry follow each other more closely than this. */
const BURST_MILLIS = 50;
const PATIENCE_MILLIS = 60_000;

/** Carries committed facts to matching, in order and at least once. Matching knows a repeat by its id. */
export class Courier extends RetryLoop {
  private lastReportAt = -Infinity;
  private readonly stopping = new AbortController();

  constructor(
    private readonly outbox: Outbox,
    private readonly keeper: SessionKeeper,
    private readonly settings: DropCopySettings,
    log: Log,
  ) {
    super('facts do not reach matching', log);
  }

  committed(reports: number): void {
    if (reports > 0) this.lastReportAt = performance.now();
    this.wake();
  }

  override stop(): Promise<void> {
    const stopped = super.stop();
    this.stopping.abort();
    return stopped;
  }

  protected async step(): Promise<void> {
    if (!this.keeper.isWriter) return this.pause(HEARTBEAT_MILLIS);
    const isInBurst = performance.now() - this.lastReportAt < BURST_MILLIS;
    const mayGoOn = isInBurst || this.keeper.recorder?.hasUnpaired;
    const waiting = await this.outbox.oldest(FACTS_PER_BATCH + 1);
    // The fills of one entry go together, so the latest entry waits while more of them may come.
    const end =
      waiting.length > FACTS_PER_BATCH
        ? lastPause(waiting) || FACTS_PER_BATCH
        : mayGoOn
          ? lastPause(waiting)
          : waiting.length;
    const facts = waiting.slice(0, end);
    if (facts.length > 0 || (!isInBurst && this.keeper.conversation?.isInStep)) await this.send(facts);
    if (facts.length > 0) await this.outbox.remove(facts);
    else await this.pause(isInBurst ? BURST_MILLIS : HEARTBEAT_MILLIS);
  }

  private async send(facts: NumberedFact[]): Promise<void> {
    const { source, matching } = this.settings;
    const response = await fetch(new URL('/v1/order-feed', matching.url), {
      method: 'POST',
      headers: { authorization: `Bearer ${matching.token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ source, facts }),
      redirect: 'error',
      signal: AbortSignal.any([this.stopping.signal, AbortSignal.timeout(PATIENCE_MILLIS)]),
    }).catch((error: unknown) => {
      throw new Error('nothing answers at FAIRTAPE_URL', { cause: error });
    });
    const answer = (await response.json().catch(() => ({}))) as { detail?: string };
    if (response.status !== 200) throw new Error(`it answers ${response.status}. ${answer.detail ?? ''}`);
  }
}
