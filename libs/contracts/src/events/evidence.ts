import { z } from 'zod';
import { decimalText, id, instant, quantity, side } from '../primitives.js';
import { party, tradeExecuted } from './trade.js';

const partyEvidence = party.pick({
  member: true,
  trader: true,
  owner: true,
  account: true,
  orderId: true,
  orderType: true,
  orderQuantity: true,
  enteredAt: true,
  bookAtEntry: true,
});
export type PartyEvidence = z.infer<typeof partyEvidence>;

/** A trade with the two orders that made it. */
export const tradeEvidence = tradeExecuted
  .pick({
    tradeId: true,
    at: true,
    instrument: true,
    price: true,
    quantity: true,
    origin: true,
    aggressor: true,
    madeUpPrice: true,
    observed: true,
  })
  .extend({
    marketSequence: z.int().positive().describe("The trade's place in its product's market stream."),
    buy: partyEvidence,
    sell: partyEvidence,
  });
export type TradeEvidence = z.infer<typeof tradeEvidence>;

/** An order that was taken out of the market. */
export const orderEvidence = z.object({
  orderId: id,
  member: id,
  trader: id,
  owner: id.optional(),
  instrument: id,
  side,
  price: decimalText.optional(),
  quantity: quantity.describe('What was withdrawn.'),
  enteredAt: instant,
  withdrawnAt: instant,
  marketSequence: z.int().positive(),
});
export type OrderEvidence = z.infer<typeof orderEvidence>;

export const requestEvidence = z.object({
  requestId: id,
  at: instant,
  member: id,
  trader: id,
  instrument: id,
  quantity,
  counterparty: id.optional(),
  traded: quantity.optional().describe('Under the gap-or-request rule, what earlier trades used of it.'),
  window: z.object({ from: instant, to: instant }).describe('When orders may follow; both ends count.'),
});
export type RequestEvidence = z.infer<typeof requestEvidence>;

export const evidence = z.object({
  trades: z.array(tradeEvidence),
  orders: z.array(orderEvidence),
  requests: z.array(requestEvidence),
});
export type Evidence = z.infer<typeof evidence>;
