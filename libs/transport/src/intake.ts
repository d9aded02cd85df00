import { PUBLISHER, type Topic } from '#lib/contracts';
import type { Database, Log } from '#lib/database';
import { type Delivery, Journal, nextNeeded, type Processor } from '#lib/event-log';
import { deliveriesIn } from './deliveries.js';
import { RetryLoop } from './retry-loop.js';

const LOOK_EVERY_MILLIS = 15_000;
const ALARM_MILLIS = 60_000;

/**
 * Hands a service what its transport brings, and reads from the publisher's journal what it does not: at the start of
 * a term, after a gap, and when a stream has stood still behind its publisher from one look to the next.
 */
export class Intake extends RetryLoop {
  private readonly topics: Topic[];
  private readonly toFill = new Set<Topic>();
  private isFilling = false;
  /** The last one for which it has set out to catch up. */
  private term: Processor['current'];
  private behind = new Set<string>();
  private missed: { topic: Topic; at: number } | undefined;

  constructor(
    readonly processor: Processor,
    private readonly database: Database,
    private readonly logger: Log,
  ) {
    super(`${processor.rules.name} reading from the journals`, logger);
    this.topics = Object.keys(processor.rules.follows) as Topic[];
  }

  /** The service lost nothing, but the topic's other readers may have. */
  get alarm(): string | undefined {
    const { missed, trouble } = this;
    if (trouble !== undefined || !missed || performance.now() - missed.at > ALARM_MILLIS) return trouble;
    return `events did not arrive on the ${missed.topic} topic, and were read from the journal; if the broker has lost them, run \`fairtape republish\``;
  }

  async deliver(deliveries: Delivery[]): Promise<void> {
    const { current } = this.processor;
    const wasCatchingUp = this.isCatchingUp(current);
    for (const topic of await this.processor.deliver(deliveries)) {
      if (!wasCatchingUp && current === this.processor.current) this.noteMiss(topic);
      this.toFill.add(topic);
      this.wake();
    }
  }

  catchUp(): void {
    this.term = this.processor.current;
    for (const topic of this.topics) this.toFill.add(topic);
    this.wake();
  }

  protected async step(): Promise<void> {
    const [topic] = this.toFill;
    if (!topic || !this.processor.isReady) {
      this.toFill.clear();
      await this.pause(LOOK_EVERY_MILLIS);
      if (this.toFill.size === 0 && this.processor.isReady && !this.isStopped) await this.look();
      return;
    }
    this.toFill.delete(topic);
    this.isFilling = true;
    try {
      await this.fill(topic);
    } catch (error) {
      this.toFill.add(topic);
      throw error;
    } finally {
      this.isFilling = false;
    }
  }

  private isCatchingUp(current: Processor['current']): boolean {
    return this.isFilling || this.toFill.size > 0 || current === undefined || current !== this.term;
  }

  private noteMiss(topic: Topic): void {
    this.missed = { topic, at: performance.now() };
    this.logger.warn(
      { service: this.processor.rules.name, topic },
      'events did not arrive, and are read from the journal',
    );
  }

  private async needed(topic: Topic): Promise<{ product: string; sequence: number }[]> {
    const needed = await nextNeeded(this.database, this.processor.rules.name, topic);
    return needed.filter(({ product }) => this.processor.current?.follows(product));
  }

  private async look(): Promise<void> {
    const behind = new Set<string>();
    for (const topic of this.topics) {
      // Inputs that came to nothing are journalled with the next writing of the tables, which can be long in coming.
      const taken = (product: string): number =>
        this.processor.current?.writer.heads.get(product)?.consumed[topic] ?? 0;
      const places = (await this.needed(topic))
        .filter(({ product, sequence }) => taken(product) < sequence)
        .map(({ product, sequence }) => `${topic} ${sequence} ${product}`);
      for (const place of places) behind.add(place);
      if (!places.some((place) => this.behind.has(place))) continue;
      this.noteMiss(topic);
      this.toFill.add(topic);
    }
    this.behind = behind;
  }

  private async fill(topic: Topic): Promise<void> {
    const { database, processor } = this;
    const journal = new Journal(PUBLISHER[topic]);
    const [first] = await journal.positionsOf(database, topic, await this.needed(topic));
    if (first === undefined) return;
    const head = await journal.head(database);
    for (let position = first - 1; position < head.position && !this.isStopped;) {
      const chunks = await journal.chunksAfter(database, position);
      await processor.deliver(deliveriesIn(processor.rules.follows, topic, chunks));
      position = chunks.at(-1)?.position ?? Infinity;
    }
  }
}
