import { z } from 'zod';
import { productTotals } from '../commands/observing.js';
import { day, decimalText, id, instant, quantity } from '../primitives.js';
import { event } from './envelope.js';
import { derivedId, trade } from './trade.js';

const count = z.int().min(0);

export const oddityCounts = z.record(z.string(), count).describe('How often the source was untidy, by kind.');
export const sequenceRuns = z.array(z.tuple([count, count]));

/** The first event of a side stream, and the first after a pause in which its books were let go. */
const streamOpened = event('StreamOpened', { source: id, importId: z.string() });

/** On the venue's stream: a source's batch of facts of one trading day. `at` is the time of receipt. */
const factsObserved = event('FactsObserved', {
  source: id,
  importId: z.string().optional(),
  tradingDay: day,
  from: instant,
  to: instant,
  facts: count.describe('Those that were taken.'),
  repeats: count.describe('Those that an earlier batch had brought.'),
  refused: count,
  hasRequests: z.literal(true).optional(),
  sequences: sequenceRuns.optional().describe("The source's own numbers, as runs from first to last."),
  fingerprints: z.string().optional().describe('By which the facts are known if they come again.'),
  streams: z.array(
    z.object({
      stream: id,
      to: instant,
      orders: count,
      trades: count,
      volume: count,
      oddities: oddityCounts,
    }),
  ),
});

/** On the venue's stream. An upload's streams take no more facts from it. */
const importEnded = event('ImportEnded', { importId: z.string() });

/** On the venue's stream. */
const sourceDayClosed = event('SourceDayClosed', {
  source: id,
  tradingDay: day,
  totals: z.array(productTotals),
  actor: id.optional(),
});

/** An earlier upload's trade, at its place among those of this one, so that both are judged together. It is not booked. */
const tradeRetold = event('TradeRetold', {
  trade,
  corrected: z
    .enum(['before', 'now'])
    .optional()
    .describe('It has the terms of its correction. "now": this upload made that.'),
  lacks: z
    .array(z.enum(['requests', 'book']))
    .describe("What this stream lacks, whatever the trade's own had."),
});

export const instructionFields = {
  caseId: id,
  tradeId: derivedId,
  source: id.optional(),
  sourceTradeId: id.optional().describe("The venue's own id of the trade."),
  instrument: id,
  tradingDay: day.describe("The trade's."),
  quantity,
  remedy: z.enum(['annul', 'correct']),
  price: decimalText.optional().describe('The corrected price.'),
};

/** A case has adjusted another engine's trade. The counter-trade is booked here, and that engine is asked to follow. */
const venueInstructed = event('VenueInstructed', instructionFields);

/** The other engine's own cancellation or correction of a trade that a case has adjusted. Only a difference is booked. */
const venueAmendmentLinked = event('VenueAmendmentLinked', {
  caseId: id,
  tradeId: derivedId,
  agrees: z.boolean().describe('Whether it did what the case decided.'),
});

export const OBSERVING_EVENTS = [
  streamOpened,
  factsObserved,
  importEnded,
  sourceDayClosed,
  tradeRetold,
  venueInstructed,
  venueAmendmentLinked,
] as const;
