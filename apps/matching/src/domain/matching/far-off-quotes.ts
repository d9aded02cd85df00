import { isStrategy } from '#lib/contracts';
import { outrightMistradeRange } from '#lib/valuation';
import { decimal } from '#lib/values';
import type { Book } from '../book/book.js';
import type { Order } from '../book/order.js';
import type { Entry } from './entry.js';

/**
 * Trading conditions (2008) 3.2 (2) sentence 5: market orders in options ignore quotes that are obviously off the market.
 * Those lie outside the mistrade range around the day's last trade, or before the first around the model price. Neither the
 * incoming order's fills nor a quote's own pull it into range. With no such price, or no range, every quote counts.
 */
export function farOffQuotes({ state, found }: Entry, book: Book, orders: Order[]): Set<Order> {
  const { market, instrument } = book;
  const { product, day, isFast, grid } = market;
  const prints = found ?? book.prices.printsOn(day);
  const terms = {
    product,
    rules: state.catalogue.rulesOn(day, product),
    tradingDay: day,
    fastMarket: isFast,
  };
  const isFarOff = ({ orderType, limit, rank }: Order): boolean => {
    if (orderType !== 'quote' || !limit || isStrategy(instrument)) return false;
    const traded = prints.findLast(({ quoteRanks }) => !quoteRanks?.includes(rank))?.price.text;
    const text = traded ?? market.models.of(instrument, product, day);
    const fair = text === undefined ? undefined : grid.read(text);
    const range = fair && outrightMistradeRange(terms, instrument, decimal(fair.text));
    return !!range && Math.abs(limit.steps - fair.steps) > grid.stepsIn(range.size.toFixed());
  };
  return new Set(orders.filter(isFarOff));
}
