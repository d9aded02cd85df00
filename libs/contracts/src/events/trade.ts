import { z } from 'zod';
import {
  account,
  currency,
  day,
  decimalText,
  id,
  instant,
  openClose,
  quantity,
  shortened,
  side,
} from '../primitives.js';
import { strategyKind } from '../venue/index.js';
import { event, type OnSideStream } from './envelope.js';

/** Ids that Fairtape makes start with a product's id, so they may be longer than a caller's. */
export const derivedId = z.string().min(1).max(512);

export const orderType = z.enum(['limit', 'market', 'stop', 'oco', 'quote']);

export const orderSerial = z
  .int()
  .optional()
  .describe('Tells an observed order from the others of its stream, since its id may come again.');

export const bestPrices = z.object({ bid: decimalText.optional(), ask: decimalText.optional() });
export type BestPrices = z.infer<typeof bestPrices>;

const origin = z.enum(['continuous', 'opening-auction', 'closing-auction', 'reported', 'adjustment']);

/** One side of a trade. A reported trade has only what its reporter knew. */
export const party = z.object({
  member: id,
  trader: id.optional(),
  orderId: id.optional().describe("A quote's id, for a quote."),
  account: account.optional(),
  openClose: openClose.optional(),
  owner: id.optional(),
  orderType: orderType.optional(),
  serial: orderSerial,
  orderMember: id
    .optional()
    .describe("The member in an observed order's own rows, if the trade names another."),
  orderQuantity: quantity.optional().describe("The order's total size."),
  limit: decimalText.optional().describe("The order's limit; none if it traded as a market order."),
  remaining: z.int().min(0).optional().describe('What the whole match left open of the order.'),
  placedOn: day.optional().describe("The day on which the order was placed, if that is not the trade's."),
  enteredAt: instant.optional().describe("The order's last new entry."),
  bookAtEntry: bestPrices.optional().describe('The best prices just before that entry.'),
  triggered: z.literal(true).optional().describe('The order is a stop that this same entry triggered.'),
  triggeredBy: derivedId
    .optional()
    .describe('The order is a stop: the `entryId` of the trades that triggered it, however long ago.'),
  strategy: id.optional().describe('In a special outright trade: the strategy that the order was for.'),
  orderSide: side.optional().describe('With `strategy`: whether the order bought or sold the strategy.'),
  clearingChain: z.array(id).min(1).describe('Who stands behind the member, ending with the CCP.'),
  replacesLinks: quantity
    .optional()
    .describe('In a takeover: the length of the chain of the party replaced.'),
});
export type Party = z.infer<typeof party>;

/** Fixed when the trade is made, so that a reversal undoes it exactly whatever the venue changed since. */
const terms = {
  currency,
  multiplier: decimalText,
  feePerContract: z.object({ buy: decimalText, sell: decimalText }),
};

/** `feePerContract.buy` is the rate of the strategy's buyer, who sells the legs with a negative ratio. */
export const tradeLeg = z.object({
  instrument: id,
  product: id,
  ratio: z.int(),
  price: decimalText,
  quantity,
  lastPrice: decimalText.optional().describe("The leg's last price that day."),
  ...terms,
});
export type TradeLeg = z.infer<typeof tradeLeg>;

export const tradePart = z
  .object({
    after: z.int().min(0).describe("How many of the original's contracts were adjusted before."),
    leaves: z.int().min(0).describe('How many of them still stand.'),
  })
  .describe('Marks the adjustment of only some contracts of a trade, which `quantity` counts.');

