import { z } from 'zod';
import { mistradeCause, remedy, supervisorsMethod } from '../commands/mistrades.js';
import { currency, day, decimalText, id, instant, quantity, side } from '../primitives.js';
import { edition } from '../venue/index.js';
import { assessment, modelInputs } from './assessments.js';
import { confirmationFields } from './confirmation.js';
import { event } from './envelope.js';
import { derivedId, trade, tradePart } from './trade.js';

const citation = { edition, clause: z.string() };

/** Sent again, for the same trade, when its reference price changes and it is still outside. */
export const mistradeSuspected = event('MistradeSuspected', {
  tradeId: derivedId,
  tradedAt: instant,
  tradingDay: day,
  instrument: id,
  price: decimalText,
  quantity,
  referencePrice: decimalText,
  range: decimalText,
  member: id.describe('Who lost.'),
  side,
  orderId: id.optional(),
  loss: decimalText,
  currency,
  applyBy: instant,
  lateApplicationBy: instant.optional().describe('Sooner if trading ends: see `LateApplicationsLimited`.'),
  ...citation,
});

const suspicionLifted = event('SuspicionLifted', { tradeId: derivedId });

const lateApplicationsLimited = event('LateApplicationsLimited', {
  tradingDay: day,
  until: instant.nullable().describe('Null when trading has resumed.'),
});

const publicationChanged = event('PublicationChanged', {
  withoutToken: z.boolean().describe("The venue's `publicCorrections`."),
});

/** In the order in which they are tested. The last is no test, but a supervisor's judgement. */
export const rejectionReason = z.enum([
  'already-adjusted',
  'too-late',
  'closing-auction',
  'within-range',
  'not-disadvantaged',
  'below-minimum-loss',
  'by-exchange',
]);
export type RejectionReason = z.infer<typeof rejectionReason>;

export const recommendation = z.object({
  outcome: z.enum(['upheld', 'rejected', 'needs-reference']),
  reason: rejectionReason.optional(),
});
export type Recommendation = z.infer<typeof recommendation>;

export const caseCondition = z.object({
  name: z.enum([
    'has-reference',
    'not-adjusted',
    'in-time',
    'not-closing-auction',
    'outside-range',
    'disadvantaged',
    'minimum-loss',
    'objections-answered',
  ]),
  result: z.enum(['met', 'partly-met', 'not-met', 'not-applicable', 'not-tested']),
  ...citation,
  figures: z.record(z.string(), z.union([z.string(), z.number()])),
  sentence: z.string(),
});
export type CaseCondition = z.infer<typeof caseCondition>;

export const caseScope = z.union([
  z.object({
    member: id,
    orderId: id,
    occurrence: derivedId.optional().describe('Tells the order from others with its id.'),
  }),
  z.object({ tradeIds: z.array(derivedId) }),
  z.object({ from: instant, to: instant }),
]);
export type CaseScope = z.infer<typeof caseScope>;

/** What a case does with one trade, and by which clause. */
export const disposition = z.object({
  tradeId: derivedId,
  role: z.enum(['named', 'stop-follow-on', 'other-leg']),
  quantity: quantity.optional().describe('If that is only some of its contracts.'),
  assessment,
  valuation: z
    .object({ caseId: id, index: z.int().min(0) })
    .optional()
    .describe("Which of a case's `ReferencePriceSet` gave the reference, counted from 0."),
  loss: decimalText
    .optional()
    .describe("The applicant's, if the trade is outside its range. A gain is negative."),
  remedy: z.enum(['annul', 'correct', 'choice', 'takeover', 'stands']),
  standsBecause: z.enum([...rejectionReason.options, 'no-reference', 'cause-stands', 'withdrawn']).optional(),
  benefitingMember: id.optional(),
  correctedPrice: decimalText.optional(),
  releasedMember: id.optional().describe("In a takeover: the spread's owner."),
  ...citation,
});
export type Disposition = z.infer<typeof disposition>;

const parties = z.array(id).describe("The members on either side of the case's trades.");

const mistradeCaseOpened = event('MistradeCaseOpened', {
  caseId: id,
  applicant: z.object({ member: id, trader: id }).optional().describe('Left out for a case ex officio.'),
  actor: id.optional().describe('The supervisor who opened the case, or recorded the application.'),
  receivedAt: instant.optional().describe('When the application came by telephone.'),
  firstReceivedAt: instant.optional().describe('When it first arrived, if its trades had not been seen yet.'),
  cause: mistradeCause,
  reason: z.string().optional(),
  scope: caseScope,
  parties,
  recommendation,
});

const mistradeWithdrawn = event('MistradeWithdrawn', {
  caseId: id,
  member: id.optional(),
  actor: id.optional(),
  reason: z.string(),
  parties,
});

const objectionRaised = event('ObjectionRaised', { caseId: id, member: id, reason: z.string() });

