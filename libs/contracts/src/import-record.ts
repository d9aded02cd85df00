import { z } from 'zod';
import { id, instant } from './primitives.js';

const count = z.int().min(0);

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
  format: z.enum(['csv', 'xlsx', 'json-lines', 'fix']),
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
  badRows: count,
  faults: z
    .array(z.object({ row: z.int(), column: z.string().optional(), message: z.string() }))
    .describe('The first 1,000.'),
  passedOver: z.array(z.object({ what: z.string(), count })),
  notes: z.array(z.string()),
});
export type ImportRecord = z.infer<typeof importRecord>;
