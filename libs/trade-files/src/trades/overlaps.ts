import { opposite } from '#lib/contracts';
import { epochSeconds } from '#lib/values';
import type { Reading } from '../options.js';
import { fuller, sameInstrument, sameMembers, type TradeReport } from './report.js';

/** The reports whose volume other reports hold already. That shows only once all are known. */
export function countedTwice(
  reports: readonly TradeReport[],
  stands: (trade: TradeReport) => boolean,
  reading: Reading,
): Set<TradeReport> {
  const summaries = new Set(summariesWithLegs(reports));
  const wholes = wholesOfSplitMatches(
    reports.filter((one) => one.side && stands(one) && !summaries.has(one)),
  );
  reading.passOver('summaries of spreads, whose legs are the trades', [...summaries].filter(stands).length);
  reading.passOver('second sides of a trade', wholes.length);
  return new Set([...summaries, ...wholes]);
}

/** Legs share an id with their summary, or else come within a second of it. Without any, the spread is the trade. */
function summariesWithLegs(reports: readonly TradeReport[]): TradeReport[] {
  const links = new Set<string | number>();
  for (const { spread, at } of reports) {
    if (spread?.role === 'leg') for (const link of [...spread.links, epochSeconds(at)]) links.add(link);
  }
  return reports.filter(({ spread, at }) => {
    if (spread?.role !== 'summary') return false;
    const seconds = [-1, 0, 1].map((apart) => epochSeconds(at) + apart);
    return [...spread.links, ...seconds].some((link) => links.has(link));
  });
}

/** One order's fill of 10 against two of 4 and 6 is two trades. The whole gives its party to the parts. */
function wholesOfSplitMatches(halves: readonly TradeReport[]): TradeReport[] {
  const matches = new Map<string, TradeReport[]>();
  for (const half of halves) {
    const [matchId] = half.matchIds ?? [];
    if (matchId === undefined) continue;
    const key = [matchId, half.instrument, half.series, half.price, half.at.slice(0, 10)].join('\n');
    const match = matches.get(key);
    if (match) match.push(half);
    else matches.set(key, [half]);
  }
  return [...matches.values()].flatMap((match) =>
    (['buy', 'sell'] as const).flatMap((side) => {
      const [whole, other] = match.filter((half) => half.side === side);
      const parts = match.filter((half) => half.side === opposite(side));
      if (!whole || other || parts.length < 2) return [];
      if (parts.reduce((sum, { quantity }) => sum + quantity, 0) !== whole.quantity) return [];
      if (!parts.every((part) => sameInstrument(part, whole) && sameMembers(part, whole))) return [];
      for (const part of parts) part[side] = fuller(whole[side], part[side]);
      return [whole];
    }),
  );
}
