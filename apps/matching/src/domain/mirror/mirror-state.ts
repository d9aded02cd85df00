import type { Phase } from '#lib/contracts';
import { type Day, type Instant, present } from '#lib/values';
import { type CrossRequest, EngineState } from '../state/engine-state.js';
import type { Catalogue } from '../venue/catalogue.js';
import { MirroredBook, type MirroredOrder } from './mirrored-book.js';
import type { TradeRegister } from './trade-register.js';

/** How many closed orders are remembered. */
const CLOSED_ORDERS = 10_000;

/** What the books of one observed product share. It is plain data. */
export interface MirroredMarket {
  readonly product: string;
  day: Day;
  phase: Phase;
  /** Once its log has told a phase, the schedule has no more say. */
  arePhasesTold: boolean;
  isInSession: boolean;
  tradeCount: number;
  /** The latest time of its events. */
  clock: Instant;
  /** By time of expiry. */
  crossRequests: CrossRequest[];
}

/** All that a mirror remembers. Only `evolve` changes it. */
export class MirrorState {
  readonly markets = new Map<string, MirroredMarket>();
  readonly books = new Map<string, MirroredBook>();
  /** A ring, whose oldest is at `closedCount`. */
  readonly closed: MirroredOrder[] = [];
  closedCount = 0;
  lastRank = 0;

  constructor(
    readonly trades: TradeRegister,
    /** An engine's state that is told the venue and nothing else. It splits a strategy's price among its legs. */
    readonly listing = new EngineState(),
  ) {}

  get catalogue(): Catalogue {
    return this.listing.catalogue;
  }

  findBook(instrument: string): MirroredBook | undefined {
    let book = this.books.get(instrument);
    if (book) return book;
    const product = this.catalogue.instruments.get(instrument)?.product;
    if (product !== undefined) this.books.set(instrument, (book = new MirroredBook(instrument, product)));
    return book;
  }

  book(instrument: string): MirroredBook {
    return present(this.findBook(instrument), "an instrument's mirrored book");
  }

  market(product: string): MirroredMarket {
    return present(this.markets.get(product), "a product's mirrored market");
  }

  noteClosed(order: MirroredOrder): void {
    const place = this.closedCount++ % CLOSED_ORDERS;
    const oldest = this.closed[place];
    if (oldest?.remaining === 0) this.book(oldest.terms.instrument).forget(oldest);
    this.closed[place] = order;
  }
}
