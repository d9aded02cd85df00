import {
  type Draft,
  type EventOf,
  productBehind,
  type Show,
  type Side,
  type TradeEvidence,
} from '#lib/contracts';
import { keyOf, type State, type Table } from '#lib/kernel';
import { type Day, epochSeconds, type Instant, secondsBetween } from '#lib/values';
import { isSameHolder } from './holders.js';

const DAYS_KEPT = 3;
/** For each stream and day. The trades are the latest, and wait for the shows of a stream that is behind. */
const MOST_TRADES = 10_000;
const MOST_SHOWS = 5000;
const MOST_FILLS = 10;
/** The longest that a withdrawal can follow a fill and count as an answer to it. */
export const LONGEST_REACTION_SECONDS = 60;

type Summary = Draft<EventOf<'IntervalSummarised'>>;

export interface Fill {
  stream: string;
  side: Side;
  /** Whether it gains if the underlying moves the way that the show points. */
  isWithShow: boolean;
  trade: TradeEvidence;
}

export interface JoinedShow extends Show {
  pointsUp: boolean;
  /** The holder's latest in each related stream while the orders stood. */
  fills: Fill[];
}

/** One stream's share of an underlying's day. */
export interface Part extends Pick<Summary, 'currency' | 'multiplier'> {
  stream: string;
  isEnded: boolean;
  /** Seconds since 1970 of its first and last trade. */
  span?: [first: number, last: number];
  shows: number;
  pages: { number: number; trades: number; from: Instant; to: Instant }[];
}

/** Exposure to the underlying: by member, in how many different seconds it went long, and short. */
type Pace = Record<string, [long: number, short: number] | undefined>;

/**
 * Joins each product's shows with the same holder's trades in the other products of its underlying. Either may arrive
 * first, and the result is the same. It lies in the venue-wide state, and changes only in `evolve`.
 */
export class RelatedProducts {
  private readonly days: Table<Day[]>;
  private readonly parts: Table<Part[]>;
  private readonly shows: Table<JoinedShow>;
  private readonly pages: Table<Pick<Summary, 'trades' | 'puts'>>;
  private readonly paces: Table<Pace>;

  constructor(state: State) {
    this.days = state.table('related-days');
    this.parts = state.table('related-parts');
    this.shows = state.table('related-shows');
    this.pages = state.table('related-trades');
    this.paces = state.table('related-paces');
  }

  partsOf(underlying: string, day: Day): Part[] {
    return this.parts.get(keyOf(underlying, day)) ?? [];
  }

  showsOf({ stream, shows }: Part, day: Day): JoinedShow[] {
    return Array.from(
      { length: shows },
      (_, index) => this.shows.get(keyOf(stream, day, index)) ?? [],
    ).flat();
  }

  secondsWithFills({ stream }: Part, day: Day, member: string, isLong: boolean): number {
    return this.paces.get(keyOf(stream, day))?.[`:${member}`]?.[isLong ? 0 : 1] ?? 0;
  }

  evolve(summary: Summary): void {
    const { product: stream, underlying, tradingDay: day, currency, multiplier, endsDay } = summary;
    this.keep(underlying, day);
    const all = this.partsOf(underlying, day);
    const others = all.filter((one) => productBehind(one.stream) !== productBehind(stream));
    const known = all.find((one) => one.stream === stream);
    const part: Part = {
      stream,
      currency,
      multiplier,
      shows: 0,
      ...known,
      pages: [...(known?.pages ?? [])],
      isEnded: endsDay,
    };
    this.addShows(part, summary, others);
    this.addTrades(part, summary, others);
    this.parts.set(keyOf(underlying, day), [...all.filter((one) => one !== known), part]);
  }

  private addShows(part: Part, { tradingDay: day, shows, puts }: Summary, others: Part[]): void {
    for (const one of shows.slice(0, MOST_SHOWS - part.shows)) {
      const isPut = puts.includes(one.orders[0]?.instrument ?? '');
      let show: JoinedShow = { ...one, pointsUp: (one.side === 'buy') !== isPut, fills: [] };
      for (const { stream, pages } of others) {
        for (const { number } of pages.filter(({ from, to }) => overlaps(show, from, to))) {
          const page = this.pages.get(keyOf(stream, day, number));
          if (page) show = withFills(show, stream, page);
        }
      }
      this.shows.set(keyOf(part.stream, day, part.shows++), show);
    }
  }

