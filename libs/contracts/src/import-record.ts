import { z } from 'zod';
import { id, instant } from './primitives.js';

const count = z.int().min(0);

const tradeDifference = z.object({ field: z.string(), was: z.string().optional(), is: z.string() });
export type TradeDifference = z.infer<typeof tradeDifference>;

/** How far an upload has got. It is what the import routes answer with. */
export const importRecord = z.object({
  importId: z.string(),
  at: instant,
  actor: id,
  name: z.string().optional(),
  state: z
    .enum(['checking', 'importing', 'done', 'refused', 'interrupted'])
    .describe(
      '"refused": some rows are bad, and nothing was imported. After "interrupted", upload the file again.',
    ),
  dryRun: z.boolean(),
  booked: z.boolean(),
  source: id.optional(),
  kind: z
    .enum(['trades', 'order-log'])
    .optional()
    .describe('Of an order log, the counts are of all its facts.'),
  format: z.enum(['csv', 'xlsx', 'json-lines', 'fix', 'table', 'databento', 'lobster', 'order-records']),
  headers: z.array(z.string()),
  columns: z.record(z.string(), z.string()).describe('The header that each field was read from.'),
  unreadColumns: z
    .array(z.string())
    .optional()
    .describe('The other headers, or the other tags of a FIX log.'),
  trades: count.describe('Those that could be read.'),
  checked: count,
  alreadyThere: count,
  fresh: count.describe('Those that passed the check and are not there yet.'),
  imported: count,
  cancelled: count.optional().describe('Trades of earlier uploads that the file cancels.'),
  corrected: count.optional(),
  changes: z
    .array(
      z.object({
        row: z.int(),
        tradeId: z.string(),
        tradedAt: instant,
        remedy: z.enum(['annul', 'correct']),
        differences: z.array(tradeDifference),
        applied: z.boolean().describe('False: it waits for an upload with `correct`.'),
      }),
    )
    .optional()
    .describe('The first 1,000 rows that cancel, or differ from, a trade that is there.'),
  oddities: z.record(z.string(), count).optional().describe('How often an order log was untidy, by kind.'),
  problem: z.string().optional().describe('Why an order log could not be read to its end.'),
  badRows: count,
  faults: z
    .array(z.object({ row: z.int(), column: z.string().optional(), message: z.string() }))
    .describe('The first 1,000.'),
  passedOver: z.array(z.object({ what: z.string(), count })),
  notes: z.array(z.string()),
});
export type ImportRecord = z.infer<typeof importRecord>;
