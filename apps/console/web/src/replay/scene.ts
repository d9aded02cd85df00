import { type Instant, secondsBetween } from '#lib/values';
import type { Replay } from '../api/types';

export type Party = NonNullable<Replay['party']>;
export type Stay = Party['stays'][number];
export type Side = Stay['side'];

export const SIDES = ['buy', 'sell'] as const;
export const LEVELS = { buy: 'bids', sell: 'asks' } as const;

/** The picture's parts, in pixels. */
export const LAYOUT = { left: 72, right: 16, top: 14, prices: 380, gap: 26, shown: 130, axis: 24 };

/** The levels that the picture always has room for, on each side. */
const NEAR_LEVELS = 3;
/** How far beyond those levels the party's orders widen the picture, in spans of them. */
const FARTHEST_SPANS = 3;
/** In a thin book the least step between prices is far more than a tick. */
const TALLEST_ROW = 48;
/** Of the party's largest order. */
export const TRIFLING_SHARE = 0.02;

/** Floats only place the marks. Every figure that is written out comes from the API's strings. */
export interface Scene {
  width: number;
  seconds: number;
  x: (at: Instant) => number;
  y: (price: string | number) => number;
  /** The left edge of a frame. */
  frameX: (place: number) => number;
  shows: (price: string | undefined) => price is string;
  low: number;
  high: number;
  tick: number;
  rowHeight: number;
}

const extremes = (values: number[]): [low: number, high: number] => [
  values.reduce((least, value) => Math.min(least, value), Infinity),
  values.reduce((most, value) => Math.max(most, value), -Infinity),
];

export const largest = (values: number[]): number => Math.max(1, extremes(values)[1]);

export function sceneOf({ from, to, frames, party }: Replay, width: number): Scene | undefined {
  const traded = frames.flatMap(({ traded: sum }) => (sum ? [Number(sum.low), Number(sum.high)] : []));
  // An auction's call leaves the book crossed, often at wild prices.
  const uncrossed = frames.filter((frame) => !isCrossed(frame));
  const usable = uncrossed.length + traded.length > 0 ? uncrossed : frames;
  const all = [...usualPrices(usable, Infinity), ...traded];
  // One order far from the market, or a trifling one, must not squeeze all else into a line.
  const near = [...usualPrices(usable, NEAR_LEVELS), ...traded];
  const [[lowest, highest], [nearLow, nearHigh]] = [extremes(all), extremes(near)];
  const reach = FARTHEST_SPANS * (nearHigh - nearLow);
  const [floor, ceiling] = [Math.max(lowest, nearLow - reach), Math.min(highest, nearHigh + reach)];
  const acted = (party?.stays ?? []).filter(({ start, end }) => start !== 'earlier' || end !== undefined);
  const trifling = TRIFLING_SHARE * largest(acted.map(({ quantity }) => quantity));
  const own = acted
    .filter(({ price, quantity }) => price !== undefined && quantity >= trifling)
    .map(({ price }) => Number(price))
    .filter((price) => all.length === 0 || (price >= floor && price <= ceiling));
  const [least, most] = extremes([...near, ...own]);
  if (least > most) return undefined;

  const distinct = [...new Set([...all, ...own])].sort((one, other) => one - other);
  const steps = distinct.slice(1).map((price, place) => price - (distinct[place] ?? price));
  const tick = Number((steps.length > 0 ? extremes(steps)[0] : 1).toPrecision(6));
  const margin = Math.max(1.5 * tick, (most - least) / 20);
  const [low, high] = [least - margin, most + margin];
  const seconds = secondsBetween(from, to);
  const across = width - LAYOUT.left - LAYOUT.right;
  return {
    width,
    seconds,
    low,
    high,
    tick,
    rowHeight: Math.min(TALLEST_ROW, Math.max(1, (LAYOUT.prices * tick) / (high - low))),
    x: (at) => LAYOUT.left + (across * secondsBetween(from, at)) / seconds,
    y: (price) => LAYOUT.top + (LAYOUT.prices * (high - Number(price))) / (high - low),
    frameX: (place) => LAYOUT.left + (across * place) / frames.length,
    shows: (price): price is string => price !== undefined && Number(price) > low && Number(price) < high,
  };
}

const isCrossed = ({ bids: [bid], asks: [ask] }: Replay['frames'][number]): boolean =>
  bid !== undefined && ask !== undefined && Number(bid.price) >= Number(ask.price);

/** The best levels, without the odd moment when the book is nearly empty. */
function usualPrices(frames: Replay['frames'], levels: number): number[] {
  const prices = frames
    .flatMap(({ bids, asks }) => [...bids.slice(0, levels), ...asks.slice(0, levels)])
    .map(({ price }) => Number(price))
    .sort((one, other) => one - other);
  const odd = Math.floor(prices.length / 100);
  return prices.slice(odd, prices.length - odd);
}

/** The first of these steps of which at most so many fit. */
export const stepFor = (range: number, most: number, steps: number[]): number =>
  steps.find((step) => range / step <= most) ?? range;

export function multiplesOf(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from(
    { length: Math.max(0, Math.floor(to / step) - first + 1) },
    (_, place) => (first + place) * step,
  );
}

/** How much the party had open on one side, after each change. */
export function openOverTime({ stays }: Party, side: Side): { at: Instant; open: number }[] {
  const changes = new Map<Instant, number>();
  for (const { from, until, quantity } of stays.filter((stay) => stay.side === side)) {
    changes.set(from, (changes.get(from) ?? 0) + quantity);
    if (until) changes.set(until, (changes.get(until) ?? 0) - quantity);
  }
  let open = 0;
  return [...changes.keys()].sort().map((at) => ({ at, open: (open += changes.get(at) ?? 0) }));
}

export function summaryOf(party: Party, side: Side) {
  const sum = (items: { side: Side; quantity: number }[]): number =>
    items.reduce((total, item) => total + (item.side === side ? item.quantity : 0), 0);
  return {
    entered: sum(party.stays.filter(({ start }) => start === 'entered')),
    changes: party.stays.filter((stay) => stay.side === side && stay.end === 'changed').length,
    cancelled: sum(party.stays.filter(({ end, reason }) => end === 'cancelled' && reason !== 'expired')),
    traded: sum(party.fills),
  };
}
