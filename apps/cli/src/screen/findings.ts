import type { EventOf, Factor, Severity } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { FileTrade, RowFault } from '#lib/trade-files';
import { decimal, type Instant, present } from '#lib/values';
import type { ScreenEvent } from './run-rules.js';

const MOST_FAILURES_TOLD = 10;

export interface Alert {
  alertId: string;
  rule: string;
  detector: string;
  severity: Severity;
  score: number;
  /** Those of its strongest finding. */
  summary: string;
  factors: Factor[];
  clause: string;
  members: string[];
  trades: Set<FileTrade>;
  raisedAt: Instant;
}

export interface SuspectedMistrade {
  trade: FileTrade;
  referencePrice: string;
  range: string;
  /** Against the reference price, in the product's currency. Only for ranking. */
  loss: number;
}

export type Verdict = Pick<
  EventOf<'CrossingChecked'>,
  'verdict' | 'reasons' | 'missing' | 'edition' | 'clause'
>;

const inOrder = (one: string, other: string): number => Number(one > other) - Number(one < other);

/** Keeps what a report needs of the events, and lets the rest go. In which order the products' events come makes no difference. */
export class Findings {
  readonly faults: RowFault[] = [];
  readonly verdicts = new Map<FileTrade, Verdict>();
  /** Trades by detector. */
  readonly examined = new Map<string, number>();
  readonly withoutReference = new Set<string>();
  withoutRange = 0;
  /** Faults beyond those that are kept. */
  moreFaults = 0;
  /** Trades that the venue took back, and those of them that were outside the range. */
  reversed = 0;
  reversedMistrades = 0;
  /** Entries that a detector's full window dropped early. */
  forgotten = 0;
  executed = 0;
  /** The days with trades between known members, and how many those were. */
  readonly days = new Set<string>();
  summarised = 0;
  hasAnnouncements = false;
  /** A sentence for each detector that threw, and where. */
  readonly failures: string[] = [];
  /** By instrument: an alert across products lies on none of their streams. */
  private readonly products = new Map<string, string>();
  private readonly multipliers = new Map<string, string>();
  private readonly alerts = new Map<string, Alert>();
  private readonly mistrades = new Map<string, SuspectedMistrade>();

  constructor(
    private readonly trade: (product: string, tradeId: string) => FileTrade,
    private readonly mostFaults = Infinity,
  ) {}

  add(event: ScreenEvent): void {
    switch (event.type) {
      case 'TradeExecuted':
        if (event.kind === 'regular') this.executed++;
        this.products.set(event.instrument, event.product);
        this.multipliers.set(event.product, event.multiplier);
        if (event.kind !== 'reversal') break;
        this.reversed++;
        if (this.mistrades.delete(keyOf(event.product, event.originalTradeId ?? '')))
          this.reversedMistrades++;
        break;
      case 'CommandRejected':
        if (this.faults.length === this.mostFaults) this.moreFaults++;
        else
          this.faults.push({
            file: event.file,
            row: event.line,
            column: event.column,
            message: event.message,
          });
        break;
      case 'CrossingChecked': {
        const { verdict, reasons, missing, edition, clause } = event;
        this.verdicts.set(this.trade(event.product, event.tradeId), {
          verdict,
          reasons,
          missing,
          edition,
          clause,
        });
        break;
      }
      case 'AlertRaised':
      case 'AlertExtended':
        this.addFinding(event);
        break;
      case 'TradeAssessed':
        this.addAssessment(event);
        break;
      case 'DaySummarised':
        if (event.trades > 0) this.days.add(event.tradingDay);
        this.summarised += event.trades;
        break;
      case 'AnnouncementNoted':
        this.hasAnnouncements = true;
        break;
      case 'DetectorFailed':
        if (this.failures.length < MOST_FAILURES_TOLD)
          this.failures.push(
            `The detector ${event.detector} threw, and was switched off in ${event.product}: ${event.message}`,
          );
        break;
      case 'TradesExamined':
        for (const [detector, count] of Object.entries(event.examined)) {
          this.examined.set(detector, (this.examined.get(detector) ?? 0) + count);
        }
        for (const count of Object.values(event.forgotten)) this.forgotten += count;
        break;
      default:
    }
  }

  worstAlerts(): Alert[] {
    return [...this.alerts.values()].sort(
      (one, other) =>
        other.score - one.score ||
        other.trades.size - one.trades.size ||
        inOrder(one.raisedAt, other.raisedAt) ||
        inOrder(one.alertId, other.alertId),
    );
  }

  worstMistrades(): SuspectedMistrade[] {
    return [...this.mistrades.values()].sort(
      (one, other) =>
        other.loss - one.loss ||
        inOrder(one.trade.at, other.trade.at) ||
        inOrder(one.trade.tradeId, other.trade.tradeId),
    );
  }

  private addFinding(event: EventOf<'AlertRaised' | 'AlertExtended'>): void {
    const { alertId, rule, severity, score, summary, factors, clause, members } = event;
    const known = this.alerts.get(alertId);
    const trades = known?.trades ?? new Set();
    for (const { instrument, tradeId } of event.evidence.trades)
      trades.add(this.trade(this.products.get(instrument) ?? event.product, tradeId));
    const headline = event.type === 'AlertExtended' ? event.headline : undefined;
    if (known && headline) known.summary = headline;
    if (known && known.score >= score) return;
    const detector = event.detector ?? present(known, 'the alert extended').detector;
    this.alerts.set(alertId, {
      alertId,
      rule,
      detector,
      severity,
      score,
      summary: headline ?? summary,
      factors,
      clause,
      members,
      trades,
      raisedAt: known?.raisedAt ?? event.at,
    });
  }

  /** Under the 2004 rule a trade is assessed again after the next one, and the later word holds. */
  private addAssessment(event: EventOf<'TradeAssessed'>): void {
    const { product, tradeId, referencePrice, range, outside, notAssessable, revision } = event;
    if (outside === false && !revision) return;
    const key = keyOf(product, tradeId);
    this.mistrades.delete(key);
    if (notAssessable === 'no-reference') this.withoutReference.add(key);
    const wasWithoutReference = notAssessable !== 'no-reference' && this.withoutReference.delete(key);
    if (notAssessable === 'no-range' && (!revision || wasWithoutReference)) this.withoutRange++;
    if (!outside || referencePrice === null || range === null) return;
    const trade = this.trade(product, tradeId);
    const size = decimal(this.multipliers.get(product) ?? 1).times(trade.quantity);
    const loss = decimal(trade.price).minus(referencePrice).abs().times(size).toNumber();
    this.mistrades.set(key, { trade, referencePrice, range, loss });
  }
}
