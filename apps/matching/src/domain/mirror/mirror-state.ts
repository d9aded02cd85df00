import { type Phase, type Product, productBehind } from '#lib/contracts';
import { type Day, type Instant, present } from '#lib/values';
import type { CrossRequest, EngineState } from '../state/engine-state.js';
import type { Catalogue } from '../venue/catalogue.js';
import { MirroredBook, type MirroredOrder } from './mirrored-book.js';
import type { TradeRegister } from './trade-register.js';

/** How many closed orders are remembered. */
const CLOSED_ORDERS = 10_000;

/** What the books of one stream share. It is plain data. */
export interface MirroredMarket {
  /** The stream. */
  readonly product: string;
  day: Day;
  phase: Phase;
  /** Once its log has told a phase, the schedule has no more say. */
  arePhasesTold: boolean;
  isInSession: boolean;
  /** The source's time, as far as its events have moved it. */
  clock: Instant;
  /** By time of expiry. */
  crossRequests: CrossRequest[];
  /** The time of its latest fact, and when a batch last brought one. */
  heard?: { of: Instant; at: Instant };
  side?: SideStream;
}

export interface SideStream {
  source: string;
  /** The upload or feed that writes it. None between two uploads. */
  importId?: string;
  hasOrders: boolean;
  /** Whether it has been told the product's terms since the venue last changed. */
  knowsTerms: boolean;
  /** The terms of a product that the venue lacks. */
  assumed?: Product;
}

/** All that a mirror remembers. Only `evolve` changes it. */
export class MirrorState {
  readonly markets = new Map<string, MirroredMarket>();
  /** By stream and instrument. A side stream has the books of the instruments that it has been told. */
  readonly books = new Map<string, Map<string, MirroredBook>>();
  /** Also of streams whose market has been let go, as their trades can still be reversed. */
  readonly tradeCounts = new Map<string, number>();
  /** A ring, whose oldest is at `closedCount`. */
  readonly closed: MirroredOrder[] = [];
  closedCount = 0;
  lastRank = 0;
  /** A cache by stream. Working one out takes time zones, which is too slow for every fact. */
  readonly deadlines = new Map<string, Instant>();

  constructor(
    public trades: TradeRegister,
    /** An engine's state, which knows the venue. It also splits a strategy's price among its legs. */
    readonly listing: EngineState,
  ) {}

  get catalogue(): Catalogue {
    return this.listing.catalogue;
  }

  booksOf(stream: string): Map<string, MirroredBook> {
    let books = this.books.get(stream);
    if (!books) this.books.set(stream, (books = new Map<string, MirroredBook>()));
    return books;
  }

  book(stream: string, instrument: string): MirroredBook {
    const books = this.booksOf(stream);
    let book = books.get(instrument);
    if (!book) books.set(instrument, (book = new MirroredBook(instrument, stream)));
    return book;
  }

  market(stream: string): MirroredMarket {
    return present(this.markets.get(stream), "a stream's mirrored market");
  }

  termsAt({ product, side }: MirroredMarket, at: Instant): Product {
    const listed = side?.assumed ?? this.catalogue.productAt(side ? productBehind(product) : product, at);
    return present(listed, "a market's product");
  }

  nextTradeNumber(stream: string): number {
    return (this.tradeCounts.get(stream) ?? 0) + 1;
  }

  noteClosed(order: MirroredOrder): void {
    const place = this.closedCount++ % CLOSED_ORDERS;
    const oldest = this.closed[place];
    if (oldest?.remaining === 0)
      this.books.get(oldest.terms.product)?.get(oldest.terms.instrument)?.forget(oldest);
    this.closed[place] = order;
  }
}
