import type { CommandOf, Phase } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import { byRank } from '../book/order.js';
import { closingAuction, openingAuction } from '../matching/auction.js';
import { matchIncoming } from '../matching/continuous.js';
import { settleAfterChange } from '../matching/settle.js';
import { observedRefusal } from '../orders/admission.js';
import type { Recorder } from '../state/recorder.js';
import { endsWithTheDay, endsWithTrading, expire, isForClosingAuction } from './validity.js';

export const unknownProduct = (product: string): Refusal =>
  new Refusal('unknown-product', `"${product}" is not a product of this venue.`, 'not-found');

/** In a product with a schedule it holds until the schedule's next change. */
export function setPhase(
  recorder: Recorder,
  { product, phase, actor }: CommandOf<'setPhase'>,
): object | Refusal {
  const market = recorder.state.markets.get(product);
  if (!market) return unknownProduct(product);
  const refusal = observedRefusal(market);
  if (refusal) return refusal;
  changePhase(recorder, market, phase, actor);
  return { product, phase };
}

export function setFastMarket(recorder: Recorder, command: CommandOf<'setFastMarket'>): object | Refusal {
  const { product, active, actor } = command;
  const market = recorder.state.markets.get(product);
  if (!market) return unknownProduct(product);
  if (market.isFast !== active) {
    recorder.record({ type: 'FastMarketChanged', at: recorder.at, product, active, actor });
    settleMarket(recorder, market);
  }
  return { product, active };
}

const isAfterTrading = (phase: Phase): boolean => phase === 'post-trading' || phase === 'closed';

/** Going back from `trading` to an earlier phase only interrupts it: the day goes on, and so do its orders. */
export function changePhase(recorder: Recorder, market: Market, phase: Phase, actor?: string): void {
  const previous = market.phase;
  if (phase === previous) return;
  if (previous === 'closing-auction') {
    for (const book of recorder.state.booksOf(market).filter(hasAuctions)) closingAuction(recorder, book);
    expire(recorder, market, isForClosingAuction);
  }
  if (previous === 'post-trading') expire(recorder, market, endsWithTheDay);

  recorder.record({
    type: 'PhaseChanged',
    at: recorder.at,
    product: market.product.id,
    phase,
    previous,
    actor,
  });

  if (phase === 'trading') {
    open(recorder, market, recorder.state.booksOf(market));
  } else if (phase === 'closing-auction') {
    activate(
      recorder,
      recorder.state.booksOf(market).filter(({ strategy }) => !strategy),
    );
  } else if (previous === 'closing-auction' || (isAfterTrading(phase) && !isAfterTrading(previous))) {
    endTrading(recorder, market);
  }
}

export function endTrading(recorder: Recorder, market: Market): void {
  recorder.record({
    type: 'TradingEnded',
    at: recorder.at,
    product: market.product.id,
    tradingDay: market.day,
  });
  expire(recorder, market, endsWithTrading);
}

export function settleMarket(recorder: Recorder, market: Market): void {
  for (const book of recorder.state.booksOf(market).filter(({ isUsed }) => isUsed))
    settleAfterChange(recorder, book);
}

const hasAuctions = ({ strategy, isUsed, isHalted }: Book): boolean => isUsed && !strategy && !isHalted;

/** Trading starts in these books with their auctions. Then every strategy that has been waiting for them wakes up. */
export function open(recorder: Recorder, market: Market, books: Book[]): void {
  const { state } = recorder;
  for (const book of books.filter(hasAuctions)) openingAuction(recorder, book);
  const foreign = [...market.foreignStrategies].map((id) => state.book(id));
  activate(
    recorder,
    [...state.booksOf(market), ...foreign].filter((book) => book.strategy && state.canMatch(book)),
  );
}

/** Trading conditions (2008) 3.4 (2) and 3.8: dormant orders come in one by one, in their order of entry. */
function activate(recorder: Recorder, books: Book[]): void {
  for (const order of books.flatMap(({ buy, sell }) => [...buy.dormant, ...sell.dormant]).sort(byRank)) {
    recorder.record({ type: 'OrderActivated', ...recorder.about(order) });
    matchIncoming(recorder, recorder.state.book(order.instrument), order);
  }
}