  private addTrades(part: Part, { tradingDay: day, trades, puts }: Summary, others: Part[]): void {
    const times = trades.map(({ at }) => at).sort();
    const [from, to] = [times[0], times.at(-1)];
    if (from === undefined || to === undefined) return;
    const page = { trades, puts };
    for (const other of others) {
      for (const [index, show] of this.showsOf(other, day).entries()) {
        const joined = overlaps(show, from, to) ? withFills(show, part.stream, page) : show;
        if (joined !== show) this.shows.set(keyOf(other.stream, day, index), joined);
      }
    }
    const number = (part.pages.at(-1)?.number ?? 0) + 1;
    this.pages.set(keyOf(part.stream, day, number), page);
    part.pages.push({ number, trades: trades.length, from, to });
    while (part.pages.reduce((sum, one) => sum + one.trades, 0) > MOST_TRADES)
      this.pages.delete(keyOf(part.stream, day, part.pages.shift()?.number ?? 0));
    const [first = Infinity, last = -Infinity] = part.span ?? [];
    part.span = [Math.min(first, epochSeconds(from)), Math.max(last, epochSeconds(to))];
    this.paces.set(keyOf(part.stream, day), withPace(this.paces.get(keyOf(part.stream, day)), page));
  }

  private keep(underlying: string, day: Day): void {
    const before = this.days.get(underlying) ?? [];
    if (before.at(-1) === day) return;
    const days = [...before.filter((one) => one !== day), day];
    const dropped = days.length > DAYS_KEPT ? days.shift() : undefined;
    this.days.set(underlying, days);
    if (dropped === undefined) return;
    for (const { stream, shows, pages } of this.partsOf(underlying, dropped)) {
      for (let index = 0; index < shows; index++) this.shows.delete(keyOf(stream, dropped, index));
      for (const { number } of pages) this.pages.delete(keyOf(stream, dropped, number));
      this.paces.delete(keyOf(stream, dropped));
    }
    this.parts.delete(keyOf(underlying, dropped));
  }
}

export const withdrawalOf = ({ orders }: Show): Instant => orders[0]?.withdrawnAt ?? '';
export const entryOf = ({ orders }: Show): Instant =>
  orders.map(({ enteredAt }) => enteredAt).sort()[0] ?? '';

const overlaps = (show: Show, from: Instant, to: Instant): boolean =>
  withdrawalOf(show) >= from && entryOf(show) <= to;

const SIDES = ['buy', 'sell'] as const;

function withFills(
  show: JoinedShow,
  stream: string,
  { trades, puts }: Pick<Summary, 'trades' | 'puts'>,
): JoinedShow {
  const [from, to] = [entryOf(show), withdrawalOf(show)];
  const fresh = trades
    .filter(({ at }) => at >= from && at <= to && secondsBetween(at, to) <= LONGEST_REACTION_SECONDS)
    .flatMap((trade) =>
      SIDES.filter((side) => isSameHolder(trade[side], show.holder)).map((side): Fill => {
        const isLong = (side === 'buy') !== puts.includes(trade.instrument);
        return { stream, side, isWithShow: isLong === show.pointsUp, trade };
      }),
    );
  if (fresh.length === 0) return show;
  const own = [...show.fills.filter((fill) => fill.stream === stream), ...fresh].slice(-MOST_FILLS);
  return { ...show, fills: [...show.fills.filter((fill) => fill.stream !== stream), ...own] };
}

/** A member's id is prefixed, as it may be any text, `__proto__` included. */
function withPace(before: Pace | undefined, { trades, puts }: Pick<Summary, 'trades' | 'puts'>): Pace {
  const pace = { ...before };
  const seen = new Set<string>();
  for (const trade of trades) {
    for (const side of SIDES) {
      const [key, isLong] = [`:${trade[side].member}`, (side === 'buy') !== puts.includes(trade.instrument)];
      if (seen.size === seen.add(`${trade.at.slice(0, 19)}${Number(isLong)}${key}`).size) continue;
      const [long, short] = pace[key] ?? [0, 0];
      pace[key] = isLong ? [long + 1, short] : [long, short + 1];
    }
  }
  return pace;
}
