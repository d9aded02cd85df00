import {
  type History,
  type Instrument,
  isSame,
  isStrategy,
  NO_EXPIRY,
  type Product,
  productBehind,
  type VenueChange,
} from '#lib/contracts';
import { type Instant, present } from '#lib/values';
import type { MirroredMarket } from '../mirror/mirror-state.js';
import type { Observation } from '../mirror/observation.js';
import { piecesOf } from '../venue/pieces.js';
import { settingsFor } from '../venue/stream-settings.js';

// A side stream must be complete in itself. It gets the product under its own name, with the terms of every date, and
// each instrument as it is needed.

export function announceTerms(
  seen: Observation,
  market: MirroredMarket,
  product: Product,
  at: Instant,
): void {
  const { catalogue } = seen.state;
  const { product: stream, side } = market;
  const renamed = (terms: Product): Product => ({ ...terms, id: stream });
  if (side?.knowsTerms && (!side.assumed || isSame(side.assumed, renamed(product)))) return;
  const own = catalogue.productHistories.get(product.id) ?? [{ since: at, value: product }];
  const history = own.map(({ since, value }) => ({ since, value: renamed(value) }));
  const terms = history.map(({ value }) => value);
  announce(seen, stream, at, {
    settings: settingsFor(catalogue.settingsAt(at), terms),
    products: [renamed(catalogue.productAt(product.id, at) ?? product)],
    versions: { settings: settingsHistory(seen, terms), products: history },
  });
}

export function announceInstrument(
  seen: Observation,
  { product: stream }: MirroredMarket,
  id: string,
  at: Instant,
): void {
  const { catalogue } = seen.state;
  if (seen.state.booksOf(stream).has(id)) return;
  const product = productBehind(stream);
  const instrument = catalogue.instruments.get(id) ?? { id, product, expiry: NO_EXPIRY };
  const legs = (isStrategy(instrument) ? instrument.legs : []).map((leg) =>
    present(catalogue.instruments.get(leg.instrument), 'a leg'),
  );
  const others = [...new Set(legs.map((leg) => leg.product))].filter((other) => other !== product);
  const histories = (ids: string[]): History<Product> =>
    ids.flatMap((one) => catalogue.productHistories.get(one) ?? []);
  const ofStream = (one: Instrument): Instrument =>
    one.product === product ? { ...one, product: stream } : one;
  const allTerms = histories([product, ...others]).map(({ value }) => value);
  announce(seen, stream, at, {
    products: others.flatMap((other) => catalogue.productAt(other, at) ?? []),
    instruments: [...legs, instrument].map(ofStream),
    versions:
      others.length > 0
        ? { settings: settingsHistory(seen, allTerms), products: [...histories(others)] }
        : {},
  });
}

const settingsHistory = ({ state }: Observation, terms: Product[]) =>
  (state.catalogue.settingsHistory ?? []).map(({ since, value }) => ({
    since,
    value: settingsFor(value, terms),
  }));

function announce(seen: Observation, stream: string, at: Instant, change: VenueChange): void {
  for (const piece of piecesOf(change)) seen.record({ type: 'VenueDefined', at, product: stream, ...piece });
}
