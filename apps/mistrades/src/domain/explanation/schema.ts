import { z } from 'zod';
import {
  caseCondition,
  caseScope,
  currency,
  decimalText,
  derivedId,
  disposition,
  edition,
  handlingFee,
  id,
  instant,
  mistradeCause,
  quantity,
  recommendation,
  rejectionReason,
  remedy,
  streamField,
  supervisorsMethod,
  valuation,
} from '#lib/contracts';

export const caseStatus = z.enum(['open', 'awaiting-choice', 'closed', 'withdrawn']);

const terms = { instrument: id, price: decimalText, quantity, buyer: id.optional(), seller: id.optional() };

const booking = z.object({
  kind: z.enum(['reversal', 'replacement']),
  originalTradeId: derivedId,
  ...terms,
  onlyIfChosen: z.literal(true).optional().describe('Only if the benefiting member chooses correction.'),
  fees: z.array(
    z.object({ member: id, amount: decimalText.describe('Negative when given back.'), currency }),
  ),
});
export type Booking = z.infer<typeof booking>;

/** A member sees its own trades and no other member's name. Only the applicant sees the conditions. */
export const explanation = z.object({
  caseId: id,
  product: id,
  stream: streamField,
  status: caseStatus,
  openedAt: instant,
  exOfficio: z.boolean(),
  cause: mistradeCause,
  applicant: z.object({ member: id, trader: id }).optional(),
  openedBy: id.optional().describe('The supervisor who opened the case, or recorded the application.'),
  receivedAt: instant.optional().describe('When the application came by telephone. That time counts.'),
  firstReceivedAt: instant
    .optional()
    .describe(
      'When the application first arrived, before its trades had been seen. It counts for those made by then.',
    ),
  reason: z.string().optional(),
  scope: caseScope.optional(),
  recommendation: recommendation.optional().describe('What a decision made now would be.'),
  objectors: z.array(id).describe('The members who have objected.'),
  supervision: z
    .object({
      mayNotDecide: z
        .array(id)
        .describe('The supervisors who opened the case or set a reference price in it.'),
      methods: z.array(supervisorsMethod).describe('By which a reference price can be set now.'),
      pollSize: z.int(),
      canCorrect: z.boolean().describe('Whether the exchange can choose a price correction.'),
    })
    .optional()
    .describe('For staff, while the case is open.'),
  decision: z
    .object({
      at: instant,
      actor: id.optional(),
      outcome: z.enum(['upheld', 'rejected']),
      reason: rejectionReason.optional(),
      grounds: z.string().optional().describe("The supervisor's reason for a rejection by the exchange."),
      edition,
      clause: z.string(),
      handlingFee: handlingFee.optional(),
    })
    .optional(),
  withdrawal: z.object({ at: instant, actor: id.optional(), reason: z.string().optional() }).optional(),
  conditions: z.array(caseCondition),
  warnings: z
    .array(z.string())
    .describe('What the applicant should know while it can still apply otherwise.'),
  trades: z.array(disposition.omit({ valuation: true }).extend({ at: instant, ...terms, currency })),
  valuations: z
    .array(valuation.extend({ at: instant, caseId: id, tradeIds: z.array(derivedId) }))
    .describe(
      "For staff: how supervisors set these trades' references. A model's inputs are in each assessment.",
    ),
  preview: z
    .object({ bookings: z.array(booking), handlingFee: handlingFee.optional() })
    .describe('What has not been ordered yet, and would be.'),
  choices: z.array(
    z.object({ member: id, until: instant, remedy: remedy.optional(), bySilence: z.boolean().optional() }),
  ),
  takeovers: z
    .array(
      z.object({
        member: id,
        tradeId: derivedId,
        quantity,
        until: instant.optional(),
      }),
    )
    .describe("Other legs that the applicant takes over if the spread's owner asks."),
  otherTakeovers: z
    .array(
      z.object({
        member: id,
        tradeId: derivedId,
        quantity,
        refusedBecause: z.string().optional().describe('Left out if the time to ask has run out.'),
      }),
    )
    .describe('Those that the owner can no longer ask for. The exchange can still order them.'),
});
export type Explanation = z.infer<typeof explanation>;
