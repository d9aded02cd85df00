import {
  type Instrument,
  isStrategy,
  type Member,
  type Product,
  type VenueChange,
  type VenueSettings,
} from '#lib/contracts';
import { type Rules, rulesOn } from '#lib/rulebook';
import { type Day, present, TimeZone } from '#lib/values';

/** The venue's definitions as they stand now. */
export class Catalogue {
  settings: VenueSettings | undefined = undefined;
  readonly members = new Map<string, Member>();
  readonly products = new Map<string, Product>();
  readonly instruments = new Map<string, Instrument>();
  /** Counts the changes to instruments. */
  listingVersion = 0;
  private readonly chains = new Map<string, string[]>();

  apply({ settings, members = [], products = [], instruments = [] }: VenueChange): void {
    this.settings = settings ?? this.settings;
    for (const member of members) this.members.set(member.id, member);
    for (const product of products) this.products.set(product.id, product);
    for (const instrument of instruments) this.instruments.set(instrument.id, instrument);
    if (instruments.length > 0) this.listingVersion++;
    this.chains.clear();
  }

  whole(): Required<Omit<VenueChange, 'settings'>> & Pick<VenueChange, 'settings'> {
    return {
      settings: this.settings,
      members: [...this.members.values()],
      products: [...this.products.values()],
      instruments: [...this.instruments.values()],
    };
  }

  get timeZone(): TimeZone {
    return TimeZone.named(this.defined.timeZone);
  }

  rulesOn(day: Day, product: Product): Rules {
    return rulesOn(this.defined.rulebook, day, product);
  }

  /** The last trading day. */
  expiryOf(instrument: Instrument): Day {
    if (!isStrategy(instrument)) return instrument.expiry;
    const expiries = instrument.legs.map((leg) =>
      this.expiryOf(present(this.instruments.get(leg.instrument), 'a leg')),
    );
    return expiries.reduce((nearest, expiry) => (expiry < nearest ? expiry : nearest));
  }

  /** Trading conditions 2.2 (1) to (3): who stands behind a member, ending with the central counterparty. */
  clearingChain(member: string): string[] {
    let chain = this.chains.get(member);
    if (!chain) {
      const clearer = this.members.get(member)?.clearedBy;
      chain = clearer === undefined ? [this.defined.ccp] : [clearer, ...this.clearingChain(clearer)];
      this.chains.set(member, chain);
    }
    return chain;
  }

  private get defined(): VenueSettings {
    return present(this.settings, "the venue's settings");
  }
}
