import { createHash } from 'node:crypto';
import { appearsOn, type DomainEvent, type RefusedCommand, sequenceOn, type Topic } from '#lib/contracts';
import type { ClockStep, Receipt } from '#lib/kernel';
import type { Instant } from '#lib/values';

/** A run of followed events that was taken when the chunk had so many events of its own. */
export type Input = [topic: Topic, product: string, first: number, last: number, eventsBefore: number];

export type ReceiptNote = [key: string, fingerprint: string, answer: Receipt['answer'], replaces?: true];

/** With its events, all that is needed to make a service's tables and state again. */
export interface Notes {
  release?: string;
  /** The latest time that a command was given. */
  clock?: Instant;
  /** The only chunk whose `clock` counts though it is earlier than those before. */
  clockSetBack?: ClockStep;
  inputs?: Input[];
  receipts?: ReceiptNote[];
  /** Those that are on the refusals topic are whole events. */
  refusals?: (RefusedCommand & { type?: 'OrderRefused' })[];
  /** Rows that stored format 1 had only in a table. */
  carried?: { table: 'streams' | 'receipts' | 'state' | 'archive'; rows: object[] };
}

/** Consecutive events in one row of a journal. Postgres writes that several times faster than a row for each. */
export interface Chunk {
  position: number;
  shard: string;
  /** One JSON event a line, exactly as it is published. */
  events: string;
  /** `Notes` as JSON. Stored format 1 has none. */
  notes: string | null;
  /** The same as objects, once anyone has had them. */
  parsed?: readonly DomainEvent[];
  parsedNotes?: Notes;
}

export type StoredChunk = Chunk & { hash: Buffer };

export const linesIn = ({ events }: Pick<Chunk, 'events'>): string[] => (events ? events.split('\n') : []);

export const eventsIn = (chunk: Pick<Chunk, 'events' | 'parsed'>): readonly DomainEvent[] =>
  (chunk.parsed ??= linesIn(chunk).map((line) => JSON.parse(line) as DomainEvent));

export const notesIn = (chunk: Pick<Chunk, 'notes' | 'parsedNotes'>): Notes =>
  (chunk.parsedNotes ??= JSON.parse(chunk.notes ?? '{}') as Notes);

/** What a chunk of the topic's publisher adds to the topic. */
export function eventsOn(topic: Topic, chunk: Omit<Chunk, 'position' | 'shard'>): readonly DomainEvent[] {
  const candidates = topic === 'refusals' ? (notesIn(chunk).refusals ?? []) : eventsIn(chunk);
  return (candidates as DomainEvent[]).filter(({ type }) => appearsOn(topic, type));
}

export interface IndexEntry {
  product: string;
  topic: Topic;
  first: number;
  last: number;
  at: Instant;
}

export function indexEntries(topics: Topic[], chunk: Omit<Chunk, 'position' | 'shard'>): IndexEntry[] {
  return topics.flatMap((topic) => {
    const entries = new Map<string, IndexEntry>();
    for (const event of eventsOn(topic, chunk)) {
      const { product, at } = event;
      const last = sequenceOn(topic, event);
      const entry = entries.get(product);
      if (!entry) entries.set(product, { product, topic, first: last, last, at });
      else {
        entry.last = last;
        entry.at = at;
      }
    }
    return [...entries.values()];
  });
}

/** As the database works it out when it appends. */
export const chainedHash = (previous: Buffer, { position, shard, events, notes }: Chunk): Buffer =>
  createHash('sha256')
    .update(previous)
    .update(`${position}\n${shard}\n`)
    .update(events)
    .update(notes ?? '')
    .digest();
