import { z } from 'zod';
import {
  account,
  day,
  decimalInput,
  freeText,
  id,
  instantInput,
  openClose,
  phase,
  quantity,
  side,
} from '../primitives.js';
import { clearingChange, instrument, member, product, termsChange, venueSettings } from '../venue/index.js';
import { selfMatchMode } from '../venue/market-figures.js';
import { command } from './command.js';

export const validity = z.enum(['day', 'gtc', 'gtd']);
export const restriction = z.enum(['ioc', 'fok', 'closing-auction']);
export const smpMode = selfMatchMode;

const selfMatchAndOwner = { smpId: id.optional(), smpMode: smpMode.optional(), owner: id.optional() };

/** Kept for the order records. No rule reads them. */
export const orderCodes = {
  client: id.optional().describe("The client's LEI or national id, or AGGR or PNAL."),
  decisionMaker: id.optional().describe('The person or algorithm that made the investment decision.'),
  algorithm: id.optional().describe('The algorithm that executes the order, if one does.'),
};

export const placeOrder = command('placeOrder', {
  orderId: id,
  member: id,
  trader: id,
  account,
  openClose,
  instrument: id,
  side,
  quantity,
  price: decimalInput.optional(),
  stopPrice: decimalInput.optional(),
  validity: validity.optional(),
  expiresOn: day.optional(),
  restriction: restriction.optional(),
  ...selfMatchAndOwner,
  ...orderCodes,
});

export const modifyOrder = command('modifyOrder', {
  orderId: id,
  member: id,
  price: decimalInput.optional(),
  quantity: quantity.optional().describe('The new total, fills included.'),
  changeId: id
    .optional()
    .describe('With it, the same change sent again is a retry, whatever has become of the order.'),
});

export const cancelOrder = command('cancelOrder', { orderId: id, member: id });

const quoteSide = z.strictObject({ price: decimalInput, quantity });

export const placeQuote = command('placeQuote', {
  quoteId: id,
  member: id,
  trader: id,
  instrument: id,
  bid: quoteSide.optional(),
  ask: quoteSide.optional(),
  ...selfMatchAndOwner,
  ...orderCodes,
});

export const requestCross = command('requestCross', {
  requestId: id,
  member: id,
  trader: id,
  instrument: id,
  quantity,
  counterparty: id.optional(),
});

const reportedParty = z.strictObject({
  member: id,
  trader: id.optional(),
  orderId: id.optional(),
  account: account.optional(),
  openClose: openClose.optional(),
  owner: id.optional(),
  enteredAt: instantInput.optional(),
});

export const reportTrade = command('reportTrade', {
  tradeId: id,
  instrument: id,
  price: decimalInput,
  quantity,
  buy: reportedParty,
  sell: reportedParty,
  actor: id.optional(),
});

export const importId = z.string().regex(/^[a-z0-9]{1,12}$/, 'must be up to 12 small letters and digits');
const book = z.boolean().optional().describe('Whether to book fees and clearing contracts.');

/** Unlike a reported trade, it keeps its own time, and is judged only against the others of its import. */
export const importTrade = command('importTrade', {
  ...reportTrade.omit({ type: true }).shape,
  importId,
  tradedAt: instantInput,
  book,
  assume: z
    .strictObject({ product: product.optional() })
    .optional()
    .describe('Admits members that the venue lacks, and with `product` an instrument that it lacks.'),
});

export const endImport = command('endImport', { importId });

/** A message that another system writes to the trade feed's topic. */
export const fedTrade = reportTrade.omit({ type: true, actor: true }).extend({ at: instantInput, book });

export const setPhase = command('setPhase', { product: id, phase, actor: id.optional() });

export const setFastMarket = command('setFastMarket', {
  product: id,
  active: z.boolean(),
  actor: id.optional(),
});

/** Each names either a product or one instrument. */
const haltOrResumption = { product: id.optional(), instrument: id.optional(), reason: freeText, actor: id };
export const haltTrading = command('haltTrading', haltOrResumption);
export const resumeTrading = command('resumeTrading', haltOrResumption);

/** Adds or replaces what it names, and leaves the rest of the venue as it is. */
export const defineVenue = command('defineVenue', {
  ...venueSettings.partial().shape,
  members: z.array(member).optional(),
  products: z.array(product).optional(),
  instruments: z.array(instrument).optional(),
  productChanges: z
    .array(termsChange.safeExtend({ id }))
    .max(50_000)
    .optional()
    .describe("Each holds until its term's next change, and leaves the rest of the product as it is."),
  memberChanges: z.array(clearingChange.safeExtend({ id })).max(50_000).optional(),
  source: id.optional().describe('A definition equal to the last from the same source does nothing.'),
  actor: id.optional(),
});

export const cancelReason = z.enum(['member', 'replaced', 'not-filled', 'expired', 'self-match']);
export const orderStatus = z.enum(['open', 'filled', 'cancelled']);

/** Where an order stands once its command is done. */
export const orderOutcome = z.object({
  orderId: id,
  status: orderStatus,
  filled: z.int().min(0),
  remaining: z.int().min(0),
  reason: cancelReason.optional(),
});
export type OrderOutcome = z.infer<typeof orderOutcome>;

export const quoteOutcome = z.object({
  quoteId: id,
  bid: orderOutcome.optional(),
  ask: orderOutcome.optional(),
});
export type QuoteOutcome = z.infer<typeof quoteOutcome>;

export const MATCHING_COMMANDS = [
  placeOrder,
  modifyOrder,
  cancelOrder,
  placeQuote,
  requestCross,
  reportTrade,
  importTrade,
  endImport,
  setPhase,
  setFastMarket,
  haltTrading,
  resumeTrading,
  defineVenue,
] as const;
