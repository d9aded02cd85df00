import { countText, quoted, type RowFault, type FileTrade, unreadColumnsNote } from '#lib/trade-files';
import { type Instant, instantFromSeconds, TimeZone } from '#lib/values';
import type { OddityCount } from '../order-log/mirrored-log.js';
import { type Check, checksOf, furtherChecks, type Needs } from './checks.js';
import type { Alert, Findings, SuspectedMistrade } from './findings.js';
import type { ScreenVenue } from './screen-venue.js';
import type { Watch } from './watch.js';
import { counted, deviationText, listed } from './wording.js';

/** What only the file's reader can say. */
export interface About {
  start: Instant | undefined;
  end: Instant | undefined;
  counts: string[];
  hasUnnamed: boolean;
  /** The header that each field was read from. */
  columns: Record<string, string>;
  unreadColumns: string[];
  needs: Needs;
  notes: string[];
  /** Only an order log has them. */
  oddities?: OddityCount[];
}

export interface Screened {
  about: About;
  watch: Watch;
  findings: Findings;
  /** For the charts, in time order. */
  trades: FileTrade[];
}

/** What every form of the report says, so that they cannot disagree. */
export interface Summary {
  name: string;
  trades: number;
  end: Instant;
  /** Instruments, members, period and rulebook. */
  scope: string[];
  columns: About['columns'];
  oddities: About['oddities'];
  unreadColumns: string[];
  checks: Check[];
  alerts: Alert[];
  mistrades: SuspectedMistrade[];
  unread: { heading: string; faults: RowFault[] };
  notes: string[];
  /** In the venue's zone, and with its date if the file covers several days. */
  timeText: (at: Instant) => string;
}

export function summaryOf(
  name: string,
  about: About,
  venue: ScreenVenue,
  watch: Watch,
  findings: Findings,
): Summary {
  const { timeZone, rulebook } = venue.definition;
  const zone = TimeZone.named(timeZone);
  const { start = instantFromSeconds(0), end = start, columns, unreadColumns, oddities } = about;
  const withDate = (at: Instant): string => `${zone.dayOf(at)} ${zone.timeOf(at)}`;
  const timeText = zone.dayOf(start) === zone.dayOf(end) ? (at: Instant) => zone.timeOf(at) : withDate;

  const editions =
    typeof rulebook === 'string' ? [rulebook] : new Set(rulebook.map(({ edition }) => edition));
  const scope = [
    about.counts.join(', '),
    `${withDate(start)} to ${timeText(end)} ${timeZone}`,
    `rulebook ${[...editions].join(', ')}`,
  ];

  const alerts = findings.worstAlerts();
  const faults = findings.faults.toSorted(
    (one, other) => (one.file ?? '').localeCompare(other.file ?? '', 'en') || one.row - other.row,
  );
  const unreadRows = new Set(faults.map(({ file = '', row }) => `${row} ${file}`)).size;
  return {
    name,
    trades: findings.executed,
    end,
    scope: about.start === undefined ? [] : scope,
    columns,
    unreadColumns,
    oddities,
    checks: [
      ...checksOf(about.needs, oddities !== undefined, findings, alerts),
      ...furtherChecks(watch.detectors, findings, alerts),
    ],
    alerts,
    mistrades: findings.worstMistrades(),
    unread: {
      heading: `${findings.moreFaults > 0 ? 'Over ' : ''}${counted(unreadRows, 'row')} could not be screened`,
      faults,
    },
    notes: [...findings.failures, ...notesOf(about, venue, findings), ...watch.notes],
    timeText,
  };
}

export const passedOverNote = (all: { what: string; count: number }[]): string[] =>
  all.length > 0
    ? [`Passed over: ${all.map(({ what, count }) => `${what} (${countText(count)})`).join(', ')}.`]
    : [];

function notesOf({ hasUnnamed, ...about }: About, venue: ScreenVenue, findings: Findings): string[] {
  const notes = [...about.notes];
  if (findings.moreFaults > 0)
    notes.push(`${counted(findings.moreFaults, 'further fault')} are listed only by --json.`);
  if (hasUnnamed) {
    notes.push(
      'Trades that name no instrument were taken to be in one; see --instrument and --column instrument=HEADER.',
    );
  }
  if (venue.isGiven && venue.assumed.size > 0) {
    notes.push(
      `Not in the venue, and screened as futures: ${listed([...venue.assumed.keys()].map(quoted), 5)}.`,
    );
  }
  if (findings.forgotten > 0) {
    notes.push(
      `Detectors dropped ${countText(findings.forgotten)} entries from full windows, and may have missed patterns.`,
    );
  }
  return notes;
}

export const MISTRADE_HEADINGS = [
  'Row',
  'Time',
  'Instrument',
  'Price',
  'Reference',
  'Range',
  'Off by',
  'Quantity',
  'Loss',
  'Buyer',
  'Seller',
];
export const isFigureColumn = (column: number): boolean => column === 0 || (column >= 3 && column <= 8);

export function mistradeCells(mistrade: SuspectedMistrade, summary: Summary): string[] {
  const { file, row, at, instrument = '', price, quantity, buy, sell } = mistrade.trade;
  const figures = [
    price,
    mistrade.referencePrice,
    mistrade.range,
    deviationText(mistrade),
    countText(quantity),
    countText(Math.round(mistrade.loss)),
  ];
  return [
    file === undefined ? String(row) : `${file}:${row}`,
    summary.timeText(at),
    instrument,
    ...figures,
    buy?.member ?? '',
    sell?.member ?? '',
  ];
}

/** Which columns were read as what, and which were not. */
export function columnNotes({ columns, unreadColumns }: Summary): string[] {
  const read = Object.entries(columns)
    .map(([field, header]) =>
      header.replace(/[ _-]/g, '').toLowerCase() === field.toLowerCase()
        ? field
        : `${field}=${quoted(header)}`,
    )
    .join(', ');
  return [...(read ? [`Columns read: ${read}.`] : []), ...unreadColumnsNote(unreadColumns)];
}

/** The last line of `--json`: what no event of the rules says. */
export const fileScreened = ({
  end,
  trades,
  columns,
  unreadColumns,
  checks,
  oddities,
  notes,
}: Summary): object => ({
  type: 'FileScreened',
  eventId: 'screened',
  at: end,
  trades,
  columns,
  unreadColumns,
  checks,
  oddities,
  notes,
});
