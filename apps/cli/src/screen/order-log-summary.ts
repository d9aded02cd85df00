import type { OrderFact } from '#lib/contracts';
import { countText, type OrderLog, quoted, UNNAMED_INSTRUMENT } from '#lib/trade-files';
import type { Instant } from '#lib/values';
import { type OddityCount, oddityText } from '../order-log/mirrored-log.js';
import { FIX_NEEDS, type Needs } from './checks.js';
import type { Findings } from './findings.js';
import type { ScreenVenue } from './screen-venue.js';
import { summed } from './several-files.js';
import { type About, passedOverNote } from './summary.js';
import { counted, listed } from './wording.js';

/** What a log covers. */
export class LogExtent {
  start: Instant | undefined;
  end: Instant | undefined;
  orders = 0;
  hasPhases = false;
  readonly instruments = new Set<string>();
  readonly members = new Set<string>();
  /** Those that a phase names. */
  readonly products = new Set<string>();

  add(fact: OrderFact): void {
    const { time, instrument, product } = fact;
    if (this.start === undefined || time < this.start) this.start = time;
    if (this.end === undefined || time > this.end) this.end = time;
    if (instrument !== undefined) this.instruments.add(instrument);
    if (fact.event === 'new') this.orders++;
    if (fact.event === 'phase') this.hasPhases = true;
    if (fact.event === 'phase' && product !== undefined) this.products.add(product);
    if ('member' in fact && fact.member !== undefined) this.members.add(fact.member);
    if (fact.event === 'trade')
      for (const member of [fact.buyer, fact.seller]) if (member) this.members.add(member);
  }
}

const ENTRY_TIMES = 'the rows that entered both orders';
const HOURS = 'the trading hours: phase rows, or a schedule in --venue FILE';
const PUBLIC = 'members, which public market data does not name';

const PUBLIC_NEEDS: Needs = {
  parties: PUBLIC,
  owners: PUBLIC,
  entryTimes: PUBLIC,
  spoofing: PUBLIC,
  hours: PUBLIC,
};
const NEEDS: Record<OrderLog['format'], Needs> = {
  table: {
    parties: 'the members behind both orders: --column member=HEADER',
    owners: 'beneficial owners: --column owner=HEADER',
    entryTimes: ENTRY_TIMES,
    spoofing: "traders: --column trader=HEADER, which may be the members' column",
    hours: HOURS,
  },
  fix: {
    ...FIX_NEEDS,
    entryTimes: ENTRY_TIMES,
    spoofing: 'traders: PartyID (448) in role 12',
    hours: 'the trading hours: a schedule in --venue FILE',
  },
  databento: PUBLIC_NEEDS,
  lobster: PUBLIC_NEEDS,
  'order-records': {
    parties: 'the submitting entities of both orders, in field 1',
    owners: 'client codes, in field 3',
    entryTimes: 'priority times, in field 13',
    spoofing: 'who executes each order, in field 5',
    hours: 'trading phases, in field 49, or a schedule in --venue FILE',
  },
};

export function aboutOrderLog(
  logs: readonly OrderLog[],
  venue: ScreenVenue,
  findings: Findings,
  extent: LogExtent,
  oddities: OddityCount[],
  isOwnOrders: boolean,
): About {
  const format = logs[0]?.format ?? 'table';
  const readings = logs.map(({ reading }) => reading);
  const columns = Object.fromEntries(readings.flatMap((reading) => Object.entries(reading.columns)));
  const passedOver = summed(
    readings.flatMap((reading) => Array.from(reading.passedOver, ([what, count]) => ({ what, count }))),
  );
  const notes = [
    ...oddities.map(oddityText),
    ...new Set(readings.flatMap((reading) => [...reading.notes])),
    ...passedOverNote(passedOver),
  ];
  const hasBreach = [...findings.verdicts.values()].some(({ verdict }) => verdict === 'breach');
  if (hasBreach && readings.some((reading) => !reading.carriesRequests))
    notes.push(
      'The log carries no cross requests, so a cross in breach may have been announced: it is a lead and no proof.',
    );
  if (hasBreach && !extent.hasPhases && !('origin' in columns))
    notes.push(
      'The log tells no phases, so unless the venue has a schedule, auction trades were judged as continuous ones.',
    );
  if (isOwnOrders)
    notes.push('With only some orders the best prices are unknown, and no check went by them.');
  const inUse = new Set([...venue.definition.products, ...venue.assumed.values()].map(({ id }) => id));
  const empty = [...extent.products].filter((product) => !inUse.has(product));
  if (empty.length > 0) {
    const advice = 'name their product with --column product=HEADER or --venue FILE';
    notes.push(`The phases of ${listed(empty.map(quoted), 5)} applied to no orders; ${advice}.`);
  }
  if (findings.reversed > 0) {
    const outside = `${countText(findings.reversedMistrades)} of them outside the range and no longer listed`;
    notes.push(`The venue itself cancelled or corrected ${counted(findings.reversed, 'trade')}, ${outside}.`);
  }
  const spoofing = isOwnOrders ? 'all orders of the market' : NEEDS[format].spoofing;
  return {
    start: extent.start,
    end: extent.end,
    counts: [
      counted(extent.orders, 'order'),
      counted(extent.instruments.size, 'instrument'),
      counted(extent.members.size, 'member'),
    ],
    hasUnnamed: extent.instruments.has(UNNAMED_INSTRUMENT),
    columns,
    unreadColumns: [...new Set(readings.flatMap((reading) => reading.unreadColumns))],
    needs: { ...NEEDS[format], spoofing },
    notes,
    oddities,
  };
}
