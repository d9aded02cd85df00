import { z } from 'zod';
import { adjustedTrade, affectedSide, derivedId, handlingFee, id, instant } from '#lib/contracts';

/** Mistrade regulations 4.3. It names no counterparty. */
export const confirmation = z.object({
  caseId: id,
  member: id,
  product: id,
  decidedAt: instant,
  timeZone: z.string(),
  clause: z.string(),
  isFinal: z.boolean().describe('False while a choice is open, or matching has yet to enter a trade.'),
  handlingFee: handlingFee.optional(),
  trades: z.array(
    adjustedTrade.extend({
      ...affectedSide.shape,
      reversalTradeId: derivedId.optional(),
      replacementTradeId: derivedId.optional(),
    }),
  ),
});
export type Confirmation = z.infer<typeof confirmation>;
