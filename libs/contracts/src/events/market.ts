import { z } from 'zod';
import { cancelReason, orderCodes, restriction, smpMode, validity } from '../commands/matching.js';
import {
  account,
  day,
  decimalText,
  freeText,
  id,
  instant,
  openClose,
  phase,
  quantity,
  side,
} from '../primitives.js';
import { instrument, member, product, venueSettings } from '../venue/index.js';
import { confirmationFields } from './confirmation.js';
import { event } from './envelope.js';
import { modelInputs } from './model-inputs.js';
import { bestPrices, derivedId, orderSerial, orderType, tradeExecuted } from './trade.js';

const versionsOf = <Value extends z.ZodType>(value: Value) =>
  z
    .array(
      z.object({
        since: instant,
        value,
        stated: z.array(z.string()).optional().describe('The terms that a dated change set here.'),
        enteredAt: instant.optional(),
        actor: id.optional(),
      }),
    )
    .optional();

/**
 * A piece of a venue change, with the definitions as they hold at its time. Kafka orders events only within a stream,
 * so a product's has all that its trades are judged by, the legs from other products included. Members, calendars and
 * the whole rulebook are on the venue's own stream.
 */
export const venueChange = z.object({
  settings: venueSettings.optional(),
  calendars: venueSettings.shape.calendars,
  members: z.array(member).optional(),
  products: z.array(product).optional(),
  instruments: z.array(instrument).optional(),
  versions: z
    .object({
      settings: versionsOf(venueSettings),
      members: versionsOf(member),
      products: versionsOf(product),
    })
    .optional()
    .describe(
      'Each replaces what was known from its `since` on. Without this field, the definitions hold from `at` on.',
    ),
});
export type VenueChange = z.infer<typeof venueChange>;

const venueDefined = event('VenueDefined', { ...venueChange.shape, actor: id.optional() });

const phaseChanged = event('PhaseChanged', { phase, previous: phase.optional(), actor: id.optional() });

/** After the closing auction's trades; at the venue's midnight for a product that is still trading then. */
const tradingEnded = event('TradingEnded', {
  tradingDay: day,
  provisional: z
    .literal(true)
    .optional()
    .describe('An upload ended here, well before the close. Another may carry the day on.'),
});

/** At the venue's midnight, on holidays too. */
const dayStarted = event('DayStarted', { tradingDay: day });

/** The venue's clock had run ahead. Events before this one may bear a later time and trading day than those after it. */
const clockSetBack = event('ClockSetBack', {
  from: instant.describe('The time that had been reached.'),
  tradingDay: day,
  phase: phase.optional().describe("The product's phase from now on."),
  actor: id,
});

/** Two limit orders could have traded at this price, and waiting market orders go first. */
const contractPriceSet = event('ContractPriceSet', { instrument: id, price: decimalText });

const fastMarketChanged = event('FastMarketChanged', { active: z.boolean(), actor: id.optional() });

/** From now on these inputs say which quotes are far off in an option that has not traded today. */
const modelInputsNoted = event('ModelInputsNoted', { inputs: modelInputs });

const halt = {
  instrument: id.optional().describe('None if it is the whole product.'),
  reason: freeText,
  actor: id,
};

/** Orders stay and are still taken, but nothing trades, whatever the phase. */
const tradingHalted = event('TradingHalted', halt);

/** In the trading phase, the trades of an opening auction follow. */
const tradingResumed = event('TradingResumed', halt);

/** Every order event says whose order it is and where it stands, so that readers need no book of their own. */
const order = {
  orderId: id,
  member: id,
  trader: id,
  account,
  owner: id.optional(),
  instrument: id,
  side,
  orderType,
  price: decimalText.optional(),
  quantity: quantity.describe('The total, fills included.'),
  serial: orderSerial,
  receivedAt: instant.optional().describe('Of an observed order: when the source told this.'),
};

/** Each side of a quote is accepted as an order with the quote's id. */
export const orderAccepted = event('OrderAccepted', {
  ...order,
  openClose,
  stopPrice: decimalText.optional(),
  validity,
  expiresOn: day.optional(),
  restriction: restriction.optional(),
  smpId: id.optional(),
  smpMode: smpMode.optional(),
  ...orderCodes,
  bookAtEntry: bestPrices,
  dormant: z.literal(true).optional().describe('Kept out of the book until it is activated.'),
  unknown: z
    .array(z.enum(['trader', 'account', 'openClose', 'validity', 'enteredAt']))
    .optional()
    .describe(
      "What an order log did not tell. Those fields hold stand-ins, and the order's trades omit them.",
    ),
});

const orderModified = event('OrderModified', {
  ...order,
  remaining: quantity,
  previous: z.object({ price: decimalText.optional(), remaining: quantity, enteredAt: instant }),
  newEntry: z.boolean().describe('Whether the order lost its place.'),
  bookAtEntry: bestPrices,
});

/** By self-match prevention. The total falls with the remainder, and the order keeps its place. */
const orderReduced = event('OrderReduced', { ...order, remaining: quantity, reducedBy: quantity });

/** A stop or OCO order is a market order from now on, and ranks from now. */
const orderTriggered = event('OrderTriggered', {
  ...order,
  remaining: quantity,
  triggeredBy: derivedId.optional().describe('The `entryId` of the trades that reached its stop price.'),
});

/** A closing-auction order at that auction's start, or a strategy order when trading starts. */
const orderActivated = event('OrderActivated', { ...order, remaining: quantity });

export const orderCancelled = event('OrderCancelled', {
  ...order,
  remaining: quantity.describe('What was still open.'),
  enteredAt: instant,
  bookAtEntry: bestPrices,
  reason: cancelReason,
});

const crossRequest = {
  requestId: id,
  member: id,
  trader: id,
  instrument: id,
  quantity,
  counterparty: id.optional(),
};

const crossRequested = event('CrossRequested', { ...crossRequest, expiresAt: instant });

/** The first instant at which the request can no longer count. It gives readers a clock on a quiet market. */
const crossRequestExpired = event('CrossRequestExpired', { ...crossRequest, requestedAt: instant });

const mistradeConfirmed = event('MistradeConfirmed', confirmationFields);

export const MARKET_EVENTS = [
  venueDefined,
  phaseChanged,
  tradingEnded,
  dayStarted,
  clockSetBack,
  contractPriceSet,
  fastMarketChanged,
  tradingHalted,
  tradingResumed,
  modelInputsNoted,
  orderAccepted,
  orderModified,
  orderReduced,
  orderTriggered,
  orderActivated,
  orderCancelled,
  crossRequested,
  crossRequestExpired,
  tradeExecuted,
  mistradeConfirmed,
] as const;
