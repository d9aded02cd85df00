import { hash } from 'node:crypto';
import { LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import type { OrderFact } from '#lib/contracts';
import type { Database } from '#lib/database';
import { groupBy, type TimeZone } from '#lib/values';
import { isFeed, type ToldFact } from '../domain/index.js';
import { factBatches } from './sources.read-model.js';

// A fingerprint is a mark of the fact's content. A live fact's is followed by a mark of all that tells it from its
// likes. A file has no such ids, so it is compared with other files and with the feed by content alone.

/** 60 bits, and a fact is only ever compared with those of its own instant's batches. */
const LENGTH = 10;
const MARK = new RegExp(`.{${LENGTH}}`, 'g');

/** Who stands behind an order is left out, so that a log with one more column is still the same log. */
const CONTENT = 'orderId side quantity remaining reducedBy tradeId fillId buyOrderId sellOrderId phase'.split(
  ' ',
);

const markOf = (...parts: (string | number | undefined)[]): string =>
  hash('sha256', parts.join('\n'), 'base64url').slice(0, LENGTH);

function contentMarkOf(fact: OrderFact): string {
  const { event, time, instrument = fact.product } = fact;
  const fields = fact as Partial<Record<string, string | number>>;
  return markOf(event, time, instrument, Number(fields.price), ...CONTENT.map((field) => fields[field]));
}

function liveMarkOf(fact: OrderFact, content: string): string {
  const { event, time, instrument = fact.product, factId, sequence } = fact;
  const { member, buyer, seller, requestId } = fact as Partial<Record<string, string | number>>;
  return factId === undefined
    ? markOf(content, sequence, member, buyer, seller, requestId)
    : markOf(event, time, instrument, factId);
}

/** A trade that is told alone is known again by its id. */
const needsNone = (fact: ToldFact): boolean =>
  fact.event === 'trade' && fact.origin === 'reported' && fact.tradeId !== undefined;

/** How often each mark has come. */
class Counts extends Map<string, number> {
  of(mark: string): number {
    return this.get(mark) ?? 0;
  }

  /** Gives the new count. */
  add(mark: string): number {
    return this.set(mark, this.of(mark) + 1).of(mark);
  }
}

interface Teller {
  source: string;
  /** The import's id; none for a live batch. */
  upload?: string;
  zone: TimeZone;
}

async function marksKnown(
  database: Database,
  facts: readonly ToldFact[],
  { source, upload, zone }: Teller,
): Promise<Counts> {
  const known = new Counts();
  for (const [tradingDay, ofDay] of groupBy(facts, ({ time }) => zone.dayOf(time))) {
    const times = ofDay.map(({ time }) => time).sort();
    const span = { lastAt: MoreThanOrEqual(times[0] ?? ''), firstAt: LessThanOrEqual(times.at(-1) ?? '') };
    for (const { importId, fingerprints } of await factBatches.find(database, {
      source,
      tradingDay,
      ...span,
    })) {
      if (importId === upload) continue;
      const place = upload === undefined ? 1 : 0;
      for (const [index, mark] of (fingerprints.match(MARK) ?? []).entries())
        if (!isFeed(importId) || index % 2 === place) known.add(mark);
    }
  }
  return known;
}

/**
 * Marks the facts that the source has told before. Two equal trades at one instant are two trades, so facts that are
 * alike are counted, until their book's time moves. Within one upload, the mirror itself knows a repeat.
 */
export async function withRepeatsMarked(
  database: Database,
  facts: readonly ToldFact[],
  teller: Teller,
): Promise<ToldFact[]> {
  const known = await marksKnown(
    database,
    facts.filter((fact) => !needsNone(fact)),
    teller,
  );
  const instants = new Map<string | undefined, { time: string; counts: Counts }>();
  return facts.map((fact) => {
    if (needsNone(fact)) return fact;
    const { instrument, time, factId, sequence } = fact;
    const latest = instants.get(instrument);
    const counts = latest?.time === time ? latest.counts : new Counts();
    instants.set(instrument, { time, counts });
    const content = contentMarkOf(fact);
    const isInFile = counts.add(content) <= known.of(content);
    if (teller.upload !== undefined) return { ...fact, fingerprint: content, isRepeat: isInFile };
    const live = liveMarkOf(fact, content);
    const count = (factId ?? sequence) === undefined ? counts.add(live) : 1;
    const isRepeat = isInFile || count <= known.of(live);
    if (!isRepeat) known.set(live, count);
    return { ...fact, fingerprint: content + live, isRepeat };
  });
}
