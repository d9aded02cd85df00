import { type Detector, DETECTORS } from '#domain/surveillance';
import { countText } from '#lib/trade-files';
import type { Alert, Findings } from './findings.js';
import { counted } from './wording.js';

/** How far one check got. */
export interface Check {
  name: string;
  checked: number;
  found: string;
  /** What it lacked for all or some trades, and what would supply that. */
  needs?: string;
}

/** What would supply the data that a check lacks, in the terms of the file's format. */
export type Needs = Record<'parties' | 'owners' | 'entryTimes' | 'hours' | 'spoofing', string>;

export const TABLE_NEEDS = {
  parties: 'both parties: --column buyer=HEADER --column seller=HEADER',
  owners: 'beneficial owners: --column buyOwner=HEADER --column sellOwner=HEADER',
  entryTimes: 'entry times: --column buyEnteredAt=HEADER --column sellEnteredAt=HEADER',
};
export const FIX_NEEDS = {
  parties: 'both parties: PartyID (448) in role 1 on each side, or in roles 1 and 17',
  owners: 'beneficial owners: PartyID (448) in role 32 or 3 on each side',
  entryTimes: 'entry times, which only a table or an order log can give',
};
const RANGE = 'a range: --range 2%, --margins FILE or --venue FILE';
const EARLIER_TRADE = 'an earlier trade in the instrument on the same day';

/** The counts are those that the detectors themselves gave. */
export function checksOf(
  { parties, ...other }: Needs,
  hasOrders: boolean,
  findings: Findings,
  alerts: Alert[],
): Check[] {
  const { executed, examined } = findings;
  const withParties = examined.get('crossing-breach') ?? 0;
  const detected = (name: string, detector: string, needs: string, kin?: string): Check => {
    const checked = examined.get(detector) ?? 0;
    const found = alerts.filter((alert) => alert.detector === detector || alert.detector === kin);
    const lacksMore = checked < withParties;
    return {
      name,
      checked,
      found: alertsText(found),
      needs: lacksMore ? needs : checked < executed ? parties : undefined,
    };
  };
  return [
    { ...detected('Crosses', 'crossing-breach', parties), found: verdictsText(findings) },
    detected('Arranged trades', 'pre-arranged', other.entryTimes, 'large-meeting'),
    detected('Wash trades, one owner', 'same-owner', other.owners),
    detected('Wash trades, round trips', 'round-trip', parties),
    detected('Marking the close', 'marking-the-close', other.hours),
    hasOrders
      ? detected('Spoofing', 'spoofing', other.spoofing, 'trailing-wall')
      : { name: 'Spoofing', checked: 0, found: '', needs: other.spoofing },
    mistradeCheck(findings),
  ];
}

function alertsText(alerts: Alert[]): string {
  if (alerts.length === 0) return 'none';
  const bySeverity = (['high', 'medium', 'low'] as const).flatMap((severity) => {
    const count = alerts.filter((alert) => alert.severity === severity).length;
    return count > 0 ? [`${countText(count)} ${severity}`] : [];
  });
  return `${counted(alerts.length, 'alert')} (${bySeverity.join(', ')})`;
}

function verdictsText({ verdicts }: Findings): string {
  if (verdicts.size === 0) return 'none';
  const all = [...verdicts.values()];
  const breaches = all.filter(({ verdict }) => verdict === 'breach').length;
  const incomplete = all.filter(({ missing }) => missing.length > 0).length;
  const caveat = incomplete > 0 ? `, ${countText(incomplete)} on incomplete data` : '';
  return `${counted(all.length, 'verdict')}: ${countText(breaches)} in breach${caveat}`;
}

function mistradeCheck(findings: Findings): Check {
  const first = findings.withoutReference.size;
  const checked = findings.executed - first - findings.withoutRange;
  const outside = findings.worstMistrades().length;
  const found = outside > 0 ? `${countText(outside)} outside the range` : 'none';
  return {
    name: 'Mistrades',
    checked,
    found: first > 0 ? `${found}; ${countText(first)} had no earlier trade that day` : found,
    needs: findings.withoutRange > 0 ? RANGE : checked === 0 && first > 0 ? EARLIER_TRADE : undefined,
  };
}

/** These get a line only when they found something. */
const RARER_CONDUCT = {
  'front-running': 'Front running',
  'momentum-ignition': 'Momentum ignition',
  'quote-stuffing': 'Quote stuffing',
  'money-pass': 'Money passes',
};

/** What looks across days or at announcements, where there were any, and the user's own detectors. */
export function furtherChecks(detectors: readonly Detector[], findings: Findings, alerts: Alert[]): Check[] {
  const check = (name: string, names: string[], checked: number): Check => ({
    name,
    checked,
    found: alertsText(alerts.filter(({ detector }) => names.includes(detector))),
  });
  const { days, summarised, hasAnnouncements, examined } = findings;
  const acrossDays = [
    'repeated-conduct',
    'returning-pair',
    'slow-round-trip',
    'repeated-close',
    'behaviour-change',
  ];
  return [
    ...Object.entries(RARER_CONDUCT).flatMap(([detector, name]) =>
      alerts.some((alert) => alert.detector === detector)
        ? check(name, [detector], examined.get(detector) ?? 0)
        : [],
    ),
    ...(days.size > 1 ? [check(`Across ${days.size} days`, acrossDays, summarised)] : []),
    ...(hasAnnouncements ? [check('Before announcements', ['before-announcement'], summarised)] : []),
    ...detectors.flatMap((one) =>
      DETECTORS.includes(one) ? [] : [check(one.name, [one.name], examined.get(one.name) ?? 0)],
    ),
  ];
}
