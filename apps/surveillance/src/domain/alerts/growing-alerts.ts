import type { Draft, EventOf, Severity } from '#lib/contracts';
import { keyOf, type Shelf, type State, type Table } from '#lib/kernel';
import type { Setting } from '../detector-settings.js';
import type { CommonParameters, Finding } from '../detectors/detector.js';
import { scoreOf } from '../detectors/scoring.js';
import { afterDay, type Memory, type Window } from '../memory/memory.js';
import type { AlertFile } from './alert-file.js';

/** An alert with this many trades, orders and requests is full, and another continues it. */
const MAX_EVIDENCE = 500;

interface Growing {
  alertId: string;
  score: number;
  severity: Severity;
  evidenceCount: number;
  closed?: true;
}

const severityOf = (score: number, { mediumFromScore, highFromScore }: CommonParameters): Severity =>
  score >= highFromScore ? 'high' : score >= mediumFromScore ? 'medium' : 'low';

/** Turns related findings into one alert. It writes to the shelves but never reads it. */
export class GrowingAlerts {
  private readonly bySubject: Window<Growing>;
  private readonly counter: Table<number>;

  constructor(
    private readonly product: string,
    state: State,
    private readonly memory: Memory,
    private readonly files: Shelf<AlertFile>,
  ) {
    this.bySubject = memory.window('growing-alerts');
    this.counter = state.table('alert-counter');
  }

  add(detector: string, setting: Setting, finding: Finding): Draft<EventOf<'AlertRaised' | 'AlertExtended'>> {
    const { product, memory } = this;
    const {
      subject,
      evidence: { trades = [], orders = [], requests = [] },
      ...explanation
    } = finding;
    const tradingDay = memory.day;
    const subjectKey = keyOf(tradingDay, detector, ...subject);
    const earlier = this.bySubject.get(subjectKey);
    const grown = earlier && !earlier.closed && earlier.evidenceCount < MAX_EVIDENCE ? earlier : undefined;

    const findingScore = scoreOf(finding.factors);
    const { score, severity } =
      grown && grown.score > findingScore
        ? grown
        : { score: findingScore, severity: severityOf(findingScore, setting.parameters) };
    const alertId = grown?.alertId ?? this.nextId();
    const evidenceCount = (grown?.evidenceCount ?? 0) + trades.length + orders.length + requests.length;
    this.bySubject.set(subjectKey, { alertId, score, severity, evidenceCount }, afterDay(tradingDay));

    const content = {
      at: memory.now,
      product,
      alertId,
      severity,
      score,
      ...explanation,
      parameterVersion: setting.version,
      tradeIds: trades.map(({ tradeId }) => tradeId),
      evidence: { trades, orders, requests },
    };
    if (grown) return { type: 'AlertExtended', ...content, findingScore };
    this.files.put(alertId, { product, tradingDay, subjectKey, version: 1, status: 'open' });
    return { type: 'AlertRaised', ...content, detector, tradingDay, subject, continues: earlier?.alertId };
  }

  /** A later finding must not vanish into an alert that nobody looks at any more. */
  stopGrowing(alertId: string, { subjectKey, tradingDay }: AlertFile): void {
    const growing = this.bySubject.get(subjectKey);
    if (growing?.alertId !== alertId) return;
    this.bySubject.set(subjectKey, { ...growing, closed: true }, afterDay(tradingDay));
  }

  private nextId(): string {
    const number = (this.counter.get('') ?? 0) + 1;
    this.counter.set('', number);
    return `${this.product}-A${number}`;
  }
}
