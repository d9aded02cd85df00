import type { OrderFact } from '#lib/contracts';
import type { Log } from '#lib/database';
import { lastPause } from '#lib/trade-files';
import { type DeadLetters, RetryLoop } from '#lib/transport';
import { present } from '#lib/values';
import { deadLetter } from './dead-letter.js';
import type { SessionKeeper } from './session-keeper.js';
import type { DropCopySettings } from './settings.js';
import type { Outbox, Waiting } from './store/outbox.js';

const FACTS_PER_BATCH = 1000;
const HEARTBEAT_MILLIS = 2000;
/** The reports of one entry follow each other more closely than this. */
const BURST_MILLIS = 50;
const PATIENCE_MILLIS = 60_000;

interface Refused {
  index: number;
  message: string;
}

/** The fills of one entry go together, so the latest entry waits while more of them may come. */
function batchSize(waiting: Waiting[], mayGoOn: boolean): number {
  const pause = lastPause(waiting.map(({ fact }) => fact));
  if (waiting.length > FACTS_PER_BATCH) return pause || FACTS_PER_BATCH;
  return mayGoOn ? pause : waiting.length;
}

/** Carries committed facts to matching, in order and at least once. Matching knows a repeat by its id. */
export class Courier extends RetryLoop {
  private lastReportAt = -Infinity;
  private readonly stopping = new AbortController();

  constructor(
    private readonly outbox: Outbox,
    private readonly deadLetters: DeadLetters,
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
    const mayGoOn = isInBurst || this.keeper.recorder?.hasUnpaired === true;
    const waiting = await this.outbox.oldest(FACTS_PER_BATCH + 1);
    const batch = waiting.slice(0, batchSize(waiting, mayGoOn));
    if (batch.length > 0) return this.deliver(batch);
    if (!isInBurst && this.keeper.conversation?.isInStep) await this.send([]);
    return this.pause(isInBurst ? BURST_MILLIS : HEARTBEAT_MILLIS);
  }

  private async deliver(batch: Waiting[]): Promise<void> {
    const refusals = await this.send(batch.map(({ fact }) => fact));
    const letters = refusals.map(({ index, message }) => {
      const { number, fact } = present(batch[index], 'a refused fact');
      const reason = `matching refused it at ${new Date().toISOString()}: ${message}`;
      return deadLetter(this.settings.source, number, reason, JSON.stringify(fact));
    });
    if (letters.length > 0) await this.deadLetters.keep(letters, 'fact');
    await this.outbox.remove(batch);
  }

  private async send(facts: OrderFact[]): Promise<Refused[]> {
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
    const answer = (await response.json().catch(() => ({}))) as { detail?: string; refused?: Refused[] };
    if (response.status === 200 && answer.refused) return answer.refused;
    throw new Error(`it answers ${response.status}. ${answer.detail ?? ''}`);
  }
}
