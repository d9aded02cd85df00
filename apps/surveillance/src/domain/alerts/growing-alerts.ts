import type { Draft, EventOf, Severity } from '#lib/contracts';
import { keyOf, type Shelf, type State, type Table } from '#lib/kernel';
import type { Setting } from '../detector-settings.js';
import type { CommonParameters, Finding } from '../detectors/detector.js';
import { scoreOf } from '../detectors/scoring.js';
import { afterDay, type Memory, type Window } from '../memory/memory.js';
import { type AlertFile, newFile } from './alert-file.js';

/** An alert with this many trades, orders and requests is full, and another continues it. */
const MAX_EVIDENCE = 500;

type Found = Draft<EventOf<'AlertRaised' | 'AlertExtended'>>;

interface Growing {
  alertId: string;
  score: number;
  severity: Severity;
  evidenceCount: number;
  findingCount?: number;
  closed?: true;
}

const severityOf = (score: number, { mediumFromScore, highFromScore }: CommonParameters): Severity =>
  score >= highFromScore ? 'high' : score >= mediumFromScore ? 'medium' : 'low';

/** Turns related findings into one alert. It writes to the shelves but never reads it. */
export class GrowingAlerts {
  private readonly bySubject: Window<Growing> & { sweep(): void };
  private readonly counter: Table<number>;

  constructor(
    private readonly product: string,
    state: State,
    private readonly memory: Memory,
    private readonly files: Shelf<AlertFile>,
  ) {
    this.bySubject = memory.recordWindow('growing-alerts');
    this.counter = state.table('alert-counter');
  }

  eventFor(detector: string, setting: Setting, finding: Finding): Found {
    const { product, memory } = this;
    const {
      subject,
      isIncidental,
      evidence: { trades = [], orders = [], requests = [] },
      ...explanation
    } = finding;
    const tradingDay = memory.day;
    const earlier = this.bySubject.get(keyOf(tradingDay, detector, ...subject));
    const grown = earlier && !earlier.closed && earlier.evidenceCount < MAX_EVIDENCE ? earlier : undefined;

    const findingScore = scoreOf(finding.factors);
    const { score, severity } =
      grown && grown.score > findingScore
        ? grown
        : { score: findingScore, severity: severityOf(findingScore, setting.parameters) };
    const content = {
      at: memory.now,
      product,
      alertId: grown?.alertId ?? `${product}-A${this.count + 1}`,
      severity,
      score,
      ...explanation,
      parameterVersion: setting.version,
      tradeIds: trades.map(({ tradeId }) => tradeId),
      evidence: { trades, orders, requests },
      detector,
      tradingDay,
      subject,
    };
    return grown
      ? {
          type: 'AlertExtended',
          ...content,
          findingScore,
          findingCount: grown.findingCount && grown.findingCount + 1,
        }
      : { type: 'AlertRaised', ...content, continues: earlier?.alertId };
  }

  evolve(event: Found): void {
    const { alertId, score, severity, evidence, tradingDay = '', detector = '', subject = [] } = event;
    const subjectKey = keyOf(tradingDay, detector, ...subject);
    const isNew = event.type === 'AlertRaised';
    const before = isNew ? 0 : (this.bySubject.get(subjectKey)?.evidenceCount ?? 0);
    const evidenceCount = before + evidence.trades.length + evidence.orders.length + evidence.requests.length;
    const findingCount = isNew ? 1 : event.findingCount;
    this.bySubject.set(
      subjectKey,
      { alertId, score, severity, evidenceCount, findingCount },
      afterDay(tradingDay),
    );
    if (!isNew) return;
    this.counter.set('', this.count + 1);
    this.files.put(alertId, newFile(this.product, tradingDay, subjectKey));
  }

  forgetLapsed(): void {
    this.bySubject.sweep();
  }

  /** A later finding must not vanish into an alert that nobody looks at any more. */
  stopGrowing(alertId: string, { subjectKey, tradingDay }: AlertFile): void {
    const growing = this.bySubject.get(subjectKey);
    if (growing?.alertId !== alertId) return;
    this.bySubject.set(subjectKey, { ...growing, closed: true }, afterDay(tradingDay));
  }

  private get count(): number {
    return this.counter.get('') ?? 0;
  }
}
