import type { CommandOf } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import { shortest } from '../mirror/orders.js';
import { bookFor, legQuantityRefusal, memberRefusal, signRefusal } from '../orders/admission.js';
import type { Recorder } from '../state/recorder.js';
import { newTrade } from './new-trade.js';
import { looksGenerated } from './terms.js';

/** A trade made elsewhere is bound to no tick or phase, and leaves books, stops and last prices alone. */
export function reportTrade(recorder: Recorder, command: CommandOf<'reportTrade'>): object | Refusal {
  const { state } = recorder;
  const { tradeId, price, quantity, buy, sell } = command;
  const book = bookFor(state, buy.member, command.instrument);
  if (book instanceof Refusal) return book;
  const refusal =
    tradeIdRefusal(tradeId) ??
    memberRefusal(state, sell.member) ??
    signRefusal(book, price) ??
    legQuantityRefusal(book, quantity);
  if (refusal) return refusal;

  // V8 gives each literal that starts with a spread a shape of its own, which slows every later reader.
  const partyOf = (side: typeof buy) =>
    Object.assign({}, side, { clearingChain: state.catalogue.clearingChain(side.member) });
  const trade = newTrade(recorder, book, {
    origin: 'reported',
    price: shortest(price),
    quantity,
    buy: partyOf(buy),
    sell: partyOf(sell),
  });
  trade.tradeId = tradeId;
  recorder.record(trade);
  return { tradeId };
}

export function tradeIdRefusal(tradeId: string): Refusal | undefined {
  if (!looksGenerated(tradeId)) return undefined;
  const message = `Trade ids that end like "${tradeId}", in ":T" and a number, are kept for the venue's own trades.`;
  return new Refusal('reserved-trade-id', message, 'invalid');
}