/** Follows an objection, which holds for these trades in every case that names them. */
const tradesDisputed = event('TradesDisputed', { caseId: id, member: id, tradeIds: z.array(derivedId) });

export const valuation = z.object({
  actor: id,
  method: supervisorsMethod,
  prices: z.array(z.object({ member: id, price: decimalText })).optional(),
  price: decimalText.optional(),
  reason: z.string().optional(),
  range: decimalText.optional(),
  instrument: id.optional(),
  tradeIds: z.array(derivedId).optional(),
});
export type Valuation = z.infer<typeof valuation>;

const referencePriceSet = event('ReferencePriceSet', {
  caseId: id,
  ...valuation.shape,
  trades: quantity.describe('How many `TradeRevalued` follow.'),
});

const tradeRevalued = event('TradeRevalued', {
  caseId: id,
  trade,
  assessment,
  wasOutside: z.boolean().nullable(),
  modelTried: z.boolean().optional().describe('Whether the model has priced the trade, now or before.'),
});

const recommendationRenewed = event('RecommendationRenewed', { caseId: id, recommendation, parties });

export const handlingFee = z.object({ member: id, amount: decimalText, currency });
export type HandlingFee = z.infer<typeof handlingFee>;

const mistradeDecided = event('MistradeDecided', {
  caseId: id,
  outcome: z.enum(['upheld', 'rejected']),
  reason: rejectionReason.optional(),
  actor: id,
  ...citation,
  conditions: z.array(caseCondition),
  parties,
  tradingDay: day.describe('The day of the decision.'),
  handlingFee: handlingFee.optional(),
  chargedOrderIds: z.array(derivedId).optional().describe("The applicant's orders that the fee pays for."),
  grounds: z.string().optional().describe("The supervisor's reason for a rejection by the exchange."),
  choiceUntil: instant.optional(),
  takeoverUntil: instant.optional(),
});

/** Follows a decision, a withdrawal or a takeover, for up to 100 trades at a time. */
const dispositionsMade = event('DispositionsMade', { caseId: id, dispositions: z.array(disposition) });

const choiceOffered = event('ChoiceOffered', {
  caseId: id,
  member: id.describe('The benefiting member.'),
  trades: quantity,
  until: instant,
});

const remedyChosen = event('RemedyChosen', {
  caseId: id,
  member: id,
  remedy,
  bySilence: z.boolean(),
});

const takeoverRequested = event('TakeoverRequested', { caseId: id, member: id });

const takeoverByExchange = {
  caseId: id,
  actor: id,
  member: id.describe("The spread's owner."),
  reason: z.string(),
};

const takeoverOrdered = event('TakeoverOrdered', takeoverByExchange);

const takeoverRefused = event('TakeoverRefused', takeoverByExchange);

/** Tells matching to enter a counter-trade, and a new trade too for a correction or a takeover. */
const adjustmentOrdered = event('AdjustmentOrdered', {
  caseId: id,
  trade,
  adjustment: z.discriminatedUnion('remedy', [
    z.object({ remedy: z.literal('annul') }),
    z.object({ remedy: z.literal('correct'), price: decimalText }),
    z.object({
      remedy: z.literal('takeover'),
      side: side.describe('The side of the trade that the applicant takes.'),
      by: trade.shape.buy.describe('The applicant, as it stood in the annulled trade.'),
      feePerContract: decimalText,
    }),
  ]),
  ...citation,
});
export type Adjustment = z.infer<typeof adjustmentOrdered>['adjustment'];

/** Matching has entered a trade that an `AdjustmentOrdered` asked for. */
const adjustmentConfirmed = event('AdjustmentConfirmed', {
  caseId: id,
  originalTradeId: derivedId,
  tradeId: derivedId,
  kind: z.enum(['reversal', 'replacement']),
  part: tradePart.optional(),
});

/** Follows the adjustments that it lists. Matching puts it on the member's report stream. */
const confirmationIssued = event('ConfirmationIssued', confirmationFields);

/** Repeats `ModelInputsSet` for matching, which then need not read every assessment. */
const modelInputsRelayed = event('ModelInputsRelayed', { inputs: modelInputs });

export const MISTRADE_EVENTS = [
  mistradeSuspected,
  suspicionLifted,
  lateApplicationsLimited,
  publicationChanged,
  mistradeCaseOpened,
  mistradeWithdrawn,
  objectionRaised,
  tradesDisputed,
  referencePriceSet,
  tradeRevalued,
  recommendationRenewed,
  mistradeDecided,
  dispositionsMade,
  choiceOffered,
  remedyChosen,
  takeoverRequested,
  takeoverOrdered,
  takeoverRefused,
  adjustmentOrdered,
  adjustmentConfirmed,
  confirmationIssued,
  modelInputsRelayed,
] as const;
