import { hash, randomBytes } from 'node:crypto';
import {
  check,
  type Checked,
  type DomainEvent,
  envelope,
  PUBLISHER,
  sequenceOn,
  type ServiceName,
  type Topic,
} from '#lib/contracts';
import type { Sql } from '#lib/database';
import { eventsOn, Journal } from '#lib/event-log';

const CHUNKS_PER_READ = 16;

/** Cut to 132 bits, so that it cannot be extended to a longer message. */
export const signatureOf = (key: string, topic: Topic, text: string): string =>
  hash('sha256', `${key} ${topic} ${text}`, 'base64url').slice(0, 22);

/** Each relay makes its own, so that a copy of the database does not sign as the original does. */
export async function newSigningKey(sql: Sql, relay: string, service: ServiceName): Promise<string> {
  const key = randomBytes(24).toString('base64url');
  await sql.query(
    `INSERT INTO transport.cursors (follower, journal, signing_key) VALUES ($1, $2, $3)
     ON CONFLICT (follower, journal) DO UPDATE SET signing_key = $3`,
    [relay, service, key],
  );
  return key;
}

interface Message {
  text: string;
  signature: string | undefined;
}

/**
 * Anyone with access to the broker could have written a message. It counts only if it is in its publisher's journal.
 * The relay's signature proves that at once; without it, the journal is asked.
 */
export class Provenance {
  private readonly keys = new Map<ServiceName, string>();

  constructor(
    private readonly sql: Sql,
    private readonly relay: string,
  ) {}

  async eventsOf(topic: Topic, messages: Message[]): Promise<Checked<DomainEvent>[]> {
    const service = PUBLISHER[topic];
    const isSigned = ({ text, signature }: Message): boolean => {
      const key = this.keys.get(service);
      return key !== undefined && signature === signatureOf(key, topic, text);
    };
    let signed = messages.map(isSigned);
    if (signed.includes(false)) {
      await this.readKey(service);
      signed = messages.map((message, index) => (signed[index] ?? false) || isSigned(message));
    }
    const read = messages.map(({ text }, index) =>
      signed[index] ? { value: JSON.parse(text) as DomainEvent } : parse(topic, text),
    );
    const doubtful = read.flatMap((one, index) => ('value' in one && !signed[index] ? [one.value] : []));
    if (doubtful.length === 0) return read;

    const journalled = await this.journalledAround(topic, doubtful);
    return read.map((one, index) =>
      'problem' in one || signed[index] || journalled.has(messages[index]?.text ?? '')
        ? one
        : {
            problem: `${service} never journalled this event: does another instance use the same topic prefix?`,
          },
    );
  }

  private async readKey(service: ServiceName): Promise<void> {
    const [cursor] = await this.sql.query<{ key: string | null }>(
      'SELECT signing_key AS key FROM transport.cursors WHERE follower = $1 AND journal = $2',
      [this.relay, service],
    );
    if (cursor?.key) this.keys.set(service, cursor.key);
  }

  private async journalledAround(topic: Topic, events: DomainEvent[]): Promise<Set<string>> {
    const journal = new Journal(PUBLISHER[topic]);
    const places = events.map((event) => ({ product: event.product, sequence: sequenceOn(topic, event) }));
    const wanted = new Set(events.map(({ eventId }) => eventId));
    const positions = await journal.positionsOf(this.sql, topic, places);
    const texts = new Set<string>();
    for (let start = 0; start < positions.length; start += CHUNKS_PER_READ) {
      for (const chunk of await journal.chunksAt(this.sql, positions.slice(start, start + CHUNKS_PER_READ))) {
        for (const event of eventsOn(topic, chunk))
          if (wanted.has(event.eventId)) texts.add(JSON.stringify(event));
      }
    }
    return texts;
  }
}

function parse(topic: Topic, text: string): Checked<DomainEvent> {
  let event: DomainEvent;
  try {
    event = JSON.parse(text) as DomainEvent;
  } catch (error) {
    return { problem: `not JSON: ${(error as Error).message}` };
  }
  const checked = check(envelope, event);
  if ('problem' in checked) return checked;
  return Number.isSafeInteger(sequenceOn(topic, event))
    ? { value: event }
    : { problem: 'tradeSequence: required' };
}
