import { z } from 'zod';
import { cancelReason, orderCodes, restriction, validity } from './commands/matching.js';
import { orderType } from './events/trade.js';
import {
  account,
  decimalInput,
  freeText,
  id,
  instantInput,
  openClose,
  phase,
  quantity,
  side,
} from './primitives.js';

/** Fields that an event does not need are ignored, so that a table's rows can be sent as they are. */
const fact = <Event extends string, Shape extends z.ZodRawShape>(event: Event, shape: Shape) =>
  z.object({
    event: z.literal(event),
    time: instantInput.describe('By the clock of the source.'),
    line: z.int().min(0).optional().describe('Its place in the source, by which findings point to it.'),
    factId: id
      .optional()
      .describe("The source's own. With it, two facts that are otherwise alike are told apart."),
    sequence: z
      .int()
      .min(0)
      .optional()
      .describe("The source's own count of its facts, by which a gap shows."),
    instrument: id,
    product: id.optional().describe('Read only for an instrument that the venue lacks.'),
    ...shape,
  });

/** With `side` and `member`, an id need only be unique among one member's bids or asks. */
const knownOrder = {
  orderId: id,
  side: side.optional(),
  member: id.optional(),
  trader: id.optional(),
  account: account.optional(),
  owner: id.optional(),
  orderType: orderType.optional().describe('The two sides of a quote share an id.'),
  price: decimalInput.optional(),
};

const newOrder = {
  ...knownOrder,
  side,
  quantity,
  openClose: openClose.optional(),
  validity: validity.optional(),
  restriction: restriction.optional(),
  smpId: id.optional(),
  ...orderCodes,
};

const fillId = id.optional().describe('Tells apart the fills that share a trade id.');
const knownTrade = { tradeId: id, fillId };

export const tradeOrigin = z.enum(['continuous', 'opening-auction', 'closing-auction']);

/** What a source says of one side of a trade, beyond what that side's order said. */
const partyDetails = z
  .object({ trader: id, account, owner: id, openClose, enteredAt: instantInput, orderQuantity: quantity })
  .partial();

const parties = {
  buyOrderId: id.optional(),
  sellOrderId: id.optional(),
  buyer: id.optional(),
  seller: id.optional(),
  buy: partyDetails.optional(),
  sell: partyDetails.optional(),
};

/** One thing that another engine did. Ids need be unique only within a source, instrument and trading day. */
export const orderFact = z.discriminatedUnion('event', [
  fact('new', newOrder),
  fact('change', {
    ...knownOrder,
    quantity: quantity.optional().describe('The new total, fills included.'),
    remaining: z.int().min(0).optional().describe('What is open now. It comes before `quantity`.'),
    reducedBy: quantity.optional().describe('For a source that tells only what was taken off.'),
  }),
  fact('cancel', {
    orderId: id,
    side: side.optional(),
    member: id.optional(),
    reason: cancelReason.optional(),
  }),
  fact('reject', { ...z.object(newOrder).partial().shape, reason: freeText.optional() }),
  fact('trade', {
    price: decimalInput,
    quantity,
    tradeId: id.optional(),
    fillId,
    ...parties,
    aliases: z
      .array(z.string().max(200))
      .max(10)
      .optional()
      .describe('Other ids by which a later file may name it.'),
    aggressor: side.optional(),
    origin: z
      .enum([...tradeOrigin.options, 'reported'])
      .optional()
      .describe('Without it, the latest phase decides. A "reported" trade fills no order in the book.'),
  }),
  fact('trade-cancel', knownTrade),
  fact('trade-correct', {
    ...knownTrade,
    price: decimalInput.optional(),
    quantity: quantity.optional(),
    ...parties,
  }),
  fact('cross-request', {
    requestId: id,
    member: id,
    quantity,
    trader: id.optional(),
    counterparty: id.optional(),
  }),
  fact('phase', { phase }).extend({
    product: id.optional(),
    instrument: id.optional().describe('Stands for its product, if none is named.'),
  }),
  fact('clear', {}).describe("All of the instrument's orders are gone."),
]);
export type OrderFact = z.infer<typeof orderFact>;

const fromSource = { source: id.optional().describe("Default: the source of the fact's product.") };

/** A message on the order feed's topic. */
export const fedFact = z.discriminatedUnion('event', [
  z.object({ event: z.literal('heartbeat'), source: id }),
  ...orderFact.options.map((one) => (one as z.ZodObject).extend(fromSource)),
]) as unknown as z.ZodType<(OrderFact & { source?: string }) | { event: 'heartbeat'; source: string }>;
export type FactOf<Event extends OrderFact['event']> = Extract<OrderFact, { event: Event }>;

/** Where facts come from. What a single order lacks, such as its owner, shows in the order itself. */
export interface OrderSource {
  name: string;
  /** `requests`: a cross may have been announced unseen. `book`: it has only some members' orders. */
  lacks: ('requests' | 'book')[];
}
