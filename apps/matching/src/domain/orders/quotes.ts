import type { CommandOf, QuoteOutcome, Side } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Book } from '../book/book.js';
import type { Order } from '../book/order.js';
import type { Price } from '../book/price-grid.js';
import { settleAfterChange } from '../matching/settle.js';
import type { Recorder } from '../state/recorder.js';
import { bookFor, byRule, onlyInTrading, phaseRefusal, quantityRefusal, tradablePrice } from './admission.js';
import { outcomeOf } from './outcome.js';
import { enter } from './place-order.js';

type PlaceQuote = CommandOf<'placeQuote'>;

/** Replaces the trader's last quote in the instrument. The bid is entered first, then the ask. */
export function placeQuote(recorder: Recorder, command: PlaceQuote): QuoteOutcome | Refusal {
  const { quoteId, member, trader, owner, smpId, smpMode, client, decisionMaker, algorithm } = command;
  const book = bookFor(recorder.state, member, command.instrument);
  if (book instanceof Refusal) return book;
  const refusal = phaseRefusal(recorder.state, book) ?? quoteRefusal(book, command);
  if (refusal) return refusal;
  const bid = command.bid && checkedSide(recorder, book, 'buy', command.bid);
  if (bid instanceof Refusal) return bid;
  const ask = command.ask && checkedSide(recorder, book, 'sell', command.ask);
  if (ask instanceof Refusal) return ask;
  if (bid && ask && bid.price.steps >= ask.price.steps) {
    return new Refusal('quote-crossed', "A quote's bid must be below its ask.");
  }

  for (const replaced of book.quoteOf(member, trader)) recorder.cancel(replaced, 'replaced');
  const terms = {
    orderId: quoteId,
    member,
    trader,
    owner,
    smpId,
    smpMode,
    client,
    decisionMaker,
    algorithm,
    account: 'market-maker',
    openClose: 'open',
  } as const;
  const [bought, sold] = [bid, ask].map(
    (quoted) => quoted && enter(recorder, book, { ...terms, ...quoted }, 'quote', quoted.price.text),
  );
  return { quoteId, bid: bought && outcomeOf(recorder, bought), ask: sold && outcomeOf(recorder, sold) };
}

export function withdrawQuote(recorder: Recorder, book: Book, { member, orderId }: Order): QuoteOutcome {
  const bid = recorder.state.order(member, orderId, 'buy');
  const ask = recorder.state.order(member, orderId, 'sell');
  if (bid) recorder.cancel(bid, 'member');
  if (ask) recorder.cancel(ask, 'member');
  settleAfterChange(recorder, book);
  return { quoteId: orderId, bid: bid && outcomeOf(recorder, bid), ask: ask && outcomeOf(recorder, ask) };
}

function quoteRefusal(book: Book, { bid, ask }: PlaceQuote): Refusal | undefined {
  if (!bid && !ask) return new Refusal('invalid-command', 'Give a bid, an ask or both.', 'invalid');
  const needsBoth = book.market.product.kind === 'option' && book.strategy?.strategy !== 'volatility';
  if (needsBoth && !(bid && ask))
    return byRule('quote-one-sided', 'A quote in options needs a bid and an ask', '3.1 (2)');
  return book.strategy && onlyInTrading(book, 'Strategy quotes are taken', '3.4 (3)');
}

function checkedSide(
  { state }: Recorder,
  book: Book,
  side: Side,
  { price: text, quantity }: { price: string; quantity: number },
): { side: Side; price: Price; quantity: number } | Refusal {
  const price = quantityRefusal(book, side, quantity) ?? tradablePrice(state, book, text);
  return price instanceof Refusal ? price : { side, price, quantity };
}
