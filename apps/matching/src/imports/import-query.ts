import { z } from 'zod';
import { id } from '#lib/contracts';
import { rangeOption, readQuery } from '#lib/trade-files';

const flag = (description: string) => z.stringbool().default(false).describe(description);

export const importQuery = z.strictObject({
  ...readQuery.shape,
  name: id.optional().describe("The file's name, for the list of imports."),
  as: z
    .enum(['trades', 'order-log'])
    .optional()
    .describe('What the file is. Default: what its first rows show.'),
  source: id
    .optional()
    .describe('Whose file it is. Default: the venue\'s source if it has only one, else "files".'),
  ownOrders: flag("The log has only some members' orders, so no check goes by the best prices."),
  correct: flag('Where a row differs from a trade that is there, correct the trade.'),
  dryRun: flag('Check every row, and import nothing.'),
  book: flag('Book fees and clearing contracts too.'),
  skipBadRows: flag('Import the good rows even if others are bad.'),
  assumeMissing: flag(
    'Take members and instruments that the venue lacks, for this import only. Not with `book`.',
  ),
  range: rangeOption
    .optional()
    .describe('With `assumeMissing`: the mistrade range of those instruments, such as 2%.'),
});
export type ImportQuery = z.infer<typeof importQuery>;
