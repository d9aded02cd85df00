import type { DaySummary, InstrumentDay, PairDay, PositionDay } from '#lib/contracts';
import { keyOf } from '#lib/kernel';
import { keyOfHolder, keyOfParty, largest } from '../holders.js';

/** The most entries in a day's summary. */
export const KEPT = { members: 1000, owners: 100, pairs: 20, positions: 10, instruments: 20 };

export const volumeOf = ({ steps }: InstrumentDay): number =>
  steps.reduce((sum, [, , volume]) => sum + volume, 0);

/** The furthest that the position got from where it began the day. */
export function peakOf({ steps }: PositionDay): number {
  let [net, peak] = [0, 0];
  for (const [, bought, sold] of steps) peak = Math.max(peak, Math.abs((net += bought - sold)));
  return peak;
}

const keyOfPair = ({ instrument, buyer, seller }: PairDay): string =>
  keyOf(instrument, keyOfHolder(buyer), keyOfHolder(seller));
const keyOfPosition = ({ instrument, holder }: PositionDay): string => keyOf(instrument, keyOfHolder(holder));

const keyed = <Item>(items: Item[], key: (item: Item) => string): [string, Item][] =>
  items.map((item) => [key(item), item]);

/** In a fixed order, and within the limits. */
export function trimmed(summary: DaySummary): DaySummary {
  const parties = (kind: 'member' | 'owner', most: number): DaySummary['parties'] =>
    largest(
      keyed(
        summary.parties.filter((party) => party.kind === kind),
        keyOfParty,
      ),
      ({ bought, sold }) => bought + sold,
      most,
    );
  const pairs = keyed(summary.pairs, keyOfPair);
  const met = largest(
    pairs.filter(([, pair]) => pair.meetings > 0),
    ({ quantity }) => quantity,
    KEPT.pairs,
  );
  return {
    ...summary,
    parties: [...parties('member', KEPT.members), ...parties('owner', KEPT.owners)],
    pairs: [...new Set([...met, ...largest(pairs, ({ quantity }) => quantity, KEPT.pairs)])],
    positions: largest(keyed(summary.positions, keyOfPosition), peakOf, KEPT.positions),
    instruments: largest(
      keyed(summary.instruments, ({ instrument }) => instrument),
      volumeOf,
      KEPT.instruments,
    ),
  };
}

function joined<Item>(
  items: Item[],
  key: (item: Item) => string,
  join: (one: Item, other: Item) => Item,
): Item[] {
  const byKey = new Map<string, Item>();
  for (const item of items) {
    const known = byKey.get(key(item));
    byKey.set(key(item), known ? join(known, item) : item);
  }
  return [...byKey.values()];
}

const inTime = <Stepped extends Pick<PositionDay, 'steps'>>(one: Stepped, other: Stepped): Stepped => ({
  ...one,
  steps: [...one.steps, ...other.steps].sort(([second], [otherSecond]) => second - otherSecond),
});

const endOf = ({ instruments: [busiest] }: DaySummary): number => busiest?.steps.at(-1)?.[0] ?? 0;

/** Two parts of one day: from two sources, or from before and after trading had ended. */
export const merged = (one: DaySummary, other: DaySummary): DaySummary =>
  trimmed({
    ...one,
    trades: one.trades + other.trades,
    volume: one.volume + other.volume,
    meetings: one.meetings + other.meetings,
    parties: joined([...one.parties, ...other.parties], keyOfParty, (first, second) => ({
      ...first,
      buys: first.buys + second.buys,
      sells: first.sells + second.sells,
      bought: first.bought + second.bought,
      sold: first.sold + second.sold,
      orders: first.orders + second.orders,
    })),
    pairs: joined([...one.pairs, ...other.pairs], keyOfPair, (first, second) => ({
      ...first,
      quantity: first.quantity + second.quantity,
      turnover: first.turnover + second.turnover,
      meetings: first.meetings + second.meetings,
    })),
    positions: joined([...one.positions, ...other.positions], keyOfPosition, inTime),
    instruments: joined([...one.instruments, ...other.instruments], ({ instrument }) => instrument, inTime),
    close: (endOf(other) > endOf(one) ? other : one).close,
  });
