import { present } from '#lib/values';
import type { Book } from '../book/book.js';
import type { BookSide } from '../book/book-side.js';
import { type Category, legRatios, type Path, type PathSide } from './paths.js';

/** The node that an outright's buyer sells. */
const CASH = 0;

interface Arc extends PathSide {
  from: number;
  to: number;
}

/**
 * Paths through outrights and calendars alone. Each expiry is a node, and so is cash. A book side is an arc from what
 * its orders sell to what they buy, so a path is a loop of three or four arcs. There are too many loops to keep
 * (over 120,000 among 32 expiries), but those through one arc are quickly walked.
 */
export class Loops {
  private readonly nodes = new Map<string, number>();
  /** By the node that they leave. */
  private readonly arcs: Arc[][] = [[]];
  private readonly arcsBySide = new Map<BookSide, Arc>();

  /** False for a book that is no arc: a butterfly, a condor, or a second calendar between the same expiries. */
  add(book: Book): boolean {
    const legs = legRatios(book.instrument).map(({ instrument }) => this.nodeOf(instrument));
    const [bought = CASH, sold = CASH] = legs;
    if (legs.length > 2 || this.arcsFrom(sold).some(({ to }) => to === bought)) return false;
    for (const arc of [
      { book, orders: book.buy, lots: 1, from: sold, to: bought },
      { book, orders: book.sell, lots: 1, from: bought, to: sold },
    ]) {
      this.arcsFrom(arc.from).push(arc);
      this.arcsBySide.set(arc.orders, arc);
    }
    return true;
  }

  /** The paths that cost an order of this side no more than `atMost`, which is finite. */
  search(orders: BookSide, category: Category, atMost: number): Path[] {
    const found: Path[] = [];
    const own = this.arcsBySide.get(orders);
    if (!own) return found;
    const closing = new Array<Arc | undefined>(this.arcs.length);
    const closingCosts = new Array<number>(this.arcs.length).fill(Infinity);
    for (const { book, orders: leaving, to } of this.arcsFrom(own.from)) {
      if (book === own.book) continue;
      const arriving = book.facing(leaving);
      closing[to] = this.arcsBySide.get(arriving);
      closingCosts[to] = arriving.bestCost;
    }
    const keep = (end: number, ...arcs: Arc[]) =>
      found.push({ own, others: [...arcs, present(closing[end], 'a closing arc')] });

    for (const first of this.arcsFrom(own.to)) {
      const left = atMost - first.orders.bestCost;
      if (first.to === own.from || left === -Infinity) continue;
      if (category === 1) {
        if ((closingCosts[first.to] as number) <= left) keep(first.to, first);
        continue;
      }
      for (const second of this.arcsFrom(first.to)) {
        if (second.orders.bestCost + (closingCosts[second.to] as number) <= left)
          keep(second.to, first, second);
      }
    }
    return found;
  }

  private nodeOf(leg: string): number {
    const node = this.nodes.get(leg) ?? this.arcs.push([]) - 1;
    this.nodes.set(leg, node);
    return node;
  }

  private arcsFrom(node: number): Arc[] {
    return present(this.arcs[node], "a node's arcs");
  }
}
