import {
  continuation,
  type Instrument,
  isSame,
  isStrategy,
  type VenueChange,
  type VenueSettings,
  venueStream,
} from '#lib/contracts';
import { present } from '#lib/values';
import { Catalogue } from './catalogue.js';
import { piecesOf } from './pieces.js';
import { settingsFor } from './stream-settings.js';

type Announcement = [stream: string, change: VenueChange];

/** What one product's stream knows: its product and instruments, and those of their legs. */
interface Scope {
  catalogue: Catalogue;
  products: Set<string>;
  instruments: Set<Instrument>;
}

/** What each stream must be told of a change: only what is new to it. The venue's own stream comes first. */
export function announcements(before: Catalogue, after: Catalogue): Announcement[] {
  const [known, needed] = [scopesIn(before), scopesIn(after)];
  const toProducts = [...after.products.keys()].flatMap((id) =>
    piecesOf(productNews(known(id), needed(id))).map((piece): Announcement => [id, piece]),
  );
  const news = piecesOf(venueNews(before, after));
  if (news.length + toProducts.length === 0) return [];
  // A journal from before the venue had a stream of its own starts one with its first change.
  const toVenue = before.stream === undefined ? piecesOf(venueNews(new Catalogue(), after)) : news;
  const stream = before.stream ?? venueStream([...after.products.values()][0]?.shard);
  return [...toVenue.map((piece): Announcement => [stream, piece]), ...toProducts];
}

const ifNew = <Value>(before: Value | undefined, after: Value): Value | undefined =>
  isSame(before, after) ? undefined : after;

function venueNews(before: Catalogue, after: Catalogue): VenueChange {
  const withoutCalendars = (settings?: VenueSettings) => settings && { ...settings, calendars: undefined };
  const calendars = Object.entries(after.settings?.calendars ?? {}).filter(
    ([name, holidays]) => !isSame(holidays, before.settings?.calendars?.[name]),
  );
  return {
    settings: ifNew(withoutCalendars(before.settings), withoutCalendars(after.settings)),
    calendars: Object.fromEntries(calendars),
    members: [...after.members.values()].filter((member) => !isSame(member, before.members.get(member.id))),
    versions: {
      settings: [...continuation(before.settingsHistory, after.settingsHistory ?? [])],
      members: [...after.memberHistories].flatMap(([id, history]) =>
        continuation(before.memberHistories.get(id), history),
      ),
    },
  };
}

/** Legs come before their strategies. */
function productNews(known: Scope | undefined, needed: Scope | undefined): VenueChange {
  const { catalogue, products, instruments } = present(needed, "a product's scope");
  const earlier = (id: string) => (known?.products.has(id) ? known.catalogue : undefined);
  const fresh = [...instruments].filter((instrument) => !known?.instruments.has(instrument));
  const [was, is] = [known && settingsIn(known), settingsIn({ catalogue, products, instruments })];
  return {
    settings: ifNew(was?.settings, is.settings),
    products: [...products].flatMap(
      (id) => ifNew(earlier(id)?.products.get(id), catalogue.products.get(id)) ?? [],
    ),
    instruments: [...fresh.filter((instrument) => !isStrategy(instrument)), ...fresh.filter(isStrategy)],
    versions: {
      settings: [...continuation(was?.history, is.history)],
      products: [...products].flatMap((id) =>
        continuation(earlier(id)?.productHistories.get(id), catalogue.productHistories.get(id) ?? []),
      ),
    },
  };
}

function settingsIn({ catalogue, products }: Scope) {
  const terms = [...products]
    .flatMap((id) => catalogue.productHistories.get(id) ?? [])
    .map(({ value }) => value);
  const history = (catalogue.settingsHistory ?? []).map(({ since, value }) => ({
    since,
    value: settingsFor(value, terms),
  }));
  return {
    settings: settingsFor(present(catalogue.settings, "the venue's settings"), terms),
    history: history.filter(({ value }, place) => !isSame(value, history[place - 1]?.value)),
  };
}

function scopesIn(catalogue: Catalogue): (product: string) => Scope | undefined {
  const byStream = instrumentsByStream(catalogue);
  return (id) => {
    if (!catalogue.products.has(id)) return undefined;
    const instruments = byStream.get(id) ?? new Set();
    return {
      catalogue,
      instruments,
      products: new Set([id, ...Array.from(instruments, ({ product }) => product)]),
    };
  };
}

function instrumentsByStream({ instruments }: Catalogue): Map<string, Set<Instrument>> {
  const streams = new Map<string, Set<Instrument>>();
  for (const instrument of instruments.values()) {
    const stream = streams.get(instrument.product) ?? new Set();
    streams.set(instrument.product, stream.add(instrument));
    const legs = isStrategy(instrument) ? instrument.legs : [];
    for (const leg of legs.flatMap((named) => instruments.get(named.instrument) ?? [])) stream.add(leg);
  }
  return streams;
}
