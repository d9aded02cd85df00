import type { CommandOf, Draft, EventOf, OrderOutcome } from '#lib/contracts';
import { Refusal } from '#lib/kernel';
import type { Book } from '../book/book.js';
import type { Order, OrderTerms } from '../book/order.js';
import { matchIncoming } from '../matching/continuous.js';
import type { Recorder } from '../state/recorder.js';
import { bookFor, phaseRefusal, quantityRefusal, tradablePrice } from './admission.js';
import { orderTypeOf, orderTypeRefusal, reachedStopRefusal } from './order-types.js';
import { outcomeOf } from './outcome.js';

export function placeOrder(recorder: Recorder, command: CommandOf<'placeOrder'>): OrderOutcome | Refusal {
  const { state } = recorder;
  const book = bookFor(state, command.member, command.instrument);
  if (book instanceof Refusal) return book;
  const refusal =
    phaseRefusal(state, book) ??
    orderTypeRefusal(book, command) ??
    quantityRefusal(book, command.side, command.quantity);
  if (refusal) return refusal;

  const limit = command.price === undefined ? undefined : tradablePrice(state, book, command.price);
  if (limit instanceof Refusal) return limit;
  const stop = command.stopPrice === undefined ? undefined : tradablePrice(state, book, command.stopPrice);
  if (stop instanceof Refusal) return stop;
  const reached = stop && reachedStopRefusal(book, command, stop);
  if (reached) return reached;

  return outcomeOf(recorder, enter(recorder, book, command, orderTypeOf(command), limit?.text, stop?.text));
}

type Request = Omit<CommandOf<'placeOrder'>, 'type' | 'at' | 'instrument' | 'price' | 'stopPrice'>;

/** Accepts an order that has passed every check, and matches it. */
export function enter(
  recorder: Recorder,
  book: Book,
  request: Request,
  orderType: OrderTerms['orderType'],
  price: string | undefined,
  stopPrice?: string,
): Order {
  const { orderId, member, side, restriction } = request;
  const { phase, product } = book.market;
  const isDormant =
    restriction === 'closing-auction' ? phase !== 'closing-auction' : !!book.strategy && !book.isTrading;
  const accepted: Draft<EventOf<'OrderAccepted'>> = {
    type: 'OrderAccepted',
    at: recorder.at,
    product: product.id,
    orderId,
    member,
    trader: request.trader,
    account: request.account,
    openClose: request.openClose,
    owner: request.owner,
    instrument: book.id,
    side,
    orderType,
    price,
    stopPrice,
    quantity: request.quantity,
    validity: request.validity ?? 'day',
    expiresOn: request.expiresOn,
    restriction,
    smpId: request.smpId,
    smpMode: request.smpMode,
    client: request.client,
    decisionMaker: request.decisionMaker,
    algorithm: request.algorithm,
    bookAtEntry: book.bestPrices(),
    dormant: isDormant || undefined,
  };
  const order = recorder.accept(accepted, book);
  matchIncoming(recorder, book, order);
  return order;
}
