import { id, type OrderFact, type Product, sideStream } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { addSeconds } from '#lib/values';
import { productOf } from '../mirror/facts.js';
import { legQuantityRefusal, memberRefusal, signRefusal } from '../orders/admission.js';
import type { EngineState } from '../state/engine-state.js';
import type { Batch } from './batch.js';

/** The clocks of two systems never quite agree. */
const CLOCK_SKEW_SECONDS = 60;
/** West of Greenwich, an earlier fact's day may lie in 1969, which no event can hold. */
const EARLIEST = '1970-01-02';
const LONGEST_TAG = 'x'.repeat(12);

export function batchRefusal(
  { catalogue }: EngineState,
  { assume, book, importId, source }: Batch,
): Refusal | undefined {
  if (!catalogue.settings) return new Refusal('no-venue', 'There is no venue yet.', 'conflict');
  if (assume && book)
    return new Refusal('booking-needs-venue', 'Only what the venue knows can be booked.', 'invalid');
  if (importId !== undefined || catalogue.source(source)) return undefined;
  return new Refusal('unknown-source', `"${source}" is not among the venue's "sources".`, 'not-found');
}

/** For a dry run: why each fact would be refused, if it would. */
export function refusalsOf(state: EngineState, batch: Batch): (Refusal | undefined)[] {
  const ofAll = batchRefusal(state, batch);
  const admit = ofAll ? () => ofAll : admitter(state, batch);
  return batch.facts.map(admit).map((outcome) => (outcome instanceof Refusal ? outcome : undefined));
}

/** Gives each fact's product. */
export function admitter(state: EngineState, batch: Batch): (fact: OrderFact) => Product | Refusal {
  const { catalogue } = state;
  const assumed = new Map(Object.entries(batch.assume ?? {}));
  const latest = addSeconds(batch.at, CLOCK_SKEW_SECONDS);
  const fitting = new Set<Product>();
  return (fact) => {
    const { time, instrument } = fact;
    if (time > latest)
      return new Refusal('trade-in-future', `${time} has not come yet. Is the time zone right?`);
    if (time < EARLIEST) {
      const message = `${time} is before 2 January 1970, the first day that can be recorded. Is the time missing?`;
      return new Refusal('trade-too-early', message, 'invalid');
    }
    const product =
      catalogue.products.get(productOf(fact, catalogue) ?? '') ??
      assumed.get(instrument ?? '') ??
      (instrument === undefined ? [...assumed.values()].find((one) => one.id === fact.product) : undefined);
    if (!product) {
      return instrument === undefined
        ? new Refusal('unknown-product', `"${fact.product ?? ''}" is not a product of this venue.`)
        : new Refusal('unknown-instrument', `"${instrument}" is not an instrument of this venue.`);
    }
    const refusal =
      (fitting.has(product) ? undefined : productRefusal(product, batch)) ?? priceRefusal(state, fact, batch);
    if (!refusal) fitting.add(product);
    return refusal ?? product;
  };
}

function productRefusal(product: Product, { importId }: Batch): Refusal | undefined {
  if (importId === undefined && !product.observed) {
    const message = `"${product.id}" is matched here. Mark it as "observed" in the venue, or import its past days.`;
    return new Refusal('product-not-observed', message);
  }
  if (id.safeParse(sideStream(product.id, LONGEST_TAG)).success) return undefined;
  return new Refusal('product-id-too-long', "The product's id leaves no room for that of the import.");
}

/** An instrument need only have been alive on the trade's own day. An order log is taken in whatever name it gives. */
function priceRefusal(state: EngineState, fact: OrderFact, { assume }: Batch): Refusal | undefined {
  if (fact.event !== 'trade' && fact.event !== 'trade-correct') return undefined;
  const { time, instrument, price, quantity, buyer, seller } = fact;
  const book = state.findBook(instrument);
  const isReported = fact.event === 'trade' && fact.origin === 'reported';
  if (isReported && book && book.expiry < state.catalogue.timeZone.dayOf(time))
    return new Refusal('instrument-expired', `The last trading day of "${book.id}" was ${book.expiry}.`);
  const named = isReported && !assume ? [buyer ?? '', seller ?? ''] : [];
  return (
    named.map((member) => memberRefusal(state, member)).find(Boolean) ??
    (price === undefined ? undefined : signRefusal(book ?? { strategy: undefined }, price)) ??
    (book && quantity !== undefined ? legQuantityRefusal(book, quantity) : undefined)
  );
}
