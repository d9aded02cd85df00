import { z } from 'zod';
import { currency, day, decimalText, id, instant, side } from '../primitives.js';
import { event } from './envelope.js';
import { orderEvidence, tradeEvidence } from './evidence.js';
import { derivedId } from './trade.js';

/** Summaries hold measures as plain numbers. No money is booked from them. */
const measure = z.number();

/** A beneficial owner, or else a member with all its business that names none. */
const holder = z.object({ member: id, owner: id.optional() });
export type Holder = z.infer<typeof holder>;

const partyDay = z.object({
  kind: z.enum(['member', 'owner']),
  id,
  via: id.optional().describe("An owner's member; the first, if it has several."),
  buys: measure,
  sells: measure,
  bought: measure,
  sold: measure,
  orders: measure.describe('Entered or changed. Counted only for members.'),
});
export type PartyDay = z.infer<typeof partyDay>;

const pairDay = z.object({
  instrument: id,
  buyer: holder,
  seller: holder,
  quantity: measure,
  turnover: measure.describe('Price x quantity.'),
  meetings: measure.describe(
    'Trades of two equal orders, seconds apart, inside the spread, that kept no crossing rule.',
  ),
  trade: tradeEvidence.describe('The first meeting, or else the largest.'),
});
export type PairDay = z.infer<typeof pairDay>;

const positionDay = z.object({
  instrument: id,
  holder,
  steps: z
    .array(z.tuple([measure, measure, measure]))
    .describe('For each quarter of an hour: the second of its last trade since 1970, bought, and sold.'),
  trade: tradeEvidence.describe('The largest.'),
});
export type PositionDay = z.infer<typeof positionDay>;

const instrumentDay = z.object({
  instrument: id,
  steps: z
    .array(z.tuple([measure, measure, measure]))
    .describe(
      'For each quarter of an hour: the second of its last trade since 1970, that price, and the volume.',
    ),
});
export type InstrumentDay = z.infer<typeof instrumentDay>;

const alertOfDay = z.object({
  alertId: derivedId,
  detector: id,
  rule: z.string(),
  subject: z.array(z.string()),
  members: z.array(id),
  score: z.int(),
  clause: z.string(),
  trade: tradeEvidence.optional(),
  order: orderEvidence.optional(),
});
export type AlertOfDay = z.infer<typeof alertOfDay>;

const terms = { currency, multiplier: decimalText };

export const daySummary = z.object({
  tradingDay: day,
  ...terms,
  trades: measure.describe('Regular ones between known members.'),
  volume: measure,
  meetings: measure,
  parties: z.array(partyDay),
  pairs: z.array(pairDay).describe('Those that met, or that did much of their business with each other.'),
  positions: z.array(positionDay).describe('The largest.'),
  instruments: z.array(instrumentDay).describe('The busiest.'),
  close: z
    .object({ holder, side, trade: tradeEvidence })
    .optional()
    .describe("The busiest instrument's last trade, if it moved the price, and whose order did so."),
});
export type DaySummary = z.infer<typeof daySummary>;

export const baseline = z.object({
  kind: partyDay.shape.kind,
  id,
  activeDays: z.int(),
  meanVolume: measure.describe('Bought and sold, on a day on which it was active.'),
  highestVolume: measure,
  highestShare: measure.describe("Of a day's volume, counting both sides."),
  meanTrades: measure,
  meanOrders: measure,
  highestOrders: measure,
});
export type Baseline = z.infer<typeof baseline>;

const show = z.object({
  holder,
  side,
  quantity: measure,
  depth: measure.describe('What else rested on the five best prices of that side.'),
  orders: z.array(orderEvidence),
});
export type Show = z.infer<typeof show>;

export const SUMMARY_EVENTS = [
  /** When a product's trading ends. Trades that come later get a further one, which adds to it. */
  event('DaySummarised', {
    ...daySummary.shape,
    alerts: z.array(alertOfDay),
    provisional: z
      .literal(true)
      .optional()
      .describe(
        "An upload stopped before the close. The stream's next summary of the day takes this one's place.",
      ),
    retells: z
      .array(id)
      .optional()
      .describe(
        'It holds the trades of these side streams too, and takes the place of their summaries of the day.',
      ),
  }),

  /** Follows it, for the parties that were active. They hold from the next day. */
  event('BaselinesSet', {
    tradingDay: day,
    days: z.int().describe('How many trading days they rest on.'),
    baselines: z.array(baseline),
  }),

  /** About once a minute, and only for a product with an `underlying`. */
  event('IntervalSummarised', {
    tradingDay: day,
    underlying: id,
    ...terms,
    puts: z.array(id).describe('The instruments that fall when the underlying rises.'),
    shows: z.array(show).describe('Large orders on one side that were withdrawn together.'),
    trades: z.array(tradeEvidence),
    endsDay: z.boolean(),
  }),

  event('AnnouncementNoted', { announcedAt: instant, headline: z.string(), actor: id }),
] as const;
