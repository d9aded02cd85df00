import type { Side } from '#lib/contracts';
import type { Book } from '../book/book.js';
import { cancellingWeights } from './cancelling-weights.js';
import { type Category, legRatios, MAX_OTHER_SIDES, type Path, type PathSide } from './paths.js';

interface Leg {
  holders: Holder[];
  /** Those of them that are no arc of a loop. */
  wideHolders: Holder[];
  /** During a search: how many of the chosen books hold it. */
  held: number;
}

interface Holder {
  book: Book;
  isWide: boolean;
  legs: Leg[];
  ratios: number[];
  /** By the lots that a round buys, or sells if negative. */
  sides: Map<number, PathSide>;
  circuits: Record<Side, Record<Category, Circuit[]>>;
  /** During a search: it is chosen, or all that it could add has been found. */
  isTaken: boolean;
}

/** Book sides whose legs cancel out. It is a path for each of them. */
type Circuit = PathSide[];

/**
 * The paths that `Loops` cannot find, as they hold a butterfly or a condor. They are few enough to keep. Each is worked
 * out once, when the last of its books is added.
 */
export class Circuits {
  private readonly legs = new Map<string, Leg>();
  private readonly holders = new Map<Book, Holder>();

  add(book: Book, isWide: boolean): void {
    const terms = legRatios(book.instrument);
    const legs = terms.map(({ instrument }) => this.legOf(instrument));
    const ratios = terms.map(({ ratio }) => ratio);
    const circuits = { buy: { 1: [], 2: [] }, sell: { 1: [], 2: [] } };
    const holder: Holder = { book, isWide, legs, ratios, sides: new Map(), circuits, isTaken: false };
    choose([], holder);
    holder.isTaken = false;
    this.holders.set(book, holder);
    for (const leg of legs) {
      leg.holders.push(holder);
      if (isWide) leg.wideHolders.push(holder);
    }
  }

  /** The paths that cost an order of this side no more than `atMost`, which is finite. */
  search(book: Book, side: Side, category: Category, atMost: number): Path[] {
    const found: Path[] = [];
    for (const sides of this.holders.get(book)?.circuits[side][category] ?? []) {
      let total = 0;
      let own = sides[0] as PathSide;
      for (const one of sides) {
        if (one.book === book) own = one;
        else total += one.orders.bestCost * one.lots;
      }
      if (total / own.lots <= atMost) found.push({ own, others: sides.filter((one) => one !== own) });
    }
    return found;
  }

  private legOf(id: string): Leg {
    const leg = this.legs.get(id) ?? { holders: [], wideHolders: [], held: 0 };
    this.legs.set(id, leg);
    return leg;
  }
}

function choose(chosen: Holder[], next: Holder): void {
  next.isTaken = true;
  chosen.push(next);
  for (const leg of next.legs) leg.held++;
  extend(chosen);
  for (const leg of next.legs) leg.held--;
  chosen.pop();
}

/** A leg cancels out only if two books hold it, so one that a book holds alone says where to look next. */
function extend(chosen: Holder[]): void {
  let lone: Leg | undefined;
  let loneCount = 0;
  let isWide = false;
  for (const holder of chosen) {
    isWide ||= holder.isWide;
    for (const leg of holder.legs) {
      if (leg.held > 1) continue;
      lone ??= leg;
      loneCount++;
    }
  }
  if (!lone && (!isWide || closes(chosen) || chosen.length > MAX_OTHER_SIDES)) return;

  const isLast = chosen.length === MAX_OTHER_SIDES;
  const needsWide = isLast && (!isWide || loneCount > 2);
  const candidates = (needsWide ? lone?.wideHolders : lone?.holders) ?? neighboursOf(chosen);
  let tried: Holder[] | undefined;
  for (const next of candidates) {
    if (next.isTaken || (isLast && !leavesNoneAlone(next, loneCount))) continue;
    choose(chosen, next);
    (tried ??= []).push(next);
  }
  if (tried) for (const holder of tried) holder.isTaken = false;
}

const neighboursOf = (chosen: Holder[]): Holder[] =>
  chosen.flatMap(({ legs }) => legs.flatMap(({ holders }) => holders));

function leavesNoneAlone({ legs }: Holder, loneCount: number): boolean {
  let joined = 0;
  for (const { held } of legs) {
    if (held === 0) return false;
    if (held === 1) joined++;
  }
  return joined === loneCount;
}

/** Whether the chosen books cancel out. They are kept as a circuit if it takes all of them. */
function closes(chosen: Holder[]): boolean {
  const weights = cancellingWeights(chosen);
  if (!weights || weights.includes(0)) return weights !== undefined;
  const category = chosen.length > MAX_OTHER_SIDES ? 2 : 1;
  for (const direction of [1, -1]) {
    const circuit = chosen.map((holder, index) => sideOf(holder, direction * (weights[index] ?? 0)));
    for (const [index, { circuits }] of chosen.entries())
      circuits[(circuit[index] as PathSide).orders.side][category].push(circuit);
  }
  return true;
}

/** Circuits share these, which keeps them small and their search within the processor's cache. */
function sideOf({ book, sides }: Holder, weight: number): PathSide {
  const side = sides.get(weight) ?? {
    book,
    orders: weight > 0 ? book.buy : book.sell,
    lots: Math.abs(weight),
  };
  sides.set(weight, side);
  return side;
}
