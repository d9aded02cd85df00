import type { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import { byRank, type Order } from '../book/order.js';
import type { Recorder } from '../state/recorder.js';

type Test = (order: Order, book: Book) => boolean;

/** In order of entry, across the product's books. */
function ordersWhere({ state }: Recorder, market: Market, test: Test): Order[] {
  return state
    .booksOf(market)
    .flatMap((book) => book.orders().filter((order) => test(order, book)))
    .sort(byRank);
}

export function expire(recorder: Recorder, market: Market, test: Test): void {
  for (const order of ordersWhere(recorder, market, test)) recorder.cancel(order, 'expired');
}

/** Trading conditions (2008) 3.8. */
export const isForClosingAuction: Test = ({ restriction }) => restriction === 'closing-auction';

/** Trading conditions (2008) 3.4 (1) and 3.9: whatever their validity. */
export const endsWithTheDay: Test = ({ orderType }, { strategy }) =>
  orderType === 'quote' || strategy?.strategy === 'option-strategy' || strategy?.strategy === 'volatility';

/** Trading conditions (2008) 3.2 (1) and 3.3 (4). */
export const endsWithTrading: Test = (order, book) =>
  order.validity === 'day' ||
  lastDayOf(order, book) <= book.market.day ||
  isForClosingAuction(order, book) ||
  endsWithTheDay(order, book);

/** Its last day was one without trading. */
export const isOutOfDate: Test = (order, book) => lastDayOf(order, book) < book.market.day;

const lastDayOf = ({ expiresOn }: Order, { expiry }: Book): string =>
  expiresOn !== undefined && expiresOn < expiry ? expiresOn : expiry;
