import {
  continued,
  type Draft,
  type Entered,
  type EventOf,
  historiesIn,
  type History,
  inForce,
  type Instrument,
  isSame,
  isStrategy,
  isVenueStream,
  type Member,
  type Product,
  restated,
  settingsStatement,
  type Source,
  type VenueSettings,
} from '#lib/contracts';
import { type Rules, rulesOn } from '#lib/rulebook';
import { type Day, type Instant, present, TimeZone } from '#lib/values';

type VenueDefined = Draft<EventOf<'VenueDefined'>>;

export interface StoredCatalogue {
  settings?: VenueSettings;
  settingsHistory?: History<VenueSettings>;
  definedAt?: Instant;
  stream?: string;
  members: [now: Member, history: History<Member>][];
  products: [now: Product, history: History<Product>][];
  instruments: Instrument[];
}

/** The venue's definitions as they stand now, and as they stood or will stand at any other time. */
export class Catalogue {
  /** As last defined, with every edition and calendar. */
  settings: VenueSettings | undefined = undefined;
  settingsHistory: History<VenueSettings> | undefined = undefined;
  definedAt: Instant | undefined = undefined;
  /** The venue's own stream, once it has one. */
  stream: string | undefined = undefined;
  readonly members = new Map<string, Member>();
  readonly memberHistories = new Map<string, History<Member>>();
  readonly products = new Map<string, Product>();
  readonly productHistories = new Map<string, History<Product>>();
  readonly instruments = new Map<string, Instrument>();
  /** Counts the changes to instruments. */
  listingVersion = 0;
  private readonly chains = new Map<string, string[]>();

  apply(event: VenueDefined): void {
    const { at, product: stream, members = [], products = [], instruments = [] } = event;
    this.definedAt ??= at;
    const versions = event.versions ?? this.takeUndated(event);
    if (isVenueStream(stream)) this.takeSettings(event);
    for (const [id, history] of historiesIn(versions.members))
      this.memberHistories.set(id, continued(this.memberHistories.get(id), history));
    const own = historiesIn(versions.products).get(stream);
    if (own) this.productHistories.set(stream, continued(this.productHistories.get(stream), own));
    for (const member of members) this.members.set(member.id, member);
    for (const product of products) this.products.set(product.id, product);
    for (const instrument of instruments) this.instruments.set(instrument.id, instrument);
    if (instruments.length > 0) this.listingVersion++;
    this.chains.clear();
  }

  /** The rules that trades were made under stay theirs, so a rulebook's past dates tell only of the time before the venue. */
  restateSettings(settings: VenueSettings, entered: Entered): void {
    this.settings = settings;
    this.settingsHistory = restated(
      this.settingsHistory,
      settingsStatement(settings),
      entered,
      this.definedAt,
    );
  }

  stored(): StoredCatalogue {
    const { settings, settingsHistory, definedAt, stream } = this;
    return {
      ...{ settings, settingsHistory, definedAt, stream },
      members: Array.from(this.members, ([id, now]) => [now, this.memberHistories.get(id) ?? []]),
      products: Array.from(this.products, ([id, now]) => [now, this.productHistories.get(id) ?? []]),
      instruments: [...this.instruments.values()],
    };
  }

  restore({ members, products, instruments, ...rest }: StoredCatalogue): this {
    for (const [member, history] of members) {
      this.members.set(member.id, member);
      this.memberHistories.set(member.id, history);
    }
    for (const [product, history] of products) {
      this.products.set(product.id, product);
      this.productHistories.set(product.id, history);
    }
    for (const instrument of instruments) this.instruments.set(instrument.id, instrument);
    this.listingVersion++;
    return Object.assign(this, rest);
  }

  /** It shares every definition, so what a later step leaves alone stays the same object. */
  copy(): Catalogue {
    return new Catalogue().restore(this.stored());
  }

  get timeZone(): TimeZone {
    return TimeZone.named(this.defined.timeZone);
  }

  /** For today and the days ahead. */
  rulesOn(day: Day, product: Product): Rules {
    return rulesOn(this.defined.rulebook, day, product);
  }

  source(id: string): Source | undefined {
    return this.settings?.sources?.find((source) => source.id === id);
  }

  productAt(id: string, at: Instant): Product | undefined {
    return inForce(this.productHistories.get(id), at);
  }

  memberAt(id: string, at: Instant): Member | undefined {
    return inForce(this.memberHistories.get(id), at);
  }

  settingsAt(at: Instant): VenueSettings {
    return present(inForce(this.settingsHistory, at), "the venue's settings");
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

  clearingChainAt(member: string, at: Instant): string[] {
    const clearer = this.memberAt(member, at)?.clearedBy;
    return clearer === undefined
      ? [this.settingsAt(at).ccp]
      : [clearer, ...this.clearingChainAt(clearer, at)];
  }

  private takeSettings({ product: stream, settings, calendars, versions }: VenueDefined): void {
    this.stream = stream;
    const known = this.settings?.calendars;
    this.settings = {
      ...(settings ?? this.defined),
      calendars: calendars ? { ...known, ...calendars } : known,
    };
    if (versions?.settings) this.settingsHistory = continued(this.settingsHistory, versions.settings);
  }

  /** Journals from before terms had dates repeat the settings and the members on every product's stream. */
  private takeUndated(event: VenueDefined): NonNullable<VenueDefined['versions']> {
    const { at, actor, settings, members = [], products = [] } = event;
    const entered = { enteredAt: at, actor };
    if (settings && !isSame(settings, this.settings)) this.restateSettings(settings, entered);
    const fromNow = <Value>(value: Value) => ({ since: at, value, ...entered });
    return {
      members: members.filter((member) => !isSame(member, this.members.get(member.id))).map(fromNow),
      products: products.map(fromNow),
    };
  }

  private get defined(): VenueSettings {
    return present(this.settings, "the venue's settings");
  }
}
