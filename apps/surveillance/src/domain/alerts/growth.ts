import type { Draft, EventOf, Severity } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import type { Day, Instant } from '#lib/values';
import type { Setting } from '../detector-settings.js';
import type { CommonParameters, Finding } from '../detectors/detector.js';
import { scoreOf } from '../detectors/scoring.js';

/** An alert with this many trades, orders and requests is full, and another continues it. */
const MAX_EVIDENCE = 500;

export type Found = Draft<EventOf<'AlertRaised' | 'AlertExtended'>>;

/** The latest alert on a subject. */
export interface Growing {
  alertId: string;
  score: number;
  severity: Severity;
  evidenceCount: number;
  findingCount?: number;
  closed?: true;
}

/** A finding, with who made it, when, and under which parameters. */
export interface Report {
  at: Instant;
  tradingDay: Day;
  detector: string;
  setting: Setting;
  finding: Finding;
}

export const subjectKeyOf = ({
  tradingDay = '',
  detector = '',
  subject = [],
}: Pick<Partial<Found>, 'tradingDay' | 'detector' | 'subject'>): string =>
  keyOf(tradingDay, detector, ...subject);

const severityOf = (score: number, { mediumFromScore, highFromScore }: CommonParameters): Severity =>
  score >= highFromScore ? 'high' : score >= mediumFromScore ? 'medium' : 'low';

/** The finding extends the earlier alert on its subject if it can, and else raises one with the new id. */
export function eventFor(
  { at, tradingDay, detector, setting, finding }: Report,
  stream: string,
  earlier: Growing | undefined,
  newId: () => string,
): Found {
  const {
    subject,
    isIncidental,
    evidence: { trades = [], orders = [], requests = [] },
    ...explanation
  } = finding;
  const grown = earlier && !earlier.closed && earlier.evidenceCount < MAX_EVIDENCE ? earlier : undefined;
  const findingScore = scoreOf(finding.factors);
  const { score, severity } =
    grown && grown.score > findingScore
      ? grown
      : {
          score: findingScore,
          severity: isIncidental ? ('low' as const) : severityOf(findingScore, setting.parameters),
        };
  const content = {
    at,
    product: stream,
    alertId: grown?.alertId ?? newId(),
    severity,
    score,
    ...explanation,
    parameterVersion: setting.version,
    inherits: setting.inherits,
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

export function grownBy(event: Found, earlier: Growing | undefined): Growing {
  const { alertId, score, severity, evidence } = event;
  const added = evidence.trades.length + evidence.orders.length + evidence.requests.length;
  return event.type === 'AlertRaised'
    ? { alertId, score, severity, evidenceCount: added, findingCount: 1 }
    : {
        alertId,
        score,
        severity,
        evidenceCount: (earlier?.evidenceCount ?? 0) + added,
        findingCount: event.findingCount,
      };
}
