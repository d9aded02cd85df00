import { z } from 'zod';
import { orderFact } from '../order-facts.js';
import { day, id, instantInput } from '../primitives.js';
import { product } from '../venue/index.js';
import { command } from './command.js';
import { importId } from './matching.js';

const count = z.int().min(0);

/** Takes what another engine did. A fact that the venue cannot place is refused alone. */
export const observe = command('observe', {
  source: id,
  facts: z.array(orderFact),
  importId: importId.optional().describe('Names the side streams of an upload. None for a live feed.'),
  lacks: z
    .array(z.enum(['requests', 'book']))
    .optional()
    .describe("What these facts do not carry. Default: as the source's definition says."),
  book: z
    .boolean()
    .optional()
    .describe("Whether to book fees and clearing contracts. Default: the source's."),
  assume: z
    .record(id, product)
    .optional()
    .describe('Admits members that the venue lacks, and gives the product of each instrument that it lacks.'),
  upTo: instantInput.optional().describe('The source has told all that happened up to this time.'),
  actor: id.optional(),
});

export const productTotals = z.strictObject({
  product: id,
  orders: count.optional().describe('Orders entered, each side of a quote counting as one.'),
  trades: count.optional().describe('Trades made, those cancelled since included.'),
  volume: count.optional().describe('The sum of their quantities.'),
});

/** Says that a source has told all of a day, and what its own books count. */
export const closeSourceDay = command('closeSourceDay', {
  source: id,
  tradingDay: day,
  totals: z.array(productTotals).max(5000),
  actor: id.optional(),
});

export const OBSERVING_COMMANDS = [observe, closeSourceDay] as const;

export const factsTaken = z.object({
  taken: count,
  repeats: count.describe('Those that had come before, and did nothing.'),
  refused: z.array(z.object({ index: count, code: z.string(), message: z.string() })),
  oddities: z.record(z.string(), count),
});
export type FactsTaken = z.infer<typeof factsTaken>;
