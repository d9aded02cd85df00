import { z } from 'zod';
import { cancelReason, decimalText, derivedId, id, instant, phase, side } from '#lib/contracts';

const levels = z.array(z.object({ price: decimalText, quantity: z.number() })).describe('Best first.');

const frame = z.object({
  at: instant.describe("Its start. The book is as it stood at its end, which is the next frame's start."),
  bids: levels,
  asks: levels,
  traded: z.object({ low: decimalText, high: decimalText, last: decimalText, volume: z.number() }).optional(),
});
export type Frame = z.infer<typeof frame>;

const stay = z
  .object({
    orderId: id,
    member: id,
    trader: id.optional(),
    side,
    price: decimalText.optional().describe('None for a market order.'),
    quantity: z.int().describe('What was open meanwhile.'),
    from: instant.describe("The span's start, if it was there already."),
    until: instant.optional().describe("None if it was still there at the span's end."),
    start: z.enum(['entered', 'earlier', 'continued']),
    end: z.enum(['changed', 'part-filled', 'filled', 'cancelled']).optional(),
    reason: cancelReason.optional(),
  })
  .describe("One of the party's orders, for as long as its price and quantity held.");
export type Stay = z.infer<typeof stay>;

const print = z.object({
  tradeId: derivedId,
  at: instant,
  price: decimalText,
  quantity: z.int(),
  aggressor: side.optional(),
});
const fill = print.extend({ side, orderId: id.optional(), counterparty: id });

const actor = z.object({
  member: id,
  orders: z.int(),
  cancelledVolume: z.number(),
  tradedVolume: z.number(),
});
export type Actor = z.infer<typeof actor>;

export const replay = z.object({
  instrument: id,
  from: instant,
  to: instant,
  frames: z.array(frame),
  trades: z
    .array(print)
    .describe("Regular ones, everyone's. Empty if there are too many; the frames sum them up."),
  phases: z.array(z.object({ at: instant, phase })),
  members: z.array(actor).describe('Those who cancelled and traded most.'),
  party: z
    .object({
      stays: z.array(stay),
      fills: z.array(fill),
      completeUntil: instant
        .optional()
        .describe('From here on its orders and fills are left out, as too many.'),
    })
    .optional(),
});
export type Replay = z.infer<typeof replay>;
