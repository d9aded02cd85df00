import type {
  Account,
  Instrument,
  OrderEvidence,
  Party,
  Phase,
  Product,
  Side,
  TradeEvidence,
} from '#lib/contracts';
import type { Rules } from '#lib/rulebook';
import type { Day, Instant } from '#lib/values';

/** An order, or one side of a quote. It changes with the book, so copy what you keep. */
export interface OpenOrder extends Readonly<
  Pick<OrderEvidence, 'orderId' | 'member' | 'trader' | 'owner' | 'side'>
> {
  readonly instrument: string;
  readonly account: Account;
  readonly orderType: NonNullable<Party['orderType']>;
  /** None for a market order. */
  readonly limit?: number;
  /** The total, fills included. */
  readonly quantity: number;
  /** After a cancellation: what was still open. */
  readonly remaining: number;
  readonly placedAt: Instant;
  /** How often its price was changed. */
  readonly moves: number;
  /** `incoming` while it matches on entry; `dormant` as a stop, or while it waits for an auction. */
  readonly standing: 'resting' | 'incoming' | 'dormant';
}

/** One instrument's resting limit orders. Prices are plain numbers here: good for measures, not for money. */
export interface Book {
  best(side: Side): number | undefined;
  /** The quantity on the best `levels` prices. */
  depth(side: Side, levels: number): number;
  /** How many prices on that side are better than this one. */
  levelsBefore(side: Side, price: number): number;
  /** Oldest first. */
  ordersOf(member: string, side: Side): Iterable<OpenOrder>;
}

export interface MemberActivity {
  buys: number;
  sells: number;
  selfMatches: number;
}

export interface InstrumentActivity {
  trades: number;
  volume: number;
  /** The geometric mean, which a few huge trades hardly move. */
  typicalTradeSize: number;
}

/** Today's trading so far, the trade at hand included: the yardstick for "large" and for "by chance". */
export interface Activity {
  readonly trades: number;
  readonly members: number;
  readonly meanTradeSize: number;
  of(member: string): Readonly<MemberActivity>;
  in(instrument: string): InstrumentActivity;
  /** How often the two would have met if buyers and sellers were paired at random. */
  expectedMeetings(one: string, other: string): number;
}

export interface RecentTrade {
  trade: TradeEvidence;
  /** The instrument's price before it on that day. */
  priceBefore?: string;
  /** Whether the crossing rule permits or exempts it. */
  cleared?: true;
}

/** One product, as all its detectors see it. */
export interface Market {
  /** The time of the event or timer at hand. */
  readonly now: Instant;
  readonly day: Day;
  readonly phase: Phase;
  readonly activity: Activity;
  book(instrument: string): Book;
  instrument(id: string): Instrument | undefined;
  /** Today's, before the trade at hand. */
  lastPrice(instrument: string): string | undefined;
  tickAt(price: number): number;
  /** The matching trades since then, latest first, without the one at hand. At least ten minutes are kept. */
  tradesSince(from: Instant, matches: (recent: RecentTrade) => boolean, limit?: number): RecentTrade[];
  /** The same, and much quicker, among the latest 512 trades of one owner or, where none is given, of one member. */
  tradesOf(
    party: { member: string; owner?: string },
    from: Instant,
    matches: (recent: RecentTrade) => boolean,
    limit?: number,
  ): RecentTrade[];
  /** The product's terms and the rulebook's figures, by default as they hold now. */
  terms(at?: Instant): { product: Product; rules: Rules };
}
