import { z } from 'zod';
import {
  decimalInput,
  freeText,
  id,
  instantInput,
  nonNegativeDecimal,
  positiveDecimal,
} from '../primitives.js';
import { command } from './command.js';

/** Longer than `id` allows, since the ids that Fairtape makes start with a product's. */
export const tradeIdInput = z
  .string()
  .min(1, 'must not be empty')
  .max(512, 'must have at most 512 characters')
  .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must not hold control characters');

const tradeIds = z.array(tradeIdInput).min(1).max(1000);

export const remedy = z.enum(['annul', 'correct']);
export type Remedy = z.infer<typeof remedy>;

export const mistradeCause = z.enum(['price', 'system-fault', 'orderly-trading']);
export type MistradeCause = z.infer<typeof mistradeCause>;

export const supervisorsMethod = z.enum(['model', 'poll', 'discretion']);

export const applyForMistrade = command('applyForMistrade', {
  caseId: id,
  member: id,
  trader: id,
  orderId: id.optional().describe('An order or quote, and so all its fills.'),
  tradeIds: tradeIds.optional(),
  reason: freeText,
  actor: id.optional().describe('The supervisor who records an application that came by telephone.'),
  receivedAt: instantInput.optional().describe('Only from a supervisor: the time of the call. Default: now.'),
});

export const openMistrade = command('openMistrade', {
  caseId: id,
  actor: id,
  cause: mistradeCause,
  member: id.optional().describe('Whose order `orderId` is.'),
  orderId: id.optional(),
  tradeIds: tradeIds.optional(),
  product: id.optional().describe('With `from` and `to`: all its trades in that span, both ends included.'),
  from: instantInput.optional(),
  to: instantInput.optional(),
  reason: freeText.optional().describe('Required for orderly trading.'),
});

export const withdrawMistrade = command('withdrawMistrade', {
  caseId: id,
  member: id.optional().describe('The applicant. With `actor`: it withdrew by telephone.'),
  actor: id.optional().describe('Alone, only for a case ex officio.'),
  reason: freeText,
});

export const objectToMistrade = command('objectToMistrade', { caseId: id, member: id, reason: freeText });

export const setReferencePrice = command('setReferencePrice', {
  caseId: id,
  actor: id,
  method: supervisorsMethod,
  prices: z
    .array(z.strictObject({ member: id, price: decimalInput }))
    .max(20)
    .optional()
    .describe('For a poll.'),
  price: decimalInput.optional().describe('For discretion.'),
  reason: freeText.optional().describe('Required for discretion.'),
  range: positiveDecimal.optional().describe('For discretion, and only where the rulebook gives no range.'),
  instrument: id.optional().describe('Which of several instruments in the case the price is for.'),
  tradeIds: tradeIds
    .optional()
    .describe("Only for these of the case's trades, and the rest of their entries."),
});

export const decideMistrade = command('decideMistrade', {
  caseId: id,
  actor: id,
  handlingFee: nonNegativeDecimal.optional().describe('For the whole case. Default: the minimum.'),
  remedy: remedy
    .optional()
    .describe('Ex officio only: "correct" corrects the trades that involve more than two legs.'),
});

export const rejectMistrade = command('rejectMistrade', { caseId: id, actor: id, reason: freeText });

export const chooseRemedy = command('chooseRemedy', { caseId: id, member: id, remedy });

export const requestTakeover = command('requestTakeover', { caseId: id, member: id });

const takeoverByExchange = {
  caseId: id,
  actor: id,
  member: id.describe("The spread's owner."),
  reason: freeText,
};

export const orderTakeover = command('orderTakeover', takeoverByExchange);

export const refuseTakeover = command('refuseTakeover', takeoverByExchange);

export const MISTRADES_COMMANDS = [
  applyForMistrade,
  openMistrade,
  withdrawMistrade,
  objectToMistrade,
  setReferencePrice,
  decideMistrade,
  rejectMistrade,
  chooseRemedy,
  requestTakeover,
  orderTakeover,
  refuseTakeover,
] as const;
