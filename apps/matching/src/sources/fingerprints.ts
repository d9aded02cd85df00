import { hash } from 'node:crypto';
import { LessThanOrEqual, MoreThanOrEqual } from 'typeorm';
import type { OrderFact } from '#lib/contracts';
import type { Database } from '#lib/database';
import { groupBy, type TimeZone } from '#lib/values';
import type { ToldFact } from '../domain/index.js';
import { factBatches } from './sources.read-model.js';

/** 72 bits, and a fact is only ever compared with those of its own instant's batches. */
const LENGTH = 12;
const FINGERPRINT = new RegExp(`.{${LENGTH}}`, 'g');

/** Who stands behind an order is left out, so that a log with one more column is still the same log. */
const CONTENT =
  'orderId side member quantity remaining reducedBy tradeId fillId buyOrderId sellOrderId requestId phase'.split(
    ' ',
  );

function contentOf(fact: OrderFact): string {
  const { event, time, instrument = fact.product, factId } = fact;
  const fields = fact as Partial<Record<string, string | number>>;
  const content = factId ?? `${Number(fields.price)}\n${CONTENT.map((field) => fields[field]).join('\n')}`;
  return `${event}\n${time}\n${instrument ?? ''}\n${content}`;
}

/** Two equal trades at one instant are two trades, so facts that are alike are counted, until their book's time moves. */
function fingerprinted(facts: readonly ToldFact[]): ToldFact[] {
  const instants = new Map<string | undefined, { time: string; counts: Map<string, number> }>();
  return facts.map((fact) => {
    // These are known again by their ids.
    if (
      fact.recordedAs !== undefined ||
      (fact.event === 'trade' && fact.origin === 'reported' && fact.tradeId)
    )
      return fact;
    const { instrument, time } = fact;
    const latest = instants.get(instrument);
    const counts = latest?.time === time ? latest.counts : new Map<string, number>();
    instants.set(instrument, { time, counts });
    const content = contentOf(fact);
    const count = fact.factId === undefined ? (counts.get(content) ?? 0) : 0;
    counts.set(content, count + 1);
    return Object.assign(
      { fingerprint: hash('sha256', `${content}\n${count}`, 'base64url').slice(0, LENGTH) },
      fact,
    );
  });
}

/** Marks the facts that the source has told before. Within one upload, the mirror itself knows a repeat. */
export async function withRepeatsMarked(
  database: Database,
  given: readonly ToldFact[],
  { source, upload, zone }: { source: string; upload?: string; zone: TimeZone },
): Promise<ToldFact[]> {
  const facts = fingerprinted(given);
  const known = new Set<string>();
  const marked = facts.filter(({ fingerprint }) => fingerprint !== undefined);
  for (const [tradingDay, ofDay] of groupBy(marked, ({ time }) => zone.dayOf(time))) {
    const times = ofDay.map(({ time }) => time).sort();
    const span = { lastAt: MoreThanOrEqual(times[0] ?? ''), firstAt: LessThanOrEqual(times.at(-1) ?? '') };
    for (const batch of await factBatches.find(database, { source, tradingDay, ...span })) {
      if (batch.importId !== upload)
        for (const one of batch.fingerprints.match(FINGERPRINT) ?? []) known.add(one);
    }
  }
  for (const fact of marked) {
    fact.isRepeat = known.has(fact.fingerprint ?? '');
    if (upload === undefined) known.add(fact.fingerprint ?? '');
  }
  return facts;
}
