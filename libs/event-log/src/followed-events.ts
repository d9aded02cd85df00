import { type DomainEvent, PUBLISHER, sequenceOn, type Topic } from '#lib/contracts';
import type { Sql } from '#lib/database';
import { present } from '#lib/values';
import { eventsOn, type Input } from './chunk.js';
import { Journal } from './journal.js';

const MOST_READ_AHEAD = 50_000;

/** Finds a journal's inputs in their publishers' journals. They were taken in about that order, so it reads ahead. */
export class FollowedEvents {
  private readonly ahead = new Map<string, DomainEvent>();

  async *of(sql: Sql, [topic, product, first, last]: Input): AsyncGenerator<DomainEvent[]> {
    let events: DomainEvent[] = [];
    for (let sequence = first; sequence <= last; sequence++) {
      const key = `${topic} ${sequence} ${product}`;
      if (!this.ahead.has(key)) {
        yield events;
        events = [];
        await this.readFrom(sql, topic, product, sequence);
      }
      events.push(present(this.ahead.get(key), `event ${sequence} of ${product} on the ${topic} topic`));
      this.ahead.delete(key);
    }
    yield events;
  }

  private async readFrom(sql: Sql, topic: Topic, product: string, sequence: number): Promise<void> {
    const journal = new Journal(PUBLISHER[topic]);
    const [position] = await journal.positionsOf(sql, topic, [{ product, sequence }]);
    if (position === undefined) return;
    if (this.ahead.size > MOST_READ_AHEAD) this.ahead.clear();
    for (const chunk of await journal.chunksAfter(sql, position - 1)) {
      for (const event of eventsOn(topic, chunk))
        this.ahead.set(`${topic} ${sequenceOn(topic, event)} ${event.product}`, event);
    }
  }
}
