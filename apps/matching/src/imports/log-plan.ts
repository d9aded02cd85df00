import { Between, In } from 'typeorm';
import type { FactOf, OrderFact, Trade } from '#lib/contracts';
import { keyOf, Refusal } from '#lib/kernel';
import { groupBy, present } from '#lib/values';
import {
  isAmendment,
  isFeed,
  type ObservedTrade,
  type Standing,
  standingOf,
  type ToldFact,
  type TradeRegister,
} from '../domain/index.js';
import { withRepeatsMarked } from '../sources/fingerprints.js';
import { StoredTrades } from '../sources/stored-trades.js';
import { trades } from '../trades/trades.read-model.js';
import { knownTradeStep, retelling } from './known-trade-step.js';
import { RepeatedOrders, withParties } from './repeated-orders.js';
import type { Step, UploadContext } from './upload.js';

type Fill = ToldFact & FactOf<'trade'>;

/** Sets an order log against what is there, a batch at a time. One plan is for one pass over the log. */
export class LogPlan {
  /** The books, by instrument and day, that have a new row before one that is there, or a corrected trade. */
  readonly patched = new Set<string>();
  private readonly firstNewAt = new Map<string, string>();
  private readonly orders: RepeatedOrders;

  constructor(
    private readonly context: UploadContext,
    /** As the pass before found them. */
    private readonly toPatch: ReadonlySet<string> = new Set(),
  ) {
    this.orders = new RepeatedOrders(context.zone);
  }

  /** Its stream then has the day's trades, but not the orders and requests that came before. */
  isPatch(fact: OrderFact): boolean {
    return this.toPatch.size > 0 && this.toPatch.has(this.bookOf(fact));
  }

  /** One list of steps for each fact. */
  async stepsOf(given: OrderFact[]): Promise<Step[][]> {
    const { database, source, importId, zone } = this.context;
    const facts = await withRepeatsMarked(database, given, { source, upload: importId, zone });
    const stored = new StoredTrades(database);
    const standings = await this.standingsOf(facts, stored);
    return facts.map((fact) => {
      this.orders.follow(fact);
      const standing = standings.get(fact);
      const step =
        standing && fact.event === 'trade'
          ? this.stepOfKnown(fact, standing.first, stored.register)
          : this.stepOf(fact);
      this.notePatch(fact, step);
      const isRetold = standing?.first.imported && this.isPatch(fact);
      return isRetold ? [step, retelling(standing.first, step.outcome === 'corrects')] : [step];
    });
  }

  /** Whether a trade file has brought one of these fills. */
  async meetsTradeFile(facts: OrderFact[]): Promise<boolean> {
    const standings = await this.standingsOf(facts, new StoredTrades(this.context.database));
    return [...standings.values()].some(({ first }) => first.origin === 'reported');
  }

  private stepOf(fact: ToldFact): Step {
    const row = fact.line ?? 0;
    if (fact.isRepeat) return { row, outcome: 'there', facts: [] };
    return {
      row,
      outcome: 'new',
      facts: [fact.event === 'trade' ? withParties(fact, this.orders.of(fact)) : fact],
    };
  }

  private stepOfKnown(fill: Fill, first: ObservedTrade, register: TradeRegister): Step {
    const row = fill.line ?? 0;
    const refusal = this.refusalOfTwin(fill, first);
    if (refusal) return { row, outcome: refusal, facts: [] };
    const fact = { ...withParties(fill, this.orders.of(fill), first), line: row };
    return knownTradeStep(
      fact,
      standingOf(register, fact, present(register.get('', first.tradeId), 'a recorded trade')),
      this.context,
    );
  }

  /** The trade could be passed over, but not the orders around it. */
  private refusalOfTwin(fill: Fill, { origin, observed, imported }: ObservedTrade): Refusal | undefined {
    if (origin === 'reported') {
      const message =
        'A trade file has brought this trade already, so its day cannot come as an order log too.';
      return fill.origin === 'reported' ? undefined : new Refusal('imported-as-trade', message);
    }
    const source = observed?.source ?? "Fairtape's own engine";
    if (fill.isRepeat === true || (source === this.context.source && imported && !isFeed(imported.importId)))
      return undefined;
    const message = `This trade has come from ${source} already, with other fields or under another --source, so its day's orders would be there twice.`;
    return new Refusal('told-otherwise', message);
  }

  private notePatch(fact: ToldFact, { outcome }: Step): void {
    if (isAmendment(fact) || fact.instrument === undefined) return;
    const book = this.bookOf(fact);
    const firstNewAt = this.firstNewAt.get(book);
    if (outcome === 'new' && firstNewAt === undefined) this.firstNewAt.set(book, fact.time);
    if (outcome === 'corrects' || (outcome === 'there' && (firstNewAt ?? fact.time) < fact.time))
      this.patched.add(book);
  }

  /** Each recorded trade stands for one row at most: first for one that agrees with it, then for a mended one. */
  private async standingsOf(facts: ToldFact[], stored: StoredTrades): Promise<Map<ToldFact, Standing>> {
    const fills = facts.filter((fact) => fact.event === 'trade');
    const left = groupBy(await stored.add(await this.recordedAround(fills)), ({ trade }) =>
      keyOf(trade.instrument, trade.at),
    );
    const hasRepeats = facts.some(({ isRepeat }) => isRepeat);
    const hasOtherIds = ({ origin, observed }: ObservedTrade): boolean =>
      origin === 'reported' || observed?.source !== this.context.source;
    const fits: ((standing: Standing, isNamed: boolean | undefined) => boolean)[] = [
      ({ isKnown }, isNamed) => isKnown && isNamed === true,
      ({ isKnown, first }, isNamed) => isKnown && (isNamed === undefined || hasOtherIds(first)),
      ({ differences }, isNamed) => isNamed ?? (hasRepeats && differences.length === 1),
    ];
    const standings = new Map<ToldFact, Standing>();
    for (const isFit of fits) {
      for (const fill of fills.filter((one) => !standings.has(one))) {
        const records = left.get(keyOf(fill.instrument, fill.time)) ?? [];
        const place = records.findIndex((record) =>
          isFit(standingOf(stored.register, fill, record), isNamedAlike(fill, record.trade)),
        );
        const [record] = place < 0 ? [] : records.splice(place, 1);
        if (record) standings.set(fill, standingOf(stored.register, fill, record));
      }
    }
    return standings;
  }

  private async recordedAround(fills: Fill[]): Promise<Trade[]> {
    const times = fills.map(({ time }) => time).sort();
    const [from, to] = [times[0], times.at(-1)];
    if (from === undefined || to === undefined) return [];
    const instrument = In([...new Set(fills.map((fill) => fill.instrument))]);
    const rows = await trades.find(this.context.database, {
      at: Between(from, to),
      instrument,
      kind: 'regular',
    });
    return rows
      .map(({ trade }) => trade)
      .filter(({ imported }) => imported?.importId !== this.context.importId);
  }

  private bookOf({ time, instrument = '' }: OrderFact): string {
    return keyOf(this.context.zone.dayOf(time), instrument);
  }
}

/** Whether the ids that both have agree; nothing if they share none. */
function isNamedAlike(fill: Fill, { observed, buy, sell }: ObservedTrade): boolean | undefined {
  const shared = [
    [fill.tradeId, observed?.tradeId],
    [fill.fillId, observed?.fillId],
    [fill.buyOrderId, buy.orderId],
    [fill.sellOrderId, sell.orderId],
  ].filter((ids) => !ids.includes(undefined));
  return shared.length > 0 ? shared.every(([told, known]) => told === known) : undefined;
}
