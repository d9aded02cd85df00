import { z } from 'zod';
import { decimalText, id, instant, quantity, side } from '../primitives.js';
import { edition } from '../venue/index.js';
import { derivedId, tradePart } from './trade.js';

export const adjustedTrade = z.object({
  tradeId: derivedId,
  at: instant.describe('When the adjustment was ordered.'),
  remedy: z.enum(['annul', 'correct', 'takeover']),
  tradedAt: instant,
  product: id,
  instrument: id,
  price: decimalText,
  quantity,
  part: tradePart.optional(),
  correctedPrice: decimalText.optional(),
  edition,
  clause: z.string(),
});
export type AdjustedTrade = z.infer<typeof adjustedTrade>;

/** How a member is affected by an adjusted trade. */
export const affectedSide = z.object({
  side,
  trader: id.optional(),
  orderId: id.optional(),
  onBehalfOf: id.optional().describe('For a clearing member: the member that it stands behind.'),
  takeover: z
    .enum(['released', 'takes-over'])
    .optional()
    .describe('Left out for the side that stays as it was.'),
});
export type AffectedSide = z.infer<typeof affectedSide>;

/** Mistrade regulations 4.3: what one step of a case did to one member's trades. It names no counterparty. */
export const confirmationFields = {
  caseId: id,
  member: id,
  clause: z.string(),
  trades: z.array(adjustedTrade.extend(affectedSide.shape)).describe('More than 100 take several events.'),
};
