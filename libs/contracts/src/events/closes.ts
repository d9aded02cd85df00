import { z } from 'zod';
import { currency, day, decimalText, id } from '../primitives.js';
import { event } from './envelope.js';

/** The ledger's stream of closes. They have their own, so that a market's numbers count only its bookings. */
export const CLOSES_STREAM = '@closes';

const lots = decimalText.describe(
  'A string, because a sum of quantities may be too large for a JSON number.',
);

export const closeContents = {
  market: z.string().describe('The `product` of the clearing events that it sums up.'),
  tradingDay: day.describe('Bookings that come late give a further close of the same day.'),
  afterSequence: z.int().describe("The `throughSequence` of the market's close before, or 0."),
  throughSequence: z.int().describe("It covers the market's clearing events up to this `sequence`."),
  positions: z
    .array(
      z.object({
        member: id,
        counterparty: id.describe('Its clearer, or the CCP.'),
        instrument: id,
        contracts: z.int().describe('Booked since the close before, reversals and replacements included.'),
        bought: lots,
        sold: lots,
        net: decimalText.describe('All it has ever bought less all it has sold.'),
      }),
    )
    .describe('One for each link of a clearing chain and instrument that is open or has moved.'),
  fees: z
    .array(z.object({ member: id, currency, count: z.int(), amount: decimalText }))
    .describe('Booked since the close before.'),
};
export type Close = z.infer<z.ZodObject<typeof closeContents>>;

export const dayClosed = event('DayClosed', {
  ...closeContents,
  part: z.int().positive().describe('A long close comes in parts, one straight after the other.'),
  parts: z.int().positive(),
});
