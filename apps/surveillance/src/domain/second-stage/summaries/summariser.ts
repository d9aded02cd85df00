import {
  type AlertOfDay,
  type DomainEvent,
  type Draft,
  type EventOf,
  isStrategy,
  type Product,
  type TradeEvidence,
} from '#lib/contracts';
import { type State, type Table, Venue } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';
import type { Found } from '../../alerts/growth.js';
import type { Market } from '../../detectors/market.js';
import { isAuction } from '../../trade-facts.js';
import { inBrief, largest } from '../holders.js';
import { DayTally } from './day-tally.js';
import { type Interval, IntervalTally } from './interval-tally.js';

const MOST_ALERTS_NOTED = 1000;
const MOST_ALERTS_TOLD = 100;

export type Summary = Draft<EventOf<'DaySummarised' | 'IntervalSummarised'>>;

/**
 * `one-day` is the caller's word that there is no second trading day and no announcement. No rule can conclude
 * anything from a day's summary then, so none is made.
 */
export type Horizon = 'one-day' | 'days';

/** The first stage's last act: it sums up one stream's closed intervals and days for the second. */
export class Summariser {
  private readonly venue: Venue;
  private readonly day: DayTally;
  private readonly interval: IntervalTally;
  /** The day for which intervals have been told, and not yet its end. */
  private readonly relatedDay: Table<Day>;
  private readonly alerts: Table<AlertOfDay>;
  private terms: Product | undefined;

  constructor(
    private readonly stream: string,
    state: State,
    market: Market,
    private readonly horizon: Horizon,
    private readonly tell: (summary: Summary) => void,
  ) {
    this.venue = new Venue(state);
    this.day = new DayTally(state);
    this.interval = new IntervalTally(state, market);
    this.relatedDay = state.table('related-day');
    this.alerts = state.table('day-alerts');
    this.terms = this.venue.product(stream);
  }

  /** Comes after the detectors have seen the event, and before `trade`. */
  follow(event: DomainEvent): void {
    const { type, at } = event;
    if (type === 'VenueDefined') this.terms = this.venue.product(this.stream);
    if (!this.terms || type === 'OrderRefused') return;
    if (this.interval.isOverAt(at)) this.tellInterval(at, this.terms, this.interval.close(), false);

    if (type === 'OrderAccepted' || type === 'OrderModified') this.day.order(event.member);
    else if (type === 'OrderCancelled' && this.isRelated(event.instrument)) this.interval.cancelled(event);
    else if (type === 'TradingEnded') this.endDay(at, this.terms, event.tradingDay, event.provisional);
    else if (type === 'DayStarted' || (type === 'TradeExecuted' && event.kind === 'regular')) {
      const open = this.day.day;
      if (open !== undefined && open !== event.tradingDay) this.endDay(at, this.terms, open);
    }
  }

  trade(trade: TradeEvidence, tradingDay: Day, isCleared: () => boolean): void {
    if (this.horizon === 'days') this.day.trade(trade, tradingDay, isCleared);
    if (this.isRelated(trade.instrument) && !isAuction(trade)) this.interval.trade(trade);
  }

  /** A trade file retells all of a day, so its summary replaces the earlier ones. A log's would lack their orders. */
  retold(trade: TradeEvidence, tradingDay: Day, stream: string, isCleared: () => boolean): void {
    if (trade.origin !== 'reported') return;
    this.day.trade(trade, tradingDay, isCleared);
    this.day.noteRetold(stream);
  }

  /** The day's alerts are records, so only the stream's own events change them. */
  evolve(event: Found | Draft<EventOf<'DaySummarised'>>): void {
    if (event.type === 'DaySummarised') {
      for (const [key] of [...this.alerts.entries()]) this.alerts.delete(key);
      return;
    }
    const { alertId, detector = '', rule, subject = [], members, score, clause, evidence } = event;
    const known = this.alerts.get(alertId);
    if (known ? known.score >= score : this.alerts.size >= MOST_ALERTS_NOTED) return;
    const trade = evidence.trades[0] && inBrief(evidence.trades[0]);
    this.alerts.set(alertId, {
      alertId,
      detector,
      rule,
      subject,
      members,
      score,
      clause,
      trade,
      order: evidence.orders[0],
    });
  }

  private isRelated(id: string): boolean {
    const instrument = this.terms?.underlying === undefined ? undefined : this.venue.instruments.get(id);
    return instrument !== undefined && !isStrategy(instrument);
  }

  private endDay(at: Instant, terms: Product, tradingDay: Day, provisional?: true): void {
    const told = this.relatedDay.get('');
    const last =
      this.interval.close() ?? (told === undefined ? undefined : { tradingDay: told, shows: [], trades: [] });
    this.tellInterval(at, terms, last, true);
    if (!this.day.hasOrders) return;
    const alerts = largest(this.alerts.entries(), ({ score }) => score, MOST_ALERTS_TOLD);
    const { retells } = this.day;
    let summary = this.day.summary(this.day.day ?? tradingDay, terms);
    // The day may go on, and its last trade so far is no close.
    if (provisional) summary = structuredClone({ ...summary, close: undefined });
    else this.day.clear();
    this.tell({ type: 'DaySummarised', at, product: this.stream, ...summary, alerts, provisional, retells });
  }

  private tellInterval(
    at: Instant,
    { underlying, currency, multiplier }: Product,
    interval: Interval | undefined,
    endsDay: boolean,
  ): void {
    if (!interval || underlying === undefined) return;
    const { tradingDay, shows, trades } = interval;
    if (!endsDay && shows.length + trades.length === 0) return;
    if (endsDay) this.relatedDay.delete('');
    else this.relatedDay.set('', tradingDay);
    const named = new Set(
      [...trades, ...shows.flatMap(({ orders }) => orders)].map(({ instrument }) => instrument),
    );
    const puts = [...named].filter((id) => {
      const instrument = this.venue.instruments.get(id);
      return instrument && !isStrategy(instrument) && instrument.right === 'put';
    });
    this.tell({
      type: 'IntervalSummarised',
      at,
      product: this.stream,
      ...interval,
      underlying,
      currency,
      multiplier,
      puts,
      endsDay,
    });
  }
}
