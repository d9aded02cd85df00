import type { Side, Strategy } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Book } from '../book/book.js';
import type { Market } from '../book/market.js';
import { type Price, scaled, unscaled } from '../book/price-grid.js';
import type { EngineState } from '../state/engine-state.js';
import { hasPossibleSign, splitFault } from '../strategies/leg-prices.js';

export function memberRefusal(state: EngineState, member: string): Refusal | undefined {
  if (state.catalogue.members.has(member)) return undefined;
  return new Refusal('unknown-member', `"${member}" is not a member of this venue.`);
}

/** The book in which a member may do business. */
export function bookFor(state: EngineState, member: string, instrument: string): Book | Refusal {
  const stranger = memberRefusal(state, member);
  if (stranger) return stranger;
  const book = state.findBook(instrument);
  if (!book) return new Refusal('unknown-instrument', `"${instrument}" is not an instrument of this venue.`);
  return observedRefusal(book.market) ?? (book.expiry < book.market.day ? expired(book) : book);
}

export const observedRefusal = ({ product }: Market): Refusal | undefined =>
  product.observed &&
  new Refusal(
    'product-observed',
    `Another engine matches "${product.id}", and "${product.observed.source}" tells of it.`,
  );

const expired = ({ id, expiry }: Book): Refusal =>
  new Refusal('instrument-expired', `"${id}" no longer trades: its last trading day was ${expiry}.`);

/** Whether the book takes or changes any order now. */
export function phaseRefusal(state: EngineState, book: Book): Refusal | undefined {
  if (book.isTrading) return book.strategy && idleLegRefusal(state, book);
  const { phase, product, day } = book.market;
  if (phase === 'closed')
    return new Refusal('product-closed', `"${product.id}" is closed and takes no orders.`);
  if (phase === 'post-trading' && book.expiry === day) return expired(book);
  if (book.strategy?.strategy !== 'inter-product') return undefined;
  return onlyInTrading(book, 'Inter-product spreads are entered and changed', '3.7 (3)');
}

function idleLegRefusal(state: EngineState, book: Book): Refusal | undefined {
  const leg = state.idleLegOf(book);
  if (!leg) return undefined;
  const message = `"${book.id}" takes no orders while its leg "${leg.id}" does not trade: ${standstillOf(leg)}.`;
  return new Refusal('leg-not-trading', message);
}

function standstillOf({ id, halt, market }: Book): string {
  if (market.phase !== 'trading') return `"${market.product.id}" is in ${market.phase}`;
  return `"${halt ? id : market.product.id}" is halted`;
}

export function onlyInTrading(book: Book, what: string, clause: string): Refusal | undefined {
  if (book.isTrading) return undefined;
  if (book.market.phase === 'trading')
    return byRule('trading-halted', `${what} only while trading goes on, and ${standstillOf(book)}`, clause);
  return byRule('wrong-phase', `${what} only in the trading phase, and ${standstillOf(book)}`, clause);
}

export const byRule = (code: string, sentence: string, clause: string): Refusal =>
  new Refusal(code, `${sentence} (trading conditions of 2008, ${clause}).`);

export function signRefusal({ strategy }: Pick<Book, 'strategy'>, price: string): Refusal | undefined {
  if (strategy) return hasPossibleSign(strategy, price) ? undefined : legNotPositive(strategy, price);
  return Number(price) > 0 ? undefined : notPositive(price);
}

const notPositive = (price: string): Refusal =>
  new Refusal('price-not-positive', `Only a strategy can have a price of zero or less, such as ${price}.`);

const legNotPositive = ({ id }: Strategy, price: string): Refusal =>
  new Refusal('price-not-positive', `At ${price}, a leg of "${id}" would have to trade at zero or below.`);

export function tradablePrice(state: EngineState, book: Book, text: string): Price | Refusal {
  const { grid } = book.market;
  const price = grid.tradable(text);
  if (price === 'too-large')
    return new Refusal('price-too-large', `The price ${text} is more than 10^13 ticks.`);
  if (price === 'off-tick') {
    const tick = unscaled(grid.tickAt(scaled(text)));
    return new Refusal('off-tick', `The price ${text} is not a multiple of the tick, ${tick}.`);
  }
  const { strategy } = book;
  if (!strategy) return price.steps > 0 ? price : notPositive(text);
  const fault = splitFault(state, strategy, text);
  if (!fault) return price;
  if (fault === 'too-low') return legNotPositive(strategy, text);
  return new Refusal('off-tick', `No prices on the ticks of the legs of "${book.id}" add up to ${text}.`);
}

/** Keeps every sum of quantities exact. */
export function quantityRefusal(book: Book, side: Side, added: number): Refusal | undefined {
  const total = book.side(side).openQuantity + added;
  return Number.isSafeInteger(total) ? legQuantityRefusal(book, total) : tooLarge(book);
}

export function legQuantityRefusal(book: Book, quantity: number): Refusal | undefined {
  const overflows = book.strategy?.legs.some(({ ratio }) => !Number.isSafeInteger(quantity * ratio));
  return overflows ? tooLarge(book) : undefined;
}

const tooLarge = ({ id }: Book): Refusal =>
  new Refusal(
    'quantity-too-large',
    `With this quantity one side of "${id}" would come to more than ${Number.MAX_SAFE_INTEGER} contracts.`,
  );
