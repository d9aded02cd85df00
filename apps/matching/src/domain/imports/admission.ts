import { type CommandOf, id, sideStream, type Instrument, NO_EXPIRY, type Product } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { addSeconds, type Day } from '#lib/values';
import { legQuantityRefusal, memberRefusal, signRefusal } from '../orders/admission.js';
import type { EngineState } from '../state/engine-state.js';
import { tradeIdRefusal } from '../trades/reported-trades.js';

/** The clocks of two systems never quite agree. */
const CLOCK_SKEW_SECONDS = 60;
/** West of Greenwich, an earlier trade's day may lie in 1969, which no event can hold. */
const EARLIEST_TRADE = '1970-01-02';

export interface AdmittedTrade {
  stream: string;
  tradingDay: Day;
  product: Product;
  instrument: Instrument;
}

/** Changes nothing, so a dry run can ask it too. An instrument need only have been alive on the trade's own day. */
export function admitImported(
  state: EngineState,
  command: CommandOf<'importTrade'>,
): AdmittedTrade | Refusal {
  const { catalogue } = state;
  const { importId, tradeId, tradedAt, price, quantity, buy, sell, book: isBooked, assume } = command;
  if (!catalogue.settings) return new Refusal('no-venue', 'There is no venue yet.', 'conflict');
  if (assume && isBooked) {
    return new Refusal('booking-needs-venue', 'Only what the venue knows can be booked.', 'invalid');
  }
  if (tradedAt > addSeconds(command.at, CLOCK_SKEW_SECONDS)) {
    return new Refusal('trade-in-future', `${tradedAt} has not come yet. Is the time zone right?`);
  }
  if (tradedAt < EARLIEST_TRADE) {
    const message = `${tradedAt} is before 2 January 1970, the first day that can be recorded. Is the time missing?`;
    return new Refusal('trade-too-early', message, 'invalid');
  }

  const book = state.findBook(command.instrument);
  const product = book ? catalogue.productAt(book.market.product.id, tradedAt) : assume?.product;
  if (!product) {
    return new Refusal('unknown-instrument', `"${command.instrument}" is not an instrument of this venue.`);
  }
  const tradingDay = catalogue.timeZone.dayOf(tradedAt);
  if (book && book.expiry < tradingDay) {
    return new Refusal('instrument-expired', `The last trading day of "${book.id}" was ${book.expiry}.`);
  }
  const stream = sideStream(product.id, importId);
  if (!id.safeParse(stream).success) {
    return new Refusal('product-id-too-long', "The product's id leaves no room for that of the import.");
  }
  const openDay = state.imports.openDays.get(stream)?.tradingDay;
  if (openDay !== undefined && tradingDay < openDay) {
    const message = `Trades of ${openDay} have already come in this product. Import earlier days as a file.`;
    return new Refusal('day-has-ended', message, 'conflict');
  }

  const refusal =
    tradeIdRefusal(tradeId) ??
    (assume ? undefined : (memberRefusal(state, buy.member) ?? memberRefusal(state, sell.member))) ??
    signRefusal(book ?? { strategy: undefined }, price) ??
    (book && legQuantityRefusal(book, quantity));
  const instrument = catalogue.instruments.get(command.instrument) ?? {
    id: command.instrument,
    product: product.id,
    expiry: NO_EXPIRY,
  };
  return refusal ?? { stream, tradingDay, product, instrument };
}