export const tradeExecuted = event('TradeExecuted', {
  tradeId: derivedId,
  tradeSequence: z.int().positive().describe("Counts the product's trades, without gaps."),
  matchId: derivedId.describe(
    'Shared by trades that stand or fall together, such as those of one synthetic match.',
  ),
  entryId: derivedId.describe(
    'Shared by all fills of one incoming order and of its stops, or of one auction.',
  ),
  entryTrades: quantity.describe('How many trades share the entry.'),
  kind: z.enum(['regular', 'reversal', 'replacement']),
  origin,
  tradingDay: day,
  instrument: id,
  price: decimalText,
  quantity,
  buy: party.describe('In a reversal: the original seller, as it stood in the original trade.'),
  sell: party,
  aggressor: side.optional().describe('The side of the incoming order, if it is one of the two.'),
  ...terms,
  legs: z.array(tradeLeg).optional().describe('Strategy against strategy.'),
  synthetic: z
    .array(z.object({ instrument: id, kind: strategyKind, legCount: quantity }))
    .optional()
    .describe('Marks a special outright trade, and lists the strategies in its match.'),
  madeUpPrice: z
    .literal(true)
    .optional()
    .describe(
      'A special outright trade whose price no order in its leg set. It is no last or reference price.',
    ),
  fastMarket: z.literal(true).optional(),
  imported: z
    .object({ importId: z.string(), at: instant, booked: z.boolean() })
    .optional()
    .describe(
      'Marks a trade from a file or the trade feed, or one that is not booked. Unless `booked`, it has no fees or clearing contracts.',
    ),
  observed: z
    .object({
      source: id,
      receivedAt: instant.optional(),
      line: z.int().min(0).optional(),
      tradeId: id.optional().describe("The source's own, which may come again on another day."),
      fillId: id.optional(),
      aliases: z.array(z.string()).optional().describe('Other ids by which a later file may name it.'),
      retold: z
        .enum(['unchanged', 'corrected'])
        .optional()
        .describe('In evidence: an earlier upload brought it.'),
      completes: z
        .object({ origin, aggressor: side.optional() })
        .optional()
        .describe(
          'In a replacement that only adds a party which was told late: how the original came about.',
        ),
      lacks: z.array(z.enum(['requests', 'book'])).describe('What the source does not carry.'),
    })
    .optional()
    .describe('Marks a trade that another engine made.'),
  originalTradeId: derivedId.optional(),
  part: tradePart.optional(),
  caseId: id.optional(),
});
export type TradeExecuted = z.infer<typeof tradeExecuted>;

/** A trade as other events quote it. */
export const trade = tradeExecuted.omit({ type: true, eventId: true, schemaVersion: true });
export type Trade = z.infer<typeof trade>;

const BY_VENUE = 'by-venue:';

/** Stands in for a case where another engine cancelled or corrected its trade by itself. */
export const venuesOwnCase = (tradeId: string): string => BY_VENUE + shortened(tradeId, 119);

export const isVenuesOwn = (caseId: string | undefined): boolean => caseId?.startsWith(BY_VENUE) === true;

/** A trade of which only a part was taken over stands, and its price still serves. */
export const undoesOriginal = ({ kind, part }: Pick<Trade, 'kind' | 'part'>): boolean =>
  kind === 'reversal' && !part?.leaves;

/** Spelt out, as a rest pattern costs ten times as much. The compiler checks that no field is missing. */
export const tradeOf = (event: TradeExecuted & OnSideStream): Trade =>
  ({
    at: event.at,
    product: event.product,
    tradeId: event.tradeId,
    tradeSequence: event.tradeSequence,
    matchId: event.matchId,
    entryId: event.entryId,
    entryTrades: event.entryTrades,
    kind: event.kind,
    origin: event.origin,
    tradingDay: event.tradingDay,
    instrument: event.instrument,
    price: event.price,
    quantity: event.quantity,
    buy: event.buy,
    sell: event.sell,
    aggressor: event.aggressor,
    currency: event.currency,
    multiplier: event.multiplier,
    feePerContract: event.feePerContract,
    legs: event.legs,
    fastMarket: event.fastMarket,
    synthetic: event.synthetic,
    madeUpPrice: event.madeUpPrice,
    imported: event.imported,
    observed: event.observed,
    originalTradeId: event.originalTradeId,
    part: event.part,
    caseId: event.caseId,
    sequence: event.sequence,
    venueProduct: event.venueProduct,
  }) satisfies Record<keyof (Trade & OnSideStream), unknown> as Trade;
