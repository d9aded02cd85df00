import {
  continued,
  historiesIn,
  type History,
  inForce,
  type Instrument,
  isVenueStream,
  type Member,
  type Product,
  type VenueChange,
  type VenueSettings,
} from '#lib/contracts';
import { type Rules, rulesOn } from '#lib/rulebook';
import { type Day, type Instant, present, TimeZone } from '#lib/values';
import type { Shelf, Shelves } from './shelves.js';
import type { State, Table } from './state.js';

/** Later than any instant. */
const LATEST = '~';

/**
 * The venue as far as a stream has told it. Settings and products keep their history, because a trade is judged by
 * what was in force when it was made. Without `at` they give what held at the stream's last announcement.
 */
export class Venue {
  static readonly TABLES = [
    'settings',
    'members',
    'products',
    'instruments',
    'calendars',
    'whole-settings',
    'announced',
  ];

  /** On the venue's own stream. A product's has a copy only if it was written before there was one. */
  readonly members: Table<Member>;
  readonly instruments: Table<Instrument>;
  private readonly products: Table<History<Product>>;
  private readonly settingsHistory: Table<History<VenueSettings>>;
  private readonly calendars: Table<Day[]>;
  private readonly whole: Table<VenueSettings>;
  private readonly announced: Table<Instant>;
  /** Shelves are shared by all streams, so this is where a product's machine finds the members. */
  private readonly memberIds: Shelf<string> | undefined;

  constructor(state: State, shelves?: Shelves) {
    this.members = state.table('members');
    this.instruments = state.table('instruments');
    this.products = state.table('products');
    this.settingsHistory = state.table('settings');
    this.calendars = state.table('calendars');
    this.whole = state.table('whole-settings');
    this.announced = state.table('announced');
    this.memberIds = shelves?.shelf('members');
  }

  apply(change: VenueChange & { product: string }, at: Instant): void {
    const {
      product: stream,
      settings,
      calendars = {},
      members = [],
      products = [],
      instruments = [],
    } = change;
    const versions = change.versions ?? {
      settings: settings && [{ since: at, value: settings }],
      products: products.map((value) => ({ since: at, value })),
    };
    if (change.versions) this.announced.set('at', at);
    if (versions.settings) extend(this.settingsHistory, 'venue', versions.settings);
    for (const [id, history] of historiesIn(versions.products)) extend(this.products, id, history);
    for (const member of members) this.members.set(member.id, member);
    for (const instrument of instruments) this.instruments.set(instrument.id, instrument);
    if (!isVenueStream(stream)) return;

    if (settings) this.whole.set('venue', settings);
    for (const [name, holidays] of Object.entries(calendars)) this.calendars.set(name, holidays);
    // Each shard has keys of its own, so that no two streams ever write one record.
    for (const { id } of members) this.memberIds?.put(`${stream} ${id}`, id, [id]);
  }

  get isDefined(): boolean {
    return this.settingsHistory.size > 0;
  }

  /** Needs the shelves. */
  isMember(id: string): boolean {
    return this.members.get(id) !== undefined || present(this.memberIds, 'the shelves').find([id]).length > 0;
  }

  settings(at = this.announcedAt): VenueSettings {
    return present(inForce(this.settingsHistory.get('venue'), at), "the venue's settings");
  }

  /** As they were last defined, with every edition and calendar. A product's stream has only what concerns it. */
  wholeSettings(): VenueSettings {
    const whole = this.whole.get('venue');
    return whole ? { ...whole, calendars: Object.fromEntries(this.calendars.entries()) } : this.settings();
  }

  product(id: string, at = this.announcedAt): Product | undefined {
    return inForce(this.products.get(id), at);
  }

  timeZone(at?: Instant): TimeZone {
    return TimeZone.named(this.settings(at).timeZone);
  }

  dayOf(at: Instant): Day {
    return this.timeZone(at).dayOf(at);
  }

  /** With the figures that the product has of its own. */
  rulesAt(at: Instant, product: string): Rules {
    const { rulebook, timeZone } = this.settings(at);
    return rulesOn(rulebook, TimeZone.named(timeZone).dayOf(at), this.product(product, at));
  }

  private get announcedAt(): Instant {
    return this.announced.get('at') ?? LATEST;
  }
}

function extend<Value>(table: Table<History<Value>>, key: string, versions: History<Value>): void {
  table.set(
    key,
    continued(
      table.get(key),
      versions.map(({ since, value }) => ({ since, value })),
    ),
  );
}
