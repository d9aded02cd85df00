import type { SharedReference, Trade } from '#lib/contracts';
import { keyOf, type State, type Table, type Venue } from '#lib/kernel';
import { assess, occasionOf, type Print, type Reference, referenceWithTradeAfter } from '#lib/valuation';
import { type Day, decimal, present } from '#lib/values';
import type { LastingReferences } from './lasting-references.js';
import { emptied, ordersOf, overlap, type Tapes } from './tapes.js';
import { type TradeAssessed, tradeAssessed } from './trade-assessed.js';

interface Waiting {
  trade: Trade;
  referencePrice: string | null;
  outside: boolean | null;
  before?: Print;
  sharesReferenceOf?: SharedReference;
}

/** An instrument's trades since the last one that could be their trade after. */
interface Queue {
  tradingDay: Day;
  length: number;
  /** The entries whose references they have. */
  entryIds: string[];
  /** The orders whose further fills outside the range are no trade after. */
  orders: string[];
  /** The entries that triggered stops, each with the entry whose reference those have. */
  triggers: { triggeredBy: string; entryId: string }[];
}

/** A model or the legs only stand in for the trade before. */
export function tradeBeforeIn(reference: Reference | undefined): Print | undefined {
  const tradeId = reference?.method.startsWith('trade-before') ? reference.tradeIds?.[0] : undefined;
  return reference && tradeId !== undefined ? { tradeId, price: reference.price } : undefined;
}

/** Mistrade regulations (2004) 4.2: trades wait for the trade after their entry, and are then assessed again. */
export class TradeAfter {
  private readonly queues: Table<Queue>;
  private readonly waiting: Table<Waiting>;

  constructor(
    private readonly venue: Venue,
    private readonly tapes: Tapes,
    private readonly lasting: LastingReferences,
    state: State,
  ) {
    this.queues = state.table('waiting-queues');
    this.waiting = state.table('waiting');
  }

  await(waiting: Waiting, barredFor: readonly string[]): void {
    const { instrument, tradingDay, entryId: ownEntryId } = waiting.trade;
    const queue = this.queues.get(instrument) ?? {
      tradingDay,
      length: 0,
      entryIds: [],
      orders: [],
      triggers: [],
    };
    const including = (some: string[], more: readonly string[]): string[] =>
      more.every((one) => some.includes(one)) ? some : [...new Set([...some, ...more])];
    this.waiting.set(keyOf(instrument, queue.length), waiting);
    this.queues.set(instrument, {
      ...queue,
      length: queue.length + 1,
      entryIds: including(queue.entryIds, [waiting.sharesReferenceOf?.entryId ?? ownEntryId]),
      orders: including(queue.orders, barredFor),
    });
  }

  /** For state in which the entry, and not a queue, counted its waiting trades. */
  adopt(instrument: string, length: number, before: Print | undefined): void {
    for (let index = 0; index < length; index++)
      this.await({ ...present(this.waiting.get(keyOf(instrument, index)), 'a waiting trade'), before }, []);
  }

  noteTrigger(instrument: string, triggeredBy: string, entryId: string): void {
    const queue = this.queues.get(instrument);
    if (!queue || queue.triggers.some((trigger) => trigger.triggeredBy === triggeredBy)) return;
    this.queues.set(instrument, { ...queue, triggers: [...queue.triggers, { triggeredBy, entryId }] });
  }

  /** Lets `next` be the trade after those that wait, unless it is one of their own fills or stops. */
  offer(next: Trade, entryId: string, barredFor: readonly string[]): TradeAssessed[] {
    const { instrument } = next;
    const queue = this.queues.get(instrument);
    if (!queue) return [];
    const isSameDay = queue.tradingDay === next.tradingDay;
    const isOwn =
      overlap([entryId, next.entryId], queue.entryIds) || this.awaitsFillOf(instrument, queue, barredFor);
    if (isSameDay && (isOwn || next.madeUpPrice)) return [];

    this.queues.delete(instrument);
    const events: TradeAssessed[] = [];
    const revised = new Map<string, Reference>();
    for (let index = 0; index < queue.length; index++) {
      const waiting = present(this.waiting.get(keyOf(instrument, index)), 'a waiting trade');
      this.waiting.delete(keyOf(instrument, index));
      const { trade, sharesReferenceOf } = waiting;
      const amendment = this.tapes.amendmentOf(trade.tradeId);
      if (!isSameDay || amendment?.reversed || amendment?.bySupervisor) continue;
      const before = this.tapes.standingFor(trade, waiting.before);
      const reference = referenceWithTradeAfter(occasionOf(this.venue, trade), before, next);
      revised.set(sharesReferenceOf?.entryId ?? trade.entryId, reference);
      events.push(...this.assessAgain(waiting, reference, next));
    }
    for (const [revisedId, reference] of revised) {
      const triggers = queue.triggers.filter((trigger) => trigger.entryId === revisedId);
      this.lasting.revise(
        instrument,
        revisedId,
        triggers.map(({ triggeredBy }) => triggeredBy),
        reference,
      );
    }
    return events;
  }

  setDayBack(tradingDay: Day): void {
    for (const [instrument, queue] of [...this.queues.entries()])
      if (queue.tradingDay > tradingDay) this.queues.set(instrument, { ...queue, tradingDay });
  }

  clear(): void {
    emptied(this.queues, this.waiting);
  }

  /** An order that traded inside the range on entry may rest, and only then be hit outside it. */
  private awaitsFillOf(instrument: string, queue: Queue, orders: readonly string[]): boolean {
    if (orders.length === 0) return false;
    if (overlap(orders, queue.orders)) return true;
    for (let index = 0; index < queue.length; index++) {
      const { trade } = present(this.waiting.get(keyOf(instrument, index)), 'a waiting trade');
      if (overlap(orders, ordersOf(trade.buy, trade.sell))) return true;
    }
    return false;
  }

  private assessAgain(waiting: Waiting, reference: Reference, next: Trade): TradeAssessed[] {
    const { trade, referencePrice, outside, sharesReferenceOf } = waiting;
    if (referencePrice !== null && decimal(reference.price).eq(referencePrice)) return [];
    const occasion = occasionOf(this.venue, trade);
    const assessment = assess(occasion, trade.price, reference);
    if (assessment.outside === null) return [];
    if (assessment.outside !== (outside ?? false) && occasion.rules.figure('referenceSkipsOutlier')) {
      this.tapes.amend(trade.instrument, trade.tradeId, { outside: assessment.outside });
    }
    const revision = { by: 'next-trade', wasOutside: outside } as const;
    return [{ ...tradeAssessed(trade, assessment, sharesReferenceOf, next.at), revision }];
  }
}
