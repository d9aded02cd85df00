import { type Baseline, type DaySummary, type EventOf, isSideStream } from '#lib/contracts';
import { keyOf, type State, type Table } from '#lib/kernel';
import { type Day, daysSinceEpoch, groupBy } from '#lib/values';
import { keyOfParty, largest } from './holders.js';
import { merged } from './summaries/day-summary.js';

const HISTORY_DAYS = 20;
const MOST_ANNOUNCEMENTS = 500;

export const DAYS_TABLE = 'day-summaries';
export const ANNOUNCEMENTS_TABLE = 'announcements';

export type Announcement = Pick<EventOf<'AnnouncementNoted'>, 'announcedAt' | 'headline'>;

/** What one stream told of a day. */
export interface DayPart extends Pick<EventOf<'DaySummarised'>, 'provisional' | 'retells'> {
  stream: string;
  summary: DaySummary;
}

interface Kept {
  isLive: boolean;
  parts: DayPart[];
}

const replaces = (part: DayPart, earlier: DayPart): boolean =>
  (earlier.provisional === true && earlier.stream === part.stream) ||
  [earlier.stream, ...(earlier.retells ?? [])].some((stream) => part.retells?.includes(stream));

const dayOf = ({ parts }: Kept): Day => parts[0]?.summary.tradingDay ?? '';

/**
 * A product's closed days and its announcements. It lies in the state of the product's own stream, and its side streams
 * add to it. Live and imported days are counted apart, so that importing an old month does not push out this one.
 */
export class ProductHistory {
  private readonly days: Table<Kept>;
  private readonly noted: Table<Announcement>;

  constructor(state: State) {
    this.days = state.table(DAYS_TABLE);
    this.noted = state.table(ANNOUNCEMENTS_TABLE);
  }

  addDay(part: DayPart): void {
    const [{ tradingDay }, isLive] = [part.summary, !isSideStream(part.stream)];
    const key = keyOf(tradingDay, Number(isLive));
    const others = (this.days.get(key)?.parts ?? []).filter((earlier) => !replaces(part, earlier));
    this.days.set(key, { isLive, parts: [...others, part] });
    const kin = [...this.days.entries()].filter(([, one]) => one.isLive === isLive);
    if (kin.length <= HISTORY_DAYS) return;
    const [furthest] = largest(kin, (one) => daysApart(dayOf(one), tradingDay), 1);
    if (furthest) this.days.delete(keyOf(dayOf(furthest), Number(isLive)));
  }

  /** The days nearest to that one, oldest first. */
  around(day: Day): DaySummary[] {
    const kept = [...this.days.values()].sort((one, other) => Number(other.isLive) - Number(one.isLive));
    const byDay = groupBy(
      kept.flatMap(({ parts }) => parts.map(({ summary }) => summary)),
      ({ tradingDay }) => tradingDay,
    );
    return largest(byDay, ([part]) => -daysApart(part?.tradingDay ?? day, day), HISTORY_DAYS)
      .map((parts) => parts.reduce(merged))
      .filter(({ tradingDay }) => daysApart(tradingDay, day) <= 3 * HISTORY_DAYS)
      .sort((one, other) => (one.tradingDay < other.tradingDay ? -1 : 1));
  }

  addAnnouncement({ announcedAt, headline }: Announcement): void {
    this.noted.set(announcedAt, { announcedAt, headline });
    if (this.noted.size > MOST_ANNOUNCEMENTS) this.noted.delete(this.announcements[0]?.announcedAt ?? '');
  }

  /** Oldest first. */
  get announcements(): Announcement[] {
    return [...this.noted.values()].sort((one, other) => (one.announcedAt < other.announcedAt ? -1 : 1));
  }
}

export const daysApart = (one: Day, other: Day): number =>
  Math.abs(daysSinceEpoch(one) - daysSinceEpoch(other));

const rounded = (value: number): number => Number(value.toPrecision(6));

/** What is usual for each party that was active on these days, by its key. */
export function baselinesOf(days: DaySummary[]): Map<string, Baseline> {
  const active = days.flatMap(({ parties, volume }) =>
    parties.map((party) => ({
      party,
      volume: party.bought + party.sold,
      share: volume && (party.bought + party.sold) / (2 * volume),
    })),
  );
  const baselines = new Map<string, Baseline>();
  for (const [key, own] of groupBy(active, ({ party }) => keyOfParty(party))) {
    const { kind = 'member', id = '' } = own[0]?.party ?? {};
    const mean = (measure: (one: (typeof own)[number]) => number): number =>
      rounded(own.reduce((sum, one) => sum + measure(one), 0) / own.length);
    baselines.set(key, {
      kind,
      id,
      activeDays: own.length,
      meanVolume: mean(({ volume }) => volume),
      highestVolume: Math.max(...own.map(({ volume }) => volume)),
      highestShare: rounded(Math.max(...own.map(({ share }) => share))),
      meanTrades: mean(({ party }) => party.buys + party.sells),
      meanOrders: mean(({ party }) => party.orders),
      highestOrders: Math.max(...own.map(({ party }) => party.orders)),
    });
  }
  return baselines;
}
