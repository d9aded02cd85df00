import type { Instrument, Member, Product, VenueChange, VenueSettings } from '#lib/contracts';
import { type Rules, rulesOn } from '#lib/rulebook';
import { type Day, type Instant, present, TimeZone } from '#lib/values';
import type { State, Table } from './state.js';

type Versions<Value> = { since: Instant; value: Value }[];

/** Before its first version, a definition is taken to have been that first version. */
function versionAt<Value>(versions: Versions<Value> | undefined, at?: Instant): Value | undefined {
  return (versions?.findLast(({ since }) => at === undefined || since <= at) ?? versions?.[0])?.value;
}

/**
 * The venue as far as a stream has told it. Settings and products keep their earlier versions, because a trade is
 * judged by what was in force when it was made; without `at` they give the latest.
 */
export class Venue {
  readonly members: Table<Member>;
  readonly instruments: Table<Instrument>;
  private readonly products: Table<Versions<Product>>;
  private readonly settingsVersions: Table<Versions<VenueSettings>>;

  constructor(state: State) {
    this.members = state.table('members');
    this.instruments = state.table('instruments');
    this.products = state.table('products');
    this.settingsVersions = state.table('settings');
  }

  apply({ settings, members = [], products = [], instruments = [] }: VenueChange, at: Instant): void {
    const addVersion = <Value>(table: Table<Versions<Value>>, key: string, value: Value): unknown =>
      table.set(key, [...(table.get(key) ?? []), { since: at, value }]);
    if (settings) addVersion(this.settingsVersions, 'venue', settings);
    for (const product of products) addVersion(this.products, product.id, product);
    for (const member of members) this.members.set(member.id, member);
    for (const instrument of instruments) this.instruments.set(instrument.id, instrument);
  }

  get isDefined(): boolean {
    return this.settingsVersions.size > 0;
  }

  settings(at?: Instant): VenueSettings {
    return present(versionAt(this.settingsVersions.get('venue'), at), "the venue's settings");
  }

  product(id: string, at?: Instant): Product | undefined {
    return versionAt(this.products.get(id), at);
  }

  timeZone(at?: Instant): TimeZone {
    return TimeZone.named(this.settings(at).timeZone);
  }

  dayOf(at: Instant): Day {
    return this.timeZone(at).dayOf(at);
  }

  /** With the figures that the product has of its own. */
  rulesAt(at: Instant, product: string): Rules {
    return rulesOn(this.settings(at).rulebook, this.dayOf(at), this.product(product, at));
  }
}
